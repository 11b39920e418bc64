package spherical

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/estimate/ellipse"
	"github.com/riskd/riskd/internal/num/optimize"
)

// In the full form each coordinate has optima of its own in b, so there are too many combinations
// to start from each. Instead one coordinate at a time is moved to another of its optima.

// memories are the values of b at which a coordinate's optima are looked for.
var memories = []float64{
	-0.999, -0.995, -0.99, -0.98, -0.96, -0.93, -0.88, -0.8, -0.65, -0.45, -0.2, 0.05, 0.3, 0.5, 0.65, 0.78,
	0.87, 0.92, 0.95, 0.97, 0.982, 0.99, 0.994, 0.997, 0.9985, 0.9995, 0.9999,
}

const (
	// A move that loses less than nearMiss on its own may gain once the other parameters adjust.
	nearMiss = 1.5
	// maxNearMisses and maxRounds bound the climbs.
	maxNearMisses = 4
	maxRounds     = 12
)

// move gives one coordinate other coefficients.
type move struct {
	k          int
	a, b, gain float64
}

func (m move) from(x []float64, size int) []float64 {
	x = slices.Clone(x)
	x[m.k], x[size+m.k] = m.a, m.b
	return x
}

// hop improves on the best known optimum until no move helps.
func (s *search) hop(ctx context.Context, f Likelihood, p *optimize.Problem) error {
	tries := maxNearMisses
	for range maxRounds {
		best := highest(p.Known)
		x, value := best.X, best.Value
		var misses []move
		for _, m := range f.moves(best.X) {
			if err := ctx.Err(); err != nil {
				return err
			}
			trial := m.from(x, f.Size())
			m.gain = f.evaluate(trial, nil) - value
			if m.gain > 1e-3 {
				x, value = trial, value+m.gain
			} else if m.gain > -nearMiss {
				misses = append(misses, m)
			}
		}
		starts := [][]float64{x}
		if value == best.Value {
			slices.SortStableFunc(misses, func(a, b move) int { return cmp.Compare(b.gain, a.gain) })
			starts = nil
			for _, m := range misses[:min(tries, len(misses))] {
				starts = append(starts, m.from(x, f.Size()))
			}
			tries = max(1, tries/2)
		}
		for _, start := range starts {
			if err := s.climb(ctx, f, p, start); err != nil {
				return err
			}
		}
		if highest(p.Known).Value < best.Value+1e-3 {
			break
		}
	}
	return nil
}

// moves returns the other optima of each coordinate, the most promising first. It finds them in the
// model Σ gₜ·Δθₜ − ½ Iₜ·Δθₜ² of the gain, with g the slope and I the Gaussian information. For a
// given b that is a parabola in a.
func (f Likelihood) moves(x []float64) []move {
	n := f.N
	m := f.Size()
	count := len(memories)
	sums := make([]struct{ level, linear, quadratic float64 }, m*count)
	present := make([]float64, m) // the gain from a = 0 to the present values
	inverse := make([]float64, n*n)
	scratch := make([]float64, n*n)
	elements := f.Elements()
	f.pass(f.parameters(x), nil, func(t int, d *day) {
		ellipse.Invert(inverse, d.l, scratch, n)
		for k, at := range elements {
			precision := inverse[at.Row*n+at.Row]
			information := 1/(d.theta[k]*d.theta[k]) + precision
			if at.Row != at.Column {
				l, rest := d.l[at.Row*n+at.Column], d.rests[at.Row*n+at.Column]
				information = l*l/(rest*rest) + precision*(l*l+rest*rest)
			}
			gap := d.theta[k] - f.target[k]
			pull := d.slope[k] + information*gap
			present[k] += (pull - information*gap/2) * gap
			for i, b := range memories {
				s := &sums[k*count+i]
				s.level = f.news[t*m+k] + b*s.level
				s.linear += pull * s.level
				s.quadratic += information * s.level * s.level
			}
		}
	})
	var moves []move
	gains := slices.Repeat([]float64{math.Inf(-1)}, count+2)
	for k := range m {
		for i, s := range sums[k*count:][:count] {
			gains[i+1] = s.linear*s.linear/(2*s.quadratic) - present[k]
		}
		for i, b := range memories {
			here := (i == 0 || x[m+k] > memories[i-1]) && (i == count-1 || x[m+k] < memories[i+1])
			if gain := gains[i+1]; !here && gain > gains[i] && gain >= gains[i+2] && gain > -2*nearMiss {
				moves = append(moves, move{k, sums[k*count+i].linear / sums[k*count+i].quadratic, b, gain})
			}
		}
	}
	slices.SortStableFunc(moves, func(a, b move) int { return cmp.Compare(b.gain, a.gain) })
	return moves
}
