package handlers

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/go-json-experiment/json"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/testing/assert"
)

// uploadClosed stores A0 and A1 as prices, with A1 blank on some of the last days.
func (r replica) uploadClosed(name string, closed func(daysAgo int) bool) contract.Data {
	data := batchData()
	file := []byte("date,A0,A1\n")
	prices := [2]float64{100, 100}
	for t, date := range batchDates {
		for i := range prices {
			prices[i] *= math.Exp(data.Series[i].Returns[t] / 100)
		}
		other := fmt.Sprint(prices[1])
		if closed(batchDays - 1 - t) {
			other = ""
		}
		file = fmt.Appendf(file, "%s,%v,%s\n", date, prices[0], other)
	}
	r.Upload("holds=prices&name="+name, string(file)).Want(201)
	return contract.Data{Dataset: name}
}

func TestOneMarketsHolidaysCostAnotherNothing(t *testing.T) {
	r := onSQLite(t).startWorking(t)
	other := contract.BatchPortfolio{Name: "other", Positions: contract.Positions{{Name: "A1", Value: 1e6}}}
	run := func(data contract.Data, ago int, books ...contract.BatchPortfolio) contract.Batch {
		req := night(daysAgo(ago), books...)
		req.Data, req.Basis = data, "historical"
		return r.runBatch(req)
	}
	open := r.uploadClosed("open", func(int) bool { return false })
	want := r.batchReport(run(open, 0, holding("alone", 1e6)), "alone")
	check := func(b contract.Batch, name string) {
		got := r.batchReport(b, name)
		same(t, "the count", got.Backtest.Hypothetical, want.Backtest.Hypothetical)
		assert.Equal(t, "the capital", got.Total.Capital, want.Total.Capital)
	}
	holidays := r.uploadClosed("holidays", func(ago int) bool { return ago == 1 || ago == 3 })
	var b contract.Batch
	for ago := 4; ago >= 0; ago-- {
		b = run(holidays, ago, holding("book", 1e6), other)
	}
	check(b, "book")
	assert.Equal(t, "recorded days", r.batchReport(b, "book").Provenance.RecordedDays, 4)
	wantWarning(t, r.batchReport(b, "other").Warnings, "carried_prices")
	assert.Equal(t, "matches", r.verifyBatch(b).Matches, true)

	filled := holidays
	filled.Missing = contract.MissingFill
	b = run(filled, 1, holding("filled", 1e6), holding("both", 1, 1))
	assert.Equal(t, "filled on the holiday", b.Status, contract.BatchStatusComplete)

	other.Name = "sold"
	run(holidays, 5, holding("second", 1e6), other)
	b = run(holidays, 2, holding("sold", 1e6))
	assert.Equal(t, "days missing after a sale", r.batchReport(b, "sold").Backtest.Hypothetical.Missing, 0)

	hole := r.uploadClosed("hole", func(ago int) bool { return ago > 20 && ago < 85 })
	b = run(hole, 0, holding("beside", 1e6), other)
	check(b, "beside")
	same(t, "failures", failuresOf(b), []string{"sold: unusable_asset"})
}

func TestANullOrAMisdatedFileFailsItsPortfolioAlone(t *testing.T) {
	r := onSQLite(t).startWorking(t)
	req := night(daysAgo(1), holding("good", 1), holding("amount", 4321), holding("profit", 1))
	req.Portfolios[2].ActualPnl = map[string]float64{daysAgo(1): 4321}
	req.PositionsFile = &contract.BatchFile{Text: fmt.Sprintf(
		"date,portfolio,asset,amount\n%s,filed,A0,1\n%s,filed,A0,9\n%[2]s,late,A0,1\n", daysAgo(1), daysAgo(0))}
	body, err := json.Marshal(req)
	assert.NoError(t, err)
	b := r.runBatch(strings.ReplaceAll(string(body), ":4321}", ":null}"), "Idempotency-Key", "k")
	same(t, "failures", failuresOf(b), []string{"amount: wrong_type", "late: look_ahead", "profit: wrong_type"})
	assert.Equal(t, "the field", b.Failed[0].Field, "positions.A0")
	same(t, "the day's rows", r.batchReport(b, "filed").Total, r.batchReport(b, "good").Total)
}

func TestACorrectedFigureIsANewEvent(t *testing.T) {
	r := onSQLite(t).startWorking(t)
	for _, amount := range []float64{1e6, 2e6, 2e6} {
		book := holding("book", amount)
		book.Limit = &contract.VarLimit{Amount: 100}
		r.runBatch(night("", book))
	}
	events := bodyOf[contract.EventPage](t, r.Get("/v1/events?subject=book"), 200).Events
	events = slices.DeleteFunc(events, func(e contract.Event) bool { return e.Data.Rule != "var_limit" })
	assert.Equal(t, "events", len(events), 2)
}
