package covariance

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/base/parallel"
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
	f, first, err := newForms(spec, data.Assets, days)
	if err != nil {
		return nil, err
	}
	m := &Model{
		Assets: slices.Clone(data.Assets), Observations: f.days, Estimated: f.days,
		Inference: cmp.Or(options.Inference, volatility.Robust),
	}
	if err := cmp.Or(f.checkDays(first.lags), first.checkRegressors(data), faults.CheckChoice("inference", m.Inference,
		volatility.Robust, volatility.Hessian, volatility.OuterProduct, volatility.NoInference)); err != nil {
		return nil, err
	}
	inputs, err := first.fit(ctx, m, data, options)
	if err != nil {
		return nil, err
	}
	if f.reorder != nil {
		m.Order = f.reorder(data)
	}
	m.Spec = first.filled(spec, f, m.Margins)
	s, logScale, err := f.devolatize(ctx, m, inputs, options.Runner)
	if err != nil {
		return nil, err
	}
	if s.targets, err = f.equation.targets(ctx, s); err != nil {
		return nil, err
	}
	e, err := newEstimator(ctx, f, s)
	if err != nil {
		return nil, err
	}
	best, err := e.search(ctx, options.Start)
	if err != nil {
		return nil, err
	}
	theta, found := e.report(m, best)
	if m.Inference != volatility.NoInference {
		found.unidentified, err = e.infer(ctx, m, best, newJackknife(f, s, m, data, inputs))
		if refusal, ok := errors.AsType[*fault.Error](err); ok { // the estimates stand without their errors
			m.Warnings = append(m.Warnings, fault.Warnf(volatility.NotIdentified,
				"the joint parameters have no standard errors, as the first step fails right beside its estimates: %s",
				refusal.Message))
		} else if err != nil {
			return nil, err
		}
	}
	w := f.newWalk(theta, s.targets)
	m.Targets, m.State = s.targets, w.state
	if f.factorable() {
		m.LogLik = new(0.0)
	}
	if m.LogLik, err = w.finish(ctx, s, m.LogLik, logScale); err != nil {
		return nil, err
	}
	m.Warnings = append(append(m.Warnings, f.doubts(m, found)...), m.marginWarnings()...)
	m.Warnings = f.withStateWarnings(m)
	return m, nil
}

func (f *form) checkDays(dropped int) error {
	const fewest = 12 // that shrinkage is defined for
	least := max(5*f.estimates()/f.n, fewest)
	advice := ""
	if f.Target != Shrinkage && least < f.n+2 {
		least, advice = f.n+2, ": use fewer assets, or dcc with the shrinkage target"
	}
	if f.days >= least {
		return nil
	}
	return fault.Errorf(fault.TooFewObservations, "data.series",
		"this model of %d assets needs a minimum of %d days, and there are %d%s",
		f.n, least+dropped, f.days+dropped, advice)
}

// devolatize returns the rows that the family sees, and the sum of the logarithms of all that they
// were divided by.
func (f *form) devolatize(
	ctx context.Context, m *Model, inputs []volatility.Data, run volatility.Runner,
) (*sample, float64, error) {
	s := emptySample(f.n, len(inputs[0].Returns), m.Order, run)
	logScales := make([]float64, f.n)
	if err := parallel.Each(ctx, s.run, f.n, func(ctx context.Context, i int) error {
		series, err := m.Margins[i].Filter(ctx, inputs[i])
		if err != nil {
			return blame(err, m.Assets[i], i)
		}
		for t, x := range f.input(series) {
			s.x[t*f.n+i] = x
		}
		logScales[i] = f.logScale(series)
		return nil
	}); err != nil {
		return nil, 0, err
	}
	return s, kernel.Describe(logScales, 0).Sum, nil
}

// input returns the part of a margin's series that the family sees.
func (f *form) input(series *volatility.Series) []float64 {
	if f.correlation {
		return series.Standardized
	}
	return series.Residuals
}

// logScale returns the sum of the logarithms of what input was divided by. It spoils the variances.
func (f *form) logScale(series *volatility.Series) float64 {
	if !f.correlation {
		return 0
	}
	kernel.Log(series.Variances, series.Variances)
	return kernel.Describe(series.Variances, 0).Sum / 2
}

// factorable reports whether the matrix of every day can be factored.
func (f *form) factorable() bool { return f.constant || f.n <= MaxFactored }
