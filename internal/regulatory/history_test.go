package regulatory

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/riskd/riskd/internal/portfolio"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/backtest"
	"github.com/riskd/riskd/pkg/dist"
)

func asOf(request Request, row int, one Portfolio) Request {
	request.AsOf, request.Portfolios = request.Data.Dates[row], []Portfolio{one}
	return request
}

func TestNothingAfterTheAsOfDateIsUsed(t *testing.T) {
	request := asOf(small(620), 599, desk())
	request.Portfolios[0].Actual = []Profit{{request.Data.Dates[599], 5}, {request.Data.Dates[600], math.NaN()}}
	request.Data.Returns[0][600], request.Data.Returns[1][610] = -80, math.NaN()
	whole := run(t, request, nil).Summary

	request.Portfolios[0].Actual, request.Data.Dates = request.Portfolios[0].Actual[:1], request.Data.Dates[:600]
	for i := range request.Data.Returns {
		request.Data.Returns[i] = request.Data.Returns[i][:600]
	}
	if cut := run(t, request, nil).Summary; cut.Status != Complete || digest(cut) != digest(whole) {
		t.Errorf("with later rows: %+v\nwithout: %+v", whole, cut)
	}
}

func TestACrashChangesNoRecomputedFigureOfAnEarlierDay(t *testing.T) {
	for _, every := range []int{250, 60} {
		request := small(600, desk())
		request.Settings.RefitEvery = every
		calm := only(t, request, nil)
		const row = 220 // of the history, and 569 of the data
		for i := range 3 {
			copy(request.Data.Returns[i][569:], []float64{-15, -12, -14})
		}
		before, after := calm.History, only(t, request, nil).History
		for name, columns := range map[string][2]Column{
			"used": {before.VaR99, after.VaR99}, "97.5%": {before.VaR975, after.VaR975},
			"model":      {before.Model, after.Model},
			"historical": {before.Historical, after.Historical},
			"stressed":   {append(make(Column, 191), before.Stressed...), append(make(Column, 191), after.Stressed...)},
		} {
			if a, b := columns[0], columns[1]; !slices.Equal(a[:row], b[:row]) || a[row+2] >= b[row+2] {
				t.Errorf("refit every %d: the %s VaR moved before the crash, or did not rise after it", every, name)
			}
		}
		if p := calm.Report.Provenance; p.Source != Recomputed || p.LookAhead || p.RecomputedDays != 250 {
			t.Errorf("%+v", p)
		}
	}
}

func TestAGivenStressPeriodSaysWhenItLooksAhead(t *testing.T) {
	request := small(600, desk())
	for first, want := range map[int]bool{291: false, 292: true} { // the 60 days begin on row 540
		request.Portfolios[0].StressPeriod = &Period{From: request.Data.Dates[first]}
		r := only(t, request, nil).Report
		if r.Provenance.LookAhead != want || assert.Warned(r.Warnings, LookAhead) != want ||
			r.StressPeriod.To != request.Data.Dates[first+249] || r.StressPeriod.Found {
			t.Errorf("from row %d: %+v, %+v", first, r.Provenance, r.StressPeriod)
		}
		assert.Relative(t, "stressed VaR", r.Total.Stressed,
			math.Sqrt(10)*kthLoss((&byHand{data: request.Data}).history(amounts{2.5e6, -1e6, 2e6}, first+249, 1), 3),
			tolerance)
	}
}

