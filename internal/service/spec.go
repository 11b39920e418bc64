package service

import (
	"cmp"
	"slices"
	"strings"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/platform/metrics"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

const (
	fixedPrefix                = "spec.fixed."
	usualClock, usualHarmonics = "clock", 4
)

// readSpec translates and checks a request's spec.
func readSpec(in contract.Spec) (volatility.Spec, error) {
	spec, err := translateSpec(in)
	if err != nil {
		return spec, err
	}
	return spec, checkSpec(spec)
}

// translateSpec fills in every default of a spec for one series.
func translateSpec(in contract.Spec) (volatility.Spec, error) {
	const several = "is for a fit of two or more series, in data.series"
	switch {
	case in.Covariance != nil:
		return volatility.Spec{}, fault.Errorf(fault.UnusedOption, "spec.covariance", several)
	case in.Margins != nil:
		return volatility.Spec{}, fault.Errorf(fault.UnusedOption, "spec.margins", several)
	case in.Mean.Type == contract.MeanTypeVectorAr:
		return volatility.Spec{}, fault.Errorf(fault.InvalidValue, "spec.mean.type",
			"vector_ar "+several+"; for one, use arma")
	}
	return translateMargin(in)
}

// translateMargin fills in every default of the part of a spec that concerns one series.
func translateMargin(in contract.Spec) (volatility.Spec, error) {
	variance := volatility.Type(cmp.Or(in.Volatility.Type, contract.VolatilityTypeGarch)).Usual()
	variance.Arch = valueOr(in.Volatility.Arch, variance.Arch)
	variance.Asym = valueOr(in.Volatility.Asym, variance.Asym)
	variance.Garch = valueOr(in.Volatility.Garch, variance.Garch)
	variance.Targeting, variance.Regressors = in.Volatility.Targeting, in.Volatility.Regressors
	if err := setOptions(&variance, in.Volatility); err != nil {
		return volatility.Spec{}, err
	}

	family, err := dist.Lookup(string(cmp.Or(in.Distribution, contract.DistributionT)))
	if err != nil {
		return volatility.Spec{}, err
	}
	spec := volatility.Spec{
		Mean:         translateMean(in.Mean),
		Volatility:   variance,
		Distribution: family,
		Presample:    cmp.Or(volatility.Presample(in.Presample), volatility.SampleVariance),
		Fixed:        translateFixed(in.Fixed),
	}
	if s := in.Seasonality; s != nil {
		spec.Seasonality = volatility.Seasonality{
			Clock:     cmp.Or(s.Clock, usualClock),
			Harmonics: valueOr(s.Harmonics, usualHarmonics),
		}
		err = checkPositive("spec.seasonality.harmonics", s.Harmonics)
	}
	return spec, err
}

// setOptions applies those that single families have.
func setOptions(v *volatility.Volatility, in contract.VolatilitySpec) error {
	const field = "spec.volatility."
	v.Truncation = valueOr(in.Truncation, v.Truncation)
	v.Window = valueOr(in.Window, v.Window)
	v.Regimes = valueOr(in.Regimes, v.Regimes)
	v.Realized = cmp.Or(in.Realized, v.Realized)
	v.Logs = in.Logs
	if in.Spans != nil {
		v.Spans = in.Spans
	}
	if in.Spans != nil && len(in.Spans) == 0 {
		return fault.Errorf(fault.InvalidValue, field+"spans", "is empty; give a span, or leave it out")
	}
	return cmp.Or(checkPositive(field+"truncation", in.Truncation), checkPositive(field+"window", in.Window),
		checkPositive(field+"regimes", in.Regimes))
}

// wantsOf names the columns that timestamps are to give these specs.
func wantsOf(specs ...contract.Spec) (wants returns.Wants) {
	for _, in := range specs {
		spec, _ := translateMargin(in) // A fault is reported where the spec is read.
		wants = returns.Wants{
			Clock:    cmp.Or(wants.Clock, spec.Seasonality.Clock),
			Realized: cmp.Or(wants.Realized, spec.Volatility.Realized),
		}
	}
	return wants
}

func translateFixed(in contract.FixedParams) (fixed []volatility.Param) {
	for _, p := range in {
		fixed = append(fixed, volatility.Param{Name: p.Name, Value: p.Value})
	}
	return fixed
}

func showFixed(fixed []volatility.Param) (out contract.FixedParams) {
	for _, p := range fixed {
		out.Add(p.Name, p.Value)
	}
	return out
}

func translateMean(in contract.MeanSpec) volatility.Mean {
	mean := volatility.Mean{
		Type: volatility.MeanType(in.Type), AR: valueOr(in.Ar, 0), MA: valueOr(in.Ma, 0),
		InMean: volatility.InMean(in.InMean), Regressors: in.Regressors,
	}
	switch {
	case mean.Type == volatility.ARMA && in.Ar == nil && in.Ma == nil:
		mean.AR, mean.MA = 1, 1
	case in.Type == contract.MeanTypeVectorAr && in.Ar == nil:
		mean.AR = 1
	case mean.Type == "" && (mean.AR != 0 || mean.MA != 0):
		mean.Type = volatility.ARMA
	case mean.Type == "":
		mean.Type = volatility.ConstantMean
	}
	return mean
}

// checkSpec is Validate, with a guess at what an unknown parameter was meant to be.
func checkSpec(spec volatility.Spec) error {
	err := spec.Validate()
	refusal, unused := refusalOf(err, fault.UnusedOption, fixedPrefix)
	if !unused {
		return err
	}
	name := strings.TrimPrefix(refusal.Field, fixedPrefix)
	if hasParameter(spec, name) {
		return err
	}
	known := slices.DeleteFunc(slices.Clone(faults.UsualParameters), func(usual string) bool {
		return !hasParameter(spec, usual)
	})
	return withAdvice(err, fault.UnusedOption, fixedPrefix, faults.DidYouMean(name, known))
}

// hasParameter finds out by trying to fix it.
func hasParameter(spec volatility.Spec, name string) bool {
	spec.Fixed = []volatility.Param{{Name: name}}
	spec.Volatility.Targeting = false
	_, unknown := refusalOf(spec.Validate(), fault.UnusedOption, fixedPrefix)
	return !unknown
}

// showSpec is the inverse of translateSpec. It lists the orders that the types have.
func showSpec(spec volatility.Spec) (out contract.Spec) {
	usual := spec.Volatility.Type.Usual()
	order := func(lags, usualLags int) *int { return orNull(lags, lags != 0 || usualLags != 0) }
	arma := spec.Mean.Type == volatility.ARMA
	out = contract.Spec{
		Mean: contract.MeanSpec{
			Type:       contract.MeanType(spec.Mean.Type),
			Ar:         orNull(spec.Mean.AR, arma || spec.Mean.AR > 0),
			Ma:         orNull(spec.Mean.MA, arma),
			InMean:     contract.InMean(spec.Mean.InMean),
			Regressors: spec.Mean.Regressors,
		},
		Volatility: contract.VolatilitySpec{
			Type:       contract.VolatilityType(spec.Volatility.Type),
			Arch:       order(spec.Volatility.Arch, usual.Arch),
			Asym:       order(spec.Volatility.Asym, usual.Asym),
			Garch:      order(spec.Volatility.Garch, usual.Garch),
			Targeting:  spec.Volatility.Targeting,
			Regressors: spec.Volatility.Regressors,
			Truncation: order(spec.Volatility.Truncation, 0),
			Window:     order(spec.Volatility.Window, 0),
			Spans:      spec.Volatility.Spans,
			Regimes:    order(spec.Volatility.Regimes, 0),
			Realized:   spec.Volatility.Realized,
			Logs:       spec.Volatility.Logs,
		},
		Presample: contract.Presample(spec.Presample),
		Fixed:     showFixed(spec.Fixed),
	}
	if s := spec.Seasonality; s != (volatility.Seasonality{}) {
		out.Seasonality = &contract.SeasonalitySpec{Clock: s.Clock, Harmonics: &s.Harmonics}
	}
	if spec.Distribution != nil {
		out.Distribution = contract.Distribution(spec.Distribution.Name)
	}
	return out
}

func labelsOf(spec volatility.Spec) metrics.Model {
	return metrics.Model{Volatility: string(spec.Volatility.Type), Distribution: spec.Distribution.Name}
}
