package regulatory

import (
	"slices"
	"strings"

	"github.com/riskd/riskd/pkg/backtest"
	"github.com/riskd/riskd/pkg/fault"
)

func (v *valuer) result(b *book, past *History) *Result {
	r := &Result{Name: b.Name, Failure: b.Failure}
	if r.Failure == nil {
		report, history, err := v.report(b, past)
		r.Failure = failureOf(err)
		if r.Failure == nil {
			r.Report, r.History = report, history
		}
	}
	r.Digest = digest(r)
	if r.Digest == "" { // a figure that JSON cannot hold
		r.Report = nil
		r.History = nil
		r.Failure = failureOf(errOverflow)
		r.Digest = digest(r)
	}
	return r
}

// report returns no error but a *fault.Error.
func (v *valuer) report(b *book, past *History) (*Report, *History, error) {
	if past != nil {
		if err := past.Check(); err != nil {
			return nil, nil, err
		}
		if last := past.Dates[len(past.Dates)-1]; last >= v.Date() {
			return nil, nil, fault.Errorf(LookAhead, "history",
				"it is from a batch as of %.40s, which is not before %s", last, v.Date())
		}
	}
	profits := v.profits(b.total, 0)
	stress := v.stressSpans(b, profits)
	total, err := v.newScope(b.holdings, b.total, profits, stress)
	if err != nil {
		return nil, nil, err
	}
	l := v.newLedger(past)
	h := l.history(b, total)
	recent := h.VaR99[len(h.VaR99)-MeanDays:]
	if !known(recent.mean() + h.Stressed.mean()) {
		return nil, nil, l.errNoHistory(h)
	}
	strays := l.addActual(h, b)
	period := stress[MeanDays-1]
	r := &Report{
		Total: total.Figures, Backtest: h.backtest(), VaRLimit: v.varLimit(b, profits), Provenance: l.provenance(b, h),
		StressPeriod: StressPeriod{
			Period{v.Dates[period.first], v.Dates[period.end-1]},
			period.end - period.first,
			b.stress == nil,
		},
	}
	r.Total.Capital = newCapital(recent, h.Stressed, v.settings.Multiplier+r.Backtest.PlusFactor)
	for _, class := range l.classes(b) {
		if err := l.addClass(r, h, b, class, stress); err != nil {
			return nil, nil, err
		}
	}
	if r.Fund, err = v.fund(b); err != nil {
		return nil, nil, err
	}
	r.Findings = append(h.breachFindings(b.Name, past), r.limitFindings(b.Name, v.Date())...)
	r.Warnings = slices.Concat(r.doubts(h, strays), l.doubtsOnRecord(h), b.warnings,
		v.doubtsOnClosures(b), v.doubtsOn(b.total))
	return r, h, nil
}

// stressSpans returns the stress period of each of the last 60 days.
func (v *valuer) stressSpans(b *book, profits []float64) []span {
	if b.stress != nil {
		return slices.Repeat([]span{*b.stress}, MeanDays)
	}
	return findStress(profits, MeanDays)
}

func (l *ledger) addClass(r *Report, h *History, b *book, class Class, stress []span) error {
	positions := slices.DeleteFunc(slices.Clone(b.holdings), func(p Position) bool { return p.Class != class })
	e := l.exposureOf(positions, nil)
	s, err := l.newScope(positions, e, l.profits(e, 0), stress)
	if err != nil {
		return err
	}
	days := l.classHistory(class, s)
	f := ClassFigures{Class: class, Figures: s.Figures}
	f.Capital = newCapital(days.VaR99, days.Stressed, r.Total.Capital.Multiplier)
	f.Breaches = strings.Count(days.Breaches, string(markBreach)) + Year + 1 - len(h.Dates)
	f.Zone, _, _ = light(f.Breaches)
	r.Classes = append(r.Classes, f)
	h.Classes = append(h.Classes, days)
	return nil
}

