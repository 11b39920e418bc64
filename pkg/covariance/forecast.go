package covariance

import (
	"context"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/base/parallel"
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

// Forecast is exact for the first step, which takes time in proportion to the size of its matrix.
// Later steps run the recursion with each unknown x·x′ at its forecast. For correlations that is an
// approximation, as is taking the covariances from them and the expected variances.
func (m *Model) Forecast(ctx context.Context, options ForecastOptions) (*Forecast, error) {
	f := &Forecast{Assets: slices.Clone(options.Assets)}
	if len(f.Assets) == 0 {
		f.Assets = slices.Clone(m.Assets)
	}
	l, places, err := m.narrow(f.Assets)
	if err != nil {
		return nil, err
	}
	if err := checkHorizon(options.Horizon); err != nil {
		return nil, err
	}
	if size := triangle(len(places)); options.Horizon > MaxOutput/size {
		return nil, fault.Errorf(fault.LimitExceeded, "horizon",
			"%d steps × %d covariances are above the limit of %d: "+
				"ask for %d steps at most, or for fewer assets", options.Horizon, size, MaxOutput, MaxOutput/size)
	}
	if err := m.checkFuture(options.Regressors); err != nil {
		return nil, err
	}
	margins := make([]*volatility.Forecast, len(places))
	if err := parallel.Ranges(ctx, options.Runner, len(places), 8, func(ctx context.Context, from, to int) (err error) {
		for k := from; k < to && err == nil; k++ {
			margin := l.model.Margins[places[k]]
			margins[k], err = margin.Forecast(ctx, options.ofMargin(margin))
			err = blame(err, f.Assets[k], places[k])
		}
		return err
	}); err != nil {
		return nil, err
	}
	f.Warnings = nameWarnings(f.Assets, func(k int) []fault.Warning { return margins[k].Warnings })
	var repairs int
	if f.Steps, repairs, err = l.steps(ctx, places, margins); err != nil {
		return nil, err
	}
	f.Warnings = append(f.Warnings, repairWarning(repairs, "steps")...)
	return f, nil
}

// narrow returns the smallest model that covers the assets, and their places in it.
func (m *Model) narrow(assets []string) (l *loaded, places []int, err error) {
	places = sequence(len(assets))
	if !slices.Equal(assets, m.Assets) {
		if m, err = m.Subset(assets); err == nil {
			places, err = m.locate("assets", assets)
		}
	}
	if err == nil {
		l, err = m.load()
	}
	return l, places, err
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

// checkFuture refuses a regressor that no margin names.
func (m *Model) checkFuture(regressors []volatility.Regressor) error {
	for k, r := range regressors {
		if !slices.ContainsFunc(m.Margins, func(margin *volatility.Model) bool {
			return regressorsOf(margin.Spec, regressors[k:k+1], 0) != nil
		}) {
			return fault.Errorf(fault.UnusedOption, "regressors", "no margin uses %.120q", r.Name)
		}
	}
	return nil
}

func (l *loaded) steps(
	ctx context.Context, places []int, margins []*volatility.Forecast,
) (steps []Step, repairs int, err error) {
	steps = make([]Step, len(margins[0].Steps))
	mean := l.model.VectorAR
	w := &walk{form: l.form, process: l.equation.process(l.theta, l.model.Targets), state: l.model.State}
	if len(steps) > 1 {
		w.state = slices.Clone(w.state)
	}
	var paths [][]float64
	if mean != nil {
		paths = mean.paths(1)
	}
	whole := slices.Equal(places, sequence(l.n))
	deviations := make([]float64, len(places))
	for h := range steps {
		matrix := make(Matrix, triangle(l.n))
		w.current(matrix)
		if h+1 < len(steps) {
			w.expect(w.state, matrix)
		}
		if !whole {
			matrix = restrict(matrix, l.n, places)
		}
		step := Step{Means: make([]float64, len(places)), Covariance: matrix}
		for k, margin := range margins {
			step.Means[k], deviations[k] = margin.Steps[h].Mean, math.Sqrt(margin.Steps[h].Variance)
		}
		if l.correlation {
			matrix.scale(deviations)
		}
		if mean != nil {
			all := make([]float64, l.n)
			mean.step(paths, lists.Cut(all, 1))
			step.Means = lists.Pick(all, places)
		}
		steps[h] = step
		if !num.IsFinite(kernel.Dot(matrix, matrix) + kernel.Dot(step.Means, step.Means)) {
			return nil, 0, errOverflow(h)
		}
		if err := ctx.Err(); err != nil {
			return nil, 0, err
		}
	}
	return steps, l.repairs(w.state) - l.repairs(l.model.State), nil
}

func errOverflow(step int) error {
	return fault.Errorf(fault.NumericalFailure, "horizon",
		"at step %d the model overflows or its matrix is no longer positive definite: use a shorter horizon", step+1)
}
