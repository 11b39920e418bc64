package valueatrisk

import (
	"context"
	"slices"
	"sync/atomic"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/pricing"
	"github.com/riskd/riskd/internal/risk/pnl"
	"github.com/riskd/riskd/internal/risk/scenario"
	"github.com/riskd/riskd/pkg/fault"
)

// A pass over the scenarios holds at most maxHeld numbers. What does not fit is left to further
// passes over the same seed.
const (
	maxHeld   = 25_000_000
	maxPasses = 10
)

// book is some holdings whose P&L is wanted in every scenario: the portfolio, before or after a trade, or a part.
type book struct {
	pricer pricing.Linear
	// part is nil for the portfolio.
	part *part
	// unit says that the part is one asset and is priced at a weight of 1, so that its P&L is the asset's return.
	unit bool
	// profits has the P&L in each view.
	profits []pnl.Vector
}

// measureByScenarios prices the portfolio, and the parts that the analysis needs, in the market's scenarios.
func (v *valuation) measureByScenarios(ctx context.Context) error {
	books, totals := v.books()
	room := v.market.room / v.viewCount()
	scenarios := v.Paths
	if v.market.kept != nil {
		scenarios = v.market.kept[0].Len()
	} else if err := checkPasses(len(books), totals, scenarios, v.market.room/v.limitedViews()); err != nil {
		return err
	}
	var draw sampler
	if v.simulated() {
		var err error
		draw, err = v.method.sampler(v, ctx)
		if err != nil {
			return err
		}
	}
	var a *attribution
	vectors := &vectorPool{length: scenarios}
	for pass := range slices.Chunk(books, max(totals, room/scenarios)) {
		if err := v.price(ctx, draw, pass, vectors); err != nil {
			return err
		}
		if a == nil { // The first pass begins with the totals.
			var err error
			a, err = v.measureTotals(pass[:totals])
			if err != nil {
				return err
			}
			pass = pass[totals:]
		}
		if err := a.measureParts(ctx, pass); err != nil {
			return err
		}
	}
	return nil
}

// books lists the totals, which are the portfolio and the portfolio after a trade, and then the parts.
func (v *valuation) books() (list []book, totals int) {
	list = append(list, book{pricer: linearPricer(v.places, v.weights)})
	if v.traded != nil {
		list = append(list, book{pricer: linearPricer(v.places, v.traded)})
	}
	totals = len(list)
	one := []float64{1}
	for k := range v.parts {
		p := &v.parts[k]
		switch {
		case k < len(v.names):
			pricer := pricing.Linear{Factors: v.places[k : k+1], Weights: one}
			list = append(list, book{pricer: pricer, part: p, unit: true})
		case v.isHeld(p) && (v.StandAlone || v.Incremental):
			pricer := linearPricer(lists.Pick(v.places, p.members), lists.Pick(v.weights, p.members))
			list = append(list, book{pricer: pricer, part: p})
		}
	}
	return list, totals
}

// linearPricer leaves out the assets without a weight, whose returns must not reach the P&L even if they overflow.
func linearPricer(places []int, weights []float64) pricing.Linear {
	if !slices.Contains(weights, 0) {
		return pricing.Linear{Factors: places, Weights: weights}
	}
	var held pricing.Linear
	for k, weight := range weights {
		if weight != 0 {
			held.Factors = append(held.Factors, places[k])
			held.Weights = append(held.Weights, weight)
		}
	}
	return held
}

// checkPasses refuses a simulation that would have to be repeated too often to price so many books, the totals
// included. room is the number of P&Ls that a pass can hold.
func checkPasses(books, totals, paths, room int) error {
	if books > maxPasses*max(totals, room/paths) {
		return fault.Errorf(fault.LimitExceeded, "paths",
			"the contributions of %d holdings and classes allow %d paths, not %d",
			books-totals, room/((books+maxPasses-1)/maxPasses), paths)
	}
	return nil
}

// vectorPool lends P&L vectors of zeros. Setting lent to 0 takes them all back for the next pass.
type vectorPool struct {
	length, lent int
	vectors      []pnl.Vector
}

func (p *vectorPool) lend() pnl.Vector {
	if p.lent == len(p.vectors) {
		p.vectors = append(p.vectors, make(pnl.Vector, p.length))
	} else {
		clear(p.vectors[p.lent])
	}
	p.lent++
	return p.vectors[p.lent-1]
}

// price fills in the profits of each book, in one pass over the scenarios.
func (v *valuation) price(ctx context.Context, draw sampler, books []book, vectors *vectorPool) error {
	kept := v.market.kept
	vectors.lent = 0
	var toPrice []*book
	for i := range books {
		b := &books[i]
		if b.unit && kept != nil { // The market has these already.
			for _, set := range kept {
				b.profits = append(b.profits, set[b.pricer.Factors[0]])
			}
			continue
		}
		for range v.viewCount() {
			b.profits = append(b.profits, vectors.lend())
		}
		toPrice = append(toPrice, b)
	}
	var ruined atomic.Int64
	firstPass := books[0].part == nil
	visit := func(first int, block views) {
		for _, b := range toPrice {
			for view, set := range block {
				b.profits[view][first:][:set.Len()].Add(&b.pricer, set, 0)
			}
		}
		if firstPass && v.compounds() {
			ruined.Add(v.countRuined(block[0]))
		}
	}
	if kept != nil {
		visit(0, kept)
	} else {
		warnings, err := v.market.simulate(ctx, draw, visit)
		if err != nil {
			return err
		}
		v.adopt(warnings)
	}
	v.warnOfRuin(int(ruined.Load()), vectors.length)
	return ctx.Err()
}

// countRuined counts the scenarios in which some asset in use loses all its worth.
func (v *valuation) countRuined(returns scenario.Set) int64 {
	var count int64
	ruined := make([]bool, returns.Len())
	floor := -v.Units.scale()
	for _, i := range v.places {
		for s, r := range returns[i] {
			if r <= floor && !ruined[s] {
				ruined[s] = true
				count++
			}
		}
	}
	return count
}

// measureTotals fills in the results, and those after a trade. It returns what the parts are measured against.
func (v *valuation) measureTotals(totals []book) (*attribution, error) {
	a := &attribution{valuation: v}
	if v.breaksDown() {
		for view, profits := range totals[0].profits {
			if view == 0 || firstNotFinite(profits) < 0 {
				a.total = append(a.total, slices.Clone(profits))
			}
		}
	}
	if err := v.fromViews(totals[0].profits); err != nil {
		return nil, err
	}
	if v.Components {
		for _, profits := range a.total {
			a.slopes = append(a.slopes, pnl.NewMarginals(profits, v.Confidence))
		}
	}
	if v.traded == nil {
		return a, nil
	}
	after := v.newCalculation()
	if err := after.fromViews(totals[1].profits); err != nil {
		return nil, err
	}
	for _, result := range after.report.Results {
		v.after = append(v.after, result.Figures)
	}
	return a, nil
}

// fromViews fills in the results from a portfolio's P&L in each view, which it reorders.
func (c *calculation) fromViews(profits []pnl.Vector) error {
	if _, err := c.fromProfits(profits[0]); err != nil {
		return err
	}
	if !c.needsExact() {
		return nil
	}
	revalued, err := c.tailOf(profits[1])
	if err == nil {
		c.fromRevalued(revalued)
	} else if c.revalues() { // Else a P&L that overflows only leaves the exact amounts out.
		return err
	}
	return nil
}
