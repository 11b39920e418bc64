package covariance

import (
	"slices"

	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/volatility"
)

// Spec is the form of a model. The zero Spec is DCC(1,1) on GARCH(1,1) margins, with t errors.
type Spec struct {
	// Spec applies to each asset, and its mean may also be VectorAR. A model of covariances, such
	// as EWMA, takes only the mean and the distribution from it.
	volatility.Spec
	// Margins take the place of Spec for the assets that they name.
	Margins    []Margin   `json:"margins,omitempty"`
	Covariance Covariance `json:"covariance"`
}

// Margin is the whole spec of one asset.
type Margin struct {
	Asset string `json:"asset"`
	volatility.Spec
}

// VectorAR is a mean of AR lags of all assets and an intercept, fitted by least squares. The first
// AR days serve only as lags, and the margins have zero means.
const VectorAR volatility.MeanType = "vector_ar"

// Covariance is the joint part of a model. A field that the Type does not use is refused.
type Covariance struct {
	// Type defaults to DCC, and Form to Scalar.
	Type Type `json:"type"`
	Form Form `json:"form,omitzero"`
	// Arch, Asym and Garch count the lags of a, g and b. Each that the Type has defaults to 1.
	Arch  int `json:"arch,omitzero"`
	Asym  int `json:"asym,omitzero"`
	Garch int `json:"garch,omitzero"`
	// Estimator, Pairs and Target have defaults that follow the size of the data.
	Estimator Estimator `json:"estimator,omitzero"`
	Pairs     Pairs     `json:"pairs,omitzero"`
	Target    Target    `json:"target,omitzero"`
	// Targeting, the default, takes BEKK's intercept from the sample rather than estimating it.
	Targeting *bool `json:"targeting,omitzero"`
	// Window counts the days behind a Cholesky family's news: by default 21, or two an asset if more.
	Window int `json:"window,omitzero"`
	// Ordering is for the Cholesky families, and defaults to ByVariance.
	Ordering Ordering `json:"order,omitzero"`
	// Distribution of the joint errors is dist.Normal or dist.StudentT, the multivariate t. It
	// defaults to normal if that of the Spec is, and else to t.
	Distribution *dist.Family `json:"distribution"`
	// Fixed joint parameters are not estimated.
	Fixed []volatility.Param `json:"fixed,omitempty"`
}

// given lists the options that are set, of those that only some families have.
func (c Covariance) given() (names []string) {
	options := [...]struct {
		name string
		set  bool
	}{
		{"form", c.Form != ""},
		{"arch", c.Arch != 0},
		{"asym", c.Asym != 0},
		{"garch", c.Garch != 0},
		{"estimator", c.Estimator != ""},
		{"pairs", c.Pairs != ""},
		{"target", c.Target != ""},
		{"targeting", c.Targeting != nil},
		{"window", c.Window != 0},
		{"order", c.Ordering != ""},
	}
	for _, option := range options {
		if option.set {
			names = append(names, option.name)
		}
	}
	return names
}

// Type names a family of joint models. [Types] lists them.
//
// In the formulas of the models of correlations, z is a day's devolatized residuals, S their target, and
// the correlation matrix is Q scaled to a unit diagonal.
type Type string

// Form says how many coefficients a recursion has.
type Form string

// The forms.
const (
	// Scalar, the default, has the same coefficients for all assets.
	Scalar Form = "scalar"
	// Diagonal has coefficients for each asset.
	Diagonal Form = "diagonal"
	// Full has coefficients for each pair of assets.
	Full Form = "full"
)

// Estimator says what the second step maximizes.
type Estimator string

// The estimators.
const (
	// TwoStep maximizes the likelihood of all assets together. It is the default up to 50 assets.
	TwoStep Estimator = "two_step"
	// Composite maximizes the sum of the likelihoods of Pairs.
	Composite Estimator = "composite"
)

// Pairs says which pairs of assets enter a composite likelihood.
type Pairs string

// The pairings.
const (
	// AllPairs is the default up to 50 assets.
	AllPairs Pairs = "all"
	// Contiguous pairs each asset with the next column, so the order of the columns matters.
	Contiguous Pairs = "contiguous"
	// Ring pairs each asset with its neighbours in Model.Order, for 1,000 pairs or more in all.
	Ring Pairs = "ring"
)

// Target says how the long-run matrix is estimated.
type Target string

// The targets.
const (
	// Sample is the mean of the outer products. It is the default up to 50 assets, given two days an asset.
	Sample Target = "sample"
	// Shrinkage is the analytical nonlinear shrinkage of Ledoit and Wolf (2020).
	Shrinkage Target = "shrinkage"
)

// Columns returns the names of all the Regressors that the spec or any of its Margins names.
func (s Spec) Columns() []string {
	names := s.Spec.Columns()
	for _, margin := range s.Margins {
		names = append(names, margin.Columns()...)
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// Validate reports the first fault in the spec that can be found from the assets' names alone.
func (s Spec) Validate(assets []string) error {
	_, err := newFirstStep(s, assets, MaxValues)
	return err
}
