// Package specs turns a model's spec as a user states it into the library's, with every default filled in, and back.
// It also expands the grid of a selection.
//
// It may import document, request, wire and the layers below the service, and not contract.
package specs

import (
	"cmp"
	"slices"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/risk/model"
	"github.com/riskd/riskd/internal/service/document"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/internal/service/wire"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// The defaults of a time-of-day pattern.
const (
	usualClock     = "clock"
	usualHarmonics = 4
)

// Read checks a spec for the series that have these names.
func Read(assets []string, given document.Spec) (model.Spec, error) {
	if len(assets) == 1 {
		spec, err := ReadSingle(given)
		return model.SingleSpec(assets[0], spec), err
	}
	spec, err := TranslateJoint(given)
	if err != nil {
		return model.Spec{}, err
	}
	return model.JointSpec(assets, spec), spec.Validate(assets)
}

// ReadSingle checks a spec for one series.
func ReadSingle(given document.Spec) (volatility.Spec, error) {
	spec, err := translateSingle(given)
	if err != nil {
		return spec, err
	}
	return spec, validate(spec)
}

// translateSingle fills in every default of a spec for one series.
func translateSingle(given document.Spec) (volatility.Spec, error) {
	const several = "is for a fit of two or more series, in data.series"
	err := request.RefuseAny(several,
		request.Given("spec.covariance", given.Covariance != nil), request.Given("spec.margins", given.Margins != nil))
	if err != nil {
		return volatility.Spec{}, err
	}
	if given.Mean.Type == covariance.VectorAR {
		return volatility.Spec{}, fault.Errorf(fault.InvalidValue, "spec.mean.type",
			"vector_ar "+several+"; for one, use arma")
	}
	return translateMargin(given)
}

// translateMargin fills in every default of the part of a spec that concerns one series.
func translateMargin(given document.Spec) (volatility.Spec, error) {
	stated := given.Volatility
	variance := cmp.Or(stated.Type, volatility.GARCH).Usual()
	variance.Arch = request.ValueOr(stated.Arch, variance.Arch)
	variance.Asym = request.ValueOr(stated.Asym, variance.Asym)
	variance.Garch = request.ValueOr(stated.Garch, variance.Garch)
	variance.Targeting = stated.Targeting
	variance.Regressors = stated.Regressors
	if err := setOptions(&variance, stated); err != nil {
		return volatility.Spec{}, err
	}
	distribution, err := dist.Lookup(cmp.Or(given.Distribution, dist.StudentT.Name))
	if err != nil {
		return volatility.Spec{}, err
	}
	spec := volatility.Spec{
		Mean:         translateMean(given.Mean),
		Volatility:   variance,
		Distribution: distribution,
		Presample:    cmp.Or(given.Presample, volatility.SampleVariance),
		Fixed:        wire.FixedOf(given.Fixed),
	}
	if s := given.Seasonality; s != nil {
		spec.Seasonality.Clock = cmp.Or(s.Clock, usualClock)
		spec.Seasonality.Harmonics = request.ValueOr(s.Harmonics, usualHarmonics)
		err = request.CheckPositive("spec.seasonality.harmonics", s.Harmonics)
	}
	return spec, err
}

// setOptions applies the options that only some variance models have.
func setOptions(v *volatility.Volatility, given document.VolatilitySpec) error {
	v.Truncation = request.ValueOr(given.Truncation, v.Truncation)
	v.Window = request.ValueOr(given.Window, v.Window)
	v.Regimes = request.ValueOr(given.Regimes, v.Regimes)
	v.Realized = cmp.Or(given.Realized, v.Realized)
	v.Logs = given.Logs
	if given.Spans != nil {
		v.Spans = given.Spans
		if len(v.Spans) == 0 {
			return fault.Errorf(fault.InvalidValue, "spec.volatility.spans", "is empty; give a span, or leave it out")
		}
	}
	return cmp.Or(
		request.CheckPositive("spec.volatility.truncation", given.Truncation),
		request.CheckPositive("spec.volatility.window", given.Window),
		request.CheckPositive("spec.volatility.regimes", given.Regimes))
}

// translateMean fills in the type of a mean from its orders, or its orders from its type.
func translateMean(given document.MeanSpec) volatility.Mean {
	mean := wire.MeanOf(given)
	switch {
	case mean.Type == volatility.ARMA && given.AR == nil && given.MA == nil:
		mean.AR, mean.MA = 1, 1
	case mean.Type == covariance.VectorAR && given.AR == nil:
		mean.AR = 1
	case mean.Type == "" && (mean.AR != 0 || mean.MA != 0):
		mean.Type = volatility.ARMA
	case mean.Type == "":
		mean.Type = volatility.ConstantMean
	}
	return mean
}

// validate is the library's check, with a guess at what an unknown parameter was meant to be.
func validate(spec volatility.Spec) error {
	err := spec.Validate()
	name, refused := refusedParameter(err)
	if !refused || hasParameter(spec, name) {
		return err
	}
	lacks := func(usual string) bool { return !hasParameter(spec, usual) }
	known := slices.DeleteFunc(slices.Clone(faults.UsualParameters), lacks)
	return faults.Advise(err, fault.UnusedOption, "spec.fixed", faults.DidYouMean(name, known))
}

// refusedParameter returns the name of the fixed parameter that err says has no use, if it says so.
func refusedParameter(err error) (name string, refused bool) {
	if err == nil {
		return "", false
	}
	refusal, rest, found := faults.Under(err, fault.PathOf("spec.fixed"))
	return rest.String(), found && len(rest) > 0 && refusal.Code == fault.UnusedOption
}

// hasParameter reports whether a model has the parameter. It finds out by trying to fix it.
func hasParameter(spec volatility.Spec, name string) bool {
	spec.Fixed = []volatility.Param{{Name: name}}
	spec.Volatility.Targeting = false
	_, refused := refusedParameter(spec.Validate())
	return !refused
}

// Wants names the columns that timestamps are to give these specs.
func Wants(specs ...document.Spec) (wants returns.Wants) {
	for _, given := range specs {
		spec, _ := translateMargin(given) // A fault is reported where the spec is read.
		wants.Clock = cmp.Or(wants.Clock, spec.Seasonality.Clock)
		wants.Realized = cmp.Or(wants.Realized, spec.Volatility.Realized)
	}
	return wants
}
