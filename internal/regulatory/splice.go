package regulatory

import (
	"math"
	"slices"

	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/portfolio"
	"github.com/riskd/riskd/internal/pricing"
	"github.com/riskd/riskd/internal/risk/breach"
	"github.com/riskd/riskd/internal/risk/pnl"
)

// splice puts what earlier batches recorded of one portfolio in the place of recomputed days. In its methods t is
// a row of the new History, and row one of the past or of the data.
type splice struct {
	*Market
	// past is the History of the latest earlier batch, or nil.
	past *History
	// dates are those of the new History. calendarChanged says that they are not those of the data.
	dates           []string
	calendarChanged bool
	// pastRows has, for each t before today, the row of the past from which it is taken, or −1.
	// Such a row is recorded, or else cannot be recomputed because the data's days have changed.
	pastRows []int
	// repriced is nil unless the past's P&L is linear in log returns, and this batch's is not.
	repriced *repricing
}

// newSplice settles the dates of the new History, and which of them come from the past.
func (m *Market) newSplice(past *History) *splice {
	s := &splice{Market: m, past: past}
	data := m.Dates[m.firstRow:]
	s.dates, s.calendarChanged = historyDates(data, past)
	isInData := func(date, next string) bool {
		row, found := slices.BinarySearch(data, date)
		return found && data[row+1] == next
	}
	s.pastRows = slices.Repeat([]int{-1}, len(s.dates)-1)
	for t := range s.pastRows {
		row := past.row(s.dates[t])
		if row >= 0 && (past.IsRecorded(row) || s.calendarChanged && !isInData(s.dates[t], s.dates[t+1])) {
			s.pastRows[t] = row
		}
	}
	if s.followsLinear() {
		s.repriced = s.reprice()
	}
	return s
}

// meanDay returns the place of t among the last 60 days. It is negative for a day before them.
func (s *splice) meanDay(t int) int { return t - len(s.dates) + MeanDays }

// isPastDate reports whether a row of the past is its as-of date, whose P&L was still to come.
func (s *splice) isPastDate(row int) bool { return row == len(s.past.Dates)-1 }

// canRevalue reports whether the past's positions can be valued on today's returns: both are money, or both
// quantities.
func (s *splice) canRevalue() bool { return s.past.Method.inQuantities() == s.method().inQuantities() }

// pastProfit returns the P&L on day t of those of the past's positions that keep accepts, or NaN if the data
// cannot give it. A nil keep accepts all.
func (s *splice) pastProfit(t int, keep func(portfolio.Position) bool) float64 {
	for _, p := range s.past.Positions {
		_, inData := s.columnOf[p.Asset]
		if !inData && (keep == nil || keep(p)) {
			return math.NaN()
		}
	}
	row, _ := slices.BinarySearch(s.Dates, s.dates[t])
	profit := pnl.Vector{0}
	profit.Add(pricing.Reproducible(s.exposureOf(s.past.Positions, keep)), s.oneDay, row)
	if !num.IsFinite(profit[0]) {
		return math.NaN()
	}
	return profit[0]
}

// applyToTotal makes the recomputed series of the whole portfolio into its History, but for the classes and
// the actual P&L.
func (s *splice) applyToTotal(h *History, holdings []portfolio.Position) {
	s.moveToCalendar(h)
	past := s.past
	h.Positions = holdings
	h.Method = s.method()
	if past != nil {
		h.MethodSince = past.MethodSince
		if past.Method != h.Method {
			h.MethodSince = h.Date()
		}
	}
	recorded := slices.Repeat([]byte{markNone}, len(s.dates))
	recorded[len(recorded)-1] = markRecorded
	for t, row := range s.pastRows {
		if row < 0 {
			continue
		}
		recorded[t] = past.Recorded[row]
		h.copyVaR(t, past, row)
		if s.meanDay(t) >= 0 && known(past.StressedAt(row)) {
			h.Stressed[s.meanDay(t)] = past.StressedAt(row)
		}
		if !s.isPastDate(row) {
			h.Hypothetical[t+1] = s.recordedProfit(t)
		} else if s.canRevalue() {
			h.Hypothetical[t+1] = s.pastProfit(t+1, nil)
		}
	}
	h.Recorded = string(recorded)
}

// applyToClass makes the recomputed series of one class, which it overwrites, into its ClassHistory.
func (s *splice) applyToClass(h *History, class portfolio.Class) ClassHistory {
	s.moveToCalendar(h)
	breaches := slices.Repeat([]byte{markNone}, len(s.dates))
	for t, row := range s.pastRows {
		breached := breach.Counts(h.Hypothetical[t+1], h.VaR99[t])
		if row >= 0 {
			day := s.recordedClassDay(class, t, h.Hypothetical[t+1])
			breached = day.breached
			if s.meanDay(t) >= 0 && known(day.atRisk+day.stressed) {
				h.VaR99[t] = day.atRisk
				h.Stressed[s.meanDay(t)] = day.stressed
			}
		}
		if breached {
			breaches[t+1] = markBreach
		}
	}
	return ClassHistory{
		Class:    class,
		VaR99:    slices.Clone(h.VaR99.meanDays()),
		Stressed: h.Stressed,
		Breaches: string(breaches),
	}
}

// classDay is a class's VaR and stressed VaR on a day, and whether the next day's P&L counts as a breach.
type classDay struct {
	atRisk, stressed float64
	breached         bool
}

// recordedClassDay returns day t of a class as the past has it. A class that the past lacks had no risk then.
// recomputed is the next day's P&L on today's positions, which stands in where the past's cannot be valued.
func (s *splice) recordedClassDay(class portfolio.Class, t int, recomputed float64) classDay {
	i := slices.IndexFunc(s.past.Classes, func(c ClassHistory) bool { return c.Class == class })
	if i < 0 {
		return classDay{}
	}
	old, row := &s.past.Classes[i], s.pastRows[t]
	day := classDay{atRisk: s.past.recent(old.VaR99, row), stressed: s.past.recent(old.Stressed, row)}
	switch {
	case !s.isPastDate(row):
		day.breached = s.recordedClassBreach(old, t, day.atRisk)
	case s.canRevalue():
		profit := s.pastProfit(t+1, func(p portfolio.Position) bool { return p.Class == class })
		day.breached = breach.Counts(profit, day.atRisk)
	default:
		day.breached = breach.Counts(recomputed, day.atRisk)
	}
	return day
}

// classes returns those of today, and those that had any risk on a recorded day of the 60.
func (s *splice) classes(b *book) []portfolio.Class {
	if s.past == nil {
		return b.classes
	}
	classes := slices.Clone(b.classes)
	earlierMeanDays := s.pastRows[len(s.dates)-MeanDays:]
	for _, old := range s.past.Classes {
		hadRisk := func(row int) bool {
			return row >= 0 && s.past.recent(old.VaR99, row)+s.past.recent(old.Stressed, row) > 0
		}
		if slices.ContainsFunc(earlierMeanDays, hadRisk) {
			classes = append(classes, old.Class)
		}
	}
	slices.SortFunc(classes, portfolio.Class.Compare)
	return slices.Compact(classes)
}
