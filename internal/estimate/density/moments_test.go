package density_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/riskd/riskd/internal/estimate/density"
	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/internal/num/quadrature"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/dist"
)

// expectation returns E g(z) as an integral over the quantile function, which shares nothing
// with the formulas under test. It needs g(z) to be lighter-tailed than the law.
func expectation(m member, d dist.Distribution, g func(z float64) float64) (sum float64) {
	cuts := []float64{0, d.CDF(0), 1}
	switch m.family {
	case dist.SkewT:
		cuts = append(cuts, (1-m.shape[1])/2)
	case dist.AsymmetricLaplace:
		cuts = append(cuts, 1-1/(1+m.shape[0]*m.shape[0]))
	}
	slices.Sort(cuts)
	for i := range cuts[1:] {
		sum += quadrature.Integrate(func(p float64) float64 {
			return g(d.Quantile(min(p, 1-0x1p-53)))
		}, cuts[i], cuts[i+1])
	}
	return sum
}

func TestPartialMomentValues(t *testing.T) {
	each(t, everywhere, func(t *testing.T, m member, d dist.Distribution) {
		for _, power := range []float64{0.3, 0.7} {
			down, up := density.PartialMoments(m.family, constants(m.shape), jet.Constant(power))
			assert.RelativeAbove(t, "down", down.Float(), expectation(m, d, func(z float64) float64 {
				return math.Pow(max(-z, 0), power)
			}), 1e-9, 1)
			assert.RelativeAbove(t, "up", up.Float(), expectation(m, d, func(z float64) float64 {
				return math.Pow(max(z, 0), power)
			}), 1e-9, 1)
		}
		down, up := density.PartialMoments(m.family, constants(m.shape), jet.Constant(1))
		assert.RelativeAbove(t, "down at power 1", down.Float(), -d.CDF(0)*d.TailMean(d.CDF(0)), 1e-11, 1)
		assert.RelativeAbove(t, "up at power 1", up.Float(), down.Float(), 1e-14, 1)
	})
}

// A variable power takes the general route, and a constant 1 or 2 the special one.
func TestPartialMomentRoutesAgree(t *testing.T) {
	each(t, everywhere, func(t *testing.T, m member, _ dist.Distribution) {
		n, shape := len(m.shape), variables(0, m.shape)
		for _, power := range []float64{1, 2} {
			down, up := density.PartialMoments(m.family, shape, jet.Constant(power))
			nearby := jet.Constant(math.Nextafter(power, 0))
			generalDown, generalUp := density.PartialMoments(m.family, shape, nearby)
			same(t, fmt.Sprint("down at ", power), expand(generalDown, n, 0), expand(down, n, 0), 1e-7)
			same(t, fmt.Sprint("up at ", power), expand(generalUp, n, 0), expand(up, n, 0), 1e-7)
		}
	})
}

func TestPartialMomentDerivatives(t *testing.T) {
	each(t, slices.Concat(inside, starts), func(t *testing.T, m member, _ dist.Distribution) {
		for side := range 2 {
			moment := func(shape []jet.Jet, power jet.Jet) jet.Jet {
				down, up := density.PartialMoments(m.family, shape, power)
				return []jet.Jet{down, up}[side]
			}
			for _, power := range []float64{1, 1.4, 2, 3} {
				what := fmt.Sprintf("side %d, power %g", side, power)
				checkDerivatives(t, what, append([]float64{power}, m.shape...), 1e-5,
					func(x []jet.Jet) jet.Jet { return moment(x[1:], x[0]) })
				checkDerivatives(t, what+" fixed", m.shape, 1e-5,
					func(x []jet.Jet) jet.Jet { return moment(x, jet.Constant(power)) })
			}
		}
	})
}

