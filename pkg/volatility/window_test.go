package volatility

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/reference"
	"github.com/riskd/riskd/pkg/dist"
)

// roll holds each window's fit against a cold one, and counts those that left out the further starts.
func roll(t *testing.T, spec Spec, returns []float64, length int) (spared int) {
	t.Helper()
	w := assert.Must(FitWindow(t.Context(), spec, Data{Returns: returns[:length]}))
	for from := 1; from+length <= len(returns); from++ {
		data := Data{Returns: returns[from : from+length]}
		w = assert.Must(w.Next(t.Context(), data, 1))
		cold := assert.Must(Fit(t.Context(), spec, data, FitOptions{Inference: NoInference}))
		if !assert.IsWithin(w.Model.LogLik, cold.LogLik, 1e-8) {
			t.Errorf("from %d: %v, but cold %v", from, w.Model.Params, cold.Params)
		}
		if w.unique != nil && w.age > 0 {
			spared++
		}
	}
	return spared
}

func TestSimulatedWindowsEqualColdFits(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	h := 1.0
	returns := make([]float64, 1700)
	for i := range returns {
		returns[i] = math.Sqrt(h) * rng.NormFloat64()
		h = 0.03 + 0.15*returns[i]*returns[i] + 0.82*h
	}
	returns[1600] = -30
	for _, errors := range []*dist.Family{dist.Normal, dist.StudentT} {
		if spared := roll(t, Spec{Distribution: errors}, returns, 1500); spared < 50 {
			t.Errorf("%s: only %d fits left out the further starts", errors.Name, spared)
		}
	}
}

// In these stretches a second optimum is born and overtakes the first, though the clustering is strong.
func TestRealWindowsEqualColdFits(t *testing.T) {
	const file = "dow29-returns.csv"
	for _, c := range []struct{ column, from int }{{7, 1520}, {7, 1620}, {18, 1530}} {
		returns := reference.Returns(t, file, reference.Columns(t, file)[c.column], false)
		roll(t, Spec{Distribution: dist.Normal}, returns[c.from:][:1060], 1000)
	}
}
