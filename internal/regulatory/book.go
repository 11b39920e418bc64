package regulatory

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/riskd/riskd/internal/num/order"
	"github.com/riskd/riskd/pkg/fault"
	valueatrisk "github.com/riskd/riskd/pkg/var"
)

// horizons are FRTB's liquidity horizons, in days.
var horizons = []int{10, 20, 40, 60, 120}

func checkHorizon(field string, days int) error {
	if !slices.Contains(horizons, days) {
		return fault.Errorf(fault.InvalidValue, field,
			"%d is none of the liquidity horizons 10, 20, 40, 60 and 120", days)
	}
	return nil
}

func isName(text string) bool {
	return len(text) <= MaxName && utf8.ValidString(text) && !strings.ContainsFunc(text, unicode.IsControl)
}

// book is a checked portfolio. Only its name is sure to be there if it has a Failure.
type book struct {
	Portfolio
	// holdings have their classes and horizons settled, and are sorted, so that no sum depends on
	// the order given.
	holdings         []Position
	total, reference exposure
	classes          []Class
	// stress is nil if the period is to be found, and fundWindow 0 unless this is a fund.
	stress     *span
	fundWindow int
	// defaulted says that some position has no horizon from anywhere.
	defaulted bool
	warnings  []fault.Warning
}

// exposure is the P&L per unit of return, for each of some assets by rising column.
type exposure struct {
	assets  []int
	weights []float64
}

// exposureOf nets those of some sorted positions that keep accepts. A nil keep accepts all.
func (p *panel) exposureOf(positions []Position, keep func(Position) bool) (e exposure) {
	// An entry is a column above the place of its position, so a plain sort keeps the order within an asset.
	const placeBits = 32
	entries := make([]int64, 0, len(positions))
	for i, position := range positions {
		if keep == nil || keep(position) {
			entries = append(entries, int64(p.places[position.Asset])<<placeBits|int64(i))
		}
	}
	slices.Sort(entries)
	e = exposure{make([]int, 0, len(entries)), make([]float64, 0, len(entries))}
	for i, net := 0, 0.0; i < len(entries); i++ {
		asset, place := entries[i]>>placeBits, entries[i]&(1<<placeBits-1)
		net += positions[place].Amount
		if i+1 == len(entries) || entries[i+1]>>placeBits != asset {
			e.assets = append(e.assets, int(asset))
			e.weights = append(e.weights, net/p.whole)
			net = 0
		}
	}
	return e
}

func (p *Plan) newBook(portfolio Portfolio) *book {
	b := &book{Portfolio: portfolio}
	for _, step := range []func(*book) error{p.readHoldings, p.readStress, p.readLimit, p.readFund, p.readActual} {
		if b.Failure == nil {
			b.Failure = failureOf(step(b))
		}
	}
	if b.Failure != nil {
		failure := Failure{b.Failure.Code, strings.ToValidUTF8(b.Failure.Field, "?"),
			strings.ToValidUTF8(b.Failure.Message, "?")}
		return &book{Portfolio: Portfolio{Name: b.Name, Failure: &failure}}
	}
	return b
}

func (p *Plan) readHoldings(b *book) (err error) {
	if b.holdings, err = p.settlePositions("positions", b.Positions); err != nil {
		return err
	}
	classes := make(map[Class]bool)
	for _, h := range b.holdings {
		classes[h.Class] = true
	}
	b.classes = slices.SortedFunc(maps.Keys(classes), Class.Compare)
	if len(b.classes) > MaxClasses {
		return fault.Errorf(fault.LimitExceeded, "positions", "%d asset classes are above the limit of %d",
			len(b.classes), MaxClasses)
	}
	b.defaulted = slices.ContainsFunc(b.Positions, func(h Position) bool {
		return h.Horizon == 0 && p.settings.Horizons[ClassOf(h.Class)] == 0
	})
	b.total = p.exposureOf(b.holdings, nil)
	return nil
}

