package switching_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/riskd/riskd/internal/estimate/switching"
	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/internal/testing/assert"
)

const days, variables = 6, 4

// hiddenChain is a small model in which every part depends on every variable, but for the last: that
// is absent from the densities of regime 0.
type hiddenChain struct {
	regimes      int
	logDensities [][]jet.Jet // by regime and day
	parts        switching.Parts
}

// newHiddenChain returns the same model at any point x.
func newHiddenChain(regimes int, x []float64) *hiddenChain {
	rng := rand.New(rand.NewPCG(1, uint64(regimes)))
	linear := func(x []float64) jet.Jet {
		sum := jet.Constant(rng.NormFloat64())
		for v, value := range x {
			sum = sum.AddScaled(rng.NormFloat64(), jet.Variable(jet.Var(v), value))
		}
		return sum
	}
	logProbabilities := func() (logs [switching.MaxRegimes]jet.Jet) {
		var total jet.Jet
		for k := range regimes {
			logs[k] = linear(x)
			total = total.Add(logs[k].Exp())
		}
		for k := range regimes {
			logs[k] = logs[k].Sub(total.Log())
		}
		return logs
	}
	c := &hiddenChain{regimes: regimes, logDensities: make([][]jet.Jet, regimes)}
	c.parts.LogFirst = logProbabilities()
	for k := range regimes {
		c.parts.LogTransitions[k] = logProbabilities()
		own := x[:min(variables-1+k, variables)]
		c.parts.Scores[k] = make([][]float64, variables)
		for range days {
			logDensity := linear(own).Square().Times(-0.5)
			c.logDensities[k] = append(c.logDensities[k], logDensity)
			for v := range own {
				c.parts.Scores[k][v] = append(c.parts.Scores[k][v], logDensity.First[v].Scale)
			}
		}
	}
	return c
}

// run filters and smooths the days, with every log density shifted, and returns their log-likelihood.
func (c *hiddenChain) run(f *switching.Filter, shift float64) float64 {
	var transitions switching.Matrix
	var first switching.Vector
	logDensities := make([][]float64, c.regimes)
	for i := range c.regimes {
		first[i] = math.Exp(c.parts.LogFirst[i].Float())
		for j := range c.regimes {
			transitions[i][j] = math.Exp(c.parts.LogTransitions[i][j].Float())
		}
		for _, logDensity := range c.logDensities[i] {
			logDensities[i] = append(logDensities[i], logDensity.Float()+shift)
		}
	}
	logLik := f.Forward(logDensities, &transitions, first)
	f.Smooth(&transitions)
	return logLik
}

// enumerate sums over every path of regimes. It returns the likelihood of the first so many days, and
// the probability of each regime on one day, given those.
func (c *hiddenChain) enumerate(seen, day int) (likelihood float64, posterior []float64) {
	posterior = make([]float64, c.regimes)
	var extend func(path []int, logWeight float64)
	extend = func(path []int, logWeight float64) {
		t := len(path)
		if t == days {
			likelihood += math.Exp(logWeight)
			posterior[path[day]] += math.Exp(logWeight)
			return
		}
		next := c.parts.LogFirst
		if t > 0 {
			next = c.parts.LogTransitions[path[t-1]]
		}
		for k := range c.regimes {
			added := next[k].Float()
			if t < seen {
				added += c.logDensities[k][t].Float()
			}
			extend(append(path, k), logWeight+added)
		}
	}
	extend(nil, 0)
	for k := range posterior {
		posterior[k] /= likelihood
	}
	return likelihood, posterior
}

var point = []float64{0.3, -0.2, 0.1, 0.4}

// eachChain has one filter serve all cases, so that nothing may be left over from a chain of another size.
func eachChain(t *testing.T, check func(t *testing.T, c *hiddenChain, f *switching.Filter)) {
	var f switching.Filter
	for _, regimes := range []int{2, 3, 2} {
		t.Run(fmt.Sprint(regimes, " regimes"), func(t *testing.T) { check(t, newHiddenChain(regimes, point), &f) })
	}
}

