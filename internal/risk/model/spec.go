package model

import (
	"context"
	"slices"

	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// Spec is what is known of a model before it is fitted. Exactly one of Single and Joint is set.
type Spec struct {
	// Assets name the series. A single series may have the empty name.
	Assets []string
	Single *volatility.Spec
	Joint  *covariance.Spec
}

// SingleSpec returns the spec of a model of one series.
func SingleSpec(asset string, spec volatility.Spec) Spec {
	return Spec{Assets: []string{asset}, Single: &spec}
}

// JointSpec returns the spec of a model of several series.
func JointSpec(assets []string, spec covariance.Spec) Spec {
	return Spec{Assets: assets, Joint: &spec}
}

// SpecFor narrows a spec to some of the assets that it was written for. One asset alone gets a model
// of one series, with its own margin if the spec gives it one.
func SpecFor(assets []string, spec covariance.Spec) Spec {
	spec.Margins = slices.DeleteFunc(slices.Clone(spec.Margins), func(m covariance.Margin) bool {
		return !slices.Contains(assets, m.Asset)
	})
	switch {
	case len(assets) != 1:
		return JointSpec(assets, spec)
	case len(spec.Margins) > 0:
		return SingleSpec(assets[0], spec.Margins[0].Spec)
	}
	return SingleSpec(assets[0], spec.Spec)
}

// General returns the spec in the form that serves any number of assets, which SpecFor takes.
func (s Spec) General() covariance.Spec {
	if s.Joint != nil {
		return *s.Joint
	}
	return covariance.Spec{Spec: *s.Single}
}

// Validate refuses a spec that cannot be fitted to its assets, whatever their returns.
func (s Spec) Validate() error {
	if s.Joint != nil {
		return s.Joint.Validate(s.Assets)
	}
	return s.Single.Validate()
}

// SingleFitter has the signature of volatility.Fit.
type SingleFitter = func(
	context.Context, volatility.Spec, volatility.Data, volatility.FitOptions,
) (*volatility.Model, error)

// FitOptions adjust a fit. The zero value gives robust standard errors.
type FitOptions struct {
	Inference volatility.Inference
	// Start is an earlier fit of the same spec, whose estimates are tried first.
	Start  Model
	Runner volatility.Runner
	// FitSingle, if set, takes the place of volatility.Fit for a model of one series.
	FitSingle SingleFitter
}

// Fit estimates the model on data, which holds the spec's assets.
func (s Spec) Fit(ctx context.Context, data Data, options FitOptions) (Model, error) {
	if s.Joint != nil {
		joint, err := covariance.Fit(ctx, *s.Joint, data, covariance.FitOptions{
			Inference: options.Inference,
			Start:     options.Start.Joint,
			Runner:    options.Runner,
		})
		return Model{Joint: joint}, err
	}
	fit := options.FitSingle
	if fit == nil {
		fit = volatility.Fit
	}
	singleOptions := volatility.FitOptions{Inference: options.Inference}
	if options.Start.Single != nil {
		singleOptions.Start = options.Start.Single.Values()
	}
	single, err := fit(ctx, *s.Single, firstSeries(data), singleOptions)
	return Model{Single: single, Asset: s.Assets[0]}, err
}

// CheckSqrtTime refuses the square root of time for a model of one series under which it has no meaning.
func CheckSqrtTime(spec volatility.Spec, horizon int) error {
	if horizon > 1 && spec.Seasonality != (volatility.Seasonality{}) {
		return fault.Errorf(fault.UnusedOption, "sqrt_time", "would give every step the next one's time of day. "+
			"Leave it out, so that the steps are simulated, each with its own factor")
	}
	return nil
}
