package spherical

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/estimate/ellipse"
	"github.com/riskd/riskd/internal/num/linalg"
)

// In the full form each coordinate has optima of its own in b, so there are too many combinations
// to start from each. Instead one coordinate at a time is moved to another of its optima.

// gridOfB holds the values of b at which a coordinate's optima are looked for.
var gridOfB = []float64{
	-0.999, -0.995, -0.99, -0.98, -0.96, -0.93, -0.88, -0.8, -0.65, -0.45, -0.2, 0.05, 0.3, 0.5, 0.65, 0.78,
	0.87, 0.92, 0.95, 0.97, 0.982, 0.99, 0.994, 0.997, 0.9985, 0.9995, 0.9999,
}

const (
	// leastGain is the rise in log-likelihood that counts as one.
	leastGain = 1e-3
	// A move that loses less than nearMiss on its own may gain once the other parameters adjust.
	nearMiss = 1.5
	// maxNearMisses and maxRounds bound the climbs.
	maxNearMisses = 4
	maxRounds     = 12
)

// move gives one coordinate other coefficients, for a gain in log-likelihood.
type move struct {
	coordinate int
	a, b, gain float64
}

// byFallingGain orders moves, the most promising first.
func byFallingGain(a, b move) int { return cmp.Compare(b.gain, a.gain) }

// moved returns the variables x after a move.
func (s *search) moved(x []float64, m move) []float64 {
	x = slices.Clone(x)
	x[m.coordinate], x[s.Size()+m.coordinate] = m.a, m.b
	return x
}

// improve looks for optima above the best, if there is one, until no move helps. Each round makes all the
// moves that gain, and climbs from there. If none gains, it climbs from the nearest misses.
func (s *search) improve(ctx context.Context) error {
	if s.best() == nil {
		return nil
	}
	tries := maxNearMisses
	for range maxRounds {
		best := s.best()
		x, value := best.X, best.Value
		var misses []move
		for _, m := range s.moves(best.X) {
			if err := ctx.Err(); err != nil {
				return err
			}
			trial := s.moved(x, m)
			m.gain = s.objective(trial, nil) - value
			if m.gain > leastGain {
				x = trial
				value += m.gain
			} else if m.gain > -nearMiss {
				misses = append(misses, m)
			}
		}
		starts := [][]float64{x}
		if value == best.Value {
			slices.SortStableFunc(misses, byFallingGain)
			starts = nil
			for _, m := range misses[:min(tries, len(misses))] {
				starts = append(starts, s.moved(x, m))
			}
			tries = max(1, tries/2)
		}
		for _, start := range starts {
			if err := s.climb(ctx, start); err != nil {
				return err
			}
		}
		if s.best().Value < best.Value+leastGain {
			break
		}
	}
	return nil
}

// moves returns the other optima of each coordinate on gridOfB, the most promising first.
func (f Likelihood) moves(x []float64) (moves []move) {
	m, count := f.Size(), len(gridOfB)
	parabolas, present := f.parabolas(x)
	gains := slices.Repeat([]float64{math.Inf(-1)}, count+2) // with one more point at either end
	for k := range m {
		own := parabolas[k*count:][:count]
		for i, p := range own {
			gains[i+1] = p.linear*p.linear/(2*p.quadratic) - present[k]
		}
		for i, b := range gridOfB {
			gain := gains[i+1]
			peak := gain > gains[i] && gain >= gains[i+2]
			here := (i == 0 || x[m+k] > gridOfB[i-1]) && (i == count-1 || x[m+k] < gridOfB[i+1])
			if peak && !here && gain > -2*nearMiss {
				moves = append(moves, move{coordinate: k, a: own[i].linear / own[i].quadratic, b: b, gain: gain})
			}
		}
	}
	slices.SortStableFunc(moves, byFallingGain)
	return moves
}

// parabola is the gain linear·a − ½·quadratic·a² of one coordinate at one b, over a = 0.
type parabola struct {
	linear, quadratic float64
	// level is the last day's (θ − θ̄)/a under that b.
	level float64
}

// parabolas returns one for each coordinate and each b of the grid, and each coordinate's gain from a = 0 to
// its values in x. They come from the model Σ gₜ·Δθₜ − ½ Iₜ·Δθₜ² of the gain, with g the slope and I the
// Gaussian information.
func (f Likelihood) parabolas(x []float64) (parabolas []parabola, present []float64) {
	n, m := f.N, f.Size()
	count := len(gridOfB)
	parabolas = make([]parabola, m*count)
	present = make([]float64, m)
	inverse := make([]float64, n*n)
	scratch := make([]float64, n*n)
	elements := f.Elements()
	f.pass(ellipse.Parameters(x, f.Student), nil, func(t int, d *day) {
		linalg.Invert(inverse, d.l, scratch, n)
		for k, at := range elements {
			precision := inverse[at.Row*n+at.Row]
			information := 1/(d.theta[k]*d.theta[k]) + precision
			if at.Row != at.Column {
				l, rest := d.l[at.Row*n+at.Column], d.rests[at.Row*n+at.Column]
				information = l*l/(rest*rest) + precision*(l*l+rest*rest)
			}
			gap := d.theta[k] - f.target[k]
			slopeAtTarget := d.slope[k] + information*gap
			present[k] += (slopeAtTarget - information*gap/2) * gap
			for i, b := range gridOfB {
				p := &parabolas[k*count+i]
				p.level = f.news[t*m+k] + b*p.level
				p.linear += slopeAtTarget * p.level
				p.quadratic += information * p.level * p.level
			}
		}
	})
	return parabolas, present
}
