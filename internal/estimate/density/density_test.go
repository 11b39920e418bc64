package density_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/riskd/riskd/internal/estimate/density"
	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/dist"
)

var points = []float64{-12, -4, -2.2, -1.4, -0.7, -0.3, 0.07, 0.45, 1.3, 2.5, 6}

func TestLogPDF(t *testing.T) {
	each(t, everywhere, func(t *testing.T, m member, d dist.Distribution) {
		for _, z := range points {
			assert.RelativeAbove(t, fmt.Sprint("value at ", z),
				density.LogPDF(m.family, jet.Constant(z), constants(m.shape), 0).Float(), d.LogPDF(z), 1e-12, 1)
			for _, smoothing := range []float64{0, 0.1} {
				checkDerivatives(t, fmt.Sprintf("at %g, smoothing %g", z, smoothing),
					append([]float64{z}, m.shape...), 1e-6,
					func(x []jet.Jet) jet.Jet { return density.LogPDF(m.family, x[0], x[1:], smoothing) })
			}
		}
	})
}

// residuals returns z = e/√h as a fit does, in the variables 0 and 1.
func residuals(s *jet.Space, e []float64, h float64) jet.Jet {
	s.Reset(len(e))
	return s.Variable(0, e).Div(s.Variable(1, slices.Repeat([]float64{h}, len(e))).Sqrt())
}

func TestColumnsAgreeWithNumbers(t *testing.T) {
	each(t, everywhere, func(t *testing.T, m member, _ dist.Distribution) {
		n := 2 + len(m.shape)
		for _, shape := range [][]jet.Jet{variables(2, m.shape), constants(m.shape)} {
			column := density.LogPDF(m.family, residuals(new(jet.Space), points, 1.1).Times(-2), shape, 0.01)
			for i, e := range points {
				z := jet.Variable(0, e).Div(jet.Variable(1, 1.1).Sqrt()).Times(-2)
				same(t, fmt.Sprint("at ", e), expand(column, n, i),
					expand(density.LogPDF(m.family, z, shape, 0.01), n, 0), 1e-10)
			}
		}
	})
}

func TestLogPDFIsFiniteAtZero(t *testing.T) {
	each(t, everywhere, func(t *testing.T, m member, d dist.Distribution) {
		column := density.LogPDF(m.family, residuals(new(jet.Space), make([]float64, 9), 1), variables(2, m.shape), 0)
		for _, i := range []int{0, 8} { // in a vector, and in the remainder
			e := expand(column, 2+len(m.shape), i)
			assert.RelativeAbove(t, "value", e.Value, d.LogPDF(0), 1e-8, 1)
			if slices.ContainsFunc(append(e.Hessian, e.Gradient...), func(x float64) bool {
				return math.IsNaN(x - x)
			}) {
				t.Errorf("derivatives %v and %v", e.Gradient, e.Hessian)
			}
		}
	})
}

func TestSmoothingRoundsTheKink(t *testing.T) {
	for _, family := range []*dist.Family{dist.GED, dist.AsymmetricLaplace} { // both are Laplace's law at 1
		got := density.LogPDF(family, jet.Variable(0, 0), constants([]float64{1}), 0.01)
		assert.RelativeAbove(t, "value", got.Float(), -math.Ln2/2-math.Sqrt2*0.01, 1e-14, 1)
		assert.RelativeAbove(t, "curvature", got.Second(0, 0).Scale, -math.Sqrt2/0.01, 1e-12, 1)
	}
}

// A stencil that left the bounds would make New fail and the derivatives NaN.
func TestPluginDifferences(t *testing.T) {
	check := func(tolerance float64) func(*testing.T, member, dist.Distribution) {
		return func(t *testing.T, m member, _ dist.Distribution) {
			z := residuals(new(jet.Space), points, 1.1)
			shape := variables(2, m.shape)
			n := 2 + len(m.shape)
			got, want := density.LogPDF(disguise(m.family), z, shape, 0), density.LogPDF(m.family, z, shape, 0)
			for i, e := range points {
				same(t, fmt.Sprint("at ", e), expand(got, n, i), expand(want, n, i), tolerance)
			}
			one := jet.Variable(0, 0.6)
			same(t, "one number", expand(density.LogPDF(disguise(m.family), one, shape, 0), n, 0),
				expand(density.LogPDF(m.family, one, shape, 0), n, 0), tolerance)
		}
	}
	each(t, inside, check(1e-6))
	each(t, onBounds, check(1e-4))
}

