package optimize

import (
	"context"
	"fmt"
	"math"
	"testing"

	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/internal/testing/assert"
)

// withoutHessian hides a formula's second derivatives.
func withoutHessian(f Function, n int) GradientFunction {
	at := jet.NewExpansion(n)
	return func(x, gradient []float64) float64 {
		f(x, true, &at)
		copy(gradient, at.Gradient)
		return at.Value
	}
}

func TestDifferencedHessianBesideARejectedPoint(t *testing.T) {
	exact := formula(valley)
	sloped := withoutHessian(exact, 2)
	walled := GradientFunction(func(x, gradient []float64) float64 {
		if x[0] > 0.5 {
			return math.NaN()
		}
		return sloped(x, gradient)
	})
	got, want := jet.NewExpansion(2), jet.NewExpansion(2)
	for _, x := range [][]float64{{-1, 2}, {0.5, 0.1}} {
		exact(x, true, &want)
		walled.Differenced(t.Context())(x, true, &got)
		for i, h := range want.Hessian {
			assert.Relative(t, fmt.Sprintf("at %v, Hessian[%d]", x, i), got.Hessian[i], h, 1e-6)
		}
	}
}

func TestSecantFollowsACurvedValley(t *testing.T) {
	p := problem(2, valley)
	p.Objective = withoutHessian(p.Objective, 2).Secant(t.Context())
	r := maximize(t, p, -1.2, 1)
	assert.AllWithin(t, "the optimum", r.X, []float64{1, 1}, 1e-4)
}

func TestDifferencesStopWithTheContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	calls, out := 0, jet.NewExpansion(50)
	GradientFunction(func(_, _ []float64) float64 {
		calls++
		return 0
	}).Differenced(ctx)(make([]float64, 50), true, &out)
	if calls > 3 || !math.IsNaN(out.Value) {
		t.Errorf("%d calls and value %v after the context ended", calls, out.Value)
	}
}
