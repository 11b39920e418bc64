package backtest

import (
	"cmp"
	"context"
	"math/rand/v2"

	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/risk/breach"
	"github.com/riskd/riskd/pkg/fault"
)

// Options adjust the tests. The zero value is the usual choice.
type Options struct {
	// Lags counts the lagged breaches in the dynamic quantile test, up to 20. 0 means 1.
	Lags int `json:"lags,omitzero"`
	// Simulations counts the draws behind each simulated p-value, from 100 up. 0 means 2,000.
	// A series with very many breaches gets fewer; each Test says how many.
	Simulations int `json:"simulations,omitzero"`
	// Seed fixes all that is random.
	Seed uint64 `json:"seed,omitzero"`
}

// Limits and defaults of the Options.
const (
	maxLags            = 20
	leastSimulations   = 100
	defaultSimulations = 2000
	// drawBudget bounds simulations × breaches over all levels, to a few seconds.
	drawBudget = 100_000_000
)

// validate returns the first thing that is wrong with the options.
func (o Options) validate() error {
	switch {
	case o.Lags < 0 || o.Lags > maxLags:
		return fault.Errorf(fault.InvalidValue, "lags", "must be from 1 to %d, not %d", maxLags, o.Lags)
	case o.Simulations > MaxSimulations:
		return fault.Errorf(fault.LimitExceeded, "simulations", "%d are above the limit of %d",
			o.Simulations, MaxSimulations)
	case o.Simulations != 0 && o.Simulations < leastSimulations:
		return fault.Errorf(fault.InvalidValue, "simulations", "must be at least %d, not %d",
			leastSimulations, o.Simulations)
	}
	return nil
}

// Evaluate runs every test that the series has the columns for. It does not change the series.
func Evaluate(ctx context.Context, series Series, options Options) (*Evaluation, error) {
	s := &series
	if err := cmp.Or(options.validate(), s.validate()); err != nil {
		return nil, err
	}
	e := &Evaluation{Results: make([]LevelResult, len(s.Levels)), Seed: options.Seed}
	for i, level := range s.Levels {
		all := newSample(s, level, 1)
		tested := all
		if s.horizon() > 1 {
			tested = newSample(s, level, s.horizon())
		}
		e.Results[i] = all.summary()
		e.Results[i].runTests(ctx, tested, options)
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		e.warnOfLevel(all, tested)
		e.warnOfOutcomes("outcomes", s.Outcomes, level)
		e.warnOfOutcomes("actual P&Ls", s.ActualPnL, level)
	}
	e.QLIKE = recorder[float64](&e.Skipped, "qlike")(s.meanLoss(QLIKE, Level{}))
	e.RMSE = recorder[float64](&e.Skipped, "rmse")(s.meanLoss(RMSE, Level{}))
	e.Desk = recorder[Desk](&e.Skipped, "desk")(s.desk())
	e.Attribution = recorder[Attribution](&e.Skipped, "attribution")(s.attribution())
	a := e.Attribution
	if a != nil && a.Days < breach.Year {
		e.warn(fault.TooFewObservations,
			"P&L attribution rests on %d days with both P&Ls. Its zones are set for %d, so this one is only a guide",
			a.Days, breach.Year)
	}
	h := s.horizon()
	if h > 1 {
		e.warn(OverlappingOutcomes,
			"%d-day outcomes overlap, so their breaches come in runs even if the forecasts are right. "+
				"The tests and the traffic light take only days 0, %d, %d and so on; counts and losses take all",
			h, h, 2*h)
	}
	return e, nil
}

// summary gives the figures that need no test.
func (x *sample) summary() LevelResult {
	r := LevelResult{
		Confidence:       x.Confidence,
		Observations:     len(x.days),
		Breaches:         len(x.breaches),
		BreachDays:       x.breaches,
		ExpectedBreaches: x.alpha * float64(len(x.days)),
		TrafficLight:     x.trafficLight(x.Level, 0),
	}
	for t := range x.Outcomes {
		if !x.Outcomes.has(t) || !x.VaR.has(t) {
			r.MissingDays = append(r.MissingDays, t)
		}
	}
	r.LastYear = recorder[TrafficLight](&r.Skipped, "last_year")(x.lastYear(x.Level))
	r.QuantileLoss = recorder[float64](&r.Skipped, "quantile_loss")(x.meanLoss(Quantile, x.Level))
	r.FZ0Loss = recorder[float64](&r.Skipped, "fz0_loss")(x.meanLoss(FZ0, x.Level))
	return r
}

// runTests fills in the Tests. If ctx ends they are not to be used.
func (r *LevelResult) runTests(ctx context.Context, x *sample, o Options) {
	// keep is recorder for a test, which also needs a day to test and finite figures.
	keep := func(name string) func(*Test, error) *Test {
		return func(t *Test, err error) *Test {
			if len(x.days) == 0 {
				err = fault.Errorf(MissingDays, "", "no day to test has both an outcome and a VaR")
			} else if err == nil && !num.IsFinite(t.Statistic+t.PValue) {
				err = errOverflow
			}
			return recorder[Test](&r.Skipped, name)(t, err)
		}
	}
	draws := len(x.Levels) * max(1, len(x.breaches), int(x.alpha*float64(len(x.days))))
	simulations := min(cmp.Or(o.Simulations, defaultSimulations), max(leastSimulations, drawBudget/draws))
	// Each test has a stream of its own, so that no p-value depends on which others ran.
	stream := func(number uint64) *rand.Rand { return rand.New(rand.NewPCG(o.Seed, number)) }

	t := &r.Tests
	r.Tested = len(x.days)
	t.Kupiec = keep("kupiec")(x.kupiec(), nil)
	t.Independence = keep("independence")(x.independence())
	t.ConditionalCoverage = keep("conditional_coverage")(x.conditionalCoverage())
	t.DynamicQuantile = keep("dynamic_quantile")(x.dynamicQuantile(cmp.Or(o.Lags, 1)))
	t.Duration = keep("duration")(x.duration())
	t.McNeilFrey = keep("mcneil_frey")(x.mcNeilFrey(ctx, simulations, stream(1)))
	z := x.acerbiSzekely(ctx, simulations, stream(2))
	t.AcerbiSzekelyZ1 = keep("acerbi_szekely_z1")(z.first())
	t.AcerbiSzekelyZ2 = keep("acerbi_szekely_z2")(z.second())
	t.DuEscanciano = keep("du_escanciano")(x.duEscanciano())
	t.DuEscancianoConditional = keep("du_escanciano_conditional")(x.duEscancianoConditional())
}
