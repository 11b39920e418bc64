package backtest

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/pkg/fault"
	valueatrisk "github.com/riskd/riskd/pkg/var"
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

const (
	maxLags            = 20
	leastSimulations   = 100
	defaultSimulations = 2000
	// drawBudget bounds simulations × breaches over all levels, to a few seconds.
	drawBudget = 100_000_000
)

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
		e.Results[i].test(ctx, tested, options)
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
	if a := e.Attribution; a != nil && a.Days < year {
		e.warn(fault.TooFewObservations,
			"P&L attribution rests on %d days with both P&Ls. Its zones are set for %d, so this one is only a guide",
			a.Days, year)
	}
	if h := s.horizon(); h > 1 {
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
		Confidence: x.Confidence, Observations: len(x.days), Breaches: len(x.breaches), BreachDays: x.breaches,
		ExpectedBreaches: x.alpha * float64(len(x.days)), TrafficLight: x.Series.trafficLight(x.Level, 0),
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

// test fills in the Tests. If ctx ends they are not to be used.
func (r *LevelResult) test(ctx context.Context, x *sample, o Options) {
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

func (e *Evaluation) warnOfLevel(all, tested *sample) {
	const enough = 10
	if missing := len(all.Outcomes) - len(all.days); missing > 0 {
		e.warn(MissingDays, "%d of %d days lack an outcome or a VaR at %v. Traffic lights count them as breaches; "+
			"tests and losses leave them out",
			missing, len(all.Outcomes), all.Confidence)
	}
	if len(all.ActualPnL) > 0 && slices.ContainsFunc(all.days, func(t int) bool { return !all.ActualPnL.has(t) }) {
		e.warn(MissingDays, "some days lack the actual P&L. Traffic lights count them as breaches")
	}
	if expected := tested.alpha * float64(len(tested.days)); expected < enough-1e-9 {
		e.warn(FewBreaches, "only %.3g breaches are expected at %v. With fewer than %d the tests have little power, "+
			"and their p-values are rough",
			expected, all.Confidence, enough)
	}
	negative, contrary := 0, 0
	for i, t := range all.days {
		if all.VaR[t] < 0 {
			negative++
		}
		// The factor allows for the steps of an empirical distribution.
		if all.CDF.has(t) && (all.hits[i] && all.CDF[t] > 2*all.alpha || !all.hits[i] && all.CDF[t] < all.alpha/2) {
			contrary++
		}
	}
	if 2*negative > len(all.days) {
		e.warn(valueatrisk.NegativeVaR, "VaR at %v is negative on most days, which forecasts a gain. "+
			"If it is a quantile of the outcomes, change its sign", all.Confidence)
	}
	if contrary > 0 {
		e.warn(InconsistentCDF, "on %d days the CDF and the VaR at %v disagree about a breach. "+
			"The CDF must be near 0 for a large loss", contrary, all.Confidence)
	}
}

// warnOfOutcomes finds a column that no VaR could have been made for. The mean size of an outcome is
// about a third of a right VaR at 99%, so a factor of 100 either way is outside the bounds.
func (e *Evaluation) warnOfOutcomes(name string, outcomes Column, level Level) {
	const fewest, smallest, largest, tail = 20, 0.01, 10, 0.9
	var days, losses int
	var size, atRisk float64
	for t, r := range outcomes {
		if outcomes.has(t) && level.VaR.has(t) {
			days = days + 1
			losses = losses + indicator(r < 0)
			size = size + math.Abs(r)
			atRisk = atRisk + math.Abs(level.VaR[t])
		}
	}
	switch {
	case days < fewest:
	case size == 0:
		e.warn(ImplausibleOutcomes, "all %d %s are 0, so the tests say nothing of the VaR", days, name)
	case losses == 0:
		e.warn(ImplausibleOutcomes,
			"none of the %d %s is a loss. A loss must be negative: are they values, or sizes without a sign?",
			days, name)
	case level.Confidence >= tail && (size < smallest*atRisk || size > largest*atRisk):
		e.warn(ImplausibleOutcomes,
			"the %s have a mean size of %.3g, and the VaR at %v of %.3g. Are they in the same units?",
			name, size/float64(days), level.Confidence, atRisk/float64(days))
	}
}

// warn adds a warning, unless there is one with that code.
func (e *Evaluation) warn(code fault.Code, format string, args ...any) {
	if !faults.HasCode(e.Warnings, code) {
		e.Warnings = append(e.Warnings, fault.Warnf(code, format, args...))
	}
}
