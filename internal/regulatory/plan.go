package regulatory

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/fault"
)

// Plan is a batch that has been checked. It is immutable, and safe for concurrent use.
type Plan struct {
	*panel
	spec     covariance.Spec
	given    *Model
	settings Settings
	// modelled are the assets that are fitted, in the order of the data.
	modelled []string
	// books are the portfolios, by name.
	books []*book
	// first is the first row of each History. fits are the rows as of which models are fitted: the
	// first that has a whole window behind it, then one each RefitEvery days, and today.
	first int
	fits  []int
	pairs *pairIndex
}

// NewPlan refuses a request that no portfolio could survive, with a *fault.Error. A fault in one
// portfolio becomes its Failure. The plan keeps the request's slices, which must not change.
func NewPlan(request Request) (*Plan, error) {
	p, err := planDays(request)
	if err != nil {
		return nil, err
	}
	if period := p.settings.StressPeriod; period != nil {
		if _, err := p.stressSpan(*period); err != nil {
			return nil, err
		}
	}
	if err := p.chooseAssets(); err != nil {
		return nil, err
	}
	if err := p.readBooks(request.Portfolios); err != nil {
		return nil, err
	}
	if err := p.indexPairs(); err != nil {
		return nil, err
	}
	p.warnOfDoubts()
	return p, nil
}

// planDays is the quick part of NewPlan, which reads no portfolio.
func planDays(request Request) (p *Plan, err error) {
	p = &Plan{spec: request.Spec, given: request.Model, settings: request.Settings}
	if err := p.settings.settle(); err != nil {
		return nil, err
	}
	if p.panel, err = newPanel(request.Data, request.AsOf, p.settings); err != nil {
		return nil, err
	}
	p.first = max(p.today()-Year, 0)
	for row := max(p.first, p.settings.Window-1); row < p.today(); row += p.settings.RefitEvery {
		p.fits = append(p.fits, row)
	}
	p.fits = append(p.fits, p.today())
	return p, nil
}

// settle fills in the defaults.
func (s *Settings) settle() error {
	s.Basis = cmp.Or(s.Basis, Larger)
	s.Window = cmp.Or(s.Window, Year)
	s.RefitEvery = cmp.Or(s.RefitEvery, Year)
	s.Paths = cmp.Or(s.Paths, 10_000)
	s.Multiplier = cmp.Or(s.Multiplier, 3)
	if s.Basis != Larger && s.Basis != ModelOnly && s.Basis != HistoricalOnly {
		return fault.Errorf(fault.InvalidValue, "basis", "%.40q is none of %q, %q and %q",
			s.Basis, Larger, ModelOnly, HistoricalOnly)
	}
	horizons := map[Class]int{}
	for _, text := range slices.Sorted(maps.Keys(s.Horizons)) {
		field := fmt.Sprintf("liquidity_horizons.%.40s", text)
		class := ClassOf(text)
		days := s.Horizons[text]
		if err := checkHorizon(field, days); err != nil {
			return err
		}
		if other, seen := horizons[class]; seen && other != days {
			return fault.Errorf(fault.InvalidValue, field, "the class %.40s has two horizons", class)
		}
		horizons[class] = days
	}
	s.Horizons = horizons
	return cmp.Or(within("window", s.Window, Year, MaxWindow), within("refit_every", s.RefitEvery, 20, Year),
		within("paths", s.Paths, 1000, 1_000_000), within("multiplier", s.Multiplier, 3, 10))
}

func within[T int | float64](field string, value, least, most T) error {
	if value >= least && value <= most {
		return nil
	}
	return fault.Errorf(fault.InvalidValue, field, "%v is not from %v to %v", value, least, most)
}

func (p *Plan) chooseAssets() error {
	if p.given != nil {
		if err := p.adoptModel(); err != nil {
			return err
		}
	}
	p.modelled = slices.DeleteFunc(slices.Clone(p.Assets), func(name string) bool { return p.flaws[name] != "" })
	if len(p.modelled) == 0 {
		return fault.Errorf(UnusableAsset, "data.series", "no asset can be used: %.100q %s",
			p.Assets[0], p.flaws[p.Assets[0]])
	}
	if p.given != nil {
		return nil
	}
	for i, margin := range p.spec.Margins {
		if _, known := p.places[margin.Asset]; !known {
			return fault.Errorf(fault.InvalidValue, fmt.Sprintf("spec.margins[%d].asset", i),
				"the data have no asset %.100q", margin.Asset)
		}
	}
	if len(p.modelled) == 1 {
		return singleSpec(p.spec, p.modelled[0]).Validate()
	}
	return jointSpec(p.spec, p.modelled).Validate(p.modelled)
}

