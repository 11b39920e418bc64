package volatility

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/reference"
	"github.com/riskd/riskd/pkg/dist"
)

// manyStarts returns the highest log-likelihood that random starts lead to, and how many optima they find.
func manyStarts(t *testing.T, e *estimator, rng *rand.Rand, starts int) (highest float64, optima int) {
	t.Helper()
	for range starts {
		persistence := 1 - math.Pow(10, -3*rng.Float64())
		reaction := persistence * math.Pow(rng.Float64(), 3)
		x := slices.Clone(e.first)
		g := profile{reaction: reaction, memory: persistence - reaction, leverage: 2*rng.Float64() - 1}
		e.setStart(x, &start{profile: g})
		for k, a := range e.axes {
			if a.group == omegaGroup || a.group == shapeGroup {
				x[k] *= math.Exp(0.7 * rng.NormFloat64())
			}
		}
		assert.NoError(t, e.try(t.Context(), x))
	}
	return e.best().Value, len(e.problem.Known)
}

func checkWindows(t *testing.T, series [][]float64, windows int) {
	t.Helper()
	rng := rand.New(rand.NewPCG(11, 12))
	ambiguous := 0
	for i := range windows {
		spec := Spec{
			Distribution: []*dist.Family{dist.Normal, dist.StudentT}[i%2],
			Presample:    []Presample{SampleVariance, MeanSquare, Backcast}[i%3],
		}
		if i%4 >= 2 {
			spec.Volatility = GJR.Usual()
		}
		which := rng.IntN(len(series))
		n := 250 + rng.IntN(751)
		from := rng.IntN(len(series[which]) - n)
		returns := series[which][from : from+n]
		m, err := Fit(t.Context(), spec, Data{Returns: returns}, FitOptions{})
		assert.NoError(t, err)
		highest, optima := manyStarts(t, estimatorFor(t, spec, returns, nil), rng, 30)
		if !m.Converged || m.LogLik < highest-0.1 {
			t.Errorf("series %d, %d days from %d, %+v: converged %v at %.3f, but %.3f exists",
				which, n, from, m.Spec, m.Converged, m.LogLik, highest)
		}
		if optima > 1 {
			ambiguous++
		}
	}
	if ambiguous < windows/10 {
		t.Errorf("only %d of %d windows have several optima, which proves little", ambiguous, windows)
	}
}

func TestNoFitOfARealWindowIsBelowManyStarts(t *testing.T) {
	var series [][]float64
	for _, stock := range reference.Columns(t, "dow29-returns.csv") {
		series = append(series, reference.Returns(t, "dow29-returns.csv", stock, false))
	}
	checkWindows(t, series, 400)
}

func TestNoFitOfASimulatedWindowIsBelowManyStarts(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	series := make([][]float64, 12)
	for i := range series {
		// Weak clustering at two speeds, with jumps.
		fast, slow := 1.0, 1.0
		for range 3000 {
			e := math.Sqrt((fast+slow)/2) * rng.NormFloat64()
			fast, slow = 0.6+0.2*e*e+0.2*fast, 0.01+0.02*e*e+0.97*slow
			if rng.IntN(100) == 0 {
				e += 4 * rng.NormFloat64()
			}
			series[i] = append(series[i], e)
		}
	}
	checkWindows(t, series, 200)
}

// randomStart draws the variance's own variables evenly from their usual range.
func randomStart(e *estimator, rng *rand.Rand) []float64 {
	x := slices.Clone(e.first)
	for k, a := range e.axes {
		switch a.group {
		case omegaGroup:
			x[k] = math.Pow(10, -2.5*rng.Float64())
		case alphaGroup:
			x[k] = 0.4 * rng.Float64() * rng.Float64()
		case betaGroup, ownGroup:
			x[k] = 1 - math.Pow(rng.Float64(), 1.5)
		default:
		}
	}
	return x
}

func TestNoFitOfALongMemoryIsBelowManyStarts(t *testing.T) {
	stocks := reference.Columns(t, "dow29-returns.csv")
	for _, family := range []Type{FIGARCH, HARCH, Component} {
		t.Run(string(family), func(t *testing.T) {
			t.Parallel()
			rng := rand.New(rand.NewPCG(1, 2))
			variance := family.Usual()
			for i := range 10 {
				spec := Spec{Volatility: variance, Distribution: []*dist.Family{dist.Normal, dist.StudentT}[i%2]}
				stock := stocks[rng.IntN(len(stocks))]
				n := 500 + rng.IntN(501)
				returns := reference.Returns(t, "dow29-returns.csv", stock, false)[rng.IntN(1500):][:n]
				m, err := Fit(t.Context(), spec, Data{Returns: returns}, FitOptions{})
				e := estimatorFor(t, spec, returns, nil)
				for range 10 {
					err = cmp.Or(err, e.try(t.Context(), randomStart(e, rng)))
				}
				assert.NoError(t, err)
				if highest := e.best().Value; m.LogLik < highest-0.1 {
					t.Errorf("window %d, of %s: the fit reaches %.3f, but %.3f exists", i, stock, m.LogLik, highest)
				}
			}
		})
	}
}
