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
	// From and To are the first and last of the period's Days that a history covers.
	From, To string
	// Recorded counts those of the Days whose VaR a batch recorded.
	Days, Recorded int
	// Gaps say which parts of the period no history covers.
	Gaps     []string
	Verdicts []verdict
	// Breaches are the latest, and MoreBreaches counts those before them.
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

// pValue is that of a test, which is Rejected below 5%.
type pValue struct {
	Text     string
	Rejected bool
}

// breach is a row of the list of breaches. Ratio is the loss over the VaR.
type breach struct {
	Date, Source                     string
	VaR, Hypothetical, Actual, Ratio float64
}

// newSection reviews a portfolio. A period that no history covers gives a section without Days.
func newSection(ctx context.Context, r *regulatory.Result, options ReviewOptions) (*section, error) {
	days, err := options.daysOf(ctx, r)
	if err != nil {
		return nil, err
	}
	if len(days) == 0 {
		return &section{Result: r}, nil
	}
	s := &section{
		Result:    r,
		From:      days[0].date,
		To:        days[len(days)-1].date,
		Days:      len(days),
		Outcomes:  outcomeChart(days),
		Forecasts: forecastChart(days),
		HasActual: slices.ContainsFunc(days, func(d day) bool { return !math.IsNaN(d.actual) }),
	}
	s.noteCoverage(days, options)
	s.listBreaches(days)
	s.Verdicts = []verdict{
		newVerdict(ctx, "VaR used, 99%", 0.99, var99Of, hypotheticalOf, days),
		newVerdict(ctx, "Model alone, 99%", 0.99, modelOf, hypotheticalOf, days),
		newVerdict(ctx, "Historical alone, 99%", 0.99, historicalOf, hypotheticalOf, days),
		newVerdict(ctx, "VaR used, 97.5%", 0.975, var975Of, hypotheticalOf, days),
	}
	if s.HasActual {
		first := slices.IndexFunc(days, func(d day) bool { return !math.IsNaN(d.actual) || !math.IsNaN(d.first99) })
		onActual := newVerdict(ctx, "VaR used, 99%, on actual P&L", 0.99, first99Of, actualOf, days[first:])
		s.Verdicts = append(s.Verdicts, onActual)
	}
	return s, ctx.Err() // The verdicts take a cancellation for a test that was skipped.
}

// daysOf returns the days of the period, from the result's history and, if need be, from earlier ones.
func (o ReviewOptions) daysOf(ctx context.Context, r *regulatory.Result) (days []day, err error) {
	if err := checkHistory(r.Name, r.History); err != nil {
		return nil, err
	}
	own := r.Report.Backtest.Period
	from := o.From
	to := min(cmp.Or(o.To, own.To), own.To)
	if from == "" && to >= own.From {
		from = own.From
	}
	var earlier []*regulatory.History
	if o.Earlier != nil && from < own.From {
		earlier, err = o.Earlier(ctx, r.Name)
		if err != nil {
			return nil, err
		}
	}
	if len(earlier) > MaxEarlier {
		return nil, fault.Errorf(fault.LimitExceeded, "from",
			"the period takes %d earlier batches, above the limit of %d", len(earlier), MaxEarlier)
	}
	for _, h := range earlier {
		if err := checkHistory(r.Name, h); err != nil {
			return nil, err
		}
	}
	days = mergeDays(append(slices.Clip(earlier), r.History))
	return slices.DeleteFunc(days, func(d day) bool { return d.date < from || d.date > to }), nil
}

// noteCoverage counts the days on record, and names the parts of the period that the days leave out.
func (s *section) noteCoverage(days []day, options ReviewOptions) {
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
	last, err := time.Parse(time.DateOnly, s.To)
	if err == nil && options.To > last.AddDate(0, 0, longWeekend).Format(time.DateOnly) {
		s.Gaps = append(s.Gaps, "after "+s.To)
	}
}

// listBreaches keeps the last 100 days on which either P&L breached its VaR.
func (s *section) listBreaches(days []day) {
	for _, d := range days {
		profit, atRisk := d.worse()
		if profit < -atRisk {
			s.Breaches = append(s.Breaches, breach{
				Date:         d.date,
				Source:       d.source(),
				VaR:          atRisk,
				Hypothetical: d.hypothetical,
				Actual:       d.actual,
				Ratio:        -profit / atRisk,
			})
		}
	}
	const most = 100
	s.MoreBreaches = max(len(s.Breaches)-most, 0)
	s.Breaches = s.Breaches[s.MoreBreaches:]
}

// newVerdict tests a VaR at some confidence against a P&L.
func newVerdict(ctx context.Context, name string, confidence float64, atRisk, profit figure, days []day) verdict {
	series := backtest.Series{
		Outcomes: profit.column(days),
		Levels:   []backtest.Level{{Confidence: confidence, VaR: atRisk.column(days)}},
	}
	evaluation, err := backtest.Evaluate(ctx, series, backtest.Options{})
	if err != nil {
		return verdict{Name: name, Skipped: err.Error()}
	}
	result := evaluation.Results[0]
	tests := result.Tests
	pValues := []pValue{pValueOf(tests.Kupiec), pValueOf(tests.Independence), pValueOf(tests.ConditionalCoverage)}
	return verdict{Name: name, LevelResult: result, PValues: pValues}
}

// pValueOf words the result of a test, which is nil if it could not be made.
func pValueOf(test *backtest.Test) pValue {
	switch {
	case test == nil:
		return pValue{Text: "–"}
	case test.PValue < 0.001:
		return pValue{"< 0.001", true}
	}
	return pValue{fmt.Sprintf("%.3f", test.PValue), test.PValue < 0.05}
}
