package regulatory

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/portfolio"
	"github.com/riskd/riskd/internal/pricing"
	"github.com/riskd/riskd/pkg/backtest"
	"github.com/riskd/riskd/pkg/fault"
	valueatrisk "github.com/riskd/riskd/pkg/var"
	"github.com/riskd/riskd/pkg/volatility"
)

// warningList gathers the warnings on a batch or on a portfolio, in the order in which they are shown.
type warningList []fault.Warning

func (w *warningList) add(code fault.Code, format string, args ...any) {
	*w = append(*w, fault.Warnf(code, format, args...))
}

// quoteAll names the first few in a message.
func quoteAll[T ~string](names []T) string {
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = fmt.Sprintf("%.100q", name)
	}
	return faults.List(quoted)
}

// warnOfRequest adds the warnings that concern the whole batch, once its portfolios are read.
func (p *Plan) warnOfRequest() {
	if len(p.unusable) > 0 && p.given == nil {
		p.warnings.add(UnusableAsset, "these assets have gaps or do not vary, and are not in the model: %s",
			quoteAll(slices.Sorted(maps.Keys(p.unusable))))
	}
	if len(p.modelled) == 1 && p.spec.Covariance.Type != "" {
		p.warnings.add(fault.UnusedOption, "there is one asset, so spec.covariance had no effect")
	}
	needed := p.settings.Window + Year
	if len(p.Dates) < needed {
		p.warnings.add(ShortHistory, "a recomputed backtest needs %d days of returns, and there are %d. "+
			"Each day whose VaR is not on record and cannot be recomputed counts as a breach", needed, len(p.Dates))
	}
	searching := p.countBooks(func(b *book) bool { return !b.hasStressPeriod() })
	if searching > 0 && len(p.Dates) < StressSearchDays {
		p.warnings.add(ShortHistory, "stress periods were searched for in only %d days, from %s, "+
			"which may hold no time of stress", len(p.Dates), p.Dates[0])
	}
	defaulted := p.countBooks(func(b *book) bool { return b.lacksHorizon })
	if defaulted > 0 {
		p.warnings.add(DefaultHorizon,
			"%d of %d portfolios have positions without a liquidity horizon, which got the shortest, 10 days. "+
				"Give it by position, or by class in liquidity_horizons", defaulted, len(p.books))
	}
}

// warningsOn returns those on one portfolio. unmatched are its dates of actual P&L that are no trading days.
func (m *Market) warningsOn(b *book, r *Report, h *History, s *splice, unmatched []string) []fault.Warning {
	var w warningList
	w.onBacktest(r.Backtest, h, unmatched)
	w.onReport(r)
	if m.revalues { // Batches without the mark had no such warning, and must verify.
		w.onShortfall(r.Total.Shortfall)
		w.onScaling(r.Total.TenDay, b.exposure, m.Units)
	}
	w.onRecord(s, h)
	w = append(w, b.warnings...)
	w.onClosures(m.panel, b)
	w.onMargins(m, b)
	return append(w, m.simulated[0].Warnings...)
}

// onBacktest warns of days that could not be tested as the rules ask.
func (w *warningList) onBacktest(b Backtest, h *History, unmatched []string) {
	missing := b.Hypothetical.Missing
	if missing > 0 {
		w.add(backtest.MissingDays,
			"%d of the 250 days lack a VaR or a hypothetical P&L, and count as breaches", missing)
	}
	if b.Actual != nil {
		w.onActual(*b.Actual, missing, h, unmatched)
	}
	missed := strings.Count(strings.TrimLeft(h.Recorded, string(markNone)), string(markNone))
	if missed > 0 {
		w.add(MissedBatches, "%d days since the first batch have none, and are recomputed. "+
			"A supervisor may count each as a breach", missed)
	}
}

// onActual is the part of onBacktest for actual P&L. So many missing days have been warned of already.
func (w *warningList) onActual(actual Count, warned int, h *History, unmatched []string) {
	if actual.Missing > warned {
		w.add(backtest.MissingDays, "%d of the %d days lack a VaR or an actual P&L, and count as breaches",
			actual.Missing, actual.Days)
	}
	if actual.Days < Year {
		w.add(ShortHistory, "the actual P&L begins on %s, so only %d of the 250 days are tested on it",
			h.ActualFrom, actual.Days)
	}
	today := len(h.Dates) - 1
	unrecorded := strings.Count(h.Recorded[max(today-actual.Days, 0):today], string(markNone))
	if unrecorded > 0 {
		w.add(UnmatchedActual, "on %d days the actual P&L is tested against the VaR of the next batch's positions, "+
			"not of those held then", unrecorded)
	}
	if len(unmatched) > 0 {
		w.add(UnmatchedActual, "the data have no row for these days of actual P&L, which were left out: %s",
			quoteAll(unmatched))
	}
}

// onReport warns of a doubtful stress period, and of classes that cannot be filed.
func (w *warningList) onReport(r *Report) {
	const longest = 275 // trading days in 13 months
	if r.StressPeriod.Days > longest {
		w.add(LongStressPeriod, "the stress period has %d days, and the rule is 12 months", r.StressPeriod.Days)
	}
	if r.Provenance.LookAhead {
		w.add(LookAhead, "the mean stressed VaR uses a stress period that had not ended on some of its days")
	}
	var unmapped []portfolio.Class
	for _, c := range r.Classes {
		if !c.Class.HasCOREPRow() {
			unmapped = append(unmapped, c.Class)
		}
	}
	if unmapped != nil {
		w.add(UnmappedClass, "COREP has no row for %s, whose positions count only in its total", quoteAll(unmapped))
	}
}

