package backtest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
	valueatrisk "github.com/riskd/riskd/pkg/var"
	"github.com/riskd/riskd/pkg/volatility"
)

// NewPortfolioPlan is NewPlan for a portfolio that is set back to the same weights before each
// forecast. The model is fitted to all assets of the data, held or not. The weights carry the signs.
func NewPortfolioPlan(
	spec covariance.Spec, data covariance.Data, weights []valueatrisk.Holding, config Config,
) (*Plan, error) {
	if config.Side == valueatrisk.Short {
		return nil, fault.Errorf(fault.UnusedOption, "side",
			"a portfolio's weights carry the signs: make them negative")
	}
	if config.SinceLastBreak {
		return nil, fault.Errorf(fault.UnusedOption, "since_last_break",
			"is for one series: each asset has breaks of its own")
	}
	s := &portfolio{
		spec:     spec,
		data:     data,
		weights:  slices.Clone(weights),
		modelled: config.Method != valueatrisk.Historical,
	}
	if err := cmp.Or(s.request(config.request(0)).Validate(), checkTable(data)); err != nil {
		return nil, err
	}
	for _, h := range weights {
		column := slices.Index(data.Assets, h.Asset)
		if column < 0 {
			return nil, unknownAsset(h.Asset, data.Assets)
		}
		s.held = append(s.held, data.Returns[column])
	}
	p, err := newPlan(s, len(data.Returns[0]), config)
	if err != nil {
		return nil, err
	}
	if !s.modelled {
		p.warnOfIdleModel(!reflect.ValueOf(spec).IsZero() || len(data.Regressors) > 0)
		s.data.Regressors = nil
		s.daily = make(history, len(data.Returns[0]))
		for row := range s.daily {
			s.daily[row] = s.outcome(row, Config{Horizon: 1})
		}
		return p, nil
	}
	// What the first window's values give a fit to refuse is a failed refit, and no fault of the plan.
	_, err = s.fit(ended(), 0, config.Window, nil)
	switch why := reasonOf(err); {
	case errors.Is(err, context.Canceled):
	case why != nil && why.Code == fault.TooFewObservations:
		return nil, fault.Errorf(why.Code, "window", "%s", why.Message)
	case why != nil && why.Code != fault.ConstantSeries && why.Code != fault.Collinear:
		return nil, err
	}
	p.warnOfRegressors(len(data.Regressors) > 0)
	return p, nil
}

// checkTable finds in all rows what a fit would find only in its window.
func checkTable(data covariance.Data) error {
	switch n := len(data.Assets); {
	case n == 0 || n != len(data.Returns):
		return fault.Errorf(fault.InvalidValue, "data.series", "needs one series of returns for each asset")
	case n > covariance.MaxAssets || len(data.Returns[0]) > covariance.MaxValues/n:
		return fault.Errorf(fault.LimitExceeded, "data.series", "the limits are %d assets, and %d assets × days",
			covariance.MaxAssets, covariance.MaxValues)
	case len(slices.Compact(slices.Sorted(slices.Values(data.Assets)))) < n:
		return fault.Errorf(fault.InvalidValue, "data.series", "two series have the same name")
	}
	check := func(field string, values []float64) error {
		if rows := len(data.Returns[0]); len(values) != rows {
			return fault.Errorf(fault.InvalidValue, field,
				"has %d values, and the first series %d: align them on the same days", len(values), rows)
		}
		if t := slices.IndexFunc(values, func(v float64) bool { return !(math.Abs(v) <= 1e20) }); t >= 0 {
			return fault.Errorf(fault.InvalidValue, fmt.Sprintf("%s[%d]", field, t),
				"%v is not a finite number within ±1e20", values[t])
		}
		return nil
	}
	var err error
	for i, returns := range data.Returns {
		err = cmp.Or(err, check(fmt.Sprintf("data.series[%d].returns", i), returns))
	}
	for _, r := range data.Regressors {
		err = cmp.Or(err, check(fmt.Sprintf("data.regressors.%.100s", r.Name), r.Values))
	}
	return err
}

// portfolio is the subject of several series.
type portfolio struct {
	spec    covariance.Spec
	data    covariance.Data
	weights []valueatrisk.Holding
	// held has the returns of each of weights.
	held [][]float64
	// Unless the portfolio is modelled, the method is historical, and daily has its returns.
	modelled bool
	daily    history
}

func (s *portfolio) rows(from, to int) covariance.Data {
	some := covariance.Data{Assets: s.data.Assets, Regressors: sliceRegressors(s.data.Regressors, from, to)}
	for _, returns := range s.data.Returns {
		some.Returns = append(some.Returns, returns[from:to])
	}
	return some
}