func TestProbabilitiesAreThoseOfAllPaths(t *testing.T) {
	eachChain(t, func(t *testing.T, c *hiddenChain, f *switching.Filter) {
		likelihood, _ := c.enumerate(days, 0)
		for _, shift := range []float64{0, 2000, -2000} { // beyond the range of exp
			assert.Within(t, "the log-likelihood", c.run(f, shift), math.Log(likelihood)+days*shift, 1e-10)
			for day := range days {
				_, predicted := c.enumerate(day, day)
				_, filtered := c.enumerate(day+1, day)
				_, smoothed := c.enumerate(days, day)
				for k := range c.regimes {
					assert.Within(t, "predicted", f.Predicted[k][day], predicted[k], 1e-12)
					assert.Within(t, "filtered", f.Filtered[k][day], filtered[k], 1e-12)
					assert.Within(t, "smoothed", f.Smoothed[k][day], smoothed[k], 1e-12)
				}
			}
		}
	})
}

func TestStepGivesTomorrowsProbabilities(t *testing.T) {
	m := switching.Matrix{{0.5, 0.25, 0.25}, {0, 1, 0}, {0.75, 0, 0.25}}
	assert.Equal(t, "the step", m.Step(switching.Vector{0.5, 0.25, 0.25}), switching.Vector{0.4375, 0.375, 0.1875})
}

// difference returns the central difference of g in the variable v.
func difference(v int, g func(x []float64) float64) func(x []float64) float64 {
	const step = 1e-4
	return func(x []float64) float64 {
		up, down := slices.Clone(x), slices.Clone(x)
		up[v] += step
		down[v] -= step
		return (g(up) - g(down)) / (2 * step)
	}
}

// logLikOf returns the log-likelihood of the first n days as a function of x.
func logLikOf(regimes, n int) func(x []float64) float64 {
	return func(x []float64) float64 {
		likelihood, _ := newHiddenChain(regimes, x).enumerate(n, 0)
		return math.Log(likelihood)
	}
}

func TestCurvatureMatchesFiniteDifferences(t *testing.T) {
	eachChain(t, func(t *testing.T, c *hiddenChain, f *switching.Filter) {
		c.run(f, 0)
		got := jet.NewExpansion(variables)
		for k, logDensities := range c.logDensities {
			for day, logDensity := range logDensities {
				got.Add(f.Smoothed[k][day], logDensity)
			}
		}
		f.AddCurvature(&c.parts, &got)
		for a := range variables {
			slope := difference(a, logLikOf(c.regimes, days))
			assert.RelativeAbove(t, fmt.Sprint("gradient ", a), got.Gradient[a], slope(point), 1e-6, 1)
			for b := range variables {
				want := difference(b, slope)(point)
				assert.RelativeAbove(t, fmt.Sprint("Hessian ", a, b), got.Hessian[a*variables+b], want, 1e-5, 1)
			}
		}
	})
}

func TestScoresMatchFiniteDifferencesOfEachDay(t *testing.T) {
	eachChain(t, func(t *testing.T, c *hiddenChain, f *switching.Filter) {
		want := jet.NewExpansion(variables)
		for n := 1; n <= days; n++ {
			var score [variables]float64
			for a := range score {
				soFar := difference(a, logLikOf(c.regimes, n))(point)
				score[a] = soFar - want.Gradient[a]
				want.Gradient[a] = soFar
			}
			for i := range want.Hessian {
				want.Hessian[i] += score[i/variables] * score[i%variables]
			}
		}
		c.run(f, 0)
		got := jet.NewExpansion(variables)
		f.Scores(&c.parts, &got)
		assert.AllRelative(t, "the gradient", got.Gradient, want.Gradient, 1e-6)
		assert.AllRelative(t, "the outer products", got.Hessian, want.Hessian, 1e-6)
	})
}
