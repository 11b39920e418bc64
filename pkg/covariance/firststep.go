package covariance

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// firstStep is the checked part of a Spec that concerns the mean and each asset alone.
type firstStep struct {
	// joint is the rest of the Spec.
	joint *jointSpec
	// specs hold what package volatility gets for each asset.
	specs []volatility.Spec
	// ownSpec holds each asset's place in Spec.Margins, or −1.
	ownSpec []int
	// lags are those of the vector autoregression, or 0.
	lags int
}

// newFirstStep checks a whole Spec for so many days of the assets.
func newFirstStep(spec Spec, assets []string, days int) (*firstStep, error) {
	places, err := indexAssets(assets)
	if err != nil {
		return nil, err
	}
	if len(assets) < 2 {
		return nil, fault.Errorf(fault.InvalidValue, "data.series", "a covariance model needs two assets or more")
	}
	first := &firstStep{ownSpec: slices.Repeat([]int{-1}, len(assets))}
	if spec.Mean.Type == VectorAR {
		first.lags, err = checkVectorAR(spec.Mean, len(assets))
		if err != nil {
			return nil, err
		}
		spec.Mean = volatility.Mean{}
	}
	first.joint, err = newJointSpec(spec, assets, days-first.lags)
	if err != nil {
		return nil, err
	}
	shared, err := first.marginSpec(spec.Spec)
	if err != nil {
		return nil, err
	}
	first.specs = slices.Repeat([]volatility.Spec{shared}, len(assets))
	for k, own := range spec.Margins {
		i, known := places[own.Asset]
		if !known || first.ownSpec[i] >= 0 {
			return nil, fault.ErrorAt(fault.InvalidValue, marginPath(k).Member("asset"),
				"%.100q is listed twice, or is not one of %s", own.Asset, list(assets))
		}
		first.ownSpec[i] = k
		first.specs[i], err = first.marginSpec(own.Spec)
		if first.joint.ModelsVariances && own.Distribution != nil {
			err = fault.Errorf(fault.UnusedOption, "spec.distribution",
				"%s has one distribution for all assets", first.joint.Type)
		}
		if err != nil {
			return nil, first.ofMargin(err, i)
		}
	}
	return first, nil
}

// marginPath locates the k-th of Spec.Margins.
func marginPath(k int) fault.Path { return fault.PathOf("spec.margins").Entry(k) }

// ofMargin is ofAsset for an error of asset i's fit. It also lays a refusal of the spec on the asset's own.
func (first *firstStep) ofMargin(err error, i int) error {
	err = ofAsset(err, first.joint.assets[i], i)
	if err == nil || first.ownSpec[i] < 0 {
		return err
	}
	return faults.Move(err, fault.PathOf("spec"), marginPath(first.ownSpec[i]))
}

// meanOnly is the margin of a model of covariances: least squares for the mean.
func meanOnly(mean volatility.Mean, fixed []volatility.Param) volatility.Spec {
	return volatility.Spec{
		Mean:         mean,
		Volatility:   volatility.Volatility{Type: volatility.ConstantVariance},
		Distribution: dist.Normal,
		Fixed:        fixed,
	}
}

// marginSpec checks the spec that was given for a margin, and returns what package volatility gets.
func (first *firstStep) marginSpec(spec volatility.Spec) (volatility.Spec, error) {
	if err := first.checkUnused(spec); err != nil {
		return spec, err
	}
	if first.lags > 0 {
		spec.Mean.Type = volatility.ZeroMean
	}
	if first.joint.ModelsVariances {
		spec = meanOnly(spec.Mean, spec.Fixed)
	}
	err := spec.Validate()
	if err == nil {
		return spec, nil
	}
	refusal, name, found := faults.Under(err, fault.PathOf("spec.fixed"))
	if found && refusal.Code == fault.UnusedOption && first.joint.find(name.String()) >= 0 {
		err = fault.ErrorAt(refusal.Code, refusal.Path(), "is a joint parameter: fix it in spec.covariance.fixed")
	}
	return spec, err
}

// checkUnused refuses the parts of a margin's spec that the joint model has no use for.
func (first *firstStep) checkUnused(spec volatility.Spec) error {
	m, v := spec.Mean, spec.Volatility
	hasMean := m.Type != "" && m.Type != volatility.ZeroMean ||
		m.AR != 0 || m.MA != 0 || m.InMean != "" || len(m.Regressors) > 0
	switch {
	case first.lags > 0 && hasMean:
		return fault.Errorf(fault.UnusedOption, "spec.mean", "vector_ar gives the mean of every asset")
	case spec.Seasonality != volatility.Seasonality{}:
		return fault.Errorf(fault.UnusedOption, "spec.seasonality",
			"a time-of-day pattern is for a model of one series")
	case v.Type.Traits().Standalone:
		return fault.Errorf(fault.UnusedOption, "spec.volatility.type",
			"%s is for a model of one series: its variance does not follow from the returns and one law of the "+
				"errors, as that of a margin must. Use a type such as gjr, figarch or component", v.Type)
	case !first.joint.ModelsVariances:
		return nil
	}
	const reason = "%s models the variances itself"
	blank := volatility.Volatility{Spans: v.Spans[:0:0], Regressors: v.Regressors[:0:0]} // empty lists count as none
	switch {
	case !reflect.DeepEqual(v, blank):
		return fault.Errorf(fault.UnusedOption, "spec.volatility", reason, first.joint.Type)
	case spec.Presample != "":
		return fault.Errorf(fault.UnusedOption, "spec.presample", reason, first.joint.Type)
	case m.InMean != "":
		return fault.Errorf(fault.UnusedOption, "spec.mean.in_mean", reason, first.joint.Type)
	}
	return nil
}

// checkRegressors refuses a regressor that no margin names, or that is not as long as the returns.
func (first *firstStep) checkRegressors(data Data) error {
	days := len(data.Returns[0])
	for _, r := range data.Regressors {
		path := fault.PathOf("data.regressors").Member(fmt.Sprintf("%.120s", r.Name))
		if !slices.ContainsFunc(first.specs, func(s volatility.Spec) bool { return usesRegressor(s, r.Name) }) {
			return fault.ErrorAt(fault.UnusedOption, path, "no margin uses it: name it in a spec, or leave it out")
		}
		if len(r.Values) != days {
			return fault.ErrorAt(fault.InvalidValue, path, "has %d values where %d are needed", len(r.Values), days)
		}
	}
	return nil
}
