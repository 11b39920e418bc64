// Package dist holds the distributions of a volatility model's innovations z.
// Each has mean 0 and variance 1. docs/distributions.md gives the formulas.
//
// Beside the methods of Distribution, the built-in ones have those that internal/estimate/density
// describes and asks for: LogPDFJet, PartialMoments and the like.
//
// Of riskd it imports pkg/fault and internal/num.
package dist

import (
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/riskd/riskd/pkg/fault"
)

// Distribution is that of a variable with mean 0 and variance 1. It is immutable and safe for concurrent
// use. Callers may implement it, so it gains no method: what more one can do is an interface of its own, as
// Differentiable is.
type Distribution interface {
	// LogPDF returns the natural logarithm of the density.
	LogPDF(z float64) float64
	// CDF returns the probability of a value at or below z.
	CDF(z float64) float64
	// Quantile inverts CDF. It is −Inf at 0, +Inf at 1 and NaN outside [0, 1].
	Quantile(p float64) float64
	// TailMean returns E[z | z ≤ Quantile(p)]. It is −Inf at 0, 0 at 1 and NaN outside [0, 1].
	TailMean(p float64) float64
	// Sample fills dst with independent draws. They depend only on the state of rng and on len(dst).
	Sample(rng *rand.Rand, dst []float64)
}

// Differentiable is a Distribution that knows the derivatives of its log density.
// A caller's own family that does not implement it is fitted with finite differences.
type Differentiable interface {
	Distribution
	// LogPDFDerivatives returns LogPDF(z) and sets its derivatives in z and then each shape
	// parameter: the first in gradient, and the second in hessian as the lower triangle by rows.
	// With one shape parameter s these are (z, s) and (zz, sz, ss). Both arrive as zeros.
	LogPDFDerivatives(z float64, gradient, hessian []float64) float64
}

// Param describes one shape parameter.
type Param struct {
	Name string
	// Lower and Upper are inclusive bounds. A fit begins at Start.
	Lower, Upper, Start float64
}

// Family is a set of distributions indexed by shape parameters. In JSON it is its name.
type Family struct {
	Name  string
	Shape []Param
	// New returns the member with one value for each entry of Shape, or an error if one is
	// out of bounds. It is called at every step of a fit, and must not keep its argument.
	New func(shape []float64) (Distribution, error)
}

// builtIn lists the families that have a name in JSON.
var builtIn = []*Family{Normal, StudentT, SkewT, GED, AsymmetricLaplace}

// Lookup returns the built-in family of that name. It is shared, and must not be changed.
func Lookup(name string) (*Family, error) {
	for _, family := range builtIn {
		if family.Name == name {
			return family, nil
		}
	}
	names := make([]string, len(builtIn))
	for i, family := range builtIn {
		names[i] = family.Name
	}
	return nil, fault.Errorf(fault.InvalidValue, "spec.distribution",
		"unknown distribution %.40q; choose from %s", name, strings.Join(names, ", "))
}

// MarshalText returns the family's name.
func (f *Family) MarshalText() ([]byte, error) { return []byte(f.Name), nil }

// UnmarshalText makes f a copy of the built-in family of that name. It refuses to turn one
// of the shared values, such as StudentT, into another: decode into a nil *Family.
func (f *Family) UnmarshalText(name []byte) error {
	family, err := Lookup(string(name))
	if err != nil || family == f {
		return err
	}
	if slices.Contains(builtIn, f) {
		return fault.Errorf(fault.InvalidValue, "spec.distribution",
			"cannot decode %q over the shared family %q; decode into a nil *Family", family.Name, f.Name)
	}
	*f = *family
	f.Shape = slices.Clone(family.Shape)
	return nil
}

// define returns a family whose New checks the bounds before it calls build.
func define(name string, build func(shape []float64) Distribution, parameters ...Param) *Family {
	checked := func(shape []float64) (Distribution, error) {
		if len(shape) != len(parameters) {
			return nil, fault.Errorf(fault.InvalidValue, "spec.distribution",
				"the number of shape parameters of %s is %d, not %d", name, len(parameters), len(shape))
		}
		for i, p := range parameters {
			if !(shape[i] >= p.Lower && shape[i] <= p.Upper) {
				return nil, fault.ErrorAt(fault.InvalidValue, fault.PathOf("spec.fixed").Member(p.Name),
					"%s must be between %g and %g, not %g", p.Name, p.Lower, p.Upper, shape[i])
			}
		}
		return build(shape), nil
	}
	return &Family{Name: name, Shape: slices.Clone(parameters), New: checked}
}
