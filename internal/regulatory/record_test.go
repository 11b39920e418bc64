package regulatory

import (
	"slices"
	"testing"

	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/portfolio"
	"github.com/riskd/riskd/internal/testing/assert"
)

func long(amount float64) Portfolio {
	return Portfolio{Name: "p", Positions: Positions{held("A0", amount, portfolio.Equity, 10)}}
}

// without drops a row, and adds its returns to the next, as aligning markets does.
func without(request Request, row int) Request {
	data := &request.Data
	data.Dates, data.Returns = slices.Delete(slices.Clone(data.Dates), row, row+1), slices.Clone(data.Returns)
	for i, returns := range data.Returns {
		data.Returns[i] = slices.Delete(slices.Clone(returns), row, row+1)
		data.Returns[i][row] += returns[row]
	}
	return request
}

func TestDaysOnRecordOutliveAChangeOfCalendar(t *testing.T) {
	request := small(606)
	copy(request.Data.Returns[0][601:], []float64{0.1, -9, 0.1, 0.1, 0.1})
	for name, shortOn := range map[string][]int{"lost": {604, 605}, "lost and back": {604}, "gained": {602, 603}} {
		var past *History
		var r *Result
		for row := 600; row < 606; row++ {
			night := asOf(request, row, long(1e6))
			if slices.Contains(shortOn, row) {
				night = without(night, 601)
			}
			if name == "gained" && row == 601 {
				continue
			}
			r = only(t, night, past)
			past = roundTrip(r).History
		}
		got, want := r.Report.Backtest, only(t, asOf(request, 605, long(1e6)), nil).Report.Backtest
		if got.Hypothetical != want.Hypothetical || r.Report.Classes[0].Breaches != want.Breaches ||
			len(past.Dates) != Year+1 {
			t.Errorf("%s: %+v, want %+v", name, got, want)
		}
		if row := past.row(request.Data.Dates[602]); !(past.Hypothetical[row] < -past.VaR99[row-1]) ||
			!past.IsRecorded(row-1) {
			t.Errorf("%s: the breach is gone: %s", name, past.Recorded)
		}
		if assert.Warned(r.Report.Warnings, ChangedCalendar) == (name == "lost and back") {
			t.Errorf("%s: %+v", name, r.Report.Warnings)
		}
	}
	past := only(t, asOf(request, 603, long(1e6)), nil).History
	h := only(t, without(asOf(request, 605, long(5e5)), 603), past).History
	assert.Relative(t, "the P&L after a last day that is lost", h.Hypothetical[249], 2000, tolerance)
}

func TestAChangeOfMethodIsSaidAndMixesNoUnits(t *testing.T) {
	request := small(603)
	past := only(t, asOf(request, 600, long(1e6)), nil).History
	for name, change := range map[string]func(*Request){
		"nothing": func(*Request) {},
		"basis":   func(r *Request) { r.Settings.Basis = HistoricalOnly },
		"window":  func(r *Request) { r.Settings.Window = 300 },
		"units":   func(r *Request) { r.Data.Units, r.Portfolios[0].Positions[0].Amount = market.Absolute, 1e4 },
	} {
		last := past
		for row := 601; row < 603; row++ {
			night := asOf(request, row, long(1e6))
			change(&night)
			r := only(t, night, last)
			assert.Relative(t, name, r.History.Hypothetical.last(), 1e4*request.Data.Returns[0][row], tolerance)
			last = r.History
			if assert.Warned(r.Report.Warnings, ChangedMethod) == (name == "nothing") {
				t.Errorf("%s on row %d: %+v", name, row, r.Report.Warnings)
			}
		}
	}
}

func TestActualProfitsKeepTheVaRThatTheyFirstMet(t *testing.T) {
	request, large := small(603), long(1e6)
	for row := 300; row <= 600; row++ {
		large.Actual = append(large.Actual, Profit{request.Data.Dates[row], 1e4 * request.Data.Returns[0][row]})
	}
	r := only(t, asOf(request, 600, large), nil)
	want := *r.Report.Backtest.Actual
	for row := 601; row < 603; row++ {
		cut := long(1e5)
		cut.Actual = []Profit{{request.Data.Dates[row], 0}}
		r = only(t, asOf(request, row, cut), roundTrip(r).History)
		if got := *r.Report.Backtest.Actual; got != want || len(r.Report.Findings) > 0 {
			t.Errorf("after the position was cut: %+v, want %+v; %+v", got, want, r.Report.Findings)
		}
	}
	large.Actual = large.Actual[300:]
	if r := only(t, asOf(request, 600, large), nil).Report; r.Backtest.Actual.Days != 1 ||
		r.Backtest.Actual.Missing != 0 || !assert.Warned(r.Warnings, ShortHistory) {
		t.Errorf("with one day: %+v", *r.Backtest.Actual)
	}
}

func TestAReferenceWithoutNetAssets(t *testing.T) {
	for size, want := range map[float64]float64{1: 1, 100: 1, 4e5: 2.5, 1e3: 1000} {
		fund := long(1e6)
		fund.Reference = long(size).Positions
		r := only(t, small(520, fund), nil).Report
		assert.Relative(t, "the ratio", r.Fund.Relative.Value, want, tolerance)
		if assert.Warned(r.Warnings, ReferenceSize) == (size == 4e5) {
			t.Errorf("a reference of %v: %+v", size, r.Warnings)
		}
	}
}

func TestLaterRowsDoNotExcuseStaleData(t *testing.T) {
	request := without(asOf(small(603), 600, long(1)), 600)
	if _, err := NewPlan(request); err == nil || FailureOf(err).Code != StaleData {
		t.Errorf("got %v", err)
	}
}