func (p *Plan) readBooks(portfolios []Portfolio) error {
	size := 0
	for i, portfolio := range portfolios {
		if name := portfolio.Name; strings.TrimSpace(name) == "" || !isName(name) {
			return fault.Errorf(fault.InvalidValue, fmt.Sprintf("portfolios[%d].name", i),
				"a name is 1 to %d bytes of text without control characters", MaxName)
		}
		size += len(portfolio.Positions) + len(portfolio.Reference) + len(portfolio.Actual)
	}
	switch {
	case len(portfolios) == 0:
		return fault.Errorf(fault.InvalidValue, "portfolios", "there are none")
	case len(portfolios) > MaxPortfolios || size > MaxPositions:
		return fault.Errorf(fault.LimitExceeded, "portfolios",
			"%d portfolios with %d positions and days of P&L are above the limits of %d and %d",
			len(portfolios), size, MaxPortfolios, MaxPositions)
	}
	sorted := slices.SortedFunc(slices.Values(portfolios), func(a, b Portfolio) int {
		return strings.Compare(a.Name, b.Name)
	})
	for len(sorted) > 0 {
		portfolio, copies := sorted[0], 1
		for copies < len(sorted) && sorted[copies].Name == portfolio.Name {
			copies++
		}
		if copies > 1 {
			portfolio = Portfolio{
				Name:    portfolio.Name,
				Failure: &Failure{DuplicateName, "name", fmt.Sprintf("%d portfolios have this name", copies)},
			}
		}
		p.books = append(p.books, p.newBook(portfolio))
		sorted = sorted[copies:]
	}
	return nil
}

// failureOf returns nil for an error that is not a refusal, such as that of a context.
func failureOf(err error) *Failure {
	if refusal, ok := errors.AsType[*fault.Error](err); ok {
		return &Failure{refusal.Code, refusal.Field, refusal.Message}
	}
	return nil
}

func (p *Plan) warnOfDoubts() {
	if len(p.flaws) > 0 && p.given == nil {
		p.warn(UnusableAsset, "these assets have gaps or do not vary, and are not in the model: %s",
			list(slices.Sorted(maps.Keys(p.flaws))))
	}
	if len(p.modelled) == 1 && p.spec.Covariance.Type != "" {
		p.warn(fault.UnusedOption, "there is one asset, so spec.covariance had no effect")
	}
	if need := p.settings.Window + Year; len(p.Dates) < need {
		p.warn(ShortHistory, "a recomputed backtest needs %d days of returns, and there are %d. "+
			"Each day whose VaR is not on record and cannot be recomputed counts as a breach", need, len(p.Dates))
	}
	const searched = 5 * Year
	if len(p.Dates) < searched && p.count(func(b *book) bool { return b.stress == nil }) > 0 {
		p.warn(ShortHistory, "stress periods were searched for in only %d days, from %s, "+
			"which may hold no time of stress", len(p.Dates), p.Dates[0])
	}
	if n := p.count(func(b *book) bool { return b.defaulted }); n > 0 {
		p.warn(DefaultHorizon,
			"%d of %d portfolios have positions without a liquidity horizon, which got the shortest, 10 days. "+
				"Give it by position, or by class in liquidity_horizons", n, len(p.books))
	}
}

// count is that of the sound portfolios which pass the test.
func (p *Plan) count(test func(*book) bool) (n int) {
	for _, b := range p.books {
		if b.Failure == nil && test(b) {
			n++
		}
	}
	return n
}

// list names the first few.
func list[T ~string](names []T) string {
	const shown = 10
	quoted := make([]string, min(len(names), shown))
	for i := range quoted {
		quoted[i] = fmt.Sprintf("%.100q", names[i])
	}
	if len(names) > shown {
		return fmt.Sprintf("%s and %d more", strings.Join(quoted, ", "), len(names)-shown)
	}
	return strings.Join(quoted, ", ")
}

// Date returns the last trading day up to the as-of date, which is the day of the figures.
// The History for a batch is that of the latest one with an earlier Date.
func (p *Plan) Date() string { return p.Dates[p.today()] }
