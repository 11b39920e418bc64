package service

import (
	"cmp"
	"fmt"
	"reflect"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/volatility"
)

// modelsVariances says that a type has the variances in its own recursion, and not in its margins.
func modelsVariances(t covariance.Type) bool {
	return t == covariance.EWMA || t == covariance.BEKK || t == covariance.CholeskyBEKK
}

// translateJointSpec fills in the margins' defaults. Those of the covariance depend on the data.
func translateJointSpec(in contract.Spec) (spec covariance.Spec, err error) {
	if spec.Covariance, err = translateCovariance(valueOr(in.Covariance, contract.CovarianceSpec{})); err != nil {
		return spec, err
	}
	meanOnly := modelsVariances(spec.Covariance.Type)
	translate := func(part contract.Spec) (volatility.Spec, error) {
		margin, err := translateMargin(part)
		if meanOnly { // What was given stays, so that it is refused by name.
			margin.Presample = volatility.Presample(part.Presample)
			if reflect.ValueOf(part.Volatility).IsZero() {
				margin.Volatility = volatility.Volatility{}
			}
		}
		return margin, err
	}
	if spec.Spec, err = translate(in); err != nil {
		return spec, err
	}
	for k, own := range in.Margins {
		margin, err := translate(inherit(own, in))
		if err != nil {
			return spec, renameField(err, "spec", fmt.Sprintf("spec.margins[%d]", k))
		}
		if in.Mean.Type == contract.MeanTypeVectorAr && reflect.ValueOf(own.Mean).IsZero() {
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
func inherit(own contract.MarginSpec, all contract.Spec) contract.Spec {
	spec := contract.Spec{
		Mean: own.Mean, Volatility: own.Volatility, Fixed: own.Fixed,
		Distribution: cmp.Or(own.Distribution, all.Distribution), Presample: cmp.Or(own.Presample, all.Presample),
	}
	if reflect.ValueOf(own.Mean).IsZero() {
		spec.Mean = all.Mean
	}
	if reflect.ValueOf(own.Volatility).IsZero() {
		spec.Volatility = all.Volatility
	}
	return spec
}

func translateCovariance(in contract.CovarianceSpec) (c covariance.Covariance, err error) {
	c = covariance.Covariance{
		Type:      covariance.Type(in.Type),
		Form:      covariance.Form(in.Form),
		Arch:      valueOr(in.Arch, 0),
		Asym:      valueOr(in.Asym, 0),
		Garch:     valueOr(in.Garch, 0),
		Estimator: covariance.Estimator(in.Estimator),
		Pairs:     covariance.Pairs(in.Pairs),
		Target:    covariance.Target(in.Target),
		Targeting: in.Targeting,
		Window:    valueOr(in.Window, 0),
		Ordering:  covariance.Ordering(in.Order),
		Fixed:     translateFixed(in.Fixed),
	}
	if in.Distribution != "" {
		c.Distribution, err = dist.Lookup(string(in.Distribution))
	}
	const path = "spec.covariance."
	return c, cmp.Or(err, checkPositive(path+"arch", in.Arch), checkPositive(path+"asym", in.Asym),
		checkPositive(path+"garch", in.Garch), checkPositive(path+"window", in.Window))
}

// showJointSpec is the inverse of translateJointSpec, for the spec of a fitted model.
func showJointSpec(spec covariance.Spec) contract.Spec {
	out := showSpec(spec.Spec)
	c := spec.Covariance
	set := func(n int) *int { return orNull(n, n != 0) }
	out.Covariance = &contract.CovarianceSpec{
		Type:         contract.CovarianceType(c.Type),
		Form:         contract.CovarianceSpecForm(c.Form),
		Arch:         set(c.Arch),
		Asym:         set(c.Asym),
		Garch:        set(c.Garch),
		Estimator:    contract.CovarianceSpecEstimator(c.Estimator),
		Pairs:        contract.CovarianceSpecPairs(c.Pairs),
		Target:       contract.CovarianceSpecTarget(c.Target),
		Targeting:    c.Targeting,
		Window:       set(c.Window),
		Order:        contract.CovarianceSpecOrder(c.Ordering),
		Distribution: contract.CovarianceSpecDistribution(c.Distribution.Name),
		Fixed:        showFixed(c.Fixed),
	}
	for _, margin := range spec.Margins {
		own := showSpec(margin.Spec)
		out.Margins = append(out.Margins, contract.MarginSpec{
			Asset:        margin.Asset,
			Mean:         own.Mean,
			Volatility:   own.Volatility,
			Distribution: own.Distribution,
			Presample:    own.Presample,
			Fixed:        own.Fixed,
		})
	}
	return out
}
