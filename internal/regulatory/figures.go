package regulatory

import (
	"math"
	"slices"

	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/num/tail"
	"github.com/riskd/riskd/internal/portfolio"
	"github.com/riskd/riskd/internal/pricing"
	"github.com/riskd/riskd/internal/regulatory/basel25"
	"github.com/riskd/riskd/internal/regulatory/frtb"
	"github.com/riskd/riskd/internal/risk/pnl"
	"github.com/riskd/riskd/pkg/fault"
)

var errOverflow = fault.Errorf(fault.NumericalFailure, "positions",
	"a figure overflows: check the amounts, the units of the returns and the model's warnings")

// valuer values one portfolio after another, and reuses its buffers.
type valuer struct {
	*Market
	// byHorizon has the exposure of the positions in hand, for each liquidity horizon.
	byHorizon [len(frtb.Horizons)]pricing.Linear
	// onPaths has a P&L for each simulated path.
	onPaths pnl.Vector
	// scratch holds one tail at a time.
	scratch []float64
}

func (m *Market) newValuer() *valuer {
	return &valuer{
		Market:  m,
		onPaths: make(pnl.Vector, m.settings.Paths),
		scratch: make([]float64, max(m.settings.Paths, len(m.Dates))),
	}
}

// profits returns the one-day P&L of an exposure on each row of the data from first on. Like every historical
// figure it has the same bits on every processor.
func (m *Market) profits(exposure pricing.Linear, first int) pnl.Vector {
	profits := make(pnl.Vector, len(m.Dates)-first)
	profits.Add(pricing.Reproducible(exposure), m.oneDay, first)
	return profits
}

// overflows reports whether a P&L, or the sum of the squares, is not finite.
func overflows(profits pnl.Vector) bool { return !num.IsFinite(kernel.Dot(profits, profits)) }

// measure puts the model's figure beside the historical one.
func (v *valuer) measure(model, historical float64) Measure {
	return Measure{Model: model, Historical: historical, Used: v.settings.Basis.choose(model, historical)}
}

// recompute returns the daily series as they would be had an exposure been held on all days. It takes the
// exposure's P&L on all rows, and the stress period of each of the last 60.
func (v *valuer) recompute(exposure pricing.Linear, profits pnl.Vector, stress []basel25.StressPeriod) *History {
	byModel := v.forecasts.VaR(exposure)
	rows := len(v.Dates) - v.firstRow
	h := &History{
		Dates:        v.Dates[v.firstRow:],
		VaR99:        blank(rows),
		VaR975:       blank(rows),
		Model:        byModel[0],
		Historical:   blank(rows),
		Hypothetical: Column(slices.Clone(profits[v.firstRow:])),
		Stressed:     basel25.StressedVaR(profits, stress, v.scratch),
	}
	h.Hypothetical[0] = math.NaN() // No VaR of the history was made for it.
	tail.Roll(profits, v.settings.Window, v.firstRow, frtb.Confidence, func(last int, worst tail.Tail) {
		t := last - v.firstRow
		h.Historical[t] = basel25.VaR(worst)
		h.VaR99[t] = v.settings.Basis.choose(byModel[0][t], h.Historical[t])
		h.VaR975[t] = v.settings.Basis.choose(byModel[1][t], max(worst.VaR(frtb.Confidence), 0))
	})
	return h
}

// figures returns today's figures of some sorted positions, all but the Capital. It takes their recomputed
// series, and today's stress period.
func (v *valuer) figures(positions []portfolio.Position, h *History, stress basel25.StressPeriod) (Figures, error) {
	f := Figures{
		OneDay:   v.measure(h.Model.last(), h.Historical.last()),
		TenDay:   v.measure(basel25.TenDay(h.Model.last()), basel25.TenDay(h.Historical.last())),
		Stressed: h.Stressed.last(),
	}
	if len(positions) == 0 { // a class that has been sold
		return f, nil
	}
	for j, days := range frtb.Horizons {
		v.byHorizon[j] = v.exposureOf(positions, func(p portfolio.Position) bool { return p.Horizon == days })
	}

	clear(v.onPaths)
	simulated, err := v.tenDayRisk(v.onPaths, func(exposure *pricing.Linear) {
		v.onPaths.AddPaths(exposure, v.simulated, frtb.BaseHorizon)
	})
	if err != nil {
		return f, err
	}
	// The errors are read now, since the next tail takes the place of this one.
	varError := simulated.worst.VaRError(basel25.Confidence, 1-basel25.Confidence)
	shortfallError := simulated.worst.ESError(frtb.Confidence, 1-frtb.Confidence)
	current, err := v.historicalRisk(len(v.Dates)-v.settings.Window, len(v.Dates))
	if err != nil {
		return f, err
	}
	stressed, err := v.historicalRisk(stress.First, stress.End)
	if err != nil {
		return f, err
	}

	f.TenDayDirect = v.measure(simulated.atRisk, current.atRisk)
	f.TenDayDirect.StdError = varError
	f.Shortfall = v.measure(simulated.shortfall, current.shortfall)
	f.Shortfall.StdError = shortfallError
	f.Liquidity = v.measure(simulated.liquidityAdjusted, current.liquidityAdjusted)
	f.StressedLiquidity = stressed.liquidityAdjusted
	return f, nil
}

// tenDayRisk is what the rules make of one set of ten-day scenarios.
type tenDayRisk struct {
	atRisk, shortfall, liquidityAdjusted float64
	// worst is the tail of all the positions together. It lasts until the valuer's next.
	worst tail.Tail
}

// historicalRisk returns the risk on the overlapping ten-day returns within the rows from first up to end.
func (v *valuer) historicalRisk(first, end int) (tenDayRisk, error) {
	profits := make(pnl.Vector, end-first-frtb.BaseHorizon+1)
	return v.tenDayRisk(profits, func(exposure *pricing.Linear) {
		profits.Add(pricing.Reproducible(*exposure), v.tenDay, first)
	})
}

// tenDayRisk returns the risk of the positions in hand on one set of scenarios. add puts the P&L of an exposure
// into profits, which start at 0. The longest horizon comes first, so that each sum on the way is that of a
// horizon and all longer ones, as FRTB needs.
func (v *valuer) tenDayRisk(profits pnl.Vector, add func(*pricing.Linear)) (tenDayRisk, error) {
	var risk tenDayRisk
	var shortfalls [len(frtb.Horizons)]float64
	for j := range slices.Backward(frtb.Horizons[:]) {
		exposure := &v.byHorizon[j] // A pointer becomes a pricing.Pricer without an allocation.
		if len(exposure.Factors) > 0 {
			add(exposure)
			if overflows(profits) {
				return risk, errOverflow
			}
			risk.worst = profits.Tail(frtb.Confidence, v.scratch)
			risk.shortfall = frtb.Shortfall(risk.worst)
		}
		shortfalls[j] = risk.shortfall
	}
	risk.atRisk = basel25.VaR(risk.worst)
	risk.liquidityAdjusted = frtb.LiquidityAdjusted(shortfalls)
	return risk, nil
}