func TestLaterBatchesTakeOverWhatEarlierOnesRecorded(t *testing.T) {
	request := small(604)
	returns := request.Data.Returns
	returns[1][601] = -20
	old := Portfolio{
		Name:      "desk",
		Positions: Positions{held("A1", 1e6, "commodity", 20)},
		Actual:    []Profit{{request.Data.Dates[600], 11}},
	}
	first := only(t, asOf(request, 600, old), nil)
	second := only(t, asOf(request, 602, desk()), roundTrip(first).History) // no batch ran on row 601
	third := only(t, asOf(request, 603, desk()), roundTrip(second).History)
	alone := only(t, asOf(request, 603, desk()), nil)

	h, r := third.History, third.Report
	if !strings.HasSuffix(h.Recorded, "..r.rr") || r.Provenance.Source != Mixed || r.Provenance.RecordedDays != 2 ||
		!assert.Warned(r.Warnings, MissedBatches) {
		t.Fatalf("%s %+v", h.Recorded, r.Provenance)
	}
	assert.Relative(t, "recorded VaR", h.VaR99[247], first.Report.Total.OneDay.Used, tolerance)
	assert.Relative(t, "P&L of the old position", h.Hypothetical[248], -2e5, tolerance)
	assert.Relative(t, "carried actual P&L", h.Actual[247], 11, tolerance)
	assert.Relative(t, "recomputed VaR", h.VaR99[248], alone.History.VaR99[248], tolerance)
	a, b := first.Report.Total, second.Report.Total
	assert.Relative(t, "mean VaR", r.Total.Capital.MeanVaR,
		alone.Report.Total.Capital.MeanVaR+
			(a.TenDay.Used+b.TenDay.Used-math.Sqrt(10)*(alone.History.VaR99[247]+alone.History.VaR99[249]))/60,
		tolerance)
	assert.Relative(t, "mean stressed VaR", r.Total.Capital.MeanStressed,
		alone.Report.Total.Capital.MeanStressed+(a.Stressed-alone.History.StressedAt(247))/60, tolerance)

	sold := r.Classes[2]
	if sold.Class != portfolio.Commodity || sold.OneDay.Used != 0 || sold.Breaches != 1 {
		t.Errorf("the class that was sold: %+v", sold)
	}
	assert.Relative(t, "its mean VaR", sold.Capital.MeanVaR, a.TenDay.Used/60, tolerance)
	if *r.Backtest.Actual != (Count{3, 3, 3, 4}) || !assert.Warned(r.Warnings, backtest.MissingDays) {
		t.Errorf("one day of actual P&L: %+v", r.Backtest)
	}

	breachOn := func(r *Result) (dates []string) {
		for _, f := range r.Report.Findings {
			if f.Type == VaRBreach {
				dates = append(dates, f.Date)
			}
		}
		return dates
	}
	if crash := request.Data.Dates[601]; breachOn(first) != nil || !slices.Contains(breachOn(second), crash) ||
		slices.Contains(breachOn(third), crash) {
		t.Errorf("the breach must be found once: %v, %v, %v", breachOn(first), breachOn(second), breachOn(third))
	}
	for name, past := range map[string]*History{"of the same day": h, "damaged": {Dates: []string{"2015-01-05"}}} {
		if run(t, asOf(request, 603, desk()), map[string]*History{"desk": past}).Results[0].Failure == nil {
			t.Errorf("a history %s was accepted", name)
		}
	}
}

func TestAYearOfBatchesLeavesNothingToRecompute(t *testing.T) {
	request := Request{Data: simulated(3, 1, 580), Settings: Settings{Paths: 1000}}
	copy(request.Data.Returns[0][400:], []float64{-9, 0, -9, 0, -12})
	request.Data.Returns[0][501] = 15
	request.Spec.Distribution = dist.Normal
	var last *Result
	var past *History
	var reported []float64
	breaches := 0
	size := func(row int) float64 { return 1e6 * float64(row%5-1) }
	for row := 329; row < 580; row++ {
		if row > 329 && -size(row-1)*request.Data.Returns[0][row]/100 > last.Report.Total.OneDay.Used {
			breaches++
		}
		last = only(t, asOf(request, row, Portfolio{
			Name: "p", Positions: Positions{held("A0", size(row), portfolio.Equity, 10)},
		}), past)
		past, reported = last.History, append(reported, last.Report.Total.TenDay.Used)
	}
	r := last.Report
	if r.Provenance.Source != EarlierBatches || r.Backtest.Breaches != breaches ||
		r.Classes[0].Breaches != breaches || breaches == 0 {
		t.Errorf("%+v, %+v; want %d breaches", r.Provenance, r.Backtest, breaches)
	}
	assert.Relative(t, "mean VaR", r.Total.Capital.MeanVaR, stat.Mean(reported[len(reported)-60:], nil), tolerance)
	assert.Relative(t, "the one class's charge", r.Classes[0].Capital.Charge, r.Total.Capital.Charge, tolerance)
}

func TestShortDataIsNeverASmallerWindow(t *testing.T) {
	batch := run(t, small(400, desk()), nil)
	r := batch.Results[0].Report
	if !assert.Warned(batch.Summary.Warnings, ShortHistory) || r.Backtest.Hypothetical.Missing != 100 ||
		r.Backtest.Zone != backtest.Red || r.Provenance.MissingDays != 100 {
		t.Errorf("400 days: %+v, %+v", r.Backtest, r.Provenance)
	}
	for days, fails := range map[int]bool{250: true, 308: true, 309: false} {
		if f := run(t, small(days, desk()), nil).Results[0].Failure; (f != nil) != fails ||
			fails && f.Code != NoHistory {
			t.Errorf("%d days: %+v", days, f)
		}
	}
}

func TestAnAssetWithoutAnEarlierFitFailsItsHoldersAlone(t *testing.T) {
	request := small(700, desk(), Portfolio{Name: "other", Positions: Positions{{Asset: "A0", Amount: 1e6}}})
	clear(request.Data.Returns[2][:460])
	results := run(t, request, nil).Results
	if f := results[0].Failure; f == nil || f.Code != NoHistory || results[1].Failure != nil {
		t.Fatalf("%+v, %+v", f, results[1].Failure)
	}
	request.Settings.Basis = HistoricalOnly
	if r := run(t, request, nil).Results[0].Report; r == nil || r.Total.OneDay.Used != r.Total.OneDay.Historical ||
		r.Backtest.Hypothetical.Missing != 0 {
		t.Errorf("on history alone: %+v", r)
	}
}
