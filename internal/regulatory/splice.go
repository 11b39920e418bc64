package regulatory

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/pkg/fault"
)

// ledger puts what earlier batches recorded in the place of recomputed days.
type ledger struct {
	*valuer
	past  *History
	dates []string
	// changed says that the dates are not those of the data.
	changed bool
	// rows has, for each row before today's, that of the past from which it is taken, or −1.
	// Such a row is recorded, or else cannot be recomputed because the data's days have changed.
	rows []int
}

func (v *valuer) newLedger(past *History) *ledger {
	l := &ledger{valuer: v, past: past}
	data := v.Dates[v.first:]
	l.dates, l.changed = historyDates(data, past)
	l.rows = slices.Repeat([]int{-1}, len(l.dates))
	lost := func(t int) bool {
		at, found := slices.BinarySearch(data, l.dates[t])
		return !found || data[at+1] != l.dates[t+1]
	}
	for t, date := range l.dates[:len(l.dates)-1] {
		if row := past.row(date); row >= 0 && (past.IsRecorded(row) || l.changed && lost(t)) {
			l.rows[t] = row
		}
	}
	return l
}

func (v *valuer) method() Method { return Method{v.settings.Basis, v.settings.Window, v.ReturnType} }

// isLast says that a row of the past is its as-of date, whose P&L was still to come.
func (l *ledger) isLast(row int) bool { return row == len(l.past.Dates)-1 }

// revalues says that the past's positions can be valued on today's returns: both are money, or both quantities.
func (l *ledger) revalues() bool { return l.past.Method.inQuantities() == l.method().inQuantities() }

// lastProfit is the P&L on row t of those of the past's last positions that keep accepts.
func (l *ledger) lastProfit(t int, keep func(Position) bool) float64 {
	for _, p := range l.past.Positions {
		if _, found := l.places[p.Asset]; !found && (keep == nil || keep(p)) {
			return math.NaN()
		}
	}
	var profit [1]float64
	row, _ := slices.BinarySearch(l.Dates, l.dates[t])
	addProfits(profit[:], l.exposureOf(l.past.Positions, keep), l.Returns, row)
	if !num.IsFinite(profit[0]) {
		return math.NaN()
	}
	return profit[0]
}

// history overwrites the columns of the scope.
func (l *ledger) history(b *book, s *scope) *History {
	l.onCalendar(s)
	h := &History{
		Dates: l.dates, VaR99: s.at99, VaR975: s.at975, Model: s.model, Historical: s.historical,
		Hypothetical: s.hypothetical, Stressed: s.stressed, Positions: b.holdings, Method: l.method(),
	}
	if l.past != nil && l.past.Method != h.Method {
		h.MethodSince = h.Date()
	} else if l.past != nil {
		h.MethodSince = l.past.MethodSince
	}
	marks := slices.Repeat([]byte{markNone}, len(l.dates))
	marks[len(marks)-1] = markRecorded
	for t, row := range l.rows {
		if row < 0 {
			continue
		}
		p := l.past
		marks[t], h.VaR99[t], h.VaR975[t], h.Model[t], h.Historical[t] = p.Recorded[row], p.VaR99[row],
			p.VaR975[row], p.Model[row], p.Historical[row]
		if day := t - len(l.rows) + MeanDays; day >= 0 && known(p.StressedAt(row)) {
			h.Stressed[day] = p.StressedAt(row)
		}
		if !l.isLast(row) {
			h.Hypothetical[t+1] = p.Hypothetical[row+1]
		} else if l.revalues() {
			h.Hypothetical[t+1] = l.lastProfit(t+1, nil)
		}
	}
	h.Recorded = string(marks)
	return h
}

// classHistory overwrites the columns of the scope. A class that an earlier batch did not have had no risk then.
func (l *ledger) classHistory(class Class, s *scope) ClassHistory {
	l.onCalendar(s)
	marks := slices.Repeat([]byte{markNone}, len(l.dates))
	for t, row := range l.rows[:len(l.rows)-1] {
		breach := counts(s.hypothetical[t+1], s.at99[t])
		if row >= 0 {
			var atRisk, stressed float64
			breach = false
			if old := l.past.class(class); old != nil {
				atRisk = l.past.recent(old.VaR99, row)
				stressed = l.past.recent(old.Stressed, row)
				switch {
				case !l.isLast(row):
					breach = old.Breaches[row+1] == markBreach
				case l.revalues():
					breach = counts(l.lastProfit(t+1, func(p Position) bool { return p.Class == class }), atRisk)
				default:
					breach = counts(s.hypothetical[t+1], atRisk)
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
	slices.SortFunc(classes, Class.Compare)
	return slices.Compact(classes)
}

func (l *ledger) provenance(b *book, h *History) Provenance {
	p := Provenance{Source: Mixed}
	for t := range len(l.rows) - 1 {
		if h.IsRecorded(t) {
			p.RecordedDays++
			continue
		}
		if known(h.VaR99[t]) {
			p.RecomputedDays++
		}
		// Only a given stress period can end after a day that it is used for.
		p.LookAhead = p.LookAhead ||
			b.stress != nil && t >= len(l.rows)-MeanDays && l.Dates[b.stress.end-1] > l.dates[t]
	}
	p.MissingDays = Year - p.RecordedDays - p.RecomputedDays
	if l.past != nil {
		p.Earlier = digest(l.past)
	}
	var words []string
	if p.RecordedDays == 0 {
		p.Source = Recomputed
	} else {
		words = append(words,
			fmt.Sprintf("On %d of the 250 earlier days the VaR is as a batch recorded it.", p.RecordedDays))
	}
	if p.RecomputedDays > 0 {
		words = append(words, fmt.Sprintf("On %d of the 250 earlier days the VaR is recomputed on today's positions, "+
			"with no look-ahead: each day's parameters were estimated only from returns up to that day.",
			p.RecomputedDays))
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
		words = append(words, "The given stress period ends after some of the 60 days whose stressed VaR is "+
			"recomputed on it, so that mean looks ahead.")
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
	if row, _ := slices.BinarySearch(l.Dates, h.Dates[t]); row >= l.settings.Window-1 {
		fit, found := slices.BinarySearch(l.fits, row)
		if !found {
			fit--
		}
		reason = fmt.Sprintf("an asset held does not vary up to %s, so the model fitted then lacks it",
			l.Dates[l.fits[fit]])
		if refusal := l.refusals[fit]; refusal != nil {
			reason = fmt.Sprintf("the model fitted as of %s failed: %s", l.Dates[l.fits[fit]], refusal.Message)
		}
		reason += `. Lower refit_every, or set basis to "historical"`
	}
	return fault.Errorf(NoHistory, "",
		"the 60-day mean needs the VaR of %s, which no earlier batch recorded and which cannot be recomputed: %s",
		h.Dates[t], reason)
}
