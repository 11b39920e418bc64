package spherical

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/riskd/riskd/internal/estimate/ellipse"
	"github.com/riskd/riskd/internal/num/linalg"
	"github.com/riskd/riskd/internal/testing/assert"
)

func correlatedRows(rng *rand.Rand, days, n int) []float64 {
	rows := make([]float64, days*n)
	for i := range rows {
		rows[i] = rng.NormFloat64() - 0.6*rows[max(i-1, 0)]
	}
	return rows
}

func TestRoundTripFromMatrices(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for trial := range 200 {
		n := 2 + trial%9
		shape := Shape{N: n, Deviations: trial%2 == 0}
		h := ellipse.SecondMoment(correlatedRows(rng, n+3, n), n)
		theta := make([]float64, shape.Size())
		l := make([]float64, n*n)
		got := make([]float64, n*n)
		if !shape.Coordinates(theta, h, make([]float64, n*n)) || !shape.factor(l, nil, theta) {
			t.Fatalf("refused %v", h)
		}
		linalg.Square(got, l, n)
		for k, want := range h {
			if !shape.Deviations {
				want /= math.Sqrt(h[k/n*(n+1)] * h[k%n*(n+1)])
			}
			if !assert.IsWithin(got[k], want, 1e-13) {
				t.Fatalf("%+v: element %d came back as %v, want %v", shape, k, got[k], want)
			}
		}
	}
}

func TestRoundTripFromCoordinates(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for trial := range 200 {
		n := 2 + trial%5
		shape := Shape{N: n, Deviations: trial%2 == 0}
		theta, got := make([]float64, shape.Size()), make([]float64, shape.Size())
		for k := range theta {
			theta[k] = 0.4 + (math.Pi-0.8)*rng.Float64()
		}
		l, h := make([]float64, n*n), make([]float64, n*n)
		shape.factor(l, nil, theta)
		linalg.Square(h, l, n)
		if !shape.Coordinates(got, h, l) || !floats.EqualApprox(got, theta, 1e-9) {
			t.Fatalf("%v came back as %v", theta, got)
		}
	}
}

func TestKnownCoordinates(t *testing.T) {
	// Deviations 2, 3 and 1; correlations ½, 0 and −√3/4, so the partial one is −½.
	r := -math.Sqrt(3) / 4
	got := make([]float64, 6)
	Shape{3, true}.Coordinates(got, []float64{4, 3, 0, 3, 9, 3 * r, 0, 3 * r, 1}, make([]float64, 9))
	if want := []float64{2, 3, math.Pi / 3, 1, math.Pi / 2, 2 * math.Pi / 3}; !floats.EqualApprox(got, want, 1e-14) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestInfeasibleCoordinatesAreRefused(t *testing.T) {
	for _, theta := range [][]float64{
		{0, 1, 1},
		{1, -1, 1},
		{1, 1, 0},
		{1, 1, math.Pi},
		{1, 1, 7},
		{1, 1, math.NaN()},
	} {
		if (Shape{2, true}).factor(make([]float64, 4), nil, theta) {
			t.Errorf("accepted %v", theta)
		}
	}
}

func TestWindowForgetsAnOutlierAndFlagsStaleRows(t *testing.T) {
	const n, length = 3, 7
	shape := Shape{n, true}
	rows := correlatedRows(rand.New(rand.NewPCG(5, 6)), 60, n)
	rows[10*n] = 1e7
	for day := 30; day < 40; day++ {
		rows[day*n+1] = 0
	}
	spec := Spec{Shape: shape, Window: length}
	w := spec.window(make([]float64, spec.windowSize()))
	zero := make([]float64, 6)
	got := make([]float64, 6)
	for day := range 60 {
		w.push(rows[day*n:][:n])
		if !w.full() {
			continue
		}
		want, moment := make([]float64, 6), ellipse.SecondMoment(rows[(day+1-length)*n:(day+1)*n], n)
		regular := shape.Coordinates(want, moment, make([]float64, n*n))
		if spec.news(got, w.sum, zero, make([]float64, 2*n*n)) != regular || regular == (day >= 36 && day < 40) ||
			!floats.EqualApprox(got, want, 1e-11) {
			t.Errorf("day %d: news %v, want %v (regular: %v)", day, got, want, regular)
		}
	}
}

func TestGradientAgainstDifferences(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	rows := correlatedRows(rng, 200, 4)
	for variant := range 8 {
		spec := Spec{Shape: Shape{4, variant&1 == 0}, Window: 12, Full: variant&2 == 0, Student: variant&4 == 0}
		target := make([]float64, spec.Size())
		spec.Coordinates(target, ellipse.SecondMoment(rows, 4), make([]float64, 16))
		f := NewLikelihood(spec, rows, target)
		x, got := make([]float64, spec.parameterCount()), make([]float64, spec.parameterCount())
		for i := range x {
			x[i] = 0.1 + 0.25*rng.Float64()
		}
		objective := ellipse.Objective(f.Evaluate, f.Student)
		objective(x, got)
		value := func(x []float64) float64 { return objective(x, nil) }
		want := fd.Gradient(nil, value, x, &fd.Settings{Formula: fd.Central, Step: 1e-6})
		if !floats.EqualApprox(got, want, 1e-5) {
			t.Errorf("%+v: the gradient is\n%v, but differences give\n%v", spec, got, want)
		}
	}
}

func TestPersistenceAgainstEigenvalues(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 10))
	for range 50 {
		spec := Spec{Shape: Shape{2, true}, Window: 2 + rng.IntN(30), Full: true}
		params, want := make([]float64, 6), 0.0
		for k := range 3 {
			params[k], params[3+k] = 0.5*rng.NormFloat64(), 2*rng.Float64()-1
			companion := mat.NewDense(spec.Window, spec.Window, nil)
			companion.SetRow(0, slices.Repeat([]float64{params[k] / float64(spec.Window)}, spec.Window))
			companion.Set(0, 0, companion.At(0, 0)+params[3+k])
			for j := 1; j < spec.Window; j++ {
				companion.Set(j, j-1, 1)
			}
			var eigen mat.Eigen
			eigen.Factorize(companion, mat.EigenNone)
			for _, root := range eigen.Values(nil) {
				want = max(want, cmplx.Abs(root))
			}
		}
		what := fmt.Sprintf("the persistence of %v over %d days", params, spec.Window)
		assert.Within(t, what, spec.Persistence(params), want, 1e-9)
	}
}
