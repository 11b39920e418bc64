package regulatory

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/riskd/riskd/pkg/fault"
)

// ledger puts what earlier batches recorded in the place of recomputed days.
type ledger struct {
	*valuer
	past  *History
	dates []string
	// rows has, for each row before today's, that of the past on which its date is recorded, or −1.
	rows []int
}

func (v *valuer) newLedger(past *History) *ledger {
	l := &ledger{valuer: v, past: past, dates: v.Dates[v.first:]}
	l.rows = slices.Repeat([]int{-1}, len(l.dates))
	for t, date := range l.dates[:len(l.dates)-1] {
		if row := past.row(date); row >= 0 && past.IsRecorded(row) {
			l.rows[t] = row
		}
	}
	return l
}

// sequel says where the P&L of row t comes from, when the row before is recorded: from a row of the
// past, from the past's last positions, or from nowhere if the calendar has changed since.
func (l *ledger) sequel(t int) (row int, fromPositions bool) {
	next := l.rows[t-1] + 1
	switch {
	case next == len(l.past.Dates):
		return -1, true
	case l.past.Dates[next] == l.dates[t]:
		return next, false
	}
	return -1, false
}

// lastProfit is the P&L on row t of those of the past's last positions that keep accepts.
func (l *ledger) lastProfit(t int, keep func(Position) bool) float64 {
	for _, p := range l.past.Positions {
		if _, found := l.places[p.Asset]; !found && (keep == nil || keep(p)) {
			return math.NaN()
		}
	}
	var profit [1]float64
	if addProfits(profit[:], l.exposureOf(l.past.Positions, keep), l.Returns, l.first+t); !finite(profit[0]) {
		return math.NaN()
	}
	return profit[0]
}

// history overwrites the columns of the scope.
func (l *ledger) history(b *book, s *scope) *History {
	h := &History{
		Dates: l.dates, VaR99: s.at99, VaR975: s.at975, Model: s.model, Historical: s.historical,
		Hypothetical: s.hypothetical, Stressed: s.stressed, Positions: b.holdings,
	}
	marks := slices.Repeat([]byte{markNone}, len(l.dates))
	marks[len(marks)-1] = markRecorded
	for t, row := range l.rows {
		if row < 0 {
			continue
		}
		p := l.past
		marks[t], h.VaR99[t], h.VaR975[t], h.Model[t], h.Historical[t] = markRecorded, p.VaR99[row], p.VaR975[row], p.Model[row], p.Historical[row]
		if day := t - len(l.rows) + MeanDays; day >= 0 && known(p.StressedAt(row)) {
			h.Stressed[day] = p.StressedAt(row)
		}
		if next, fromPositions := l.sequel(t + 1); fromPositions {
			h.Hypothetical[t+1] = l.lastProfit(t+1, nil)
		} else {
			h.Hypothetical[t+1] = p.Hypothetical.At(next)
		}
	}
	h.Recorded = string(marks)
	return h
}

// classHistory overwrites the columns of the scope. A class that an earlier batch did not have had no risk then.
func (l *ledger) classHistory(class Class, s *scope) ClassHistory {
	marks := slices.Repeat([]byte{markNone}, len(l.dates))
	for t, row := range l.rows[:len(l.rows)-1] {
		breach := counts(s.hypothetical[t+1], s.at99[t])
		if row >= 0 {
			var atRisk, stressed float64
			breach = false
			if old := l.past.class(class); old != nil {
				atRisk, stressed = l.past.recent(old.VaR99, row), l.past.recent(old.Stressed, row)
				if next, fromPositions := l.sequel(t + 1); fromPositions {
					breach = counts(l.lastProfit(t+1, func(p Position) bool { return p.Class == class }), atRisk)
				} else {
					breach = next < 0 || old.Breaches[next] == markBreach
				}
			}
			if day := t - len(l.rows) + MeanDays; day >= 0 && known(atRisk+stressed) {
				s.at99[t], s.stressed[day] = atRisk, stressed
			}
		}
		if breach {
			marks[t+1] = markBreach
		}
	}
	return ClassHistory{class, slices.Clone(s.at99[len(s.at99)-MeanDays:]), s.stressed, string(marks)}
}

