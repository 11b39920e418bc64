// Package density holds what estimation needs of a distribution: derivatives of its log
// density, its moments and its information.
//
// Built-in families bring their own formulas. For a caller's family the same figures come from
// its log density alone. Where New refuses a shape, a figure is NaN; only the jets of a built-in
// family go on past its bounds, as far as its formulas hold.
//
// A caller's family is called a plug-in here. Of riskd the package imports pkg/dist and internal/num.
package density

import (
	"slices"

	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/pkg/dist"
)

// formulas is what every built-in distribution carries. Methods that take a shape ignore the
// receiver's own.
type formulas interface {
	FamilyName() string
	// LogPDFJet is this package's LogPDF.
	LogPDFJet(z jet.Jet, shape []jet.Jet, smoothing float64) jet.Jet
	// PartialMoments reports false at a power for which it has no closed form.
	PartialMoments(shape []jet.Jet, power jet.Jet) (down, up jet.Jet, ok bool)
	// Mode is the only point at which the density may fail to be smooth.
	Mode(shape []jet.Jet) jet.Jet
	// TailIndex is the power from which moments diverge, or +Inf.
	TailIndex(shape []jet.Jet) jet.Jet
	// TailRates are the limits of −LogPDF(z)/|z|.
	TailRates() (left, right float64)
	// Kinked is this package's Kinked.
	Kinked() bool
}

// formulasOf returns nil for a caller's family, even one that hands out built-in distributions
// under another name or other parameters.
func formulasOf(family *dist.Family) formulas {
	if builtIn, ok := sharedFormulas[family]; ok {
		return builtIn
	}
	return findFormulas(family)
}

// sharedFormulas spares the usual families the search at every step of a fit.
var sharedFormulas = func() map[*dist.Family]formulas {
	all := map[*dist.Family]formulas{}
	for _, family := range []*dist.Family{dist.Normal, dist.StudentT, dist.SkewT, dist.GED, dist.AsymmetricLaplace} {
		all[family] = findFormulas(family)
	}
	return all
}()

// findFormulas is formulasOf for any family. It asks a member of the family which built-in one it is.
func findFormulas(family *dist.Family) formulas {
	starts := make([]float64, len(family.Shape))
	for i, p := range family.Shape {
		starts[i] = p.Start
	}
	d, err := family.New(starts)
	builtIn, ok := d.(formulas)
	if err != nil || !ok || builtIn.FamilyName() != family.Name {
		return nil
	}
	original, err := dist.Lookup(family.Name)
	sameName := func(a, b dist.Param) bool { return a.Name == b.Name }
	if err != nil || !slices.EqualFunc(original.Shape, family.Shape, sameName) {
		return nil
	}
	return builtIn
}

// BuiltIn reports whether the family is the built-in one of its name, or a copy of it.
func BuiltIn(family *dist.Family) bool { return formulasOf(family) != nil }

// LogPDF returns the log density at z, a column or one number, with its derivatives. Each jet of
// shape is one number. A positive smoothing, in the units of z, rounds off the kink of a
// built-in family: the distance |x| from it becomes √(x² + smoothing²).
func LogPDF(family *dist.Family, z jet.Jet, shape []jet.Jet, smoothing float64) jet.Jet {
	if builtIn := formulasOf(family); builtIn != nil {
		return builtIn.LogPDFJet(z, shape, smoothing)
	}
	return pluginLogPDF(family, z, shape)
}

// Kinked reports whether the observed curvature in z is useless at this shape, because the log
// density has a corner or an unbounded second derivative at its mode.
func Kinked(family *dist.Family, shape []float64) bool {
	d, err := family.New(shape)
	if err != nil {
		return false
	}
	if builtIn, ok := d.(formulas); ok {
		return builtIn.Kinked()
	}
	mode := searchMode(d)
	curvature := func(h float64) float64 {
		return (2*d.LogPDF(mode) - d.LogPDF(mode-h) - d.LogPDF(mode+h)) / (h * h)
	}
	return curvature(1e-5) > 1.1*curvature(1e-4)+1e-3 // the constant is above the rounding error
}

// modeAt returns the mode of d, which is the family's member at that shape.
func modeAt(family *dist.Family, shape []float64, d dist.Distribution) float64 {
	if builtIn := formulasOf(family); builtIn != nil {
		return builtIn.Mode(constants(shape)).Float()
	}
	return searchMode(d)
}

func constants(values []float64) []jet.Jet {
	jets := make([]jet.Jet, len(values))
	for i, x := range values {
		jets[i] = jet.Constant(x)
	}
	return jets
}

func floatsOf(jets []jet.Jet) []float64 {
	values := make([]float64, len(jets))
	for i, j := range jets {
		values[i] = j.Float()
	}
	return values
}

// triangle returns the number of entries in the first n rows of a lower triangle.
func triangle(n int) int { return n * (n + 1) / 2 }