// onRecord says how the days on record differ from today, in their calendar or their method.
func (w *warningList) onRecord(s *splice, h *History) {
	if s.calendarChanged {
		w.add(ChangedCalendar, "the data have lost or gained days since earlier batches recorded them. "+
			"The backtest keeps the days on record; the P&L after the last of them is that of the data's next row")
	}
	firstRecorded := h.Dates[strings.IndexByte(h.Recorded, markRecorded)]
	if s.repriced != nil {
		w.onRepricing(s)
	}
	switch {
	case s.repriced != nil && s.past.Method.Basis == h.Method.Basis && s.past.Method.Window == h.Method.Window:
	case h.MethodSince == h.Date():
		more := ""
		if !s.canRevalue() {
			more = ". Its positions were in other units, so the P&L of the day after it is that of today's positions"
		}
		old, now := s.past.Method, h.Method
		w.add(ChangedMethod, "the history mixes methods: the batch of %s had basis %s, window %d and %s returns, "+
			"and this one has %s, %d and %s%s",
			s.past.Date(), old.Basis, old.Window, old.ReturnType, now.Basis, now.Window, now.ReturnType, more)
	case h.MethodSince > firstRecorded && h.Method.Revalued:
		w.add(ChangedMethod, "the history mixes methods: the basis, window, return type or pricing of log returns "+
			"changed on %s", h.MethodSince)
	case h.MethodSince > firstRecorded:
		w.add(ChangedMethod, "the history mixes methods: the basis, window or return type changed on %s", h.MethodSince)
	}
}

// onRepricing says what became of the days that were recorded as amount × log return.
func (w *warningList) onRepricing(s *splice) {
	more := ""
	if s.repriced.otherDays > 0 {
		more = fmt.Sprintf(". On %d more the positions were other than the last on record, so the P&L is an estimate "+
			"that is never above the recorded one: run those dates again, in order, for exact figures",
			s.repriced.otherDays)
	}
	w.add(ChangedMethod, "the history mixes methods: batches up to %s took amount × log return, and this one takes "+
		"the prices. The recorded VaR stays as it was reported, and the P&L was revalued on %d of the recorded days%s",
		s.past.Date(), s.repriced.exactDays, more)
}

// onShortfall warns of a simulated ES that a few paths decide, as they can for a short position in a wild market.
func (w *warningList) onShortfall(shortfall Measure) {
	const noisy = 0.1 // standard error over ES
	if shortfall.StdError > noisy*shortfall.Model {
		w.add(valueatrisk.UnstableCVaR, "the standard error of the model's ten-day ES is over %v%% of it, so it "+
			"changes much with the seed. Use more paths; if that does not help, a few paths on which a price "+
			"explodes dominate, and the historical figure is the better guide", 100*noisy)
	}
}

// onScaling warns where the square root of time takes the VaR of long positions above their amount.
func (w *warningList) onScaling(tenDay Measure, exposure pricing.Linear, units market.Units) {
	isLong := !slices.ContainsFunc(exposure.Weights, func(weight float64) bool { return weight < 0 })
	if isLong && tenDay.Used > gross(exposure)*units.Scale() {
		w.add(valueatrisk.LossExceedsValue, "var_10d is more than the positions can lose, because the rule scales "+
			"the one-day VaR by √10. var_10d_direct is that of ten-day scenarios")
	}
}

// onClosures names the assets of a portfolio or its reference whose prices were carried over days without one.
func (w *warningList) onClosures(p *panel, b *book) {
	columns := slices.Concat(b.exposure.Factors, b.referenceExposure.Factors)
	slices.Sort(columns)
	var names []string
	var days, longest int
	for _, column := range slices.Compact(columns) {
		if c, ok := p.Closures[p.Assets[column]]; ok {
			names = append(names, p.Assets[column])
			days = max(days, c.Days)
			longest = max(longest, c.Longest)
		}
	}
	if names != nil {
		w.add(CarriedPrices, "%s had no value on up to %d days on which other assets had one, at most %d in a row. "+
			"The last price stood in, so those days have a return of 0", quoteAll(names), days, longest)
	}
}

// seriousWarnings are those on an asset's model that put its VaR in doubt.
var seriousWarnings = []fault.Code{
	volatility.StalePrices, volatility.LooksLikePrices, volatility.NotConverged, volatility.Miscalibrated,
	volatility.ExtremeVariance, volatility.NotInvertible,
}

// onMargins repeats the serious warnings on the models of the assets that a portfolio holds.
func (w *warningList) onMargins(m *Market, b *book) {
	for _, code := range seriousWarnings {
		var names []string
		for _, column := range b.exposure.Factors {
			if faults.HasCode(m.marginWarnings[column], code) {
				names = append(names, m.Assets[column])
			}
		}
		if names != nil {
			w.add(code, "the model has this warning on %s, which the portfolio holds", quoteAll(names))
		}
	}
}