func TestPluginPartialMoments(t *testing.T) {
	check := func(tolerance float64) func(*testing.T, member, dist.Distribution) {
		return func(t *testing.T, m member, _ dist.Distribution) {
			n, shape := 1+len(m.shape), variables(1, m.shape)
			for _, power := range []jet.Jet{jet.Variable(0, 1.3), jet.Constant(2)} {
				down, up := density.PartialMoments(disguise(m.family), shape, power)
				wantDown, wantUp := density.PartialMoments(m.family, shape, power)
				same(t, fmt.Sprint("down at ", power.Float()), expand(down, n, 0), expand(wantDown, n, 0), tolerance)
				same(t, fmt.Sprint("up at ", power.Float()), expand(up, n, 0), expand(wantUp, n, 0), tolerance)
			}
		}
	}
	each(t, inside, check(1e-6))
	each(t, onBounds, check(1e-3))
}

func TestSymmetricHalvesAreConstant(t *testing.T) {
	for _, m := range []member{at(dist.Normal), at(dist.StudentT, 2.05), at(dist.GED, 1.3)} {
		down, up := density.PartialMoments(m.family, variables(0, m.shape), jet.Constant(2))
		if down.Float() != 0.5 || up.Float() != 0.5 || len(down.Vars)+len(up.Vars) > 0 {
			t.Errorf("%s: %v and %v", m.family.Name, down, up)
		}
	}
}

func TestPartialMomentsDiverge(t *testing.T) {
	each(t, []member{at(dist.StudentT, 3), at(dist.SkewT, 3, 0.3)}, func(t *testing.T, m member, _ dist.Distribution) {
		for _, family := range []*dist.Family{m.family, disguise(m.family)} {
			for _, power := range []float64{2.9, 3, 4} {
				down, up := density.PartialMoments(family, variables(1, m.shape), jet.Variable(0, power))
				if want := power >= 3; math.IsInf(down.Float(), 1) != want || math.IsInf(up.Float(), 1) != want {
					t.Errorf("power %g: %g and %g", power, down.Float(), up.Float())
				}
			}
		}
	})
}

func TestExpMoment(t *testing.T) {
	each(t, everywhere, func(t *testing.T, m member, d dist.Distribution) {
		light := m.family != dist.StudentT && m.family != dist.SkewT && (m.family != dist.GED || m.shape[0] >= 1)
		for _, c := range [][2]float64{
			{0, 0},
			{-0.3, 0.1},
			{-0.2, -0.2},
			{-40, 2},
			{0.15, -0.1},
			{0, 0.01},
			{0, -0.01},
		} {
			a, g := c[0], c[1]
			want := math.Inf(1)
			if light || a+math.Abs(g) <= 0 {
				want = expectation(m, d, func(z float64) float64 { return math.Exp(a*math.Abs(z) + g*z) })
			}
			assert.RelativeAbove(t, fmt.Sprint("at ", c), density.ExpMoment(m.family, m.shape, a, g), want, 1e-10, 1)
			assert.RelativeAbove(t, fmt.Sprint("as a plug-in at ", c),
				density.ExpMoment(disguise(m.family), m.shape, a, g),
				want, 1e-10, 1)
		}
	})
}

func TestExpMomentNearDivergence(t *testing.T) {
	const kappa = 1.5
	s := math.Hypot(kappa, 1/kappa)
	left := s / kappa
	right := s * kappa
	mode := (kappa - 1/kappa) / s
	for _, family := range []*dist.Family{dist.AsymmetricLaplace, disguise(dist.AsymmetricLaplace)} {
		for _, g := range []float64{-0.999 * left, 0.999 * right} {
			want := math.Exp(g*mode) / ((1 + g/left) * (1 - g/right))
			assert.RelativeAbove(t, "inside the rates", density.ExpMoment(family, []float64{kappa}, 0, g),
				want, 1e-10, 1)
			assert.RelativeAbove(t, "past them", density.ExpMoment(family, []float64{kappa}, 0, 1.002*g),
				math.Inf(1), 0, 1)
		}
	}
	assert.RelativeAbove(t, "GED at 1", density.ExpMoment(dist.GED, []float64{1}, 1.4, 0),
		1/(1-1.4/math.Sqrt2), 1e-10, 1)
	assert.RelativeAbove(t, "GED at 1, past its rate", density.ExpMoment(dist.GED, []float64{1}, 1.42, 0),
		math.Inf(1), 0, 1)
	assert.RelativeAbove(t, "GED below 1", density.ExpMoment(dist.GED, []float64{0.9999}, 0.01, 0), math.Inf(1), 0, 1)
	assert.RelativeAbove(t, "a far peak", density.ExpMoment(dist.GED, []float64{2}, 0, 30), math.Exp(450), 1e-10, 1)
	assert.RelativeAbove(t, "overflow", density.ExpMoment(dist.GED, []float64{1.01}, 3, 0), math.Inf(1), 0, 1)
}

