package regulatory

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/riskd/riskd/internal/portfolio"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/backtest"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/volatility"
)

// This file recomputes a batch from docs/regulatory.md, by loops and full sorts. It takes from the
// library only the fitted parameters and the simulated daily returns.

type amounts = [3]float64

func dot(w amounts, at func(asset int) float64) float64 {
	return (w[0]*at(0) + w[1]*at(1) + w[2]*at(2)) / 100
}

// kthLoss is the k-th largest loss, from 1.
func kthLoss(profits []float64, k int) float64 { return -slices.Sorted(slices.Values(profits))[k-1] }

func meanTail(profits []float64) (sum float64) {
	left := 0.025 * float64(len(profits))
	for _, p := range slices.Sorted(slices.Values(profits)) {
		sum, left = sum-p*max(min(left, 1), 0), left-1
	}
	return sum / (0.025 * float64(len(profits)))
}

func valueOf(params []volatility.Estimate, name string) float64 {
	return params[slices.IndexFunc(params, func(e volatility.Estimate) bool { return e.Name == name })].Value
}

// textbookDCC returns the covariance matrix forecast at the close of each row, by a GARCH(1,1) and
// DCC(1,1) whose start and target come from the first rows alone.
func textbookDCC(m *covariance.Model, returns []Column, rows int) (forecasts [][3][3]float64) {
	days := len(returns[0])
	var h, z [3][]float64
	for i, r := range returns {
		p := m.Margins[i].Params
		var mean, variance float64
		for _, v := range r[:rows] {
			mean += v / float64(rows)
		}
		for _, v := range r[:rows] {
			variance += (v - mean) * (v - mean) / float64(rows-1)
		}
		h[i] = []float64{variance}
		for t, v := range r {
			e := v - valueOf(p, "mu")
			z[i] = append(z[i], e/math.Sqrt(h[i][t]))
			h[i] = append(h[i], valueOf(p, "omega")+valueOf(p, "alpha1")*e*e+valueOf(p, "beta1")*h[i][t])
		}
	}
	var moment, target [3][3]float64
	each := func(f func(i, j int)) {
		for k := range 9 {
			f(k/3, k%3)
		}
	}
	for t := range rows {
		each(func(i, j int) { moment[i][j] += z[i][t] * z[j][t] })
	}
	each(func(i, j int) { target[i][j] = moment[i][j] / math.Sqrt(moment[i][i]*moment[j][j]) })
	a := valueOf(m.Params, "a")
	b := valueOf(m.Params, "b")
	q := target
	forecasts = make([][3][3]float64, days)
	for t := range days {
		each(func(i, j int) { q[i][j] = (1-a-b)*target[i][j] + a*z[i][t]*z[j][t] + b*q[i][j] })
		each(func(i, j int) { forecasts[t][i][j] = q[i][j] * math.Sqrt(h[i][t+1]*h[j][t+1]/(q[i][i]*q[j][j])) })
	}
	return forecasts
}

// byHand holds 700 days, so that the first VaR of the backtest is made on row 449 and today's on row 699.
type byHand struct {
	data      Data
	models    []*Model
	forecasts [2][][3][3]float64
	// paths has the simulated daily returns by asset, path and day.
	paths [3][2000][20]float64
}

func (c *byHand) modelVaR(w amounts, row int, level float64) float64 {
	fit := row / 699
	m, h := c.models[fit].Joint, c.forecasts[fit][row]
	nu := valueOf(m.Params, "nu")
	q := distuv.StudentsT{Sigma: 1, Nu: nu}.Quantile(level) * math.Sqrt((nu-2)/nu)
	variance := dot(w, func(i int) float64 { return dot(w, func(j int) float64 { return h[i][j] }) })
	return q*math.Sqrt(variance) - dot(w, func(i int) float64 { return valueOf(m.Margins[i].Params, "mu") })
}

// history returns the P&L over each run of days among the 250 rows up to last.
func (c *byHand) history(w amounts, last, days int) (profits []float64) {
	for first := last - 249; first+days-1 <= last; first++ {
		var sum float64
		for t := first; t < first+days; t++ {
			sum += c.profit(w, t)
		}
		profits = append(profits, sum)
	}
	return profits
}

func (c *byHand) profit(w amounts, row int) float64 {
	return dot(w, func(i int) float64 { return c.data.Returns[i][row] })
}

