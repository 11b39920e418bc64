package regulatory

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/base/names"
	"github.com/riskd/riskd/internal/num/tail"
	"github.com/riskd/riskd/internal/portfolio"
	"github.com/riskd/riskd/internal/pricing"
	"github.com/riskd/riskd/internal/regulatory/basel25"
	"github.com/riskd/riskd/internal/regulatory/frtb"
	"github.com/riskd/riskd/pkg/fault"
	valueatrisk "github.com/riskd/riskd/pkg/var"
)

// book is a portfolio that has been checked, with its defaults filled in. If it has a Failure, it has nothing
// else but its name.
type book struct {
	Portfolio
	// holdings are the positions with their classes and horizons settled. They are sorted, so that no sum
	// depends on the order given.
	holdings []portfolio.Position
	// classes are those of the holdings, in the order of a report.
	classes []portfolio.Class
	// exposure nets the holdings by asset, and referenceExposure a fund's reference.
	exposure, referenceExposure pricing.Linear
	// stress has the rows of a given stress period.
	stress basel25.StressPeriod
	// fundWindow is the days of a fund's historical VaR.
	fundWindow int
	// lacksHorizon says that some position has no liquidity horizon, nor has its class.
	lacksHorizon bool
	warnings     warningList
}

func (b *book) isFund() bool          { return b.fundWindow > 0 }
func (b *book) hasStressPeriod() bool { return b.stress.Days() > 0 }

// newBook checks a portfolio. Its first fault becomes its Failure.
func (p *Plan) newBook(given Portfolio) *book {
	b := &book{Portfolio: given}
	for _, read := range []func(*book) error{p.readHoldings, p.readStress, p.readLimit, p.readFund, p.readActual} {
		if b.Failure == nil {
			b.Failure = FailureOf(read(b))
		}
	}
	if b.Failure == nil {
		return b
	}
	failure := &Failure{ // JSON holds only valid text.
		Code:    b.Failure.Code,
		Field:   strings.ToValidUTF8(b.Failure.Field, "?"),
		Message: strings.ToValidUTF8(b.Failure.Message, "?"),
	}
	return &book{Portfolio: Portfolio{Name: b.Name, Failure: failure}}
}

// readHoldings settles the positions, and finds their classes and their exposure.
func (p *Plan) readHoldings(b *book) (err error) {
	b.holdings, err = p.settlePositions("positions", b.Positions)
	if err != nil {
		return err
	}
	classes := make(map[portfolio.Class]bool)
	for _, h := range b.holdings {
		classes[h.Class] = true
	}
	b.classes = slices.SortedFunc(maps.Keys(classes), portfolio.Class.Compare)
	if len(b.classes) > MaxClasses {
		return fault.Errorf(fault.LimitExceeded, "positions", "%d asset classes are above the limit of %d",
			len(b.classes), MaxClasses)
	}
	b.lacksHorizon = slices.ContainsFunc(b.Positions, func(h portfolio.Position) bool {
		return h.Horizon == 0 && p.settings.Horizons[h.Class.Reported()] == 0
	})
	b.exposure = p.exposureOf(b.holdings, nil)
	return nil
}

// settlePositions checks the positions of a field, and returns them sorted, each with its reported class and
// a liquidity horizon.
func (p *Plan) settlePositions(field string, given []portfolio.Position) ([]portfolio.Position, error) {
	switch {
	case len(given) == 0:
		return nil, fault.Errorf(fault.InvalidValue, field,
			"there are none. For a flat book, give one with an amount of 0")
	case len(given) > MaxHoldings:
		return nil, fault.Errorf(fault.LimitExceeded, field, "%d positions are above the limit of %d",
			len(given), MaxHoldings)
	}
	settled := make([]portfolio.Position, len(given))
	for i, h := range given {
		h.Class = h.Class.Reported()
		h.Horizon = cmp.Or(h.Horizon, p.settings.Horizons[h.Class], frtb.BaseHorizon)
		if err := p.checkPosition(h); err != nil {
			return nil, faults.Nest(err, fault.PathOf(field).Entry(i))
		}
		settled[i] = h
	}
	slices.SortFunc(settled, func(a, b portfolio.Position) int {
		if a.Asset != b.Asset {
			return strings.Compare(a.Asset, b.Asset)
		}
		return cmp.Or(a.Class.Compare(b.Class), cmp.Compare(a.Horizon, b.Horizon), cmp.Compare(a.Amount, b.Amount))
	})
	return settled, nil
}

