package quadrature_test

import (
	"math"
	"testing"

	"github.com/riskd/riskd/internal/num/quadrature"
	"github.com/riskd/riskd/internal/testing/assert"
)

func TestKnownIntegrals(t *testing.T) {
	inf := math.Inf(1)
	for _, c := range []struct {
		name             string
		f                func(float64) float64
		start, end, want float64
		fixed            quadrature.Rule
	}{
		{"logarithm", math.Log, 0, 1, -1, quadrature.Unit()},
		{"root", math.Sqrt, 0, 1, 2.0 / 3, quadrature.Unit()},
		{"bell", func(x float64) float64 { return math.Exp(-x * x) }, 0, inf, math.SqrtPi / 2, quadrature.Ray()},
		{"power tail", func(x float64) float64 { return 1 / (1 + x*x) }, 0, inf, math.Pi / 2, quadrature.Ray()},
		{name: "shifted", f: math.Sin, start: 1, end: 4, want: math.Cos(1) - math.Cos(4)},
		{name: "empty", f: math.Log},
		{name: "cliff", f: func(x float64) float64 {
			return math.Exp(-math.Pow(x, 50))
		}, end: inf, want: math.Gamma(1.02)},
		{name: "far peak", f: func(x float64) float64 {
			return math.Exp(-(x - 30) * (x - 30))
		}, start: 2, end: inf, want: math.SqrtPi},
	} {
		assert.Within(t, c.name, quadrature.Integrate(c.f, c.start, c.end), c.want, 1e-13)
		sum := 0.0
		for i, x := range c.fixed.Nodes {
			sum += c.fixed.Weights[i] * c.f(x)
		}
		if c.fixed.Nodes != nil {
			assert.Within(t, c.name+" by the fixed rule", sum, c.want, 1e-13)
		}
	}
}