func (c *byHand) simulated(w amounts, days int) []float64 {
	profits := make([]float64, 2000)
	for path := range profits {
		for day := range days {
			profits[path] += dot(w, func(i int) float64 { return c.paths[i][path][day] })
		}
	}
	return profits
}

func (c *byHand) used(w amounts, row int, level float64) float64 {
	return max(c.modelVaR(w, row, level), kthLoss(c.history(w, row, 1), map[float64]int{0.99: 3, 0.975: 7}[level]))
}

// stressEnds returns, as of each row, the last row of the worst year so far.
func (c *byHand) stressEnds(w amounts) (ends [700]int) {
	var best []float64
	for last := 249; last < 700; last++ {
		profits := c.history(w, last, 1)
		ends[last] = ends[last-1]
		if slices.Compare([]float64{kthLoss(profits, 3), meanTail(profits)}, best) > 0 {
			best, ends[last] = []float64{kthLoss(profits, 3), meanTail(profits)}, last
		}
	}
	return ends
}

func (c *byHand) breaches(w amounts, level float64, profit func(row int) float64) (n int) {
	for row := 450; row < 700; row++ {
		if math.IsNaN(profit(row)) || -profit(row) > c.used(w, row-1, level) {
			n++
		}
	}
	return n
}

// check takes the amounts whose horizons are at least 10, 20, 40, 60 and 120 days.
func (c *byHand) check(t *testing.T, got Figures, longer [5]amounts, ends [700]int, multiplier float64) {
	w, root := longer[0], math.Sqrt(10)
	measure := func(name string, got Measure, model, historical float64) {
		assert.Relative(t, name+" by the model", got.Model, model, tolerance)
		assert.Relative(t, name+" by history", got.Historical, historical, tolerance)
		assert.Relative(t, name+" used", got.Used, max(model, historical), tolerance)
	}
	adjusted := func(profits func(amounts) []float64) (squares float64) {
		for j, weight := range []float64{1, 1, 2, 2, 6} {
			squares += weight * math.Pow(meanTail(profits(longer[j])), 2)
		}
		return math.Sqrt(squares)
	}
	model, historical := c.modelVaR(w, 699, 0.99), kthLoss(c.history(w, 699, 1), 3)
	measure("one-day VaR", got.OneDay, model, historical)
	measure("ten-day VaR", got.TenDay, root*model, root*historical)
	measure("direct VaR", got.TenDayDirect, kthLoss(c.simulated(w, 10), 21), kthLoss(c.history(w, 699, 10), 3))
	measure("ES", got.Shortfall, meanTail(c.simulated(w, 10)), meanTail(c.history(w, 699, 10)))
	measure("adjusted ES", got.Liquidity, adjusted(func(w amounts) []float64 { return c.simulated(w, 10) }),
		adjusted(func(w amounts) []float64 { return c.history(w, 699, 10) }))
	assert.Relative(t, "stressed ES", got.StressedLiquidity, adjusted(func(w amounts) []float64 {
		return c.history(w, ends[699], 10)
	}), tolerance)

	var meanVaR, meanStressed, stressed float64
	for row := 640; row < 700; row++ {
		stressed = root * kthLoss(c.history(w, ends[row], 1), 3)
		meanVaR, meanStressed = meanVaR+root*c.used(w, row, 0.99)/60, meanStressed+stressed/60
	}
	charge := max(root*max(model, historical), multiplier*meanVaR) + max(stressed, multiplier*meanStressed)
	assert.Relative(t, "stressed VaR", got.Stressed, stressed, tolerance)
	assert.Relative(t, "mean VaR", got.Capital.MeanVaR, meanVaR, tolerance)
	assert.Relative(t, "mean stressed VaR", got.Capital.MeanStressed, meanStressed, tolerance)
	assert.Relative(t, "multiplier", got.Capital.Multiplier, multiplier, tolerance)
	assert.Relative(t, "charge", got.Capital.Charge, charge, tolerance)
	assert.Relative(t, "exposure", got.Capital.Exposure, 12.5*charge, tolerance)
}