func (p *Plan) settlePositions(field string, given []Position) ([]Position, error) {
	switch {
	case len(given) == 0:
		return nil, fault.Errorf(fault.InvalidValue, field,
			"there are none. For a flat book, give one with an amount of 0")
	case len(given) > MaxHoldings:
		return nil, fault.Errorf(fault.LimitExceeded, field, "%d positions are above the limit of %d",
			len(given), MaxHoldings)
	}
	settled := slices.Clone(given)
	for i := range settled {
		h := &settled[i]
		h.Class = ClassOf(h.Class)
		h.Horizon = cmp.Or(h.Horizon, p.settings.Horizons[h.Class], baseDays)
		if err := p.checkPosition(*h); err != nil {
			refusal := failureOf(err)
			return nil, fault.Errorf(refusal.Code, fmt.Sprintf("%s[%d].%s", field, i, refusal.Field),
				"%s", refusal.Message)
		}
	}
	slices.SortFunc(settled, func(a, b Position) int {
		if a.Asset != b.Asset {
			return strings.Compare(a.Asset, b.Asset)
		}
		return cmp.Or(a.Class.Compare(b.Class), a.Horizon-b.Horizon, cmp.Compare(a.Amount, b.Amount))
	})
	return settled, nil
}

func (p *Plan) checkPosition(h Position) error {
	if _, known := p.places[h.Asset]; !known {
		hint := ""
		if i := slices.IndexFunc(p.Assets, func(name string) bool {
			return strings.EqualFold(name, strings.TrimSpace(h.Asset))
		}); i >= 0 {
			hint = fmt.Sprintf("; did you mean %q?", p.Assets[i])
		}
		return fault.Errorf(valueatrisk.UnknownAsset, "asset", "the data have no asset %.100q%s", h.Asset, hint)
	}
	if flaw := p.flaws[h.Asset]; flaw != "" {
		return fault.Errorf(UnusableAsset, "asset", "%.100q %s", h.Asset, flaw)
	}
	if !h.Class.HasCOREPRow() && !isName(string(h.Class)) {
		return fault.Errorf(fault.InvalidValue, "class",
			"a class is at most %d bytes of text without control characters", MaxName)
	}
	return cmp.Or(within("amount", h.Amount, -MaxAmount, MaxAmount), checkHorizon("liquidity_horizon", h.Horizon))
}

func (p *Plan) readStress(b *book) error {
	period := cmp.Or(b.StressPeriod, p.settings.StressPeriod)
	if period == nil {
		return nil
	}
	rows, err := p.stressSpan(*period)
	b.stress = &rows
	return err
}

func (p *Plan) readLimit(b *book) error {
	if b.VaRLimit == nil {
		return nil
	}
	l := VaRLimit{b.VaRLimit.Amount, cmp.Or(b.VaRLimit.Confidence, confidence), cmp.Or(b.VaRLimit.Horizon, 1)}
	b.VaRLimit = &l
	switch {
	case !(l.Amount > 0 && l.Amount <= MaxAmount):
		return fault.Errorf(fault.InvalidValue, "var_limit.amount", "%v is not an amount above 0", l.Amount)
	case !(l.Confidence > 0.5 && l.Confidence < 1):
		return fault.Errorf(fault.InvalidValue, "var_limit.confidence", "%v is not above 0.5 and below 1", l.Confidence)
	case p.settings.Basis != ModelOnly && order.Rank(p.settings.Window, l.Confidence) == p.settings.Window:
		return fault.Errorf(valueatrisk.TooFewScenarios, "var_limit.confidence",
			"a window of %d days has none beyond the VaR at %v",
			p.settings.Window, l.Confidence)
	}
	return within("var_limit.horizon", l.Horizon, 1, valueatrisk.MaxHorizon)
}

// readActual keeps the days up to the as-of date, in order.
func (p *Plan) readActual(b *book) error {
	var kept []Profit
	for i, day := range b.Actual {
		if _, err := ParseDate("", day.Date); err != nil {
			return fault.Errorf(fault.InvalidValue, fmt.Sprintf("actual[%d].date", i), "%s", failureOf(err).Message)
		}
		if day.Date > p.asOf {
			continue
		}
		kept = append(kept, day)
		if !(math.Abs(day.Amount) <= MaxAmount) {
			return within(fmt.Sprintf("actual[%d].amount", i), day.Amount, -MaxAmount, MaxAmount)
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
