package regulatory

import (
	"math"
	"slices"
)

// addActual gives a History the actual P&L of earlier batches and of this one, if there is any, and the VaR
// that it is tested against. It returns the given dates that fall within the History and are none of its days.
func (s *splice) addActual(h *History, given []Profit) (unmatched []string) {
	actual := blank(len(s.dates))
	from := ""
	if s.past != nil && len(s.past.Actual) > 0 {
		for t, date := range s.dates {
			actual[t] = s.past.Actual.At(s.past.row(date))
		}
		from = s.past.ActualFrom
	}
	for _, day := range given {
		if from == "" || day.Date < from {
			from = day.Date
		}
		t, found := slices.BinarySearch(s.dates, day.Date)
		if found {
			actual[t] = day.Amount
		} else if t > 0 {
			unmatched = append(unmatched, day.Date)
		}
	}
	actual[0] = math.NaN() // No VaR of the history was made for it.
	if len(given) == 0 && !slices.ContainsFunc(actual, known) {
		return nil
	}
	h.Actual = actual
	h.ActualFrom = from
	h.First99 = slices.Clone(h.VaR99)
	h.First975 = slices.Clone(h.VaR975)
	if s.past == nil {
		return unmatched
	}
	for t, date := range s.dates {
		at99, at975 := s.past.firstVaR(s.past.row(date))
		if known(at99) {
			h.First99[t], h.First975[t] = at99, at975
		}
	}
	return unmatched
}
