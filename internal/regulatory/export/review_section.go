package export

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/riskd/riskd/internal/regulatory"
	"github.com/riskd/riskd/pkg/backtest"
	"github.com/riskd/riskd/pkg/fault"
)

// section is the review of one portfolio over the period.
type section struct {
	*regulatory.Result
	From, To       string
	Days, Recorded int
	// Gaps say which parts of the period no history covers.
	Gaps                []string
	Verdicts            []verdict
	Breaches            []breach
	MoreBreaches        int
	Outcomes, Forecasts *chart
	HasActual           bool
}

// verdict holds the tests of one VaR against one P&L. Skipped says why there are none.
type verdict struct {
	Name, Skipped string
	backtest.LevelResult
	PValues []pValue
}

type pValue struct {
	Text     string
	Rejected bool
}

type breach struct {
	Date, Source                     string
	VaR, Hypothetical, Actual, Ratio float64
}

func newSection(ctx context.Context, r *regulatory.Result, options ReviewOptions) (*section, error) {
	days, err := options.daysOf(ctx, r)
	if err != nil {
		return nil, err
	}
	s := &section{Result: r, Days: len(days)}
	if len(days) == 0 {
		return s, nil
	}
	s.From, s.To = days[0].date, days[len(days)-1].date
	s.HasActual = slices.ContainsFunc(days, func(d day) bool { return !math.IsNaN(d.actual) })
	s.noteGaps(days, options)
	s.listBreaches(days)
	s.Outcomes = outcomeChart(days)
	s.Forecasts = forecastChart(days)
	return s, s.test(ctx, days)
}

func (o ReviewOptions) daysOf(ctx context.Context, r *regulatory.Result) (days []day, err error) {
	if err := checkHistory(r.Name, r.History); err != nil {
		return nil, err
	}
	var histories []*regulatory.History
	from := o.From
	to := min(cmp.Or(o.To, r.Report.Backtest.To), r.Report.Backtest.To)
	if from == "" && to >= r.Report.Backtest.From {
		from = r.Report.Backtest.From
	}
	if o.Earlier != nil && from < r.Report.Backtest.From {
		if histories, err = o.Earlier(ctx, r.Name); err != nil {
			return nil, err
		}
	}
	if len(histories) > MaxEarlier {
		return nil, fault.Errorf(fault.LimitExceeded, "from",
			"the period takes %d earlier batches, above the limit of %d", len(histories), MaxEarlier)
	}
	for _, h := range histories {
		if err := checkHistory(r.Name, h); err != nil {
			return nil, err
		}
	}
	return slices.DeleteFunc(stitch(append(slices.Clip(histories), r.History)), func(d day) bool {
		return d.date < from || d.date > to
	}), nil
}

func (s *section) noteGaps(days []day, options ReviewOptions) {
	if options.From != "" && options.From <= days[0].madeOn {
		s.Gaps = append(s.Gaps, "before "+s.From)
	}
	for i, d := range days {
		if d.recorded {
			s.Recorded++
		}
		if i > 0 && d.madeOn > days[i-1].date {
			s.Gaps = append(s.Gaps, fmt.Sprintf("between %s and %s", days[i-1].date, d.date))
		}
	}
	const longWeekend = 4
	if last, err := time.Parse(time.DateOnly, s.To); err == nil &&
		options.To > last.AddDate(0, 0, longWeekend).Format(time.DateOnly) {
		s.Gaps = append(s.Gaps, "after "+s.To)
	}
}

func (s *section) listBreaches(days []day) {
	for _, d := range days {
		if profit, atRisk := d.worse(); profit < -atRisk {
			s.Breaches = append(s.Breaches,
				breach{d.date, d.source(), atRisk, d.hypothetical, d.actual, -profit / atRisk})
		}
	}
	const most = 100
	s.MoreBreaches = max(len(s.Breaches)-most, 0)
	s.Breaches = s.Breaches[s.MoreBreaches:]
}

// worse is that of the day's P&Ls which did worse against its VaR.
func (d day) worse() (profit, atRisk float64) {
	if d.actual+d.first99 < d.hypothetical+d.var99 || math.IsNaN(d.hypothetical+d.var99) {
		return d.actual, d.first99
	}
	return d.hypothetical, d.var99
}

// figure picks one of a day's.
type figure func(day) float64

func hypotheticalOf(d day) float64 { return d.hypothetical }
func actualOf(d day) float64       { return d.actual }
func usedOf(d day) float64         { return d.var99 }
func modelOf(d day) float64        { return d.model }
func historicalOf(d day) float64   { return d.historical }

func (f figure) column(days []day) []float64 {
	values := make([]float64, len(days))
	for t, d := range days {
		values[t] = f(d)
	}
	return values
}

func (s *section) test(ctx context.Context, days []day) error {
	type pairing struct {
		name           string
		level          float64
		atRisk, profit figure
		days           []day
	}
	pairings := []pairing{
		{"VaR used, 99%", 0.99, usedOf, hypotheticalOf, days},
		{"Model alone, 99%", 0.99, modelOf, hypotheticalOf, days},
		{"Historical alone, 99%", 0.99, historicalOf, hypotheticalOf, days},
		{"VaR used, 97.5%", 0.975, func(d day) float64 { return d.var975 }, hypotheticalOf, days},
	}
	if s.HasActual {
		first := slices.IndexFunc(days, func(d day) bool { return !math.IsNaN(d.actual) || !math.IsNaN(d.first99) })
		pairings = append(pairings, pairing{"VaR used, 99%, on actual P&L", 0.99, func(d day) float64 {
			return d.first99
		}, actualOf, days[first:]})
	}
	for _, p := range pairings {
		series := backtest.Series{
			Outcomes: p.profit.column(p.days),
			Levels:   []backtest.Level{{Confidence: p.level, VaR: p.atRisk.column(p.days)}},
		}
		evaluation, err := backtest.Evaluate(ctx, series, backtest.Options{})
		if ctx.Err() != nil {
			return ctx.Err()
		}
		v := verdict{Name: p.name}
		if err != nil {
			v.Skipped = err.Error()
		} else {
			v.LevelResult = evaluation.Results[0]
			v.PValues = []pValue{pValueOf(v.Tests.Kupiec), pValueOf(v.Tests.Independence),
				pValueOf(v.Tests.ConditionalCoverage)}
		}
		s.Verdicts = append(s.Verdicts, v)
	}
	return nil
}

func pValueOf(test *backtest.Test) pValue {
	switch {
	case test == nil:
		return pValue{Text: "–"}
	case test.PValue < 0.001:
		return pValue{"< 0.001", true}
	}
	return pValue{fmt.Sprintf("%.3f", test.PValue), test.PValue < 0.05}
}
