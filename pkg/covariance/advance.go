package covariance

import (
	"context"
	"slices"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// AdvanceOptions adjust Advance.
type AdvanceOptions struct {
	Runner volatility.Runner
}

// Advance returns the model as it stands after more days, with its parameters and targets
// unchanged. The data must have the model's assets and no others, in any order.
func (m *Model) Advance(ctx context.Context, data Data, options AdvanceOptions) (*Model, error) {
	l, err := m.load()
	if err != nil {
		return nil, err
	}
	columns, sources, err := m.columnsOf(data)
	if err != nil {
		return nil, err
	}
	for i := 0; len(data.Assets) > l.n; i++ {
		if !slices.Contains(sources, i) {
			return nil, m.errUnknown(faults.SeriesField(i)+".name", data.Assets[i])
		}
	}
	days := len(columns[0])
	if days == 0 {
		return nil, fault.Errorf(fault.TooFewObservations, "data.series", "there is no new day")
	}
	if err := m.checkFuture(data.Regressors); err != nil {
		return nil, err
	}
	next := *m
	next.Observations = m.Observations + days
	next.Margins = make([]*volatility.Model, l.n)
	if m.VectorAR != nil {
		next.VectorAR, columns = m.VectorAR.advance(columns)
	}
	x := make([][]float64, l.n)
	logScale := 0.0
	for i, margin := range m.Margins {
		input := volatility.Data{Returns: columns[i], Regressors: regressorsOf(margin.Spec, data.Regressors, 0)}
		var series *volatility.Series
		if next.Margins[i], err = margin.Advance(ctx, input); err == nil {
			series, err = filterOn(ctx, margin, input)
		}
		if err != nil {
			return nil, blame(err, m.Assets[i], sources[i])
		}
		x[i], logScale = l.input(series), logScale+l.logScale(series)
	}
	w := l.resume()
	next.State, next.Warnings = w.state, append(faults.Merge(m.jointWarnings(), data.copiedLately()),
		next.marginWarnings()...)
	if next.LogLik, err = w.finish(ctx, newSample(x, m.Order, options.Runner), m.LogLik, logScale); err != nil {
		return nil, err
	}
	next.Warnings = l.withStateWarnings(&next)
	return &next, nil
}

// filterOn filters the days after a margin's last. A model with no estimated days starts from its state.
func filterOn(ctx context.Context, margin *volatility.Model, data volatility.Data) (*volatility.Series, error) {
	resumed := *margin
	resumed.Estimated = 0
	return resumed.Filter(ctx, data)
}