// exactT is a caller's t with derivatives of its own.
type exactT struct {
	dist.Distribution
	nu float64
}

func (d exactT) LogPDFDerivatives(z float64, gradient, hessian []float64) float64 {
	e := expand(density.LogPDF(dist.StudentT, jet.Variable(0, z), variables(1, []float64{d.nu}), 0), 2, 0)
	copy(gradient, e.Gradient)
	for i, x := range []float64{e.Hessian[0], e.Hessian[2], e.Hessian[3]} {
		hessian[i] += x // they arrive as zeros
	}
	return e.Value
}

func TestPluginDerivativesAreUsed(t *testing.T) {
	family := &dist.Family{
		Name:  "mine",
		Shape: dist.StudentT.Shape,
		New: func(shape []float64) (dist.Distribution, error) {
			d, err := dist.StudentT.New(shape)
			return exactT{d, shape[0]}, err
		},
	}
	z, shape := residuals(new(jet.Space), points, 1.1), variables(2, []float64{5})
	got, want := density.LogPDF(family, z, shape, 0), density.LogPDF(dist.StudentT, z, shape, 0)
	for i, e := range points {
		same(t, fmt.Sprint("at ", e), expand(got, 3, i), expand(want, 3, i), 1e-13)
	}
}

func TestReparameterizedFamilyIsAPlugin(t *testing.T) {
	for _, name := range []string{"t", "ged", "inverse"} {
		family := &dist.Family{
			Name: name, Shape: []dist.Param{{Name: "eta", Lower: 0.01, Upper: 0.4, Start: 0.1}},
			New: func(shape []float64) (dist.Distribution, error) { return dist.StudentT.New([]float64{1 / shape[0]}) },
		}
		eta, z := jet.Variable(0, 0.2), jet.Constant(1.5)
		same(t, name, expand(density.LogPDF(family, z, []jet.Jet{eta}, 0), 1, 0),
			expand(density.LogPDF(dist.StudentT, z, []jet.Jet{eta.Invert()}, 0), 1, 0), 1e-6)
	}
}

func TestRefusedShapeGivesNaN(t *testing.T) {
	family, shape := disguise(dist.StudentT), []float64{1}
	down, _ := density.PartialMoments(family, variables(0, shape), jet.Constant(2))
	for i, x := range []float64{
		density.LogPDF(family, jet.Constant(0), variables(0, shape), 0).Float(), down.Float(),
		density.Information(family, shape)[0], density.ExpMoment(family, shape, 0, 0),
	} {
		if !math.IsNaN(x) {
			t.Errorf("figure %d is %g", i, x)
		}
	}
}

func TestKinked(t *testing.T) {
	each(t, append(everywhere, at(dist.GED, 1.9)), func(t *testing.T, m member, _ dist.Distribution) {
		want := m.family == dist.AsymmetricLaplace || m.family == dist.GED && m.shape[0] < 2
		if own, plugin := density.Kinked(m.family, m.shape), density.Kinked(disguise(m.family), m.shape); own != want ||
			plugin != want {
			t.Errorf("Kinked = %t, and %t as a plug-in; want %t", own, plugin, want)
		}
	})
}

func benchmark(b *testing.B, prepare func(m member) func()) {
	for _, m := range append(typical, at(&dist.Family{
		Name: "plugin", Shape: dist.StudentT.Shape, New: disguise(dist.StudentT).New,
	}, 5)) {
		b.Run(m.family.Name, func(b *testing.B) {
			run := prepare(m)
			b.ReportAllocs()
			for b.Loop() {
				run()
			}
		})
	}
}

// BenchmarkLogPDF takes 1,974 observations, with z in two variables.
func BenchmarkLogPDF(b *testing.B) {
	e, rng := make([]float64, 1974), rand.New(rand.NewPCG(1, 2))
	for i := range e {
		e[i] = rng.NormFloat64()
	}
	var s jet.Space
	root := slices.Repeat([]float64{0.9}, len(e))
	b.Run("value", func(b *testing.B) {
		benchmark(b, func(m member) func() {
			shape := constants(m.shape)
			return func() { s.Reset(len(e)); density.LogPDF(m.family, s.Data(e), shape, 0) }
		})
	})
	b.Run("derivatives", func(b *testing.B) {
		benchmark(b, func(m member) func() {
			shape := variables(2, m.shape)
			return func() {
				s.Reset(len(e))
				density.LogPDF(m.family, s.Variable(0, e).Div(s.Variable(1, root)), shape, 1e-3)
			}
		})
	})
}
