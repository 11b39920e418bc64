package tail

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
)

// awkward returns P&Ls with ties, or a trend, or neither.
func awkward(rng *rand.Rand, n int) []float64 {
	values := make([]float64, n)
	grain := []float64{1e-9, 0.5, 100}[rng.IntN(3)]
	trend := float64(rng.IntN(3)-1) / 20
	for t := range values {
		values[t] = grain * math.Round((rng.NormFloat64()+trend*float64(t))/grain)
	}
	return values
}

func lowestBySorting(profits []float64, level float64) []float64 {
	return slices.Sorted(slices.Values(profits))[:Beyond(len(profits), level)+1]
}

func TestFiguresOfTenScenarios(t *testing.T) {
	worst := InPlace([]float64{3, -10, 0, 1, -4, 2, -6, 5, 4, 6}, 0.7)
	assert.Equal(t, "VaR at 0.75", worst.VaR(0.75), 4)
	assert.Equal(t, "ES at 0.75", worst.ES(0.75), (10+6+0.5*4)/2.5)
	assert.Equal(t, "VaR at 0.8", worst.VaR(0.8), 4)
	assert.Equal(t, "ES at 0.8", worst.ES(0.8), 8)
	assert.Equal(t, "the sign of a VaR of 0", math.Signbit(worst.VaR(0.7)), false)
	worst.Revalue(func(profit float64) float64 { return 2 * profit })
	assert.Equal(t, "revalued ES", worst.ES(0.8), 16)
}

func TestTailsAgreeWithSorting(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 40 {
		profits := awkward(rng, 1000+rng.IntN(9000))
		given := slices.Clone(profits)
		want := lowestBySorting(profits, 0.975)
		assert.AllWithin(t, "Of", Of(profits, make([]float64, len(profits)), 0.975).lowest, want, 0)
		assert.AllWithin(t, "the P&Ls after Of", profits, given, 0)
		assert.AllWithin(t, "InPlace", InPlace(profits, 0.975).lowest, want, 0)
	}
}

func TestRollingTailsAgreeWithSorting(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 40 {
		profits := awkward(rng, 700)
		window := 250 + rng.IntN(100)
		visits := 0
		Roll(profits, window, 400, 0.975, func(last int, worst Tail) {
			visits++
			want := lowestBySorting(profits[last+1-window:last+1], 0.975)
			if !slices.Equal(worst.lowest[:len(want)], want) {
				t.Fatalf("the window of %d up to %d has %v", window, last, worst.lowest)
			}
		})
		assert.Equal(t, "visits", visits, 300)
	}
}

func TestErrorLevelReachesTheBand(t *testing.T) {
	for _, n := range []int{2, 3, 100, 251, 99_999, 10_000_000} {
		for _, level := range []float64{0.51, 0.9, 0.975, 0.9999} {
			_, reach := rankSpread(n, level, 1-level)
			assert.Equal(t, "the last place", Beyond(n, ErrorLevel(n, level)), min(n-1, Beyond(n, level)+reach+1))
		}
	}
}

func TestStandardErrorsMatchTheSpreadOverSeeds(t *testing.T) {
	const runs, normalVaR, normalES = 300, 2.326348, 2.337803
	rng := rand.New(rand.NewPCG(2, 2))
	profits := make([]float64, 4000)
	var squares, stated [2]float64
	for range runs {
		for i := range profits {
			profits[i] = rng.NormFloat64()
		}
		worst := InPlace(profits, 0.975)
		squares[0] += math.Pow(worst.VaR(0.99)-normalVaR, 2)
		stated[0] += worst.VaRError(0.99, 0.01)
		squares[1] += math.Pow(worst.ES(0.975)-normalES, 2)
		stated[1] += worst.ESError(0.975, 0.025)
	}
	for i, name := range []string{"VaR", "ES"} {
		assert.Relative(t, "the stated error of "+name, stated[i]/runs, math.Sqrt(squares[i]/runs), 0.15)
	}
}
