package covariance

import (
	"context"
	"math"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/pkg/volatility"
)

// Roll shows visit, for each day of the data in turn, the one-day forecast made the day before, in the
// order of Assets. It is Forecast and Advance by turns at a fraction of their cost, and refuses what one
// Advance over all the days does, before any visit. The Step's slices are reused after the visit.
func (m *Model) Roll(ctx context.Context, data Data, visit func(day int, forecast Step)) error {
	if _, err := m.Advance(ctx, data, AdvanceOptions{}); err != nil {
		return err
	}
	l, err := m.load()
	if err != nil {
		return err
	}
	returns, _, err := m.columnsOf(data)
	if err != nil {
		return err
	}
	inputs, mean := returns, m.VectorAR
	if mean != nil {
		_, inputs = mean.advance(returns)
	}
	margins := make([]*volatility.Series, l.n)
	for i, margin := range m.Margins {
		input := volatility.Data{Returns: inputs[i], Regressors: regressorsOf(margin.Spec, data.Regressors, 0)}
		if margins[i], err = filterOn(ctx, margin, input); err != nil {
			return err
		}
	}
	w := l.resume()
	step := Step{Means: make([]float64, l.n), Covariance: make(Matrix, triangle(l.n))}
	x := make([]float64, l.n)
	deviations := make([]float64, l.n)
	latest := make([][]float64, l.n)
	for day := range returns[0] {
		for i, own := range margins {
			step.Means[i], deviations[i], x[i] = own.Means[day], math.Sqrt(own.Variances[day]), l.input(own)[day]
			latest[i] = returns[i][day : day+1]
		}
		if mean != nil { // Return less residual would carry the day's own return in its rounding.
			clear(step.Means)
			mean.step(mean.paths(1), lists.Cut(step.Means, 1))
			mean, _ = mean.advance(latest)
		}
		w.current(step.Covariance)
		if l.correlation {
			step.Covariance.scale(deviations)
		}
		if !num.IsFinite(kernel.Dot(step.Covariance, step.Covariance) + kernel.Dot(step.Means, step.Means)) {
			return errSingular
		}
		visit(day, step)
		w.observe(w.state, x)
		if ctx.Err() != nil {
			return ctx.Err()
		}
	}
	return nil
}
