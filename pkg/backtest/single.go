package backtest

import (
	"context"
	"errors"
	"reflect"
	"slices"
	"time"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/estimate/precheck"
	"github.com/riskd/riskd/pkg/diagnostics"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
	valueatrisk "github.com/riskd/riskd/pkg/var"
	"github.com/riskd/riskd/pkg/volatility"
)

// NewPlan checks a backtest of one series, and fits nothing. The plan keeps the data, which must
// not change while it is in use. Under valueatrisk.Historical the spec is not used.
func NewPlan(spec volatility.Spec, data volatility.Data, config Config) (*Plan, error) {
	var s subject = &single{spec, data, config.SinceLastBreak}
	if config.Method == valueatrisk.Historical {
		s = history(data.Returns)
	} else if err := spec.Validate(); err != nil {
		return nil, err
	}
	p, err := newPlan(s, len(data.Returns), config)
	if err != nil {
		return nil, err
	}
	if config.Method == valueatrisk.Historical {
		p.warnOfIdleModel(!reflect.ValueOf(spec).IsZero() || len(data.Regressors) > 0)
		least := volatility.Spec{
			Mean:         volatility.Mean{Type: volatility.ZeroMean},
			Volatility:   volatility.Volatility{Type: volatility.ConstantVariance},
			Distribution: dist.Normal,
		}
		if err := refusal(least, volatility.Data{Returns: data.Returns}); err != nil {
			return nil, err
		}
		return p, nil
	}
	if err := precheck.SqrtTime(spec, config.Horizon); err != nil && config.SqrtTime {
		return nil, err
	}
	if err := refusal(spec, data); err != nil {
		return nil, err
	}
	if why := reasonOf(refusal(spec, slice(data, 0, config.Window))); why != nil &&
		why.Code == fault.TooFewObservations {
		return nil, fault.Errorf(why.Code, "window", "%s", why.Message)
	}
	p.warnOfRegressors(len(spec.Mean.Regressors)+len(spec.Volatility.Regressors) > 0)
	return p, nil
}

// refusal returns what a fit has against its input, without making the fit.
func refusal(spec volatility.Spec, data volatility.Data) error {
	if _, err := volatility.Fit(ended(), spec, data,
		volatility.FitOptions{Inference: volatility.NoInference}); !errors.Is(err, context.Canceled) {
		return err
	}
	return nil
}

// ended returns a context under which a fit checks its input and then stops.
func ended() context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	return ctx
}

func slice(data volatility.Data, from, to int) volatility.Data {
	return volatility.Data{Returns: data.Returns[from:to], Regressors: sliceRegressors(data.Regressors, from, to)}
}

func sliceRegressors(all []volatility.Regressor, from, to int) (some []volatility.Regressor) {
	for _, r := range all {
		some = append(some, volatility.Regressor{Name: r.Name, Values: r.Values[from:to]})
	}
	return some
}

// holdRegressors repeats one row for every step. Later rows are not known when it is forecast.
func holdRegressors(all []volatility.Regressor, row, steps int) (held []volatility.Regressor) {
	for _, r := range all {
		held = append(held, volatility.Regressor{Name: r.Name, Values: slices.Repeat(r.Values[row:row+1], steps)})
	}
	return held
}

// single is the subject of one series.
type single struct {
	spec           volatility.Spec
	data           volatility.Data
	sinceLastBreak bool
}

func (s *single) fit(ctx context.Context, from, to int, start model) (model, error) {
	var window *volatility.Window
	var err error
	if s.sinceLastBreak {
		found, err := diagnostics.BaiPerron(ctx, s.data.Returns[from:to], diagnostics.BaiPerronOptions{})
		if err != nil {
			return nil, err
		}
		from, start = from+found.Segments[len(found.Segments)-1].Start, nil // Its window may be quite another.
	}
	if earlier, ok := start.(*singleModel); ok {
		window, err = earlier.window.Next(ctx, slice(s.data, from, to), to-earlier.next)
	} else {
		window, err = volatility.FitWindow(ctx, s.spec, slice(s.data, from, to))
	}
	if err != nil {
		return nil, err
	}
	if err := unusable(window.Model); err != nil {
		return nil, err
	}
	return &singleModel{s, window, window.Model, from, to}, nil
}

// unusable refuses a fit that is no optimum, or whose variance has collapsed onto a run of equal
// returns. The likelihood has no top there, and only a bound stops the search.
func unusable(m *volatility.Model) error {
	has := func(code fault.Code) bool {
		return faults.HasCode(m.Warnings, code)
	}
	switch {
	case !m.Converged:
		return errNotConverged
	case has(volatility.StalePrices) && has(volatility.ExtremeVariance):
		return fault.Errorf(volatility.StalePrices, "", "the fitted variance collapses onto a run of equal returns")
	}
	return nil
}

func (s *single) cost(fitted, seen int, r valueatrisk.Request) (fit, day time.Duration) {
	fit = s.spec.Cost(fitted)
	if s.sinceLastBreak {
		fit += time.Duration(min(fitted, 2000)*min(fitted, 2000)*4 + 100*fitted)
	}
	return fit, 5*time.Microsecond + r.Cost(seen) + momentsCost(r)
}

func (s *single) outcome(row int, c Config) float64 { return history(s.data.Returns).outcome(row, c) }

// singleModel has seen the rows from one up to next.
type singleModel struct {
	*single
	window     *volatility.Window // of the refit
	fitted     *volatility.Model
	from, next int
}

func (m *singleModel) advance(ctx context.Context) (model, error) {
	fitted, err := m.fitted.Advance(ctx, slice(m.data, m.next, m.next+1))
	if err != nil {
		return nil, err
	}
	return &singleModel{m.single, m.window, fitted, m.from, m.next + 1}, nil
}

// toCome returns what a forecast may know of the columns: the times of day, and the first row of
// the regressors. A realized variance is known only after its day.
func (m *singleModel) toCome(steps int) (known []volatility.Regressor) {
	spec := &m.fitted.Spec
	for _, r := range m.data.Regressors {
		switch {
		case r.Name == spec.Seasonality.Clock:
			known = append(known, volatility.Regressor{Name: r.Name, Values: r.Values[m.next:][:steps]})
		case slices.Contains(spec.Mean.Regressors, r.Name) || slices.Contains(spec.Volatility.Regressors, r.Name):
			known = append(known, holdRegressors([]volatility.Regressor{r}, m.next, steps)...)
		}
	}
	return known
}

func (m *singleModel) risk(ctx context.Context, request valueatrisk.Request) (*valueatrisk.Report, error) {
	request.Sample, request.Regressors = slice(m.data, m.from, m.next), m.toCome(stepsOf(request))
	request.Window = min(request.Window, m.next-m.from)
	return valueatrisk.Compute(ctx, m.fitted, request)
}

func (m *singleModel) moments(ctx context.Context, steps int, seed uint64) (mean, variance float64, err error) {
	forecast, err := m.fitted.Forecast(ctx, volatility.ForecastOptions{
		Horizon: steps, Regressors: m.toCome(steps), Paths: momentPaths, Seed: seed,
	})
	if err != nil {
		return 0, 0, err
	}
	last := forecast.Steps[steps-1]
	return last.CumulativeMean, last.CumulativeVariance, nil
}

func (m *singleModel) innovation() (dist.Distribution, error) { return m.fitted.Innovation() }
func (m *singleModel) warnings() []fault.Warning              { return m.fitted.Warnings }
