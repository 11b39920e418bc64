package covariance

import (
	"context"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/base/parallel"
	"github.com/riskd/riskd/internal/estimate/packed"
	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// ForecastOptions say what to forecast.
type ForecastOptions struct {
	// Horizon counts the steps, in periods of the data. It must be 1 or more.
	Horizon int
	// Assets default to all.
	Assets []string
	// Regressors hold the values to come of the margins' regressors.
	Regressors []volatility.Regressor
	// Paths and Seed serve margins whose expected variances must be simulated, with the defaults
	// of volatility.ForecastOptions.
	Paths  int
	Seed   uint64
	Runner volatility.Runner
}

// ofMargin returns the options that concern one margin.
func (o ForecastOptions) ofMargin(margin *volatility.Model) volatility.ForecastOptions {
	return volatility.ForecastOptions{
		Horizon:    o.Horizon,
		Regressors: regressorsOf(margin.Spec, o.Regressors, 0),
		Paths:      o.Paths,
		Seed:       o.Seed,
	}
}

// Forecast holds the steps after the model's last observation.
type Forecast struct {
	Assets   []string
	Steps    []Step
	Warnings []fault.Warning
}

// Step is the forecast for one period, in the order of Forecast.Assets.
type Step struct {
	// Means are the expected returns.
	Means []float64
	// Covariance is the expected H of that period alone. Its method Correlation gives the correlations.
	Covariance Matrix
}

// finite reports whether nothing in the step has overflowed.
func (s Step) finite() bool {
	return num.IsFinite(kernel.Dot(s.Covariance, s.Covariance) + kernel.Dot(s.Means, s.Means))
}

// Forecast is exact for the first step, which takes time in proportion to the size of its matrix.
// Later steps run the recursion with each unknown x·x′ at its forecast. For correlations that is an
// approximation, as is taking the covariances from them and the expected variances.
func (m *Model) Forecast(ctx context.Context, options ForecastOptions) (*Forecast, error) {
	const perItem = 8 // margins
	f := &Forecast{Assets: slices.Clone(options.Assets)}
	if len(f.Assets) == 0 {
		f.Assets = slices.Clone(m.Assets)
	}
	c, places, err := m.narrow(f.Assets)
	if err != nil {
		return nil, err
	}
	if err := checkHorizon(options.Horizon); err != nil {
		return nil, err
	}
	size := packed.Len(len(places))
	if options.Horizon > MaxOutput/size {
		return nil, fault.Errorf(fault.LimitExceeded, "horizon",
			"%d steps × %d covariances are above the limit of %d: ask for %d steps at most, or for fewer assets",
			options.Horizon, size, MaxOutput, MaxOutput/size)
	}
	if err := m.checkRegressors(options.Regressors); err != nil {
		return nil, err
	}
	margins := make([]*volatility.Forecast, len(places))
	forecastMargins := func(ctx context.Context, from, to int) (err error) {
		for k := from; k < to; k++ {
			margin := c.model.Margins[places[k]]
			margins[k], err = margin.Forecast(ctx, options.ofMargin(margin))
			if err != nil {
				return ofAsset(err, f.Assets[k], places[k])
			}
		}
		return nil
	}
	if err := parallel.Ranges(ctx, options.Runner, len(places), perItem, forecastMargins); err != nil {
		return nil, err
	}
	f.Warnings = nameWarnings(f.Assets, func(k int) []fault.Warning { return margins[k].Warnings })
	if err := c.addSteps(ctx, f, places, margins); err != nil {
		return nil, err
	}
	return f, nil
}

// narrow returns the smallest model that covers the assets, and their places in it.
func (m *Model) narrow(assets []string) (*checkedModel, []int, error) {
	if slices.Equal(assets, m.Assets) {
		c, err := m.check()
		return c, lists.Range(len(assets)), err
	}
	subset, err := m.Subset(assets)
	if err != nil {
		return nil, nil, err
	}
	places, err := subset.locate(assets)
	if err != nil {
		return nil, nil, err
	}
	c, err := subset.check()
	return c, places, err
}

func checkHorizon(horizon int) error {
	switch {
	case horizon < 1:
		return fault.Errorf(fault.InvalidValue, "horizon", "must be 1 or more")
	case horizon > volatility.MaxHorizon:
		return fault.Errorf(fault.LimitExceeded, "horizon", "%d steps are above the limit of %d",
			horizon, volatility.MaxHorizon)
	}
	return nil
}

// addSteps completes the forecast of the assets at the given places, from those of their margins.
func (c *checkedModel) addSteps(ctx context.Context, f *Forecast, places []int, margins []*volatility.Forecast) error {
	m := c.model
	f.Steps = make([]Step, len(margins[0].Steps))
	r := c.recursionAt(c.theta, m.Targets, m.State)
	if len(f.Steps) > 1 { // One step leaves the state, which may be large, as it is.
		r.state = slices.Clone(r.state)
	}
	var lagged [][]float64
	if m.VectorAR != nil {
		lagged = m.VectorAR.paths(1)
	}
	allAssets := slices.Equal(places, lists.Range(c.n))
	deviations := make([]float64, len(places))
	for h := range f.Steps {
		step := Step{Means: make([]float64, len(places)), Covariance: make(Matrix, packed.Len(c.n))}
		r.current(step.Covariance)
		if h+1 < len(f.Steps) {
			r.Expect(r.state, step.Covariance)
		}
		if !allAssets {
			step.Covariance = restrict(step.Covariance, c.n, places)
		}
		for k, margin := range margins {
			step.Means[k] = margin.Steps[h].Mean
			deviations[k] = math.Sqrt(margin.Steps[h].Variance)
		}
		if !c.ModelsVariances {
			step.Covariance.scale(deviations)
		}
		if m.VectorAR != nil {
			means := make([]float64, c.n)
			m.VectorAR.step(lagged, lists.Cut(means, 1))
			step.Means = lists.Pick(means, places)
		}
		if !step.finite() {
			return errOverflow(h)
		}
		f.Steps[h] = step
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	repairs := c.health.repairs(r.state) - c.health.repairs(m.State)
	f.Warnings = append(f.Warnings, c.health.repairWarnings(repairs, "steps")...)
	return nil
}

// errOverflow refuses a horizon that reaches a step, counted from 0, which has no finite value.
func errOverflow(step int) error {
	return fault.Errorf(fault.NumericalFailure, "horizon",
		"at step %d the model overflows or its matrix is no longer positive definite: use a shorter horizon", step+1)
}
