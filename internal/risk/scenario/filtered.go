package scenario

import (
	"math/rand/v2"
	"slices"

	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/num/linalg"
)

// Filtered returns means + root·(x − centre) for each scenario x. Where the x are past residuals without
// correlation and root is the Cholesky factor of the next day's covariances, these are the filtered historical
// scenarios of that day. root takes the factors in the given order, and a nil centre is zero.
func Filtered(x Set, centre []float64, root linalg.Packed, order []int, means []float64) Set {
	factors, count := len(x), x.Len()
	in := linalg.Zeros(factors, count)
	out := linalg.Zeros(factors, count)
	ones := slices.Repeat([]float64{1}, count)
	for k, factor := range order {
		copy(in.Row(k), x[factor])
		if centre != nil {
			kernel.Mix(in.Row(k), 1, x[factor], -centre[factor], ones)
		}
	}
	root.Multiply(out, in)
	moves := make(Set, factors)
	for k, factor := range order {
		moves[factor] = out.Row(k)
		kernel.Mix(moves[factor], 1, moves[factor], means[factor], ones)
	}
	return moves
}

// Resample fills each scenario of draws with one of the set's, taken at random with all its factors together.
// It returns which each was.
func (s Set) Resample(rng *rand.Rand, draws Set) []int {
	taken := make([]int, draws.Len())
	for i := range taken {
		taken[i] = rng.IntN(s.Len())
	}
	for factor, row := range s {
		for i, from := range taken {
			draws[factor][i] = row[from]
		}
	}
	return taken
}
