package order_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/riskd/riskd/internal/num/order"
	"github.com/riskd/riskd/internal/testing/assert"
)

func TestRankMatchesIntegerArithmetic(t *testing.T) {
	const whole = 10_000
	for _, n := range []int{1, 2, 10, 100, 250, 1974, 10_000, 99_999, 100_000, 10_000_000} {
		for parts := 0; parts <= whole; parts++ {
			want := max(1, (n*parts+whole-1)/whole)
			for _, p := range []float64{float64(parts) / whole, 1 - float64(whole-parts)/whole} {
				if got := order.Rank(n, p); got != want {
					t.Fatalf("Rank(%d, %v) = %d, want %d", n, p, got, want)
				}
			}
		}
	}
}

func TestShareKeepsRealFractions(t *testing.T) {
	assert.Equal(t, "100 × 0.07", order.Share(100, 0.07), 7)
	assert.Equal(t, "250 × 0.99", order.Share(250, 0.99), 247.5)
	assert.Equal(t, "10 × (0.9 + 1e-14) is above 9", order.Share(10, 0.9+1e-14) > 9, true)
}

var patterns = map[string]func(rng *rand.Rand, i, n int) float64{
	"random":     func(rng *rand.Rand, _, _ int) float64 { return rng.NormFloat64() },
	"rising":     func(_ *rand.Rand, i, _ int) float64 { return float64(i) },
	"falling":    func(_ *rand.Rand, i, _ int) float64 { return float64(-i) },
	"equal":      func(*rand.Rand, int, int) float64 { return 1 },
	"few values": func(rng *rand.Rand, _, _ int) float64 { return float64(rng.IntN(3)) },
	"peak":       func(_ *rand.Rand, i, n int) float64 { return float64(min(i, n-i)) },
	"valley":     func(_ *rand.Rand, i, n int) float64 { return float64(max(i, n-i)) },
	"saw":        func(_ *rand.Rand, i, _ int) float64 { return float64(i % 97) },
	"infinite":   func(rng *rand.Rand, _, _ int) float64 { return float64(rng.IntN(3)-1) * math.MaxFloat64 * 2 },
}

func fill(rng *rand.Rand, pattern string, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = patterns[pattern](rng, i, n)
	}
	return x
}

func TestSelectAgreesWithSorting(t *testing.T) {
	for name := range patterns {
		rng := rand.New(rand.NewPCG(1, 2))
		for _, n := range []int{1, 2, 16, 17, 18, 100, 600, 601, 5000, 50_000} {
			given := fill(rng, name, n)
			sorted := slices.Sorted(slices.Values(given))
			for _, k := range []int{0, n / 100, n / 2, n - 1 - n/100, n - 1, rng.IntN(n), rng.IntN(n)} {
				x := slices.Clone(given)
				order.Select(x, k)
				if x[k] != sorted[k] || slices.Max(x[:k+1]) != x[k] || slices.Min(x[k:]) != x[k] {
					t.Fatalf("%s, n = %d: x[%d] = %v does not divide x at %v", name, n, k, x[k], sorted[k])
				}
				slices.Sort(x)
				if !slices.Equal(x, sorted) {
					t.Fatalf("%s, n = %d, k = %d: values were lost", name, n, k)
				}
			}
		}
	}
}

func TestQuantile(t *testing.T) {
	for p, want := range map[float64]float64{0: 0, 0.2: 0, 0.21: 1, 0.75: 3, 0.8: 3, 1: 4, 1e300: 4} {
		if got := order.Quantile([]float64{3, 0, 4, 1, 2}, p); got != want {
			t.Errorf("at %v: got %v, want %v", p, got, want)
		}
	}
}

func BenchmarkQuantile(b *testing.B) {
	for _, name := range []string{"random", "rising", "few values", "peak", "valley"} {
		for _, p := range []float64{0.5, 0.99} {
			b.Run(fmt.Sprint(name, "/", p), func(b *testing.B) {
				given := fill(rand.New(rand.NewPCG(1, 2)), name, 100_000)
				x := slices.Clone(given)
				for b.Loop() {
					copy(x, given)
					order.Quantile(x, p)
				}
			})
		}
	}
}