// doubts takes the dates of actual P&L that are no trading days.
func (r *Report) doubts(h *History, strays []string) (warnings []fault.Warning) {
	warn := func(when bool, code fault.Code, format string, args ...any) {
		if when {
			warnings = append(warnings, fault.Warnf(code, format, args...))
		}
	}
	missing := r.Backtest.Hypothetical.Missing
	warn(missing > 0, backtest.MissingDays,
		"%d of the 250 days lack a VaR or a hypothetical P&L, and count as breaches", missing)
	if actual := r.Backtest.Actual; actual != nil {
		warn(actual.Missing > missing, backtest.MissingDays,
			"%d of the %d days lack a VaR or an actual P&L, and count as breaches", actual.Missing, actual.Days)
		warn(actual.Days < Year, ShortHistory,
			"the actual P&L begins on %s, so only %d of the 250 days are tested on it", h.ActualFrom, actual.Days)
		today := len(h.Dates) - 1
		unrecorded := strings.Count(h.Recorded[max(today-actual.Days, 0):today], string(markNone))
		warn(unrecorded > 0, UnmatchedActual,
			"on %d days the actual P&L is tested against the VaR of the next batch's positions, not of those held then",
			unrecorded)
		warn(len(strays) > 0, UnmatchedActual,
			"the data have no row for these days of actual P&L, which were left out: %s", list(strays))
	}
	missed := strings.Count(strings.TrimLeft(h.Recorded, string(markNone)), string(markNone))
	warn(missed > 0, MissedBatches,
		"%d days since the first batch have none, and are recomputed. A supervisor may count each as a breach", missed)
	const longest = 275 // trading days in 13 months
	warn(r.StressPeriod.Days > longest, LongStressPeriod, "the stress period has %d days, and the rule is 12 months",
		r.StressPeriod.Days)
	warn(r.Provenance.LookAhead, LookAhead,
		"the mean stressed VaR uses a stress period that had not ended on some of its days")
	var unmapped []Class
	for _, c := range r.Classes {
		if !c.Class.HasCOREPRow() {
			unmapped = append(unmapped, c.Class)
		}
	}
	warn(unmapped != nil, UnmappedClass, "COREP has no row for %s, whose positions count only in its total",
		list(unmapped))
	return warnings
}

// doubtsOnRecord say how the days on record differ from today.
func (l *ledger) doubtsOnRecord(h *History) (warnings []fault.Warning) {
	if l.changed {
		warnings = append(warnings,
			fault.Warnf(ChangedCalendar, "the data have lost or gained days since earlier batches recorded them. "+
				"The backtest keeps the days on record; the P&L after the last of them is that of the data's next row"))
	}
	if h.MethodSince == h.Date() {
		old := l.past.Method
		now := h.Method
		more := ""
		if !l.revalues() {
			more = ". Its positions were in other units, so the P&L of the day after it is that of today's positions"
		}
		return append(warnings, fault.Warnf(ChangedMethod,
			"the history mixes methods: the batch of %s had basis %s, window %d and %s returns, "+
				"and this one has %s, %d and %s%s", l.past.Date(), old.Basis, old.Window, old.ReturnType,
			now.Basis, now.Window, now.ReturnType, more))
	}
	if h.MethodSince > h.Dates[strings.IndexByte(h.Recorded, markRecorded)] {
		warnings = append(warnings, fault.Warnf(ChangedMethod,
			"the history mixes methods: the basis, window or return type changed on %s", h.MethodSince))
	}
	return warnings
}

func (p *panel) doubtsOnClosures(b *book) []fault.Warning {
	var names []string
	var most Closure
	for _, asset := range slices.Compact(
		slices.Sorted(slices.Values(slices.Concat(b.total.assets, b.reference.assets)))) {
		if c, closed := p.Closures[p.Assets[asset]]; closed {
			names = append(names, p.Assets[asset])
			most = Closure{max(most.Days, c.Days), max(most.Longest, c.Longest)}
		}
	}
	if names == nil {
		return nil
	}
	return []fault.Warning{fault.Warnf(CarriedPrices,
		"%s had no value on up to %d days on which other assets had one, at most %d in a row. "+
			"The last price stood in, so those days have a return of 0", list(names), most.Days, most.Longest)}
}
