package valueatrisk

import (
	"context"
	"slices"

	"github.com/riskd/riskd/internal/base/parallel"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/num/tail"
	"github.com/riskd/riskd/internal/risk/pnl"
	"github.com/riskd/riskd/pkg/fault"
)

// attribution measures the parts of a portfolio against its total, in the same scenarios.
type attribution struct {
	*valuation
	// total is the portfolio's P&L, and slopes gives the marginals of its risk, each by view.
	total  []pnl.Vector
	slopes []pnl.Marginals
}

// measureParts fills in the figures of the parts whose books were priced.
func (a *attribution) measureParts(ctx context.Context, books []book) error {
	const perItem = 16
	return parallel.Ranges(ctx, a.Runner, len(books), perItem, func(ctx context.Context, from, to int) error {
		scratch := make(pnl.Vector, len(a.total[0]))
		for _, b := range books[from:to] {
			if err := a.measurePart(ctx, b, scratch); err != nil {
				return err
			}
		}
		return nil
	})
}

// measurePart fills in the figures of one. scratch has room for the scenarios.
func (a *attribution) measurePart(ctx context.Context, b book, scratch pnl.Vector) error {
	k := b.part.members[0]
	if b.unit && a.Components {
		a.marginals[k] = a.byView(func(view int) []pnl.Risk { return a.slopes[view].Of(b.profits[view], scratch) })
		if slices.ContainsFunc(a.marginals[k], func(f Figures) bool { return !f.finite() }) {
			return fault.Errorf(fault.NumericalFailure, "horizon",
				"a return of %s overflows: check the units, or use a shorter horizon", b.part.name)
		}
	}
	if !a.isHeld(b.part) {
		return nil
	}
	size := 1.0
	if b.unit {
		size = a.weights[k]
	}
	// riskOf measures ofTotal × the portfolio's P&L + ofPart × the part's.
	riskOf := func(ofTotal, ofPart float64) []Figures {
		return a.byView(func(view int) []pnl.Risk {
			kernel.Mix(scratch, ofTotal, a.total[view], ofPart*size, b.profits[view])
			worst := tail.InPlace(scratch, slices.Min(a.Confidence))
			risks := make([]pnl.Risk, len(a.Confidence))
			for i, level := range a.Confidence {
				risks[i] = pnl.RiskAt(worst, level)
			}
			return risks
		})
	}
	if a.StandAlone {
		b.part.alone = riskOf(0, 1)
	}
	if a.Incremental {
		b.part.without = riskOf(1, -1)
	}
	return ctx.Err()
}

// byView returns figures at each confidence, with VaR and CVaR from the first view and exact amounts from a second.
func (a *attribution) byView(measure func(view int) []pnl.Risk) []Figures {
	figures := make([]Figures, len(a.Confidence))
	for i, risk := range measure(0) {
		figures[i] = a.figures(risk)
	}
	if len(a.total) > 1 {
		for i, risk := range measure(1) {
			a.takeExact(&figures[i], a.figures(risk))
		}
	}
	return figures
}
