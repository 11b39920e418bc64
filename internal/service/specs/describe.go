package specs

import (
	"cmp"

	"github.com/riskd/riskd/internal/platform/metrics"
	"github.com/riskd/riskd/internal/risk/model"
	"github.com/riskd/riskd/internal/service/document"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/internal/service/wire"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/volatility"
)

// Describe states a spec of one series as a user would, with the orders that its types have.
func Describe(spec volatility.Spec) document.Spec {
	mean, variance := spec.Mean, spec.Volatility
	usual := variance.Type.Usual()
	order := func(lags, usualLags int) *int { return request.Optional(lags, lags != 0 || usualLags != 0) }
	isARMA := mean.Type == volatility.ARMA
	stated := wire.SpecOf(spec)
	stated.Mean.AR = request.Optional(mean.AR, isARMA || mean.AR > 0)
	stated.Mean.MA = request.Optional(mean.MA, isARMA)
	stated.Volatility.Arch = order(variance.Arch, usual.Arch)
	stated.Volatility.Asym = order(variance.Asym, usual.Asym)
	stated.Volatility.Garch = order(variance.Garch, usual.Garch)
	if s := spec.Seasonality; s != (volatility.Seasonality{}) {
		stated.Seasonality = &document.SeasonalitySpec{Clock: s.Clock, Harmonics: &s.Harmonics}
	}
	return stated
}

// DescribeJoint is Describe for the spec of a fitted model of several series.
func DescribeJoint(spec covariance.Spec) document.Spec {
	stated := Describe(spec.Spec)
	stated.Covariance = wire.CovarianceSpecOf(spec.Covariance)
	for _, margin := range spec.Margins {
		own := wire.MarginOfSpec(Describe(margin.Spec))
		own.Asset = margin.Asset
		stated.Margins = append(stated.Margins, own)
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
