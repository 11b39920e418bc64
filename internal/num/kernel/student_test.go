package kernel

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/diff/fd"

	"github.com/riskd/riskd/internal/testing/assert"
)

func textbookStudentConstant(nu float64) float64 {
	upper, _ := math.Lgamma((nu + 1) / 2)
	lower, _ := math.Lgamma(nu / 2)
	return upper - lower - math.Log(math.Pi*(nu-2))/2
}

func TestStudentConstant(t *testing.T) {
	valueAt := func(nu float64) float64 { v, _, _ := StudentConstant(nu); return v }
	firstAt := func(nu float64) float64 { _, v, _ := StudentConstant(nu); return v }
	for _, nu := range []float64{2.001, 2.05, 2.5, 3, 4.1, 8, 20, 31.99, 32, 32.01, 100, 500} {
		value, first, second := StudentConstant(nu)
		at := fmt.Sprintf("(%v)", nu)
		assert.Within(t, "C"+at, value, textbookStudentConstant(nu), 1e-15*(10+2*nu)) // Lgamma's own error grows
		settings := &fd.Settings{Formula: fivePoint, Step: (nu - 2) / 1000}
		assert.Relative(t, "C′"+at, first, fd.Derivative(valueAt, nu, settings), 1e-9)
		assert.Relative(t, "C″"+at, second, fd.Derivative(firstAt, nu, settings), 1e-9)
	}
}

func TestStudentConstantAtTheEnds(t *testing.T) {
	const nu = 1e9
	got, _, _ := StudentConstant(nu)
	assert.Within(t, "C(1e9)", got, -math.Log(2*math.Pi)/2+0.75/nu, 1e-15)
	for _, nu := range []float64{2, 1, -1e300, math.Inf(-1), math.NaN()} {
		if got, _, _ := StudentConstant(nu); !math.IsNaN(got) {
			t.Errorf("C(%v) = %v", nu, got)
		}
	}
}
