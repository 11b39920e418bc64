package covariance

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// form is the checked joint part of a Spec, for given assets, with its parameters laid out.
type form struct {
	Covariance
	family *family
	assets []string
	// n counts the assets. days is for choosing defaults.
	n, days     int
	correlation bool // of the family
	student     bool // the errors are t, and nu is the last parameter
	equation    equation
	parameters  []parameter

	// The family's declare may set the rest.

	// derive computes the Derived parameters from the others. They are only reported: the
	// equation and its constraints must not read them.
	derive func(theta, targets []float64)
	// persistence returns the share of a change in the matrix that is expected to last a day.
	persistence func(theta []float64) float64
	// reorder returns Model.Order, if the family has its own.
	reorder func(data Data) []int
	// separable says that any subset of the assets follows the same model: no parameter names an
	// asset, and the targets and the state are runs of packed matrices whose entries each depend
	// on their own two assets alone.
	separable bool
	// constant says that the matrix never changes.
	constant bool
	// targeted counts the targets that the information criteria take for estimates.
	targeted int
	// effort guesses the nanoseconds that a fit takes for each day. The default suits analytic gradients.
	effort float64
}

type parameter struct {
	name         string
	lower, upper float64
	status       volatility.Status // Estimated, Fixed or Derived
	value        float64           // if Fixed
}

func newForm(spec Spec, assets []string, days int) (*form, error) {
	f := &form{Covariance: spec.Covariance, assets: assets, n: len(assets), days: days}
	f.Type = cmp.Or(f.Type, DCC)
	f.Fixed = slices.Clone(f.Fixed)
	if err := f.checkOptions(); err != nil {
		return nil, err
	}
	traits := f.traits()
	f.family = f.Covariance.family()
	f.correlation = !traits.ModelsVariances
	f.constant = traits.Constant
	f.separable = traits.Separable
	if err := f.chooseDistribution(spec.Distribution); err != nil {
		return nil, err
	}
	var err error
	if f.equation, err = f.family.declare(f); err != nil {
		return nil, err
	}
	if f.student {
		nu := dist.StudentT.Shape[0]
		f.add(nu.Name, nu.Lower, nu.Upper)
	}
	return f, f.checkFixed()
}

func (f *form) chooseDistribution(ofMargins *dist.Family) error {
	field, name := "spec.distribution", dist.StudentT.Name
	switch {
	case f.Distribution != nil:
		field, name = "spec.covariance.distribution", f.Distribution.Name
	case ofMargins != nil && (!f.correlation || ofMargins.Name == dist.Normal.Name):
		name = ofMargins.Name
	}
	f.Distribution, f.student = dist.Normal, name == dist.StudentT.Name
	if f.student {
		f.Distribution = dist.StudentT
	}
	return faults.CheckChoice(field, name, dist.Normal.Name, dist.StudentT.Name)
}

// add appends a parameter. Its bounds may be infinite.
func (f *form) add(name string, lower, upper float64) {
	p := parameter{name: name, lower: lower, upper: upper, status: volatility.Estimated}
	if i := slices.IndexFunc(f.Fixed, func(fixed volatility.Param) bool { return fixed.Name == name }); i >= 0 {
		p.status, p.value = volatility.Fixed, f.Fixed[i].Value
	}
	f.parameters = append(f.parameters, p)
}

// addDerived appends a parameter that f.derive sets.
func (f *form) addDerived(name string) {
	f.parameters = append(f.parameters, parameter{
		name:   name,
		lower:  math.Inf(-1),
		upper:  math.Inf(1),
		status: volatility.Derived,
	})
}

// entry names a parameter of one asset or more, as in a[WTI,Brent].
func (f *form) entry(prefix string, assets ...int) string {
	names := make([]string, len(assets))
	for k, i := range assets {
		names[k] = f.assets[i]
	}
	return prefix + "[" + strings.Join(names, ",") + "]"
}

func (f *form) find(name string) int {
	return slices.IndexFunc(f.parameters, func(p parameter) bool { return p.name == name })
}

// nu returns the degrees of freedom, which are infinite for normal errors.
func (f *form) nu(theta []float64) float64 {
	if f.student {
		return theta[len(f.parameters)-1]
	}
	return math.Inf(1)
}

// estimates counts the parameters that the search moves.
func (f *form) estimates() (count int) {
	for _, p := range f.parameters {
		if p.status == volatility.Estimated {
			count++
		}
	}
	return count
}

// limitAssets refuses more assets than a form can take. instead names a model that can.
func (f *form) limitAssets(field, what string, limit int, instead string) error {
	if f.n <= limit {
		return nil
	}
	return fault.Errorf(fault.LimitExceeded, "spec.covariance."+field,
		"%s takes up to %d assets, and there are %d: use %s", what, limit, f.n, instead)
}

func (f *form) checkFixed() error {
	for i, fixed := range f.Fixed {
		place := f.find(fixed.Name)
		field := fmt.Sprintf("spec.covariance.fixed.%.220s", fixed.Name)
		if place < 0 {
			var names []string
			for _, p := range f.parameters {
				names = append(names, p.name)
			}
			return fault.Errorf(fault.UnusedOption, field, "the model has no such parameter; it has %s",
				cmp.Or(list(names), "none"))
		}
		switch p := f.parameters[place]; {
		case slices.ContainsFunc(f.Fixed[:i], func(p volatility.Param) bool { return p.Name == fixed.Name }):
			return fault.Errorf(fault.InvalidValue, field, "is fixed twice")
		case p.status == volatility.Derived:
			return fault.Errorf(fault.UnusedOption, field, "follows from the other parameters, and cannot be fixed")
		case !(p.lower <= fixed.Value && fixed.Value <= p.upper && num.IsFinite(fixed.Value)):
			return fault.Errorf(fault.InvalidValue, field, "%v is not a finite number from %v to %v",
				fixed.Value, p.lower, p.upper)
		}
	}
	return nil
}

// list joins the first few names for a message.
func list(names []string) string {
	const shown = 12
	if len(names) <= shown {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:shown], ", "), len(names)-shown)
}
