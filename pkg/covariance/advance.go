package covariance

import (
	"context"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/estimate/packed"
	"github.com/riskd/riskd/internal/estimate/residuals"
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
	c, err := m.check()
	if err != nil {
		return nil, err
	}
	return c.advance(ctx, data, options.Runner, nil)
}

// advance is Advance. Unless margins is nil, it sets each one's series of the new days.
func (c *checkedModel) advance(
	ctx context.Context, data Data, run volatility.Runner, margins []*volatility.Series,
) (*Model, error) {
	m := c.model
	columns, places, err := m.columnsOf(data)
	if err != nil {
		return nil, err
	}
	if len(data.Assets) > c.n {
		extra := slices.IndexFunc(data.Assets, func(name string) bool { return !slices.Contains(m.Assets, name) })
		return nil, m.errUnknown(faults.SeriesPath(extra).Member("name"), data.Assets[extra])
	}
	days := len(columns[0])
	if days == 0 {
		return nil, fault.Errorf(fault.TooFewObservations, "data.series", "there is no new day")
	}
	if err := m.checkRegressors(data.Regressors); err != nil {
		return nil, err
	}

	next := *m
	next.Observations += days
	next.Margins = make([]*volatility.Model, c.n)
	if m.VectorAR != nil {
		next.VectorAR, columns = m.VectorAR.advance(columns)
	}
	x := make([][]float64, c.n)
	logScale := 0.0
	scratch := make([]float64, days)
	for i, margin := range m.Margins {
		input := volatility.Data{Returns: columns[i], Regressors: regressorsOf(margin.Spec, data.Regressors, 0)}
		var series *volatility.Series
		next.Margins[i], series, err = advanceMargin(ctx, margin, input)
		if err != nil {
			return nil, ofAsset(err, m.Assets[i], places[i])
		}
		x[i] = c.column(series)
		logScale += c.logScale(series, scratch)
		if margins != nil {
			margins[i] = series
		}
	}
	if err := c.resume().advance(ctx, &next, residuals.FromColumns(x, m.Order, run), logScale); err != nil {
		return nil, err
	}
	next.Warnings = append(faults.Merge(m.jointWarnings(), data.copiedLately()), next.marginWarnings()...)
	next.Warnings = c.health.withStateWarnings(&next)
	return &next, nil
}

// advanceMargin returns a margin after more days, and its series of those days.
func advanceMargin(
	ctx context.Context, margin *volatility.Model, data volatility.Data,
) (*volatility.Model, *volatility.Series, error) {
	next, err := margin.Advance(ctx, data)
	if err != nil {
		return nil, nil, err
	}
	resumed := *margin
	resumed.Estimated = 0 // A model with no estimated days filters from its state.
	series, err := resumed.Filter(ctx, data)
	return next, series, err
}

// Roll shows visit, for each day of the data in turn, the one-day forecast made the day before, in the
// order of Assets. It is Forecast and Advance by turns at a fraction of their cost, and refuses what one
// Advance over all the days does, before any visit. The Step's slices are reused after the visit.
func (m *Model) Roll(ctx context.Context, data Data, visit func(day int, forecast Step)) error {
	c, err := m.check()
	if err != nil {
		return err
	}
	margins := make([]*volatility.Series, c.n)
	if _, err := c.advance(ctx, data, nil, margins); err != nil {
		return err
	}
	returns, _, err := m.columnsOf(data)
	if err != nil {
		return err
	}
	r, mean := c.resume(), m.VectorAR
	step := Step{Means: make([]float64, c.n), Covariance: make(Matrix, packed.Len(c.n))}
	x := make([]float64, c.n)
	deviations := make([]float64, c.n)
	dayReturns := make([][]float64, c.n)
	for day := range returns[0] {
		for i, own := range margins {
			step.Means[i] = own.Means[day]
			deviations[i] = math.Sqrt(own.Variances[day])
			x[i] = c.column(own)[day]
			dayReturns[i] = returns[i][day : day+1]
		}
		if mean != nil { // Return less residual would carry the day's own return in its rounding.
			clear(step.Means)
			mean.step(mean.paths(1), lists.Cut(step.Means, 1))
			mean, _ = mean.advance(dayReturns)
		}
		r.current(step.Covariance)
		if !c.ModelsVariances {
			step.Covariance.scale(deviations)
		}
		if !step.finite() {
			return errSingular
		}
		visit(day, step)
		r.Observe(r.state, x)
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}