func (s *portfolio) request(r valueatrisk.Request) valueatrisk.PortfolioRequest {
	return valueatrisk.PortfolioRequest{
		Portfolio: valueatrisk.Portfolio{Weights: s.weights},
		Settings: valueatrisk.Settings{
			Confidence:   r.Confidence,
			Horizon:      r.Horizon,
			Method:       r.Method,
			SqrtTime:     r.SqrtTime,
			Units:        r.Units,
			ReturnType:   r.ReturnType,
			Paths:        r.Paths,
			Seed:         r.Seed,
			Window:       r.Window,
			TailFraction: r.TailFraction,
			ObservedLoss: r.ObservedLoss,
		},
	}
}

func (s *portfolio) fit(ctx context.Context, from, to int, start model) (model, error) {
	if !s.modelled {
		return &portfolioModel{s, nil, from, to}, nil
	}
	options := covariance.FitOptions{Inference: volatility.NoInference}
	if earlier, ok := start.(*portfolioModel); ok {
		options.Start = earlier.fitted
	}
	fitted, err := covariance.Fit(ctx, s.spec, s.rows(from, to), options)
	if err != nil {
		return nil, err
	}
	for i, margin := range fitted.Margins {
		if why := reasonOf(unusable(margin)); why != nil {
			return nil, fault.Errorf(why.Code, "", "%s: %s", fitted.Assets[i], why.Message)
		}
	}
	if !fitted.Converged {
		return nil, errNotConverged
	}
	return &portfolioModel{s, fitted, from, to}, nil
}

func (s *portfolio) cost(fitted, seen int, r valueatrisk.Request) (fit, day time.Duration) {
	n := int64(len(s.data.Assets))
	held := int64(len(s.weights))
	day = s.request(r).Cost(s.spec, len(s.data.Assets), seen)
	if !s.modelled {
		return 0, day
	}
	advance := 10_000*n + 5*n*n
	moments := held * (momentsCost(r).Nanoseconds() + 5*int64(stepsOf(r))*held)
	return s.spec.Cost(s.data.Assets, fitted), day + time.Duration(advance+moments)
}

// outcome lets each holding run through the horizon.
func (s *portfolio) outcome(row int, c Config) (total float64) {
	for i, h := range s.weights {
		total += h.Size * history(s.held[i]).outcome(row, c)
	}
	return total
}

// portfolioModel has seen the rows from one up to next.
type portfolioModel struct {
	*portfolio
	fitted     *covariance.Model
	from, next int
}

func (m *portfolioModel) advance(ctx context.Context) (model, error) {
	fitted, err := m.fitted.Advance(ctx, m.rows(m.next, m.next+1), covariance.AdvanceOptions{})
	if err != nil {
		return nil, err
	}
	return &portfolioModel{m.portfolio, fitted, m.from, m.next + 1}, nil
}

func (m *portfolioModel) risk(ctx context.Context, r valueatrisk.Request) (*valueatrisk.Report, error) {
	request := m.request(r)
	request.Sample = m.rows(m.from, m.next)
	request.Regressors = holdRegressors(m.data.Regressors, m.next, stepsOf(r))
	report, err := valueatrisk.ComputePortfolio(ctx, m.fitted, request)
	if err != nil {
		return nil, err
	}
	return &report.Report, nil
}

// moments add up those of the steps, which leaves out any autocorrelation that the mean has.
func (m *portfolioModel) moments(ctx context.Context, steps int, seed uint64) (mean, variance float64, err error) {
	if !m.modelled {
		return m.daily[m.from:m.next].moments(ctx, steps, seed)
	}
	options := covariance.ForecastOptions{
		Horizon:    steps,
		Regressors: holdRegressors(m.data.Regressors, m.next, steps),
		Paths:      momentPaths,
		Seed:       seed,
	}
	var weights []float64
	for _, h := range m.weights {
		options.Assets = append(options.Assets, h.Asset)
		weights = append(weights, h.Size)
	}
	forecast, err := m.fitted.Forecast(ctx, options)
	if err != nil {
		return 0, 0, err
	}
	for _, step := range forecast.Steps {
		mean = mean + floats.Dot(weights, step.Means)
		variance = variance + step.Covariance.Quadratic(weights)
	}
	return mean, variance, nil
}

func (m *portfolioModel) innovation() (dist.Distribution, error) { return m.fitted.Innovation() }

func (m *portfolioModel) warnings() []fault.Warning {
	if !m.modelled {
		return nil
	}
	return m.fitted.Warnings
}

func unknownAsset(name string, assets []string) error {
	hint := ""
	for _, asset := range assets {
		if strings.EqualFold(strings.TrimSpace(asset), strings.TrimSpace(name)) {
			hint = fmt.Sprintf("; did you mean %.100q?", asset)
		}
	}
	return fault.Errorf(valueatrisk.UnknownAsset, fmt.Sprintf("weights.%.100s", name),
		"the data have no asset %.100q%s", name, hint)
}
