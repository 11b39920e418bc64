package covariance

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/base/parallel"
	"github.com/riskd/riskd/internal/estimate/residuals"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// FitOptions adjust a fit. The zero value gives robust standard errors.
type FitOptions struct {
	// Inference is that of the margins. The joint parameters get robust errors that allow for the
	// first step, or none under volatility.NoInference.
	Inference volatility.Inference
	// Start is an earlier fit, whose parameters are tried first. The usual starts follow where they
	// might do better. Assets and names that this model does not have are passed over.
	Start  *Model
	Runner volatility.Runner
}

// Fit estimates a model in two steps. It keeps no reference to data.
func Fit(ctx context.Context, spec Spec, data Data, options FitOptions) (*Model, error) {
	days, err := data.check()
	if err != nil {
		return nil, err
	}
	first, err := newFirstStep(spec, data.Assets, days)
	if err != nil {
		return nil, err
	}
	js := first.joint
	m := &Model{
		Assets:       slices.Clone(data.Assets),
		Observations: js.days,
		Estimated:    js.days,
		Inference:    cmp.Or(options.Inference, volatility.Robust),
	}
	if err := cmp.Or(
		js.checkDays(first.lags),
		first.checkRegressors(data),
		faults.CheckChoice("inference", m.Inference,
			volatility.Robust, volatility.Hessian, volatility.OuterProduct, volatility.NoInference),
	); err != nil {
		return nil, err
	}
	inputs, err := first.fit(ctx, m, data, options)
	if err != nil {
		return nil, err
	}
	m.Spec = first.withDefaults(spec, m.Margins)
	if js.assetOrder != nil {
		m.Order = js.assetOrder(data)
	}
	if err := js.fit(ctx, m, data, inputs, options); err != nil {
		return nil, err
	}
	return m, nil
}

// fit is the second step. It completes a model whose margins were fitted to inputs.
func (js *jointSpec) fit(ctx context.Context, m *Model, data Data, inputs []volatility.Data, options FitOptions) error {
	s, logScale, err := js.sample(ctx, m, inputs, options.Runner)
	if err != nil {
		return err
	}
	s.Targets, err = js.equation.targets(ctx, s)
	if err != nil {
		return err
	}
	e, best, err := js.estimate(ctx, s, options.Start)
	if err != nil {
		return err
	}
	theta, found := e.report(m, best)
	if m.Inference != volatility.NoInference {
		found.unidentified, err = e.infer(ctx, m, best, newJackknife(js, s, m, data, inputs))
		if refusal, ok := errors.AsType[*fault.Error](err); ok { // the estimates stand without their errors
			m.Warnings = append(m.Warnings, fault.Warnf(volatility.NotIdentified,
				"the joint parameters have no standard errors, as the first step fails right beside its estimates: %s",
				refusal.Message))
		} else if err != nil {
			return err
		}
	}
	m.Targets = s.Targets
	if js.factorable() {
		m.LogLik = new(0.0)
	}
	if err := js.startRecursion(theta, s.Targets).advance(ctx, m, s, logScale); err != nil {
		return err
	}
	m.Warnings = append(m.Warnings, js.fitWarnings(m, found)...)
	m.Warnings = append(m.Warnings, m.marginWarnings()...)
	m.Warnings = js.health.withStateWarnings(m)
	return nil
}

// checkDays refuses too few days. The message counts the first ones too, which serve only as lags.
func (js *jointSpec) checkDays(lags int) error {
	const fewest = 12 // that shrinkage is defined for
	least := max(5*js.estimates()/js.n, fewest)
	advice := ""
	if js.Target != Shrinkage && least < js.n+2 {
		least = js.n + 2
		advice = ": use fewer assets, or dcc with the shrinkage target"
	}
	if js.days >= least {
		return nil
	}
	return fault.Errorf(fault.TooFewObservations, "data.series",
		"this model of %d assets needs a minimum of %d days, and there are %d%s",
		js.n, least+lags, js.days+lags, advice)
}

// sample returns the rows x that the family sees, and the sum of the logarithms of all that they
// were divided by.
func (js *jointSpec) sample(
	ctx context.Context, m *Model, inputs []volatility.Data, run volatility.Runner,
) (*residuals.Sample, float64, error) {
	s := residuals.New(js.n, len(inputs[0].Returns), m.Order, run)
	logScales := make([]float64, js.n)
	err := parallel.Each(ctx, run, js.n, func(ctx context.Context, i int) error {
		series, err := m.Margins[i].Filter(ctx, inputs[i])
		if err != nil {
			return ofAsset(err, m.Assets[i], i)
		}
		for t, x := range js.column(series) {
			s.X[t*js.n+i] = x
		}
		logScales[i] = js.logScale(series, series.Variances)
		return nil
	})
	return s, sum(logScales), err
}

// column returns the part of a margin's series that the family sees.
func (js *jointSpec) column(series *volatility.Series) []float64 {
	if js.ModelsVariances {
		return series.Residuals
	}
	return series.Standardized
}

// logScale returns the sum of the logarithms of what column was divided by. It overwrites scratch, which
// has a place for each day.
func (js *jointSpec) logScale(series *volatility.Series, scratch []float64) float64 {
	if js.ModelsVariances {
		return 0
	}
	kernel.Log(scratch, series.Variances)
	return sum(scratch) / 2
}
