package specs

import (
	"cmp"

	"github.com/riskd/riskd/internal/base/ordered"
	"github.com/riskd/riskd/internal/platform/metrics"
	"github.com/riskd/riskd/internal/risk/model"
	"github.com/riskd/riskd/internal/service/document"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/volatility"
)

// Describe states a spec of one series as a user would, with the orders that its types have.
func Describe(spec volatility.Spec) document.Spec {
	mean, variance := spec.Mean, spec.Volatility
	usual := variance.Type.Usual()
	order := func(lags, usualLags int) *int { return request.Optional(lags, lags != 0 || usualLags != 0) }
	isARMA := mean.Type == volatility.ARMA
	stated := document.Spec{
		Mean: document.MeanSpec{
			Type:       mean.Type,
			AR:         request.Optional(mean.AR, isARMA || mean.AR > 0),
			MA:         request.Optional(mean.MA, isARMA),
			InMean:     mean.InMean,
			Regressors: mean.Regressors,
		},
		Volatility: document.VolatilitySpec{
			Type:       variance.Type,
			Arch:       order(variance.Arch, usual.Arch),
			Asym:       order(variance.Asym, usual.Asym),
			Garch:      order(variance.Garch, usual.Garch),
			Targeting:  variance.Targeting,
			Regressors: variance.Regressors,
			Truncation: request.NonZero(variance.Truncation),
			Window:     request.NonZero(variance.Window),
			Spans:      variance.Spans,
			Regimes:    request.NonZero(variance.Regimes),
			Realized:   variance.Realized,
			Logs:       variance.Logs,
		},
		Presample: spec.Presample,
		Fixed:     describeFixed(spec.Fixed),
	}
	if s := spec.Seasonality; s != (volatility.Seasonality{}) {
		stated.Seasonality = &document.SeasonalitySpec{Clock: s.Clock, Harmonics: &s.Harmonics}
	}
	if spec.Distribution != nil {
		stated.Distribution = spec.Distribution.Name
	}
	return stated
}

// DescribeJoint is Describe for the spec of a fitted model of several series.
func DescribeJoint(spec covariance.Spec) document.Spec {
	stated := Describe(spec.Spec)
	c := spec.Covariance
	stated.Covariance = &document.CovarianceSpec{
		Type:         c.Type,
		Form:         c.Form,
		Arch:         request.NonZero(c.Arch),
		Asym:         request.NonZero(c.Asym),
		Garch:        request.NonZero(c.Garch),
		Estimator:    c.Estimator,
		Pairs:        c.Pairs,
		Target:       c.Target,
		Targeting:    c.Targeting,
		Window:       request.NonZero(c.Window),
		Order:        c.Ordering,
		Distribution: c.Distribution.Name,
		Fixed:        describeFixed(c.Fixed),
	}
	for _, margin := range spec.Margins {
		own := Describe(margin.Spec)
		stated.Margins = append(stated.Margins, document.MarginSpec{
			Asset:        margin.Asset,
			Mean:         own.Mean,
			Volatility:   own.Volatility,
			Distribution: own.Distribution,
			Presample:    own.Presample,
			Fixed:        own.Fixed,
		})
	}
	return stated
}

func describeFixed(fixed []volatility.Param) (stated ordered.Members[float64]) {
	for _, p := range fixed {
		stated.Add(p.Name, p.Value)
	}
	return stated
}

// Labels names a model in the metrics. Several series have the type of their covariance where one has
// that of its volatility.
func Labels(spec model.Spec) metrics.Model {
	general := spec.General()
	labels := metrics.Model{Volatility: string(general.Volatility.Type), Distribution: general.Distribution.Name}
	if spec.Joint != nil {
		labels.Volatility = string(cmp.Or(general.Covariance.Type, covariance.DCC))
	}
	return labels
}
