package covariance

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/estimate/ellipse"
	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// jointSpec is the joint part of a Spec for given assets: checked, with its defaults filled in and its
// parameters laid out.
type jointSpec struct {
	Covariance
	Traits
	family *family
	health health
	assets []string
	// n counts the assets. days is for defaults and limits.
	n, days int
	// student says that the errors are t, and nu the last parameter.
	student    bool
	equation   equation
	parameters []parameter

	// The family's declare may set the rest.

	// derive computes the Derived parameters from the others. They are only reported: the
	// equation and its constraints must not read them.
	derive func(theta []float64)
	// persistence returns the share of a change in the matrix that is expected to last a day.
	persistence func(theta []float64) float64
	// assetOrder returns Model.Order, if the family has its own.
	assetOrder func(data Data) []int
	// freeTargets counts the targets that the information criteria take for estimates.
	freeTargets int
	// nanosPerDay guesses the time that each day adds to a fit. The default suits analytic gradients.
	nanosPerDay float64
}

// parameter is one entry of theta.
type parameter struct {
	name         string
	lower, upper float64
	status       volatility.Status // Estimated, Fixed or Derived
	value        float64           // if Fixed
}

// admits reports whether the value is finite and within the bounds.
func (p parameter) admits(value float64) bool {
	return num.IsFinite(value) && p.lower <= value && value <= p.upper
}

// newJointSpec checks spec.Covariance, and has its family declare the model.
func newJointSpec(spec Spec, assets []string, days int) (*jointSpec, error) {
	c := spec.Covariance
	if err := c.checkOptions(); err != nil {
		return nil, err
	}
	js := &jointSpec{Covariance: c, Traits: c.traits(), family: c.family(), assets: assets, n: len(assets), days: days}
	js.Type = js.family.name
	js.health = cmp.Or[health](js.family.health, alwaysFeasible{})
	js.Fixed = slices.Clone(c.Fixed)
	err := js.chooseDistribution(spec.Distribution)
	if err != nil {
		return nil, err
	}
	js.equation, err = js.family.declare(js)
	if err != nil {
		return nil, err
	}
	if js.student {
		nu := dist.StudentT.Shape[0]
		js.add(nu.Name, nu.Lower, nu.Upper)
	}
	return js, js.checkFixed()
}

// chooseDistribution fills in and checks that of the joint errors.
func (js *jointSpec) chooseDistribution(ofMargins *dist.Family) error {
	field, name := "spec.distribution", dist.StudentT.Name
	switch {
	case js.Distribution != nil:
		field, name = "spec.covariance.distribution", js.Distribution.Name
	case ofMargins != nil && (js.ModelsVariances || ofMargins.Name == dist.Normal.Name):
		name = ofMargins.Name
	}
	js.student = name == dist.StudentT.Name
	js.Distribution = dist.Normal
	if js.student {
		js.Distribution = dist.StudentT
	}
	return faults.CheckChoice(field, name, dist.Normal.Name, dist.StudentT.Name)
}

// add appends a parameter. Its bounds may be infinite.
func (js *jointSpec) add(name string, lower, upper float64) {
	p := parameter{name: name, lower: lower, upper: upper, status: volatility.Estimated}
	i := js.findFixed(name)
	if i >= 0 {
		p.status = volatility.Fixed
		p.value = js.Fixed[i].Value
	}
	js.parameters = append(js.parameters, p)
}

// addDerived appends a parameter that js.derive sets.
func (js *jointSpec) addDerived(name string) {
	js.add(name, math.Inf(-1), math.Inf(1))
	js.parameters[len(js.parameters)-1].status = volatility.Derived
}

// entryName names a parameter of one asset or more, as in a[WTI,Brent].
func (js *jointSpec) entryName(prefix string, assets ...int) string {
	return prefix + "[" + strings.Join(lists.Pick(js.assets, assets), ",") + "]"
}

// find returns a parameter's place in theta, or −1.
func (js *jointSpec) find(name string) int {
	return slices.IndexFunc(js.parameters, func(p parameter) bool { return p.name == name })
}

// findFixed returns a parameter's first place in Fixed, or −1.
func (js *jointSpec) findFixed(name string) int {
	return slices.IndexFunc(js.Fixed, func(p volatility.Param) bool { return p.Name == name })
}

// setFixed puts the fixed values into theta, which may be cut short.
func (js *jointSpec) setFixed(theta []float64) {
	for i, p := range js.parameters[:len(theta)] {
		if p.status == volatility.Fixed {
			theta[i] = p.value
		}
	}
}

// nu returns the degrees of freedom, which are infinite for normal errors.
func (js *jointSpec) nu(theta []float64) float64 { return ellipse.Nu(theta, js.student) }

// estimates counts the parameters that the search moves.
func (js *jointSpec) estimates() (count int) {
	for _, p := range js.parameters {
		if p.status == volatility.Estimated {
			count++
		}
	}
	return count
}

// factorable reports whether the matrix of every day can be factored.
func (js *jointSpec) factorable() bool { return js.Constant || js.n <= MaxFactored }

// limitAssets refuses more assets than what, a model that the option asks for, can take. instead names one that can.
func (js *jointSpec) limitAssets(option, what string, limit int, instead string) error {
	if js.n <= limit {
		return nil
	}
	return fault.ErrorAt(fault.LimitExceeded, optionPath(option),
		"%s takes up to %d assets, and there are %d: use %s", what, limit, js.n, instead)
}

// limitDays bounds days × assets², for a model whose fits keep a matrix for each day.
func (js *jointSpec) limitDays(what string) error {
	budget := 40_000_000
	if js.Form == Full {
		budget = 2_000_000
	}
	limit := min(budget/(js.n*js.n), 250_000)
	unknown := js.days > MaxValues/js.n // Validate gives more days than any data can have
	if js.days <= limit || unknown {
		return nil
	}
	return fault.Errorf(fault.LimitExceeded, "data.series",
		"%s takes up to %d days of %d assets, and there are %d: use the latest days, or dcc",
		what, limit, js.n, js.days)
}

// checkFixed refuses a fixed value that the declared parameters cannot take.
func (js *jointSpec) checkFixed() error {
	for i, fixed := range js.Fixed {
		refuse := func(code fault.Code, format string, args ...any) error {
			return fault.ErrorAt(code, optionPath("fixed").Member(fmt.Sprintf("%.220s", fixed.Name)), format, args...)
		}
		place := js.find(fixed.Name)
		if place < 0 {
			var names []string
			for _, p := range js.parameters {
				names = append(names, p.name)
			}
			return refuse(fault.UnusedOption, "the model has no such parameter; it has %s", cmp.Or(list(names), "none"))
		}
		p := js.parameters[place]
		switch {
		case js.findFixed(fixed.Name) < i:
			return refuse(fault.InvalidValue, "is fixed twice")
		case p.status == volatility.Derived:
			return refuse(fault.UnusedOption, "follows from the other parameters, and cannot be fixed")
		case !p.admits(fixed.Value):
			return refuse(fault.InvalidValue, "%v is not a finite number from %v to %v", fixed.Value, p.lower, p.upper)
		}
	}
	return nil
}

// checkForm refuses a Form that is none of the family's.
func (js *jointSpec) checkForm(forms ...Form) error {
	return faults.CheckChoice("spec.covariance.form", js.Form, forms...)
}
