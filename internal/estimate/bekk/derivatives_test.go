package bekk

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"

	"github.com/riskd/riskd/internal/estimate/ellipse"
	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/internal/testing/assert"
)

// forEachSpec calls check at a feasible point of every spec, with no symmetry that could hide a fault.
func forEachSpec(t *testing.T, check func(t *testing.T, f *Likelihood, x []float64)) {
	const n = 3
	rng := rand.New(rand.NewPCG(1, 2))
	rows := make([]float64, 200*n)
	for i := range rows {
		rows[i] = rng.NormFloat64() + 0.5*rows[max(i-1, 0)]
	}
	for variant := range 12 {
		spec := Spec{N: n, Form: Form(variant / 4), Targeting: variant&1 == 0, Student: variant&2 == 0}
		f := &Likelihood{Spec: spec, rows: rows, target: ellipse.SecondMoment(rows, n)}
		simplest := spec.simplest()
		x := f.embed(simplest, []float64{0.1, 0.6, 0.15}[:simplest.Size()])
		for i := range x {
			x[i] += 0.02 * rng.NormFloat64()
		}
		t.Run(fmt.Sprintf("%+v", spec), func(t *testing.T) { check(t, f, x) })
	}
}

func agrees(t *testing.T, what string, got []float64, f func([]float64) float64, x []float64) {
	t.Helper()
	want := fd.Gradient(nil, f, x, &fd.Settings{Formula: fd.Central, Step: 1e-6})
	if !floats.EqualApprox(got, want, 1e-5) {
		t.Errorf("%s is\n%v, but differences give\n%v", what, got, want)
	}
}

func TestGradientAgainstDifferences(t *testing.T) {
	forEachSpec(t, func(t *testing.T, f *Likelihood, x []float64) {
		gradient := make([]float64, len(x))
		assert.Within(t, "the value with the gradient", f.objective()(x, gradient), f.objective()(x, nil), 1e-9)
		agrees(t, "the gradient", gradient, func(x []float64) float64 { return f.objective()(x, nil) }, x)
	})
}

func TestBarriersAgainstDifferences(t *testing.T) {
	forEachSpec(t, func(t *testing.T, f *Likelihood, x []float64) {
		barrier, size := f.Barrier(), len(x)
		if barrier == nil {
			return
		}
		at, moved := jet.NewExpansion(size), jet.NewExpansion(size)
		barrier(x, true, &at)
		agrees(t, "the gradient", at.Gradient, func(x []float64) float64 {
			barrier(x, false, &moved)
			return moved.Value
		}, x)
		for i := range size {
			slope := func(x []float64) float64 {
				barrier(x, true, &moved)
				return moved.Gradient[i]
			}
			agrees(t, "a row of the Hessian", at.Hessian[i*size:][:size], slope, x)
		}
	})
}

func TestStationarityBarrierFollowsTheSpectralRadius(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	f := &Likelihood{Spec: Spec{N: 3, Form: Full}}
	var out jet.Expansion
	for range 200 {
		x := make([]float64, f.Size())
		for i := range x {
			x[i] = 0.42 * rng.NormFloat64()
		}
		f.stationarityBarrier(x, false, &out)
		radius := f.Persistence(x)
		if math.IsNaN(out.Value) != (radius > MaxPersistence) {
			t.Fatalf("barrier %v at spectral radius %v", out.Value, radius)
		}
	}
}

func TestPersistenceIsNotThatOfTheSum(t *testing.T) {
	// A + B has the eigenvalue 1.2, but the model is stationary.
	x := []float64{0.3, 0, 0.1, 0.2, 0.9, 0, 0.05, 0.8, 1, 0, 1}
	assert.Within(t, "the persistence", Spec{N: 2, Form: Full}.Persistence(x), 0.3*0.3+0.9*0.9, 1e-12)
}

func TestSingularMatricesAreRefused(t *testing.T) {
	for _, h := range [][]float64{{0, 0, 0, 1}, {0.1, 0.3, 0.3, 0.9}, {1, 2, 2, 1}, {1, math.NaN(), math.NaN(), 1}} {
		if PositiveDefinite(h, 2) {
			t.Errorf("factored %v", h)
		}
	}
}
