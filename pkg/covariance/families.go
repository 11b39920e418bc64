package covariance

import (
	"cmp"
	"slices"
	"strings"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/pkg/fault"
)

// families is the table of joint models. A new model is one file with its [equation], one row here, and its
// words in api/openapi.yaml. Fitting, standard errors, filtering, forecasts, simulation and rolling forward
// then work for it, and no other code asks for it by name.
var families = []family{
	{
		name:    CCC,
		traits:  Traits{Constant: true, Separable: true},
		options: []string{"estimator", "pairs", "target"},
		declare: declareCCC,
	},
	{
		name:    DCC,
		traits:  Traits{Separable: true},
		options: []string{"form", "arch", "garch", "estimator", "pairs", "target"},
		declare: declareDCC,
	},
	{
		name:    ADCC,
		traits:  Traits{Separable: true},
		options: []string{"arch", "asym", "garch", "estimator", "pairs", "target"},
		declare: declareADCC,
	},
	{
		name:        EWMA,
		traits:      Traits{ModelsVariances: true, Separable: true},
		options:     []string{"estimator", "pairs", "target"},
		declare:     declareEWMA,
		fitWarnings: ewmaWarnings,
	},
	{
		name:       BEKK,
		traits:     Traits{ModelsVariances: true, Separable: true},
		options:    []string{"form", "targeting", "estimator", "pairs", "target"},
		declare:    declareBEKK,
		dailyBytes: 12,
	},
	{
		name:       CholeskyBEKK,
		traits:     Traits{ModelsVariances: true},
		options:    []string{"form", "window", "order"},
		declare:    declareCholesky,
		dailyBytes: 12,
		health:     choleskyHealth{},
	},
	{
		name:       CholeskyDCC,
		options:    []string{"form", "window", "order"},
		declare:    declareCholesky,
		dailyBytes: 12,
		health:     choleskyHealth{},
	},
}

// family is a kind of joint model: one row of families.
type family struct {
	name Type
	// traits are those of its scalar form with targeting. No other form is Separable.
	traits Traits
	// options names the fields of Covariance that it reads, as Covariance.given lists them.
	options []string
	// declare fills in and checks those options, refuses a model that is too large before it allocates, adds
	// the parameters, states the cost, and returns the equation. It runs on every use of a Model.
	declare func(js *jointSpec) (equation, error)

	// The rest may be left out.

	// dailyBytes is the memory of a fit that keeps a matrix for each day, for one entry and day.
	dailyBytes int
	// fitWarnings returns the family's own warnings about the estimates.
	fitWarnings func(m *Model) []fault.Warning
	// health defaults to alwaysFeasible.
	health health
}

// Traits say what kind of model a Spec describes, so that a caller need not know each Type.
type Traits struct {
	// ModelsVariances says that the joint recursion gives the covariances themselves, and the margins only the
	// means. Otherwise it gives the correlations, and the margins give the variances.
	ModelsVariances bool
	// Constant says that the joint matrix is the same on all days.
	Constant bool
	// Separable says that any subset of the assets follows the same model, so that [Model.Subset] is smaller.
	Separable bool
}

// Types lists the families of joint models.
func Types() []Type {
	names := make([]Type, len(families))
	for i := range families {
		names[i] = families[i].name
	}
	return names
}

// Traits returns those of the joint model. An unknown Type has none.
func (s Spec) Traits() Traits {
	traits := s.Covariance.traits()
	traits.Separable = traits.Separable && s.Mean.Type != VectorAR
	return traits
}

// traits returns those of the recursion, whatever the mean. If it is Separable no parameter names an asset,
// and its targets and its state are runs of packed matrices whose entries each depend on their own two assets.
func (c Covariance) traits() Traits {
	traits := c.family().traits
	scalar := c.Form == "" || c.Form == Scalar
	targeted := c.Targeting == nil || *c.Targeting
	traits.Separable = traits.Separable && scalar && targeted
	return traits
}

// family returns the row of c.Type, or an empty one if there is none.
func (c Covariance) family() *family {
	name := cmp.Or(c.Type, DCC)
	for i := range families {
		if families[i].name == name {
			return &families[i]
		}
	}
	return new(family)
}

// checkOptions refuses an unknown Type, and an option that the Type does not have.
func (c Covariance) checkOptions() error {
	own := c.family()
	if own.name == "" {
		return faults.CheckChoice("spec.covariance.type", c.Type, Types()...)
	}
	for _, option := range c.given() {
		if slices.Contains(own.options, option) {
			continue
		}
		var users []string
		for _, other := range families {
			if slices.Contains(other.options, option) {
				users = append(users, string(other.name))
			}
		}
		return fault.ErrorAt(fault.UnusedOption, optionPath(option), "%s has no such option; it is for %s",
			own.name, strings.Join(users, ", "))
	}
	return nil
}

// optionPath locates a field of Covariance.
func optionPath(option string) fault.Path { return fault.PathOf("spec.covariance").Member(option) }
