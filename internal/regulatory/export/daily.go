package export

import (
	"maps"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/regulatory"
)

// day is a day's P&L beside the VaR that was made for it. NaN is a missing figure.
type day struct {
	date, madeOn                     string
	recorded                         bool
	var99, var975, model, historical float64
	hypothetical, actual, stressed   float64
	// first99 is the VaR that actual is tested against. It is NaN before the first actual P&L.
	first99 float64
}

func daysOf(h *regulatory.History) (days []day) {
	for t, madeOn := range h.Dates[:len(h.Dates)-1] {
		days = append(days, day{
			date:         h.Dates[t+1],
			madeOn:       madeOn,
			recorded:     h.IsRecorded(t),
			var99:        h.VaR99[t],
			var975:       h.VaR975[t],
			model:        h.Model[t],
			historical:   h.Historical[t],
			stressed:     h.StressedAt(t),
			hypothetical: h.Hypothetical[t+1],
			actual:       h.Actual.At(t + 1),
			first99:      math.NaN(),
		})
		if h.Dates[t+1] >= h.ActualFrom {
			days[t].first99 = h.First99.At(t)
		}
	}
	return days
}

func (d day) source() string {
	if d.recorded {
		return "recorded"
	}
	return "recomputed"
}

// stitch joins the days of several histories. A recorded day beats a recomputed one, and else the later batch holds.
func stitch(histories []*regulatory.History) (days []day) {
	byDate := map[string]day{}
	for _, h := range slices.SortedStableFunc(slices.Values(histories), func(a, b *regulatory.History) int {
		return slices.Compare(a.Dates[len(a.Dates)-1:], b.Dates[len(b.Dates)-1:])
	}) {
		for _, d := range daysOf(h) {
			if d.recorded || !byDate[d.date].recorded {
				byDate[d.date] = d
			}
		}
	}
	for _, date := range slices.Sorted(maps.Keys(byDate)) {
		days = append(days, byDate[date])
	}
	return days
}

var dailyForm = &form{
	layout: Daily, title: "Daily",
	columns: named("day", "var_made_on", "source", "var_99", "var_97_5", "model_var_99", "historical_var_99",
		"stressed_var_10d", "hypothetical", "actual",
		"var_99_for_actual"),
	rows: func(r *regulatory.Result) (rows [][]cell) {
		for _, d := range daysOf(r.History) {
			rows = append(rows, []cell{
				text(d.date), text(d.madeOn), text(d.source()), number(d.var99), number(d.var975),
				number(d.model), number(d.historical),
				number(d.stressed), number(d.hypothetical), number(d.actual), number(d.first99),
			})
		}
		return rows
	},
}
