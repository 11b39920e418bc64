package regulatory

import (
	"math"
	"slices"
)

// addActual sets the actual P&L, if there is any, and the VaR that it is tested against. It returns
// the dates that are no row.
func (l *ledger) addActual(h *History, b *book) (strays []string) {
	actual := blank(len(l.dates))
	from := ""
	if l.past != nil && len(l.past.Actual) > 0 {
		for t, date := range l.dates {
			actual[t] = l.past.Actual.At(l.past.row(date))
		}
		from = l.past.ActualFrom
	}
	for _, day := range b.Actual {
		if from == "" || day.Date < from {
			from = day.Date
		}
		if t, found := slices.BinarySearch(l.dates, day.Date); found {
			actual[t] = day.Amount
		} else if t > 0 {
			strays = append(strays, day.Date)
		}
	}
	actual[0] = math.NaN()
	if len(b.Actual) == 0 && !slices.ContainsFunc(actual, known) {
		return nil
	}
	h.Actual = actual
	h.ActualFrom = from
	h.First99 = slices.Clone(h.VaR99)
	h.First975 = slices.Clone(h.VaR975)
	for t, date := range l.dates {
		if row := l.past.row(date); row >= 0 {
			if at99, at975 := l.past.first(row); known(at99) {
				h.First99[t], h.First975[t] = at99, at975
			}
		}
	}
	return strays
}

// actualDays counts those of the 250 from the first actual P&L on.
func (h *History) actualDays() int {
	row, _ := slices.BinarySearch(h.Dates, h.ActualFrom)
	if h.ActualFrom < h.Dates[0] {
		return Year
	}
	return min(len(h.Dates)-row, Year)
}