// classes are those of today, and those that had any risk on a recorded day of the 60.
func (l *ledger) classes(b *book) []Class {
	classes := slices.Clone(b.classes)
	if l.past == nil {
		return classes
	}
	for _, old := range l.past.Classes {
		if slices.ContainsFunc(l.rows[len(l.rows)-MeanDays:], func(row int) bool {
			return row >= 0 && l.past.recent(old.VaR99, row)+l.past.recent(old.Stressed, row) > 0
		}) {
			classes = append(classes, old.Class)
		}
	}
	slices.SortFunc(classes, compareClasses)
	return slices.Compact(classes)
}

// actual returns the actual P&L of each row, or nil if no row has any, and the dates that are no row.
func (l *ledger) actual(b *book) (actual Column, strays []string) {
	actual = blank(len(l.dates))
	if l.past != nil && len(l.past.Actual) > 0 {
		for t, date := range l.dates {
			actual[t] = l.past.Actual.At(l.past.row(date))
		}
	}
	for _, day := range b.Actual {
		if t, found := slices.BinarySearch(l.dates, day.Date); found {
			actual[t] = day.Amount
		} else if t > 0 {
			strays = append(strays, day.Date)
		}
	}
	if actual[0] = math.NaN(); len(b.Actual) == 0 && !slices.ContainsFunc(actual, known) {
		return nil, nil
	}
	return actual, strays
}

func (l *ledger) provenance(b *book, h *History) Provenance {
	p := Provenance{Source: Mixed}
	for t, row := range l.rows[:len(l.rows)-1] {
		if row >= 0 {
			p.RecordedDays++
			continue
		}
		if known(h.VaR99[t]) {
			p.RecomputedDays++
		}
		// Only a given stress period can end after a day that it is used for.
		p.LookAhead = p.LookAhead || b.stress != nil && t >= len(l.rows)-MeanDays && b.stress.end > l.first+t+1
	}
	p.MissingDays = Year - p.RecordedDays - p.RecomputedDays
	if l.past != nil {
		p.Earlier = digest(l.past)
	}
	var words []string
	if p.RecordedDays == 0 {
		p.Source = Recomputed
	} else {
		words = append(words, fmt.Sprintf("On %d of the 250 earlier days the VaR is as a batch recorded it.", p.RecordedDays))
	}
	if p.RecomputedDays > 0 {
		words = append(words, fmt.Sprintf("On %d of the 250 earlier days the VaR is recomputed on today's positions, "+
			"with no look-ahead: each day's parameters were estimated only from returns up to that day.", p.RecomputedDays))
		if l.fixes() {
			words = append(words, "The spec's fixed parameters are used as given, whatever days they came from.")
		}
	} else if p.RecordedDays > 0 {
		p.Source = EarlierBatches
	}
	if p.MissingDays > 0 {
		words = append(words, fmt.Sprintf("%d of the 250 have no VaR.", p.MissingDays))
	}
	if p.LookAhead {
		words = append(words, "The given stress period ends after some of the 60 days whose stressed VaR is recomputed on it, so that mean looks ahead.")
	}
	p.Message = strings.Join(words, " ")
	return p
}

func (p *Plan) fixes() bool {
	fixed := len(p.spec.Fixed) + len(p.spec.Covariance.Fixed)
	for _, margin := range p.spec.Margins {
		fixed += len(margin.Fixed)
	}
	return fixed > 0
}

// errNoHistory explains why some of the last 60 days have no VaR.
func (l *ledger) errNoHistory(h *History) error {
	t := len(h.Dates) - 1
	for known(h.VaR99[t] + h.StressedAt(t)) {
		t--
	}
	reason := fmt.Sprintf("it takes %d days of returns, and there are %d", l.settings.Window+MeanDays-1, len(l.Dates))
	if row := l.first + t; row >= l.settings.Window-1 {
		fit, found := slices.BinarySearch(l.fits, row)
		if !found {
			fit--
		}
		reason = fmt.Sprintf("an asset held does not vary up to %s, so the model fitted then lacks it", l.Dates[l.fits[fit]])
		if refusal := l.refusals[fit]; refusal != nil {
			reason = fmt.Sprintf("the model fitted as of %s failed: %s", l.Dates[l.fits[fit]], refusal.Message)
		}
		reason += `. Lower refit_every, or set basis to "historical"`
	}
	return fault.Errorf(NoHistory, "", "the 60-day mean needs the VaR of %s, which no earlier batch recorded and which cannot be recomputed: %s", h.Dates[t], reason)
}
