package density_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/dist"
)

type member struct {
	family *dist.Family
	shape  []float64
}

func at(family *dist.Family, shape ...float64) member { return member{family, shape} }

var (
	typical = []member{
		at(dist.Normal), at(dist.StudentT, 5), at(dist.SkewT, 6, -0.2), at(dist.GED, 1.3),
		at(dist.AsymmetricLaplace, 1.2),
	}
	inside = append([]member{
		at(dist.StudentT, 3.2), at(dist.StudentT, 80), at(dist.SkewT, 3.2, 0.6), at(dist.SkewT, 40, 0.1),
		at(dist.GED, 0.8), at(dist.GED, 2), at(dist.GED, 4), at(dist.AsymmetricLaplace, 0.5),
	}, typical...)
	starts   = []member{at(dist.SkewT, 8, 0), at(dist.AsymmetricLaplace, 1)}
	onBounds = []member{
		at(dist.StudentT, 2.05), at(dist.StudentT, 500), at(dist.GED, 0.3), at(dist.GED, 50),
		at(dist.SkewT, 2.05, -0.995), at(dist.SkewT, 2.05, 0.995),
		at(dist.SkewT, 500, -0.995), at(dist.SkewT, 500, 0.995),
		at(dist.AsymmetricLaplace, 0.1), at(dist.AsymmetricLaplace, 10),
	}
	everywhere = slices.Concat(inside, starts, onBounds)
)

func each(t *testing.T, members []member, check func(t *testing.T, m member, d dist.Distribution)) {
	for _, m := range members {
		t.Run(fmt.Sprint(m.family.Name, m.shape), func(t *testing.T) {
			d, err := m.family.New(m.shape)
			assert.NoError(t, err)
			check(t, m, d)
		})
	}
}

// disguise returns the family as a caller would write it, with nothing but Distribution.
func disguise(family *dist.Family) *dist.Family {
	return &dist.Family{Name: family.Name, Shape: family.Shape, New: func(shape []float64) (dist.Distribution, error) {
		d, err := family.New(shape)
		return struct{ dist.Distribution }{d}, err
	}}
}

// variables numbers the values from first.
func variables(first int, values []float64) (jets []jet.Jet) {
	for i, x := range values {
		jets = append(jets, jet.Variable(jet.Var(first+i), x))
	}
	return jets
}

func constants(values []float64) (jets []jet.Jet) {
	for _, x := range values {
		jets = append(jets, jet.Constant(x))
	}
	return jets
}

// expand writes out a jet in the variables 0 to n−1, at one observation.
func expand(j jet.Jet, n, observation int) jet.Expansion {
	e := jet.NewExpansion(n)
	e.Value = j.Value.At(observation)
	for a, v := range j.Vars {
		e.Gradient[v] = j.First[a].At(observation)
		for b, w := range j.Vars {
			e.Hessian[int(v)*n+int(w)] = j.Second(a, b).At(observation)
		}
	}
	return e
}

func same(t *testing.T, what string, got, want jet.Expansion, tolerance float64) {
	t.Helper()
	assert.RelativeAbove(t, what, got.Value, want.Value, tolerance, 1)
	for i := range want.Gradient {
		assert.RelativeAbove(t, fmt.Sprintf("%s: gradient[%d]", what, i),
			got.Gradient[i], want.Gradient[i], tolerance, 1)
	}
	for i := range want.Hessian {
		assert.RelativeAbove(t, fmt.Sprintf("%s: Hessian[%d]", what, i), got.Hessian[i], want.Hessian[i], tolerance, 1)
	}
}

// checkDerivatives compares the gradient of f with differences of its value on constants, and
// its Hessian with differences of its gradient.
func checkDerivatives(t *testing.T, what string, point []float64, tolerance float64, f func([]jet.Jet) jet.Jet) {
	t.Helper()
	n := len(point)
	want := jet.NewExpansion(n)
	want.Value = f(constants(point)).Float()
	for i := range n {
		step := 4e-6 * max(1, math.Abs(point[i]))
		for k, weight := range []float64{1, -8, 0, 8, -1} {
			moved := slices.Clone(point)
			moved[i] += float64(k-2) * step
			want.Gradient[i] += weight * f(constants(moved)).Float() / (12 * step)
			for j, slope := range expand(f(variables(0, moved)), n, 0).Gradient {
				want.Hessian[i*n+j] += weight * slope / (12 * step)
			}
		}
	}
	same(t, what, expand(f(variables(0, point)), n, 0), want, tolerance)
}
