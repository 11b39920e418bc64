package optimize

import (
	"math"
	"testing"

	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/internal/testing/assert"
)

// funnel is quadratic in ρ = 1 − x₁ and x₀/ρ, with its top at ρ = 0.2 and x₀/ρ = 0.7.
func funnel(x []float64, _ bool, out *jet.Expansion) {
	rho := jet.Variable(1, x[1]).Times(-1).Plus(1)
	level := jet.Variable(0, x[0]).Div(rho)
	out.Clear()
	out.Add(-500, level.Plus(-0.7).Square())
	out.Add(-100, rho.Plus(-0.2).Square())
}

func TestAConeStraightensItsFunnel(t *testing.T) {
	climb := func(cone *Cone) (*Result, int) {
		var s Solver
		p := &Problem{
			Objective: funnel,
			Lower:     []float64{0, 0},
			Upper:     []float64{9, 0.99},
			Tolerance: 1e-18,
			Noise:     1e-14,
			Cone:      cone,
		}
		r, err := s.Maximize(t.Context(), p, []float64{0.03, 0.88})
		assert.NoError(t, err)
		assert.Equal(t, "converged", r.Converged, true)
		assert.Within(t, "the distance from the top", math.Abs(r.X[0]-0.14)+math.Abs(r.X[1]-0.8), 0, 1e-9)
		return r, s.Iterations
	}
	straight, many := climb(nil)
	bent, few := climb(&Cone{Axis: 1, Widths: []Width{{Variable: 0, Power: 1}}})
	if few != 1 || many < 3 {
		t.Errorf("took %d steps with the cone and %d without", few, many)
	}
	for i, want := range straight.Curvature {
		assert.Relative(t, "the curvature with the cone", bent.Curvature[i], want, 1e-7)
	}
}
