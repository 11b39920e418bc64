package volatility

import (
	"cmp"

	"github.com/riskd/riskd/internal/jet"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
)

// VarianceType names a family of variance equations.
type VarianceType string

// The families.
const (
	// GARCH is h = omega + Σ alpha·e²₋ᵢ + Σ beta·h₋ᵢ.
	GARCH VarianceType = "garch"
	// ARCH is GARCH without beta.
	ARCH VarianceType = "arch"
	// GJR adds Σ gamma·e²₋ᵢ·1{e₋ᵢ<0} to GARCH.
	GJR VarianceType = "gjr"
	// IGARCH is GARCH with Σ alpha + Σ beta = 1.
	IGARCH VarianceType = "igarch"
	// EWMA is h = (1 − decay)·e²₋₁ + decay·h₋₁.
	EWMA VarianceType = "ewma"
	// EGARCH is ln h = omega + Σ alpha·(|z₋ᵢ| − √(2/π)) + Σ gamma·z₋ᵢ + Σ beta·ln h₋ᵢ.
	EGARCH VarianceType = "egarch"
	// APARCH is σ^delta = omega + Σ alpha·(|e₋ᵢ| − gamma·e₋ᵢ)^delta + Σ beta·σ₋ᵢ^delta, with σ = √h.
	APARCH VarianceType = "aparch"
	// TGARCH is Zakoian's model: APARCH with delta = 1.
	TGARCH VarianceType = "tgarch"
	// ConstantVariance is h = omega.
	ConstantVariance VarianceType = "constant"
)

// family is a row of the table of variance equations.
type family struct {
	usual    Variance // an order that is 0 here does not exist in the family
	equation equation
}

var families = []family{
	{Variance{Type: GARCH, Arch: 1, Garch: 1}, quadratic{}},
	{Variance{Type: ARCH, Arch: 1}, quadratic{}},
	{Variance{Type: GJR, Arch: 1, Asym: 1, Garch: 1}, quadratic{}},
	{Variance{Type: IGARCH, Arch: 1, Garch: 1}, integrated{}},
	{Variance{Type: EWMA, Arch: 1, Garch: 1}, weighted{}},
	{Variance{Type: EGARCH, Arch: 1, Asym: 1, Garch: 1}, exponential{}},
	{Variance{Type: APARCH, Arch: 1, Asym: 1, Garch: 1}, power{}},
	{Variance{Type: TGARCH, Arch: 1, Asym: 1, Garch: 1}, power{delta: 1}},
	{Variance{Type: ConstantVariance}, quadratic{}},
}

// equation is what sets a family apart. All share the form
//
//	s = omega + Σᵢ newsᵢ(e₋ᵢ, z₋ᵢ) + Σᵢ betaᵢ·s₋ᵢ + Σ variance_x·x
//
// in which the state s is a power of √h, or ln h. Lags count from 0 for the day before.
type equation interface {
	// declare adds the parameters from omega to delta, and their constraints, to the form.
	declare(f *form) error
	// news returns newsᵢ for one day, and newsJet the same for many days with its derivatives.
	news(p *params[float64], k kink) func(lag int, e, z float64) float64
	newsJet(p *params[jet.Jet], k kink, lag int, e, z jet.Jet) jet.Jet
	// expected gives E[newsᵢ | s] = gain·s + drift.
	expected(p *params[jet.Jet], law *dist.Family, lag int) (gain, drift jet.Jet)
	// backcast is newsᵢ for a day before the sample, as a multiple of that day's state.
	backcast(p *params[jet.Jet], lag int) jet.Jet
	// guess writes a start for data of unit variance.
	guess(p *params[float64], r regime)
	// variances returns E[h] for each step to come, if a formula gives it.
	variances(o *outlook) (expected []float64, how exactness)
}

// kink says how to round off an absolute value, so that Newton's method can pass it.
type kink struct {
	smoothing float64 // in standard deviations
	deviation float64 // of the returns
}

// NewVariance returns the family with its usual orders: 1 for each that it has.
func NewVariance(t VarianceType) (Variance, error) {
	f, err := findFamily(t)
	return f.usual, err
}

func findFamily(t VarianceType) (family, error) {
	for _, f := range families {
		if f.usual.Type == t {
			return f, nil
		}
	}
	names := make([]VarianceType, len(families))
	for i, f := range families {
		names[i] = f.usual.Type
	}
	return family{}, checkChoice("spec.volatility.type", t, names...)
}

func (f family) check(v Variance) error {
	if err := cmp.Or(
		checkOrder("spec.volatility.arch", v.Arch), checkOrder("spec.volatility.asym", v.Asym),
		checkOrder("spec.volatility.garch", v.Garch), checkRegressorNames("spec.volatility.regressors", v.Regressors),
	); err != nil {
		return err
	}
	unused := func(order string, meant VarianceType) error {
		return fault.Errorf(fault.UnusedOption, "spec.volatility."+order,
			"the type %s has no such lags; did you mean %s?", v.Type, meant)
	}
	switch {
	case v.Asym > 0 && f.usual.Asym == 0:
		return unused("asym", GJR)
	case v.Garch > 0 && f.usual.Garch == 0:
		return unused("garch", GARCH)
	case v.Arch > 0 && f.usual.Arch == 0:
		return unused("arch", ARCH)
	case v.Arch+v.Asym == 0 && f.usual.Arch > 0:
		return fault.Errorf(fault.InvalidValue, "spec.volatility.arch",
			"with no lag of the shock the variance cannot respond to the data: set an order of 1 or more, or use the type constant")
	}
	return nil
}
