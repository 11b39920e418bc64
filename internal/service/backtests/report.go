package backtests

import (
	"cmp"
	"slices"

	"github.com/google/uuid"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/service/document"
	"github.com/riskd/riskd/internal/service/wire"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/backtest"
)

// report is what is stored of a backtest.
type report struct {
	backtest document.Backtest
	series   document.BacktestSeries
}

// row encodes the report under an id. Its listing leaves out all that grows with the days or the assets.
func (r report) row(id uuid.UUID) (store.Backtest, error) {
	r.backtest.ID = id.String()
	r.series.ID = id.String()
	brief := r.backtest
	brief.Weights, brief.Spec.Margins = nil, nil
	brief.FailedRefits, brief.Gaps = nil, nil
	brief.Results = slices.Clone(brief.Results)
	for i := range brief.Results {
		level := &brief.Results[i]
		level.BreachDays, level.BreachDates = nil, nil
		level.MissingDays, level.MissingDates = nil, nil
	}
	listing, listingErr := document.Encode("a backtest", brief)
	text, textErr := document.Encode("a backtest", r.backtest)
	series, seriesErr := document.Encode("a backtest", r.series)
	row := store.Backtest{ID: id, CreatedAt: r.backtest.CreatedAt, Listing: listing, Document: text, Series: series}
	return row, cmp.Or(listingErr, textErr, seriesErr)
}

// dayDates has the date of each day of a backtest, or is nil.
type dayDates []string

func (d dayDates) on(day int) string {
	if d == nil {
		return ""
	}
	return d[day]
}

func (d dayDates) each(days []int) []string {
	if d == nil || len(days) == 0 {
		return nil
	}
	return lists.Pick(d, days)
}

// span takes the days from first to last, both included.
func (d dayDates) span(first, last int) document.DaySpan {
	return document.DaySpan{FirstDay: first, LastDay: last, FirstDate: d.on(first), LastDate: d.on(last)}
}

// report dates the library's result, and adds how it was made.
func (p *plan) report(result *backtest.Result, build document.Build) report {
	config := result.Config
	account := p.data.Account()
	days := p.forecasts.Days()
	var dates, asOf dayDates
	if all := p.data.Series[0].Dates; all != nil {
		dates = all[config.Window:][:days]
		asOf = all[config.Window-1:][:days]
	}
	run := p.describeRun(result, dates)
	run.Data, run.Build = account.Summary, build
	evaluation := describeEvaluation(&result.Evaluation, days, dates)
	evaluation.Warnings = slices.Concat(account.Warnings, p.warnings, evaluation.Warnings)

	series := document.BacktestSeries{
		FirstIndex: config.Window,
		Units:      account.Summary.Units,
		Horizon:    config.Horizon,
		Dates:      dates,
		AsOf:       asOf,
		Outcomes:   result.Series.Outcomes,
		Mean:       result.Series.Mean,
		Volatility: result.Series.Volatility,
		CDF:        result.Series.CDF,
		Warnings:   evaluation.Warnings,
	}
	for i, level := range result.Series.Levels {
		series.Levels = append(series.Levels, document.BacktestLevel{
			Confidence: level.Confidence,
			VaR:        level.VaR,
			CVaR:       level.CVaR,
			BreachDays: result.Results[i].BreachDays,
		})
	}
	return report{backtest: document.Backtest{BacktestRun: run, Evaluation: evaluation}, series: series}
}

// describeRun reports the settings that were used, and the days on which a refit or a forecast failed.
func (p *plan) describeRun(result *backtest.Result, dates dayDates) document.BacktestRun {
	run := wire.RunOf(result.Config)
	run.CreatedAt = store.Now()
	run.Spec = p.usedSpec
	run.Weights = p.Weights
	run.Value = p.Value
	run.Portfolio = p.Portfolio
	run.Refits = result.Refits
	run.FailedRefitCount = len(result.FailedRefits)
	run.FailedRefits, run.Gaps = []document.FailedDays{}, []document.FailedDays{} // Only a listing leaves them out.
	if p.Weights != nil {
		run.Side = "" // The signs of the weights say it.
	}
	for _, refit := range result.FailedRefits {
		failed := document.FailedDays{DaySpan: dates.span(refit.Day, refit.To-1), Reason: document.Reason(refit.Reason)}
		if refit.Carried != nil {
			failed.CarriedDay = refit.Carried
			failed.CarriedDate = dates.on(*refit.Carried)
		}
		run.FailedRefits = append(run.FailedRefits, failed)
	}
	for _, gap := range result.Gaps {
		failed := document.FailedDays{DaySpan: dates.span(gap.From, gap.To-1), Reason: document.Reason(gap.Reason)}
		run.Gaps = append(run.Gaps, failed)
	}
	for _, w := range result.ForecastWarnings {
		run.ForecastWarnings = append(run.ForecastWarnings, document.ForecastWarning{
			Reason:  document.Reason(w.Warning),
			Days:    w.Days,
			DaySpan: dates.span(w.First, w.Last),
		})
	}
	return run
}

// describeEvaluation reports the tests of so many days.
func describeEvaluation(e *backtest.Evaluation, days int, dates dayDates) document.Evaluation {
	evaluation := wire.EvaluationOf(*e)
	evaluation.Days = days
	evaluation.FirstDate, evaluation.LastDate = dates.on(0), dates.on(days-1)
	for i := range evaluation.Results {
		level := &evaluation.Results[i]
		level.BreachDates = dates.each(level.BreachDays)
		level.MissingDates = dates.each(level.MissingDays)
	}
	return evaluation
}
