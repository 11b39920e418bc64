package optimize

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/internal/testing/assert"
)

func formula(f func(x []jet.Jet) jet.Jet) Function {
	return func(x []float64, derivatives bool, out *jet.Expansion) {
		args := make([]jet.Jet, len(x))
		for i, v := range x {
			args[i] = jet.Constant(v)
			if derivatives {
				args[i] = jet.Variable(jet.Var(i), v)
			}
		}
		out.Clear()
		out.Add(1, f(args))
	}
}

func problem(n int, f func(x []jet.Jet) jet.Jet) *Problem {
	return &Problem{
		Objective: formula(f), Tolerance: 1e-18, Noise: 1e-14,
		Lower: slices.Repeat([]float64{math.Inf(-1)}, n), Upper: slices.Repeat([]float64{math.Inf(1)}, n),
	}
}

func maximize(t *testing.T, p *Problem, start ...float64) *Result {
	t.Helper()
	r, err := new(Solver).Maximize(t.Context(), p, start)
	assert.NoError(t, err)
	return r
}

func endsAt(t *testing.T, r *Result, want ...float64) {
	t.Helper()
	assert.Equal(t, "converged", r.Converged, true)
	assert.AllWithin(t, "the optimum", r.X, want, 1e-8)
}

func valley(x []jet.Jet) jet.Jet { // Rosenbrock's, upside down
	return x[1].Sub(x[0].Square()).Square().Times(-100).Sub(x[0].Plus(-1).Square())
}

func TestCurvedValley(t *testing.T) {
	p := problem(2, valley)
	first := maximize(t, p, -1.2, 1)
	endsAt(t, first, 1, 1)
	p.Known = []*Result{first}
	if maximize(t, p, 0, 3) != first {
		t.Error("a search that reaches a known optimum returns another")
	}

	p.Known, p.Upper[0] = nil, 0.3
	r := maximize(t, p, -1.2, 1)
	endsAt(t, r, 0.3, 0.09)
	if r.X[0] != 0.3 || len(r.Basis) != 1 || r.Basis[0][0] != 0 {
		t.Errorf("at %v with the free directions %v", r.X, r.Basis)
	}
}

func TestCurvedConstraint(t *testing.T) {
	p := problem(2, func(x []jet.Jet) jet.Jet { return x[0].Times(3).AddScaled(4, x[1]) })
	p.Constraints = []Constraint{{Evaluate: formula(func(x []jet.Jet) jet.Jet {
		return x[0].Square().Add(x[1].Square()).Times(-1).Plus(1)
	})}}
	for _, start := range [][]float64{{0.1, -0.5}, {1, 0}, {-0.6, 0.8}} {
		r := maximize(t, p, start...)
		endsAt(t, r, 0.6, 0.8)
		if !r.Binding[0] {
			t.Errorf("from %v the circle does not bind", start)
		}
	}
}

func TestFalseOptimaAreNotConverged(t *testing.T) {
	saddle := problem(2, func(x []jet.Jet) jet.Jet { return x[0].Square().Sub(x[1].Square()) })
	if r := maximize(t, saddle, 0, 1); r.Converged {
		t.Errorf("a saddle at %v", r.X)
	}
	logarithm := problem(1, func(x []jet.Jet) jet.Jet { return x[0].Log() })
	if r := maximize(t, logarithm, -1); r.Converged || !math.IsInf(r.Value, -1) {
		t.Errorf("a start without a value gives %+v", r)
	}
	wrongSlope := problem(1, nil)
	wrongSlope.Objective = func(x []float64, _ bool, out *jet.Expansion) {
		out.Value = -x[0]
		out.Gradient[0] = 1
		out.Hessian[0] = -1
	}
	if r := maximize(t, wrongSlope, 0); r.Converged {
		t.Errorf("a failed line search at %v", r.X)
	}
}

// The top of a concave quadratic over a simplex is one that no move between two corners improves.
func TestRandomQuadraticsOnASimplex(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	var solver Solver
	for range 500 {
		n := 2 + rng.IntN(5)
		weights := make([]float64, n*(n+1))
		for i := range weights {
			weights[i] = rng.NormFloat64()
		}
		p := problem(n, func(x []jet.Jet) (sum jet.Jet) {
			for row := range slices.Chunk(weights, n+1) {
				term := jet.Constant(row[n])
				for i := range x {
					term = term.AddScaled(row[i], x[i])
				}
				sum = sum.Sub(term.Square())
			}
			return sum
		})
		clear(p.Lower)
		room := Constraint{
			Linear: true, Evaluate: formula(func(x []jet.Jet) jet.Jet { return jet.Sum(x).Times(-1).Plus(1) }),
		}
		p.Constraints = []Constraint{room, room} // twice, so that every corner is degenerate
		start := slices.Clone(weights[:n])
		if !p.MakeFeasible(start) {
			t.Fatalf("no feasible point near %v", weights[:n])
		}
		r, _ := solver.Maximize(t.Context(), p, start)
		at, left := jet.NewExpansion(n), 1.0
		p.Objective(r.X, true, &at)
		for _, x := range r.X {
			left -= x
		}
		shares, slopes := append(r.X, left), append(at.Gradient, 0) //nolint:gocritic // the origin is the last corner
		for i, share := range shares {
			optimal := share >= -1e-12 && (share <= 1e-12 || slopes[i] >= slices.Max(slopes)-1e-6)
			if !r.Converged || !optimal {
				t.Fatalf("converged %v at %v with slopes %v", r.Converged, shares, slopes)
			}
		}
	}
}

func TestEmptySetAndCancellation(t *testing.T) {
	p := problem(2, valley)
	clear(p.Lower)
	p.Constraints = []Constraint{{Evaluate: formula(func(x []jet.Jet) jet.Jet { return x[0].Plus(1).Times(-1) })}}
	if p.MakeFeasible([]float64{1, 1}) {
		t.Error("found a point in an empty set")
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := new(Solver).Maximize(ctx, problem(2, valley), []float64{0, 0}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
