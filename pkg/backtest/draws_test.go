package backtest

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
)

// hasMoments allows the mean four standard errors, and the variance 5%.
func hasMoments(t *testing.T, name string, x []float64, mean, variance float64) {
	t.Helper()
	m, v := stat.MeanVariance(x, nil)
	if !(math.Abs(m-mean) < 4*math.Sqrt(variance/float64(len(x))) && math.Abs(v/variance-1) < 0.05) {
		t.Errorf("%s: mean %v and variance %v, want %v and %v", name, m, v, mean, variance)
	}
}

func TestResamplesHaveTheMomentsOfIndependentDraws(t *testing.T) {
	source := rand.NewPCG(1, 2)
	for _, x := range [][]float64{{1, 2, 7}, {5, -1, 0, 3}} {
		sums := make([]float64, 40_000)
		squares := make([]float64, 40_000)
		n := float64(len(x))
		for i := range sums {
			sums[i], squares[i] = resample(source, x)
		}
		mean, variance := stat.PopMeanVariance(x, nil)
		hasMoments(t, "sum", sums, n*mean, n*variance)
		for i := range x {
			x[i] *= x[i]
		}
		mean, variance = stat.PopMeanVariance(x, nil)
		hasMoments(t, "squares", squares, n*mean, n*variance)
	}
}

func TestSimulatedBreachesAreBinomialWithParetoExcesses(t *testing.T) {
	const alpha, floor = 0.1, 0.25
	for days, shape := range map[int]float64{1: -0.3, 7: 1e-6, 100: 0.2} {
		draws := newBreachDraws(rand.New(rand.NewPCG(1, 2)), alpha, shape)
		floors := slices.Repeat([]float64{floor}, days)
		sums, counts := make([]float64, 100_000), make([]float64, 100_000)
		for i := range sums {
			sum, breaches := draws.history(floors)
			sums[i], counts[i] = sum, float64(breaches)
		}
		// An excess of mean 1 has the variance 1/(1 − 2ξ).
		expected, ofSize := alpha*float64(days), (1-floor)*(1-floor)/(1-2*shape)
		hasMoments(t, "breaches", counts, expected, expected*(1-alpha))
		hasMoments(t, "sum", sums, -expected, expected*(1-alpha+ofSize))
	}
}
