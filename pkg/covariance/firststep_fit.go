package covariance

import (
	"cmp"
	"context"
	"slices"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/base/parallel"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// fit sets the model's mean, margins and order, and returns what each margin was fitted to.
func (first *firstStep) fit(ctx context.Context, m *Model, data Data, options FitOptions) ([]volatility.Data, error) {
	n, columns := len(first.specs), data.Returns
	ofReturns := make([][]fault.Warning, n)
	if first.lags > 0 {
		if err := first.fitVectorMean(ctx, m, data, ofReturns, options.Runner); err != nil {
			return nil, err
		}
		columns = m.VectorAR.residuals(columns)
	}
	m.Margins = make([]*volatility.Model, n)
	inputs := make([]volatility.Data, n)
	err := parallel.Each(ctx, options.Runner, n, func(ctx context.Context, i int) error {
		inputs[i] = volatility.Data{
			Returns:    columns[i],
			Regressors: regressorsOf(first.specs[i], data.Regressors, first.lags),
		}
		own := volatility.FitOptions{Inference: m.Inference, Start: options.Start.marginValues(m.Assets[i], i)}
		margin, err := volatility.Fit(ctx, first.specs[i], inputs[i], own)
		if err != nil {
			return first.ofMargin(err, i)
		}
		if first.lags > 0 {
			margin.Warnings = faults.Merge(ofReturns[i], margin.Warnings)
		}
		m.Margins[i] = margin
		return nil
	})
	if err == nil && first.lags == 0 { // The margins' refusals come first, as they check the values.
		m.Order, m.Warnings, err = data.examine(ctx, options.Runner)
	}
	return inputs, err
}

// fitVectorMean sets the model's order and its vector autoregression. Residuals hide stale prices and levels,
// so it first looks at the returns themselves, and sets each asset's warnings about them.
func (first *firstStep) fitVectorMean(
	ctx context.Context, m *Model, data Data, warnings [][]fault.Warning, run volatility.Runner,
) error {
	err := parallel.Each(ctx, run, len(warnings), func(ctx context.Context, i int) error {
		plain, err := volatility.Fit(ctx, meanOnly(volatility.Mean{}, nil), volatility.Data{Returns: data.Returns[i]},
			volatility.FitOptions{Inference: volatility.NoInference})
		if err != nil {
			return first.ofMargin(err, i)
		}
		warnings[i] = plain.Warnings
		return nil
	})
	if err != nil {
		return err
	}
	m.Order, m.Warnings, err = data.examine(ctx, run)
	if err != nil {
		return err
	}
	m.VectorAR, err = fitVectorAR(ctx, data, first.lags, run)
	return err
}

// marginValues returns the parameters of an asset, which is likely at the given place. m may be nil.
func (m *Model) marginValues(asset string, likely int) []volatility.Param {
	if m == nil {
		return nil
	}
	i := likely
	if i >= len(m.Assets) || m.Assets[i] != asset {
		i = slices.Index(m.Assets, asset)
	}
	if i < 0 || i >= len(m.Margins) || m.Margins[i] == nil {
		return nil
	}
	return m.Margins[i].Values()
}

// withDefaults returns the spec with the defaults that the fit of these margins chose.
func (first *firstStep) withDefaults(spec Spec, margins []*volatility.Model) Spec {
	fitted := func(i int) volatility.Spec {
		s := margins[i].Spec
		if first.joint.ModelsVariances {
			return volatility.Spec{Mean: s.Mean, Fixed: s.Fixed}
		}
		return s
	}
	spec.Covariance = first.joint.Covariance
	spec.Margins = slices.Clone(spec.Margins)
	for i, k := range first.ownSpec {
		if k >= 0 {
			spec.Margins[k].Spec = fitted(i)
		}
	}
	shared := slices.Index(first.ownSpec, -1)
	if shared >= 0 {
		spec.Spec = fitted(shared)
	}
	spec.Distribution = cmp.Or(spec.Distribution, first.joint.Distribution)
	if first.lags > 0 {
		spec.Mean = volatility.Mean{Type: VectorAR, AR: first.lags}
	}
	return spec
}