// checkPosition names the field at fault within the position.
func (p *Plan) checkPosition(h portfolio.Position) error {
	switch {
	case !p.hasAsset(h.Asset):
		return fault.Errorf(faults.NoSuchAsset, "asset", "the data have no asset %.100q%s",
			h.Asset, p.offerAsset(h.Asset))
	case p.unusable[h.Asset] != "":
		return fault.Errorf(UnusableAsset, "asset", "%.100q %s", h.Asset, p.unusable[h.Asset])
	case !h.Class.HasCOREPRow() && !isName(string(h.Class)):
		return fault.Errorf(fault.InvalidValue, "class",
			"a class is at most %d bytes of text without control characters", MaxName)
	}
	return cmp.Or(checkRange("amount", h.Amount, -MaxAmount, MaxAmount), checkHorizon("liquidity_horizon", h.Horizon))
}

// offerAsset returns a clause that suggests an asset which differs from a name only by case or outer spaces, or "".
func (p *panel) offerAsset(name string) string {
	for _, asset := range p.Assets {
		if strings.EqualFold(asset, strings.TrimSpace(name)) {
			return fmt.Sprintf("; did you mean %q?", asset)
		}
	}
	return ""
}

// isName reports whether text may name a portfolio, an asset or a class.
func isName(text string) bool {
	return len(text) <= MaxName && names.IsText(text)
}

// exposureOf nets by asset those of some sorted positions that keep accepts. A nil keep accepts all.
// Its factors are columns of the data, in rising order.
func (p *panel) exposureOf(positions []portfolio.Position, keep func(portfolio.Position) bool) pricing.Linear {
	// A key is a column above the place of its position, so a plain sort keeps the order within an asset.
	const placeBits = 32
	keys := make([]int64, 0, len(positions))
	for i, position := range positions {
		if keep == nil || keep(position) {
			keys = append(keys, int64(p.columnOf[position.Asset])<<placeBits|int64(i))
		}
	}
	slices.Sort(keys)
	exposure := pricing.Linear{Factors: make([]int, 0, len(keys)), Weights: make([]float64, 0, len(keys))}
	net := 0.0
	for i, key := range keys {
		column := key >> placeBits
		net += positions[key&(1<<placeBits-1)].Amount
		if i+1 == len(keys) || keys[i+1]>>placeBits != column {
			exposure.Factors = append(exposure.Factors, int(column))
			exposure.Weights = append(exposure.Weights, net/p.Units.Scale())
			net = 0
		}
	}
	return exposure
}

// readStress finds the rows of the portfolio's stress period or else of the batch's, if either is given.
func (p *Plan) readStress(b *book) (err error) {
	period := cmp.Or(b.StressPeriod, p.settings.StressPeriod)
	if period != nil {
		b.stress, err = p.stressRows(*period)
	}
	return err
}

// readLimit checks the portfolio's VaR limit, if it has one.
func (p *Plan) readLimit(b *book) error {
	if b.VaRLimit == nil {
		return nil
	}
	limit := b.VaRLimit.WithDefaults()
	b.VaRLimit = &limit
	switch {
	case !(limit.Amount > 0 && limit.Amount <= MaxAmount):
		return fault.Errorf(fault.InvalidValue, "var_limit.amount", "%v is not an amount above 0", limit.Amount)
	case !(limit.Confidence > 0.5 && limit.Confidence < 1):
		return fault.Errorf(fault.InvalidValue, "var_limit.confidence", "%v is not above 0.5 and below 1",
			limit.Confidence)
	case p.settings.Basis != ModelOnly && tail.Beyond(p.settings.Window, limit.Confidence) == 0:
		return fault.Errorf(valueatrisk.TooFewScenarios, "var_limit.confidence",
			"a window of %d days has none beyond the VaR at %v", p.settings.Window, limit.Confidence)
	}
	return checkRange("var_limit.horizon", limit.Horizon, 1, valueatrisk.MaxHorizon)
}

// readActual keeps the days of actual P&L up to the as-of date, in order and each once.
func (p *Plan) readActual(b *book) error {
	var kept []Profit
	for i, day := range b.Actual {
		_, err := ParseDate("date", day.Date)
		if err == nil && day.Date <= p.asOf {
			kept = append(kept, day)
			err = checkRange("amount", day.Amount, -MaxAmount, MaxAmount)
		}
		if err != nil {
			return faults.Nest(err, fault.PathOf("actual").Entry(i))
		}
	}
	slices.SortFunc(kept, func(a, b Profit) int { return strings.Compare(a.Date, b.Date) })
	b.Actual = slices.Compact(kept)
	for i := 1; i < len(b.Actual); i++ {
		if b.Actual[i].Date == b.Actual[i-1].Date {
			return fault.Errorf(fault.InvalidValue, "actual", "%s has two different amounts", b.Actual[i].Date)
		}
	}
	return nil
}
