package pricing_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/pricing"
	"github.com/riskd/riskd/internal/testing/assert"
)

func TestPricersAddAmountTimesReturn(t *testing.T) {
	const scenarios, first = 5000, 7
	rng := rand.New(rand.NewPCG(1, 1))
	moves := make([][]float64, 20) // The rows of factors that are not held stay nil.
	var holdings pricing.Linear
	want := make([]float64, scenarios)
	for factor := 0; factor < len(moves); factor += 2 {
		weight := rng.NormFloat64()
		holdings.Factors = append(holdings.Factors, factor)
		holdings.Weights = append(holdings.Weights, weight)
		for range first + scenarios {
			moves[factor] = append(moves[factor], rng.NormFloat64())
		}
		for s := range want {
			want[s] += float64(weight * moves[factor][first+s])
		}
		got := make([]float64, scenarios)
		pricing.Reproducible(holdings).AddProfits(got, moves, first)
		assert.AllWithin(t, "reproducible", got, want, 0)
		clear(got)
		holdings.AddProfits(got, moves, first)
		assert.AllWithin(t, "linear", got, want, 1e-13)
	}
}

func TestSimpleReturnKeepsTheUnits(t *testing.T) {
	assert.Within(t, "percent", pricing.SimpleReturn(100*math.Log(0.5), market.Percent), -50, 1e-13)
	assert.Within(t, "fraction", pricing.SimpleReturn(math.Log(2), market.Fraction), 1, 1e-15)
}
