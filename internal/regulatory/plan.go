package regulatory

import (
	"slices"
	"strings"

	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/portfolio"
	"github.com/riskd/riskd/internal/risk/daily"
	"github.com/riskd/riskd/internal/risk/scenario"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/fault"
)

// Plan is a batch that has been checked. It is immutable, and safe for concurrent use.
//
// To spread a batch over machines, store what each of these steps gives:
//
//	models[i], err = plan.Fit(ctx, i, run)               // for each i below plan.Fits()
//	paths[i], err = plan.Simulate(ctx, models, r, run)   // for each r of plan.PathRanges()
//	market, err := plan.Prepare(ctx, models, paths, run) // once a process; cache it instead
//	results, err := market.Run(ctx, chunk, past)         // for each chunk of plan.Chunks()
//	tallies[i], err = plan.Tally(chunk, Stream(results)) // the same
//	summary, err := plan.Sum(models, tallies)
type Plan struct {
	*panel
	settings    Settings
	compounding scenario.Compounding
	// revalues says that the returns are log returns, and that every scenario is turned into simple ones.
	revalues bool
	// given is the request's model, if it has one. spec is then that model's.
	given *Model
	spec  covariance.Spec
	// modelled are the assets that are fitted, in the order of the data.
	modelled []string
	// firstRow is the row of the data with which each History begins.
	firstRow int
	// fitRows are those as of which models are fitted: the first from firstRow on that has a whole window
	// behind it, then one each RefitEvery days, and today.
	fitRows []int
	// books are the portfolios, by name.
	books []*book
	// pairs are the columns of the data that some sound portfolio holds together.
	pairs *daily.Pairs
}

// NewPlan checks a request, and fits nothing. It refuses one that no portfolio could survive, with a *fault.Error.
// A fault in one portfolio becomes its Failure. The plan keeps the request's slices, which must not change.
func NewPlan(request Request) (*Plan, error) {
	p, err := planDays(request)
	if err != nil {
		return nil, err
	}
	if p.settings.StressPeriod != nil {
		if _, err := p.stressRows(*p.settings.StressPeriod); err != nil {
			return nil, err
		}
	}
	if err := p.chooseAssets(); err != nil {
		return nil, err
	}
	if err := checkPortfolios(request.Portfolios); err != nil {
		return nil, err
	}
	p.readBooks(request.Portfolios)
	if err := p.findPairs(); err != nil {
		return nil, err
	}
	p.warnOfRequest()
	return p, nil
}

// planDays is the quick part of NewPlan, which reads no portfolio.
func planDays(request Request) (*Plan, error) {
	settings, err := request.Settings.withDefaults()
	if err != nil {
		return nil, err
	}
	data, err := newPanel(request.Data, request.AsOf, settings)
	if err != nil {
		return nil, err
	}
	p := &Plan{
		panel:       data,
		settings:    settings,
		compounding: compoundingOf(data.Data, request.StopsAtTotalLoss),
		revalues:    request.RevaluesLogReturns && data.ReturnType == market.Log,
		given:       request.Model,
		spec:        request.Spec,
		firstRow:    max(data.today()-Year, 0),
	}
	for row := max(p.firstRow, settings.Window-1); row < p.today(); row += settings.RefitEvery {
		p.fitRows = append(p.fitRows, row)
	}
	p.fitRows = append(p.fitRows, p.today())
	return p, nil
}

// checkPortfolios refuses what cannot be laid on one portfolio: a bad name, or too many or too few of them.
func checkPortfolios(portfolios []Portfolio) error {
	size := 0
	for i, given := range portfolios {
		if strings.TrimSpace(given.Name) == "" || !isName(given.Name) {
			return fault.ErrorAt(fault.InvalidValue, fault.PathOf("portfolios").Entry(i).Member("name"),
				"a name is 1 to %d bytes of text without control characters", MaxName)
		}
		size += len(given.Positions) + len(given.Reference) + len(given.Actual)
	}
	switch {
	case len(portfolios) == 0:
		return fault.Errorf(fault.InvalidValue, "portfolios", "there are none")
	case len(portfolios) > MaxPortfolios || size > MaxPositions:
		return fault.Errorf(fault.LimitExceeded, "portfolios",
			"%d portfolios with %d positions and days of P&L are above the limits of %d and %d",
			len(portfolios), size, MaxPortfolios, MaxPositions)
	}
	return nil
}

// readBooks checks each portfolio. Those that share a name fail as one.
func (p *Plan) readBooks(portfolios []Portfolio) {
	rest := slices.SortedFunc(slices.Values(portfolios), func(a, b Portfolio) int {
		return strings.Compare(a.Name, b.Name)
	})
	for len(rest) > 0 {
		next := rest[0]
		copies := 1
		for copies < len(rest) && rest[copies].Name == next.Name {
			copies++
		}
		if copies > 1 {
			next.Failure = FailureOf(fault.Errorf(DuplicateName, "name", "%d portfolios have this name", copies))
		}
		p.books = append(p.books, p.newBook(next))
		rest = rest[copies:]
	}
}

// findPairs notes which assets are held, and which together. It refuses more than the memory allows.
func (p *Plan) findPairs() error {
	var together [][]int
	for _, b := range p.books {
		together = append(together, b.exposure.Factors)
		// A reference needs scenarios, and no covariances.
		for one := range slices.Chunk(b.referenceExposure.Factors, 1) {
			together = append(together, one)
		}
	}
	p.pairs = daily.NewPairs(len(p.Assets), together)
	held := len(p.pairs.Held)
	switch {
	case p.pairs.Len() > MaxPairs:
		return fault.Errorf(fault.LimitExceeded, "portfolios",
			"%d pairs of assets are held together, above the limit of %d: split the batch", p.pairs.Len(), MaxPairs)
	case held*p.settings.Paths > MaxScenarios:
		return fault.Errorf(fault.LimitExceeded, "paths", "with %d assets held, the limit is %d paths",
			held, MaxScenarios/held)
	}
	return nil
}

// countBooks returns the number of sound portfolios that pass a test.
func (p *Plan) countBooks(test func(*book) bool) (n int) {
	for _, b := range p.books {
		if b.Failure == nil && test(b) {
			n++
		}
	}
	return n
}

// Date returns the last trading day up to the as-of date, which is the day of the figures.
// The History for a batch is that of the latest one with an earlier Date.
func (p *Plan) Date() string { return p.Dates[p.today()] }

// VaRLimit returns that of a portfolio, with its defaults filled in, or nil.
func (p *Plan) VaRLimit(name string) *portfolio.Limit {
	i, found := slices.BinarySearchFunc(p.books, name, func(b *book, name string) int {
		return strings.Compare(b.Name, name)
	})
	if !found {
		return nil
	}
	return p.books[i].VaRLimit
}