// scores returns the derivatives of one draw's log-likelihood in (location, logScale, shape...).
func scores(m member, x float64) []float64 {
	location, logScale := jet.Variable(0, 0), jet.Variable(1, 0)
	z := jet.Constant(x).Sub(location).Div(logScale.Exp())
	return expand(density.LogPDF(m.family, z, variables(2, m.shape), 0).Sub(logScale), 2+len(m.shape), 0).Gradient
}

func TestInformation(t *testing.T) {
	each(t, everywhere, func(t *testing.T, m member, d dist.Distribution) {
		got, plugin := density.Information(m.family, m.shape), density.Information(disguise(m.family), m.shape)
		// Below a shape of 1 the GED's location score is unbounded, and the check's own integral poor.
		unbounded := m.family == dist.GED && m.shape[0] < 1
		for i, k := 0, 0; i < 2+len(m.shape); i++ {
			for j := 0; j <= i; j, k = j+1, k+1 {
				if math.IsNaN(got[k]-got[k]) || math.IsNaN(plugin[k]-plugin[k]) ||
					i == j && min(got[k], plugin[k]) <= 0 {
					t.Errorf("entry %d, %d is %g, and %g as a plug-in", i, j, got[k], plugin[k])
				}
				if j > 0 || !unbounded {
					want := expectation(m, d, func(z float64) float64 { s := scores(m, z); return s[i] * s[j] })
					assert.RelativeAbove(t, fmt.Sprintf("entry %d, %d", i, j), got[k], want, 1e-7, 1)
				}
			}
		}
	})
}

func TestPluginInformation(t *testing.T) {
	each(t, append(typical, at(dist.GED, 20)), func(t *testing.T, m member, _ dist.Distribution) {
		tolerance := 1e-7
		if density.Kinked(m.family, m.shape) {
			tolerance = 5e-3 // the stencil blurs the kink over 0.002 in z
		}
		want := density.Information(m.family, m.shape)
		for k, got := range density.Information(disguise(m.family), m.shape) {
			assert.RelativeAbove(t, fmt.Sprint("entry ", k), got, want[k], tolerance, 1)
		}
	})
}

func TestInformationAgainstSimulation(t *testing.T) {
	each(t, typical, func(t *testing.T, m member, d dist.Distribution) {
		draws, want := make([]float64, 20_000), density.Information(m.family, m.shape)
		d.Sample(rand.New(rand.NewPCG(1, 2)), draws)
		sums, squares := make([]float64, len(want)), make([]float64, len(want))
		for _, z := range draws {
			s, k := scores(m, z), 0
			for i := range s {
				for _, other := range s[:i+1] {
					miss := s[i]*other - want[k]
					sums[k], squares[k] = sums[k]+miss, squares[k]+miss*miss
					k++
				}
			}
		}
		for k := range want {
			assert.RelativeAbove(t, fmt.Sprint("standardized error of entry ", k),
				sums[k]/math.Sqrt(squares[k]), 0, 4, 1)
		}
	})
}

func BenchmarkDownsideVariance(b *testing.B) {
	benchmark(b, func(m member) func() {
		shape := variables(0, m.shape)
		return func() { density.PartialMoments(m.family, shape, jet.Constant(2)) }
	})
}

func BenchmarkPartialMoments(b *testing.B) {
	benchmark(b, func(m member) func() {
		shape, power := variables(1, m.shape), jet.Variable(0, 1.3)
		return func() { density.PartialMoments(m.family, shape, power) }
	})
}

func BenchmarkInformation(b *testing.B) {
	benchmark(b, func(m member) func() { return func() { density.Information(m.family, m.shape) } })
}

func BenchmarkExpMoment(b *testing.B) {
	benchmark(b, func(m member) func() { return func() { density.ExpMoment(m.family, m.shape, -0.15, 0.1) } })
}
