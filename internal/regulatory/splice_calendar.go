package regulatory

import "slices"

// historyDates returns the days of a History: those of the data, unless these have lost or gained a day
// since a batch first recorded one. The earlier batch's days then stand, so that each VaR on record
// keeps the P&L that followed it.
func historyDates(data []string, past *History) (dates []string, changed bool) {
	if past == nil {
		return data, false
	}
	// onRecord are the past's days from the first recorded one that the data reach back to.
	onRecord := past.Dates
	for row, date := range past.Dates {
		if past.IsRecorded(row) && date >= data[0] {
			break
		}
		onRecord = onRecord[1:]
	}
	if len(onRecord) == 0 {
		return data, false
	}
	from, _ := slices.BinarySearch(data, onRecord[0])
	after := countUpTo(data, past.Date())
	if slices.Equal(data[from:after], onRecord) {
		return data, false
	}
	before, _ := slices.BinarySearch(data, past.Dates[0])
	dates = slices.Concat(data[:before], past.Dates, data[after:])
	return dates[max(len(dates)-Year-1, 0):], true
}

// moveToCalendar moves recomputed series from the days of the data to those of the splice. A row takes its VaR
// and the P&L that follows it together, and has neither if the data lack its date.
func (s *splice) moveToCalendar(h *History) {
	if !s.calendarChanged {
		return
	}
	old, n := *h, len(s.dates)
	*h = History{
		Dates:        s.dates,
		VaR99:        blank(n),
		VaR975:       blank(n),
		Model:        blank(n),
		Historical:   blank(n),
		Hypothetical: blank(n),
		Stressed:     blank(MeanDays),
	}
	for t, date := range s.dates {
		row, found := slices.BinarySearch(old.Dates, date) // If it is not found, row is that of the next day.
		if s.meanDay(t) >= 0 {
			// A day just outside the data's 60 takes the nearest.
			h.Stressed[s.meanDay(t)] = old.StressedAt(max(row, len(old.Dates)-MeanDays))
		}
		if found {
			h.copyVaR(t, &old, row)
		}
		switch {
		case t == n-1: // Today's P&L is still to come.
		case found:
			h.Hypothetical[t+1] = old.Hypothetical.At(row + 1)
		case date == s.past.Date():
			h.Hypothetical[t+1] = old.Hypothetical[row]
		}
	}
}
