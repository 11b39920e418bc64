package specs

import (
	"cmp"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/service/document"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/internal/service/wire"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// TranslateJoint fills in the margins' defaults, and does not validate. The covariance's defaults depend on the data.
func TranslateJoint(given document.Spec) (spec covariance.Spec, err error) {
	spec.Covariance, err = translateCovariance(request.ValueOr(given.Covariance, document.CovarianceSpec{}))
	if err != nil {
		return spec, err
	}
	meanOnly := spec.Traits().ModelsVariances
	translate := func(part document.Spec) (volatility.Spec, error) {
		margin, err := translateMargin(part)
		if meanOnly { // It gets no default variance. What was given stays, so that it is refused by name.
			margin.Presample = part.Presample
			if request.IsZero(part.Volatility) {
				margin.Volatility = volatility.Volatility{}
			}
		}
		return margin, err
	}
	if spec.Spec, err = translate(given); err != nil {
		return spec, err
	}
	for k, own := range given.Margins {
		margin, err := translate(inherit(own, given))
		if err != nil {
			return spec, faults.Move(err, fault.PathOf("spec"), fault.PathOf("spec.margins").Entry(k))
		}
		if given.Mean.Type == covariance.VectorAR && request.IsZero(own.Mean) {
			margin.Mean = volatility.Mean{}
		}
		if meanOnly && own.Distribution == "" {
			margin.Distribution = nil
		}
		spec.Margins = append(spec.Margins, covariance.Margin{Asset: own.Asset, Spec: margin})
	}
	return spec, nil
}

// inherit completes one asset's spec from that of all.
func inherit(own document.MarginSpec, all document.Spec) document.Spec {
	spec := wire.SpecOfMargin(own)
	spec.Distribution = cmp.Or(own.Distribution, all.Distribution)
	spec.Presample = cmp.Or(own.Presample, all.Presample)
	if request.IsZero(own.Mean) {
		spec.Mean = all.Mean
	}
	if request.IsZero(own.Volatility) {
		spec.Volatility = all.Volatility
	}
	return spec
}

// translateCovariance refuses an explicit order of 0, which the library would take for its default.
func translateCovariance(given document.CovarianceSpec) (c covariance.Covariance, err error) {
	c = wire.CovarianceOf(given)
	if given.Distribution != "" {
		c.Distribution, err = dist.Lookup(given.Distribution)
	}
	return c, cmp.Or(err,
		request.CheckPositive("spec.covariance.arch", given.Arch),
		request.CheckPositive("spec.covariance.asym", given.Asym),
		request.CheckPositive("spec.covariance.garch", given.Garch),
		request.CheckPositive("spec.covariance.window", given.Window))
}
