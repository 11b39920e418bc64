package export

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/riskd/riskd/internal/regulatory"
)

// day is a day's P&L beside the VaR that was made for it. NaN is a missing figure.
type day struct {
	// date is the day of the P&L, and madeOn the trading day before, at whose close the VaR was made.
	date, madeOn string
	// recorded says that a batch ran as of madeOn.
	recorded bool
	// var99 and var975 are the one-day VaRs that were used, and model and historical those behind var99.
	var99, var975, model, historical float64
	// stressed is the ten-day stressed VaR.
	stressed             float64
	hypothetical, actual float64
	// first99 is the VaR that actual is tested against. It is NaN before the first actual P&L.
	first99 float64
}

// daysOf returns the days of a history's backtest, oldest first.
func daysOf(h *regulatory.History) []day {
	days := make([]day, len(h.Dates)-1)
	for t := range days {
		days[t] = day{
			date:         h.Dates[t+1],
			madeOn:       h.Dates[t],
			recorded:     h.IsRecorded(t),
			var99:        h.VaR99[t],
			var975:       h.VaR975[t],
			model:        h.Model[t],
			historical:   h.Historical[t],
			stressed:     h.StressedAt(t),
			hypothetical: h.Hypothetical[t+1],
			actual:       h.Actual.At(t + 1),
			first99:      math.NaN(),
		}
		if days[t].date >= h.ActualFrom {
			days[t].first99 = h.First99.At(t)
		}
	}
	return days
}

// source says where the day's VaR came from.
func (d day) source() string {
	if d.recorded {
		return "recorded"
	}
	return "recomputed"
}

// worse returns that of the day's two P&Ls which did worse against its VaR, and that VaR.
func (d day) worse() (profit, atRisk float64) {
	if d.actual+d.first99 < d.hypothetical+d.var99 || math.IsNaN(d.hypothetical+d.var99) {
		return d.actual, d.first99
	}
	return d.hypothetical, d.var99
}

// figure picks one of a day's figures.
type figure func(day) float64

func hypotheticalOf(d day) float64 { return d.hypothetical }
func actualOf(d day) float64       { return d.actual }
func var99Of(d day) float64        { return d.var99 }
func var975Of(d day) float64       { return d.var975 }
func first99Of(d day) float64      { return d.first99 }
func modelOf(d day) float64        { return d.model }
func historicalOf(d day) float64   { return d.historical }

// column returns the figure of each day.
func (f figure) column(days []day) []float64 {
	values := make([]float64, len(days))
	for t, d := range days {
		values[t] = f(d)
	}
	return values
}

// mergeDays joins the days of several histories, which it sorts, oldest first. A recorded day beats a
// recomputed one, and otherwise the later batch holds.
func mergeDays(histories []*regulatory.History) []day {
	slices.SortStableFunc(histories, func(a, b *regulatory.History) int { return strings.Compare(a.Date(), b.Date()) })
	byDate := map[string]day{}
	for _, h := range histories {
		for _, d := range daysOf(h) {
			if d.recorded || !byDate[d.date].recorded {
				byDate[d.date] = d
			}
		}
	}
	return slices.SortedFunc(maps.Values(byDate), func(a, b day) int { return strings.Compare(a.date, b.date) })
}

var dailyForm = &form{
	layout: Daily,
	title:  "Daily",
	columns: named("day", "var_made_on", "source", "var_99", "var_97_5", "model_var_99", "historical_var_99",
		"stressed_var_10d", "hypothetical", "actual", "var_99_for_actual"),
	rows: dailyRows,
}

func dailyRows(r *regulatory.Result) (rows [][]cell) {
	for _, d := range daysOf(r.History) {
		rows = append(rows, []cell{
			text(d.date), text(d.madeOn), text(d.source()),
			number(d.var99), number(d.var975), number(d.model), number(d.historical),
			number(d.stressed), number(d.hypothetical), number(d.actual), number(d.first99),
		})
	}
	return rows
}
