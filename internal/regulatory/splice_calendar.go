package regulatory

import "slices"

// historyDates are the days of a History: those of the data, unless these have lost or gained a day
// since a batch first recorded one. The earlier batch's days then stand, so that each VaR on record
// keeps the P&L that followed it.
func historyDates(data []string, past *History) (dates []string, changed bool) {
	if past == nil {
		return data, false
	}
	after, found := slices.BinarySearch(data, past.Date())
	if found {
		after++
	}
	recorded := 0
	for recorded < len(past.Dates) && (!past.IsRecorded(recorded) || past.Dates[recorded] < data[0]) {
		recorded++
	}
	if recorded == len(past.Dates) {
		return data, false
	}
	if from, _ := slices.BinarySearch(data, past.Dates[recorded]); slices.Equal(data[from:after],
		past.Dates[recorded:]) {
		return data, false
	}
	before, _ := slices.BinarySearch(data, past.Dates[0])
	dates = slices.Concat(data[:before], past.Dates, data[after:])
	return dates[max(len(dates)-Year-1, 0):], true
}

// onCalendar moves a scope from the days of the data to those of the ledger. A row takes its VaR
// and the P&L that follows it together, and has neither if the data lack its date.
func (l *ledger) onCalendar(s *scope) {
	if !l.changed {
		return
	}
	n, old := len(l.dates), *s
	s.model = blank(n)
	s.historical = blank(n)
	s.at99 = blank(n)
	s.at975 = blank(n)
	s.hypothetical = blank(n)
	s.stressed = blank(MeanDays)
	for t, date := range l.dates {
		row, found := slices.BinarySearch(l.Dates[l.first:], date)
		if day := t - n + MeanDays; day >= 0 { // A day just outside the data's 60 takes the nearest.
			s.stressed[day] = old.stressed[max(row-len(old.at99)+MeanDays, 0)]
		}
		if found {
			s.model[t], s.historical[t], s.at99[t], s.at975[t] = old.model[row],
				old.historical[row], old.at99[row], old.at975[row]
		}
		if t+1 < n && found {
			s.hypothetical[t+1] = old.hypothetical.At(row + 1)
		} else if t+1 < n && date == l.past.Date() { // row is that of the next day
			s.hypothetical[t+1] = old.hypothetical[row]
		}
	}
}
