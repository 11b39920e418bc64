package kernel

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
)

func textbookStudentConstant(nu float64) float64 {
	upper, _ := math.Lgamma((nu + 1) / 2)
	lower, _ := math.Lgamma(nu / 2)
	return upper - lower - math.Log(math.Pi*(nu-2))/2
}

func TestStudentConstant(t *testing.T) {
	for _, nu := range []float64{2.001, 2.05, 2.5, 3, 4.1, 8, 20, 31.99, 32, 32.01, 100, 500} {
		value, first, second := StudentConstant(nu)
		if want := textbookStudentConstant(nu); !near(value, want, 1e-15*(10+2*nu)) { // Lgamma's own error grows
			t.Errorf("C(%v) = %v, want %v", nu, value, want)
		}
		settings := &fd.Settings{Formula: fivePoint, Step: (nu - 2) / 1000}
		want := fd.Derivative(func(nu float64) float64 { v, _, _ := StudentConstant(nu); return v }, nu, settings)
		if !near(first, want, 1e-9*math.Abs(want)) {
			t.Errorf("C′(%v) = %v, want %v", nu, first, want)
		}
		want = fd.Derivative(func(nu float64) float64 { _, v, _ := StudentConstant(nu); return v }, nu, settings)
		if !near(second, want, 1e-9*math.Abs(want)) {
			t.Errorf("C″(%v) = %v, want %v", nu, second, want)
		}
	}
}

func TestStudentConstantAtTheEnds(t *testing.T) {
	const nu = 1e9
	want := -math.Log(2*math.Pi)/2 + 0.75/nu
	if got, _, _ := StudentConstant(nu); !near(got, want, 1e-15) {
		t.Errorf("C(%v) = %v, want %v", nu, got, want)
	}
	for _, nu := range []float64{2, 1, -1e300, math.Inf(-1), math.NaN()} {
		if got, _, _ := StudentConstant(nu); !math.IsNaN(got) {
			t.Errorf("C(%v) = %v", nu, got)
		}
	}
}