func TestSmallBatchLineByLine(t *testing.T) {
	request, w := small(700, desk()), amounts{2.5e6, -1e6, 2e6}
	for _, row := range []int{660, 661, 675, 690} { // so that the stress period moves within the 60 days
		request.Data.Returns[0][row], request.Data.Returns[2][row] = -6-float64(row%7), -5
	}
	c := &byHand{data: request.Data}
	actual := func(row int) float64 {
		if row == 500 {
			return math.NaN()
		}
		return c.profit(w, row) - 2e4
	}
	p := &request.Portfolios[0]
	p.NetAssets = 4e6
	p.Reference = Positions{{Asset: "A0", Amount: 3}, {Asset: "A1", Amount: 1}}
	p.VaRLimit = &portfolio.Limit{Amount: 1e5, Confidence: 0.975, Horizon: 4}
	for row := 400; row < 700; row++ {
		if known(actual(row)) {
			p.Actual = append(p.Actual, Profit{c.data.Dates[row], actual(row)})
		}
	}
	batch := run(t, request, nil)
	c.models = batch.Models
	c.forecasts = [2][][3][3]float64{textbookDCC(c.models[0].Joint, c.data.Returns, 450),
		textbookDCC(c.models[1].Joint, c.data.Returns, 700)}
	assert.Must(c.models[1].Joint.Simulate(t.Context(), covariance.SimulateOptions{Horizon: 20, Paths: 2000, Seed: 7},
		func(b covariance.Block) {
			for i, row := range b.Returns {
				for k, r := range row {
					c.paths[i][b.FirstPath+k][b.Step] = r
				}
			}
		}))
	got, ends := batch.Results[0].Report, c.stressEnds(w)
	if want := (StressPeriod{
		Period{c.data.Dates[ends[699]-249], c.data.Dates[ends[699]]},
		250,
		true,
	}); got.StressPeriod != want || ends[640] == ends[699] {
		t.Errorf("stress period %+v, want %+v, which must have moved", got.StressPeriod, want)
	}

	hypothetical := func(w amounts) func(int) float64 { return func(row int) float64 { return c.profit(w, row) } }
	onHypothetical := Count{c.breaches(w, 0.99, hypothetical(w)), c.breaches(w, 0.975, hypothetical(w)), 0, 250}
	onActual := Count{c.breaches(w, 0.99, actual), c.breaches(w, 0.975, actual), 1, 250}
	b := got.Backtest
	if b.Hypothetical != onHypothetical || *b.Actual != onActual || b.Breaches != onActual.At99 ||
		b.Breaches975 != onActual.At975 ||
		b.Period != (Period{c.data.Dates[450], c.data.Dates[699]}) || b.Breaches != 12 ||
		b.Zone != backtest.Red || !b.DeskPassed {
		t.Fatalf("backtest %+v with %+v, want %+v and %+v", b, *b.Actual, onHypothetical, onActual)
	}
	const multiplier = 3 + 1

	equity, currency := amounts{3e6, -1e6, 0}, amounts{-5e5, 0, 2e6}
	t.Run("total", func(t *testing.T) {
		c.check(t, got.Total, [5]amounts{w, {0, -1e6, 2e6}, {0, 0, 2e6}, {0, 0, 2e6}}, ends, multiplier)
	})
	for i, longer := range [][5]amounts{{equity, {0, -1e6, 0}}, {currency, {0, 0, 2e6}, {0, 0, 2e6}, {0, 0, 2e6}}} {
		t.Run(string(got.Classes[i].Class), func(t *testing.T) {
			c.check(t, got.Classes[i].Figures, longer, ends, multiplier)
			if want := c.breaches(longer[0], 0.99, hypothetical(longer[0])); got.Classes[i].Breaches != want {
				t.Errorf("%d breaches, want %d", got.Classes[i].Breaches, want)
			}
		})
	}

	twentyDays := func(w amounts) float64 {
		return max(kthLoss(c.simulated(w, 20), 21), math.Sqrt(20)*kthLoss(c.history(w, 699, 1), 3))
	}
	assert.Relative(t, "share of net assets", got.Fund.Absolute.Value, twentyDays(w)/4e6, tolerance)
	assert.Relative(t, "times the reference", got.Fund.Relative.Value,
		twentyDays(w)/twentyDays(amounts{3e6, 1e6, 0}), tolerance)
	assert.Relative(t, "VaR of the limit", got.VaRLimit.Value, 2*c.used(w, 699, 0.975), tolerance)
}
