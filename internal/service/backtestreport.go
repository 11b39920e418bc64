package service

import (
	"slices"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/service/wire"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/backtest"
)

// dayDates has the date of each day of a backtest, or is nil.
type dayDates []string

func (d dayDates) on(day int) string {
	if d == nil {
		return ""
	}
	return d[day]
}

func (d dayDates) each(days []int) (dates []string) {
	for i := 0; d != nil && i < len(days); i++ {
		dates = append(dates, d[days[i]])
	}
	return dates
}

// span takes the days from from up to to.
func (d dayDates) span(from, to int, why backtest.Reason) contract.FailedDays {
	return contract.FailedDays{
		FirstDay:  from,
		LastDay:   to - 1,
		FirstDate: d.on(from),
		LastDate:  d.on(to - 1),
		Code:      string(why.Code),
		Message:   why.Message,
	}
}

func (t *trial) show(result *backtest.Result, build contract.Build) BacktestReport {
	c := result.Config
	account := t.data.Account()
	count := t.plan.Days()
	var dates, origins dayDates
	if all := t.data.Series[0].Dates; all != nil {
		dates, origins = all[c.Window:][:count], all[c.Window-1:][:count]
	}
	run := contract.BacktestRun{
		CreatedAt:        store.Now(),
		Data:             wire.ToSummary(account.Summary),
		Spec:             t.spec,
		Weights:          t.Weights,
		Value:            t.Value,
		Portfolio:        t.Portfolio,
		Window:           c.Window,
		Expanding:        c.Expanding,
		RefitEvery:       c.RefitEvery,
		Horizon:          c.Horizon,
		Method:           contract.Method(c.Method),
		SqrtTime:         c.SqrtTime,
		SinceLastBreak:   c.SinceLastBreak,
		Paths:            c.Paths,
		TailFraction:     c.TailFraction,
		Refits:           result.Refits,
		FailedRefitCount: len(result.FailedRefits),
		Build:            build,
		FailedRefits:     []contract.FailedDays{},
		Gaps:             []contract.FailedDays{},
	}
	if t.Weights == nil {
		run.Side = contract.Side(c.Side)
	}
	for _, refit := range result.FailedRefits {
		failed := dates.span(refit.Day, refit.To, refit.Reason)
		failed.CarriedDay = refit.Carried
		if refit.Carried != nil {
			failed.CarriedDate = dates.on(*refit.Carried)
		}
		run.FailedRefits = append(run.FailedRefits, failed)
	}
	for _, gap := range result.Gaps {
		run.Gaps = append(run.Gaps, dates.span(gap.From, gap.To, gap.Reason))
	}
	for _, w := range result.ForecastWarnings {
		run.ForecastWarnings = append(run.ForecastWarnings, contract.ForecastWarning{
			Code:      string(w.Code),
			Message:   w.Message,
			Days:      w.Days,
			FirstDay:  w.First,
			LastDay:   w.Last,
			FirstDate: dates.on(w.First),
			LastDate:  dates.on(w.Last),
		})
	}
	verdict := showEvaluation(&result.Evaluation, count, dates)
	verdict.Warnings = slices.Concat(account.Warnings, t.doubts, verdict.Warnings)

	s := result.Series
	days := contract.BacktestSeries{
		FirstIndex: c.Window,
		Units:      contract.Units(account.Summary.Units),
		Horizon:    c.Horizon,
		Dates:      dates,
		AsOf:       origins,
		Warnings:   verdict.Warnings,
		Outcomes:   contract.Series(s.Outcomes),
		Mean:       contract.Series(s.Mean),
		Volatility: contract.Series(s.Volatility),
		Cdf:        contract.Series(s.CDF),
	}
	for i, level := range s.Levels {
		days.Levels = append(days.Levels, contract.BacktestLevel{
			Confidence: level.Confidence,
			Var:        contract.Series(level.VaR),
			Cvar:       contract.Series(level.CVaR),
			BreachDays: result.Results[i].BreachDays,
		})
	}
	return BacktestReport{contract.Backtest{BacktestRun: run, Evaluation: verdict}, days}
}

func showEvaluation(e *backtest.Evaluation, days int, dates dayDates) contract.Evaluation {
	out := contract.Evaluation{
		Days: days, FirstDate: dates.on(0), LastDate: dates.on(days - 1), Qlike: e.QLIKE, Rmse: e.RMSE,
		Desk: e.Desk, Attribution: e.Attribution, Seed: e.Seed, Skipped: showSkipped(e.Skipped), Warnings: e.Warnings,
	}
	for _, r := range e.Results {
		out.Results = append(out.Results, contract.BacktestResult{
			Confidence:       r.Confidence,
			Observations:     r.Observations,
			Breaches:         r.Breaches,
			ExpectedBreaches: r.ExpectedBreaches,
			Tested:           r.Tested,
			Tests:            r.Tests,
			TrafficLight:     r.TrafficLight,
			LastYear:         r.LastYear,
			QuantileLoss:     r.QuantileLoss,
			Fz0Loss:          r.FZ0Loss,
			BreachDays:       append([]int{}, r.BreachDays...),
			BreachDates:      dates.each(r.BreachDays),
			MissingDays:      r.MissingDays,
			MissingDates:     dates.each(r.MissingDays),
			Skipped:          showSkipped(r.Skipped),
		})
	}
	return out
}

func showSkipped(skipped []backtest.Skipped) (out contract.SkippedTests) {
	for _, s := range skipped {
		out.Add(s.Name, contract.Reason{Code: string(s.Code), Message: s.Message})
	}
	return out
}
