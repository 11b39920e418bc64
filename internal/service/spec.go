package service

import (
	"cmp"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/metrics"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/volatility"
)

// readSpec translates a request's spec. volatility.Fit fills the other defaults.
func readSpec(in contract.Spec) (volatility.Spec, error) {
	variance, err := volatility.NewVariance(volatility.VarianceType(cmp.Or(in.Volatility.Type, contract.VolatilityTypeGarch)))
	if err != nil {
		return volatility.Spec{}, err
	}
	variance.Arch = valueOr(in.Volatility.Arch, variance.Arch)
	variance.Asym = valueOr(in.Volatility.Asym, variance.Asym)
	variance.Garch = valueOr(in.Volatility.Garch, variance.Garch)

	family, err := dist.Lookup(string(cmp.Or(in.Distribution, contract.DistributionT)))
	if err != nil {
		return volatility.Spec{}, err
	}
	spec := volatility.Spec{
		Mean:         volatility.Mean{Type: volatility.MeanType(in.Mean.Type)},
		Variance:     variance,
		Distribution: family,
		Presample:    volatility.Presample(in.Presample),
	}
	for _, fixed := range in.Fixed {
		spec.Fixed = append(spec.Fixed, volatility.Param{Name: fixed.Name, Value: fixed.Value})
	}
	return spec, nil
}

// showSpec is the inverse of readSpec. It lists the orders that the type has.
func showSpec(spec volatility.Spec) (contract.Spec, error) {
	usual, err := volatility.NewVariance(spec.Variance.Type)
	if err != nil {
		return contract.Spec{}, err
	}
	order := func(lags, usualLags int) *int {
		if lags == 0 && usualLags == 0 {
			return nil
		}
		return &lags
	}
	out := contract.Spec{
		Mean: contract.MeanSpec{Type: contract.MeanType(spec.Mean.Type)},
		Volatility: contract.VolatilitySpec{
			Type:  contract.VolatilityType(spec.Variance.Type),
			Arch:  order(spec.Variance.Arch, usual.Arch),
			Asym:  order(spec.Variance.Asym, usual.Asym),
			Garch: order(spec.Variance.Garch, usual.Garch),
		},
		Distribution: contract.Distribution(spec.Distribution.Name),
		Presample:    contract.Presample(spec.Presample),
	}
	for _, fixed := range spec.Fixed {
		out.Fixed.Add(fixed.Name, fixed.Value)
	}
	return out, nil
}

func labelsOf(spec volatility.Spec) metrics.Model {
	return metrics.Model{Volatility: string(spec.Variance.Type), Distribution: spec.Distribution.Name}
}

func valueOr[T any](given *T, otherwise T) T {
	if given == nil {
		return otherwise
	}
	return *given
}
