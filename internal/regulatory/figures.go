package regulatory

import (
	"math"
	"slices"

	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/pkg/fault"
)

var rootTen = math.Sqrt(baseDays)

// valuer values one portfolio after another, reusing its buffers.
type valuer struct {
	*Market
	paths, scratch []float64
}

func (m *Market) newValuer() *valuer {
	return &valuer{m, make([]float64, m.settings.Paths), make([]float64, max(m.settings.Paths, len(m.Dates)))}
}

// ranked leaves the P&Ls as they are. Its result lasts until the next call.
func (v *valuer) ranked(profits []float64, level float64) worst {
	return rank(profits, v.scratch, level)
}

// addProfits adds the P&L on the rows of a table from first on. It is plain arithmetic in a fixed
// order, so every historical figure has the same bits on every processor.
func addProfits[Row ~[]float64](profits []float64, e exposure, table []Row, first int) {
	row := func(k int) []float64 { return table[e.assets[k]][first:] }
	n, k := len(profits), 0
	for ; k+4 <= len(e.assets); k += 4 {
		w := [4]float64(e.weights[k:])
		a := row(k)[:n]
		b := row(k + 1)[:n]
		c := row(k + 2)[:n]
		d := row(k + 3)[:n]
		for t, sum := range profits {
			profits[t] = sum + float64(w[0]*a[t]) + float64(w[1]*b[t]) + float64(w[2]*c[t]) + float64(w[3]*d[t])
		}
	}
	for ; k < len(e.assets); k++ {
		w := e.weights[k]
		for t, r := range row(k)[:n] {
			profits[t] += float64(w * r)
		}
	}
}

// addPaths adds the P&L over ten or twenty days on each simulated path.
func (m *Market) addPaths(profits []float64, e exposure, days int) {
	const block = 2048 // of sums, which stay in the first-level cache
	for _, paths := range m.simulated {
		table := paths.tenDay
		if days == fundDays {
			table = paths.twentyDay
		}
		for first := paths.From; first < paths.To; first += block {
			sums := profits[first:min(first+block, paths.To)]
			for k, asset := range e.assets {
				kernel.Mix(sums, 1, sums, e.weights[k], table[asset][first-paths.From:])
			}
		}
	}
}

// profits returns the P&L on each row of the data from first on.
func (v *valuer) profits(e exposure, first int) []float64 {
	profits := make([]float64, len(v.Dates)-first)
	addProfits(profits, e, v.Returns, first)
	return profits
}

// choose returns the figure that the basis calls for, which is NaN if one that it needs is.
func (b Basis) choose(model, historical float64) float64 {
	switch b {
	case ModelOnly:
		return model
	case HistoricalOnly:
		return historical
	default:
		return max(model, historical)
	}
}

func (v *valuer) measure(model, historical, stdError float64) Measure {
	return Measure{model, historical, v.settings.Basis.choose(model, historical), stdError}
}

// scope is a portfolio or one of its classes, with the days of a History recomputed on today's positions.
type scope struct {
	Figures
	model, historical, at99, at975, hypothetical Column
	// stressed covers the last 60 rows.
	stressed Column
}

// newScope takes sorted positions, their exposure and P&L on all rows, and the stress period of each of the last 60.
func (v *valuer) newScope(positions []Position, e exposure, profits []float64, stress []span) (*scope, error) {
	s := &scope{hypothetical: slices.Clone(profits[v.first:])}
	s.hypothetical[0] = math.NaN()
	model99, model975 := v.modelVaR(e)
	rows := len(model99)
	s.model = model99
	s.historical = blank(rows)
	s.at99 = blank(rows)
	s.at975 = blank(rows)
	roll(profits, v.settings.Window, v.first, tailConfidence, func(last int, w worst) {
		t := last - v.first
		s.historical[t] = w.valueAtRisk(confidence)
		s.at99[t] = v.settings.Basis.choose(model99[t], s.historical[t])
		s.at975[t] = v.settings.Basis.choose(model975[t], w.valueAtRisk(tailConfidence))
	})
	s.stressed = blank(MeanDays)
	for day, period := range stress {
		if day > 0 && period == stress[day-1] {
			s.stressed[day] = s.stressed[day-1]
		} else if period.end > 0 {
			s.stressed[day] = rootTen * v.ranked(profits[period.first:period.end], confidence).valueAtRisk(confidence)
		}
	}
	s.OneDay = v.measure(s.model.last(), s.historical.last(), 0)
	s.TenDay = v.measure(rootTen*s.OneDay.Model, rootTen*s.OneDay.Historical, 0)
	s.Stressed = s.stressed.last()
	return s, v.shortfalls(&s.Figures, positions, stress[MeanDays-1])
}

var errOverflow = fault.Errorf(fault.NumericalFailure, "positions",
	"a figure overflows: check the amounts, the units of the returns and the model's warnings")

// shortfalls sets the figures of ten-day returns. With liquidity horizons LH,
// ES² = Σⱼ ESⱼ²·(LHⱼ − LHⱼ₋₁)/10, where ESⱼ shocks the positions of LHⱼ or longer, and LH₀ is 0.
func (v *valuer) shortfalls(f *Figures, positions []Position, stress span) error {
	window := v.settings.Window
	simulated := v.paths
	current := make([]float64, window-baseDays+1)
	stressed := make([]float64, stress.end-stress.first-baseDays+1)
	clear(simulated)
	var shortfall, squares [3]float64
	var atRisk [2]float64
	var varError, shortfallError float64
	for j, days := range slices.Backward(horizons) {
		if e := v.exposureOf(positions, func(p Position) bool { return p.Horizon == days }); len(e.assets) > 0 {
			v.addPaths(simulated, e, baseDays)
			addProfits(current, e, v.overlapping, len(v.Dates)-window)
			addProfits(stressed, e, v.overlapping, stress.first)
			for k, profits := range [][]float64{simulated, current, stressed} {
				if !num.IsFinite(kernel.Dot(profits, profits)) {
					return errOverflow
				}
				w := v.ranked(profits, tailConfidence)
				shortfall[k] = w.shortfall(tailConfidence)
				if k < len(atRisk) {
					atRisk[k] = w.valueAtRisk(confidence)
				}
				if k == 0 {
					varError = w.varError()
					shortfallError = w.shortfallError()
				}
			}
		}
		if j > 0 {
			days -= horizons[j-1]
		}
		for k, es := range shortfall {
			squares[k] += float64(es * es * float64(days/baseDays))
		}
	}
	f.TenDayDirect = v.measure(atRisk[0], atRisk[1], varError)
	f.Shortfall = v.measure(shortfall[0], shortfall[1], shortfallError)
	f.Liquidity = v.measure(math.Sqrt(squares[0]), math.Sqrt(squares[1]), 0)
	f.StressedLiquidity = math.Sqrt(squares[2])
	return nil
}

// newCapital takes the one-day VaR and the ten-day stressed VaR of the last 60 days.
func newCapital(oneDay, stressed Column, multiplier float64) Capital {
	c := Capital{Multiplier: multiplier, MeanVaR: rootTen * oneDay.mean(), MeanStressed: stressed.mean()}
	c.VaRCharge = max(rootTen*oneDay.last(), multiplier*c.MeanVaR)
	c.StressedCharge = max(stressed.last(), multiplier*c.MeanStressed)
	c.Charge = c.VaRCharge + c.StressedCharge
	c.Exposure = 12.5 * c.Charge
	return c
}
