package regulatory

import (
	"fmt"
	"slices"
	"strings"

	"github.com/riskd/riskd/pkg/fault"
)

// provenance says where the VaR of the earlier days of a History came from.
func (s *splice) provenance(b *book, h *History) Provenance {
	var p Provenance
	for t := range s.pastRows {
		if h.IsRecorded(t) {
			p.RecordedDays++
			continue
		}
		if known(h.VaR99[t]) {
			p.RecomputedDays++
		}
		// Only a given stress period can end after a day that it is used for.
		if b.hasStressPeriod() && s.meanDay(t) >= 0 && s.Dates[b.stress.End-1] > s.dates[t] {
			p.LookAhead = true
		}
	}
	p.MissingDays = Year - p.RecordedDays - p.RecomputedDays
	switch {
	case p.RecordedDays == 0:
		p.Source = Recomputed
	case p.RecomputedDays == 0:
		p.Source = EarlierBatches
	default:
		p.Source = Mixed
	}
	if s.past != nil {
		p.Earlier = digest(s.past)
	}
	p.Message = p.inWords(s.hasFixedParameters())
	return p
}

// inWords returns the Message of a provenance.
func (p Provenance) inWords(hasFixedParameters bool) string {
	var sentences []string
	say := func(format string, args ...any) { sentences = append(sentences, fmt.Sprintf(format, args...)) }
	if p.RecordedDays > 0 {
		say("On %d of the 250 earlier days the VaR is as a batch recorded it.", p.RecordedDays)
	}
	if p.RecomputedDays > 0 {
		say("On %d of the 250 earlier days the VaR is recomputed on today's positions, with no look-ahead: "+
			"each day's parameters were estimated only from returns up to that day.", p.RecomputedDays)
		if hasFixedParameters {
			say("The spec's fixed parameters are used as given, whatever days they came from.")
		}
	}
	if p.MissingDays > 0 {
		say("%d of the 250 have no VaR.", p.MissingDays)
	}
	if p.LookAhead {
		say("The given stress period ends after some of the 60 days whose stressed VaR is recomputed on it, " +
			"so that mean looks ahead.")
	}
	return strings.Join(sentences, " ")
}

// hasFixedParameters reports whether the spec fixes any, in its covariances or in any margin.
func (p *Plan) hasFixedParameters() bool {
	fixed := len(p.spec.Fixed) + len(p.spec.Covariance.Fixed)
	for _, margin := range p.spec.Margins {
		fixed += len(margin.Fixed)
	}
	return fixed > 0
}

// checkMeanDays refuses a History that lacks the VaR or the stressed VaR of one of the last 60 days.
func (m *Market) checkMeanDays(h *History) error {
	for t := len(h.Dates) - 1; t >= len(h.Dates)-MeanDays; t-- {
		if !known(h.VaR99[t] + h.StressedAt(t)) {
			return fault.Errorf(NoHistory, "", "the 60-day mean needs the VaR of %s, which no earlier batch recorded "+
				"and which cannot be recomputed: %s", h.Dates[t], m.whyNoVaR(h.Dates[t]))
		}
	}
	return nil
}

// whyNoVaR says why the VaR of a day cannot be recomputed.
func (m *Market) whyNoVaR(date string) string {
	row, _ := slices.BinarySearch(m.Dates, date)
	if row < m.settings.Window-1 {
		return fmt.Sprintf("it takes %d days of returns, and there are %d", m.settings.Window+MeanDays-1, len(m.Dates))
	}
	const advice = `. Lower refit_every, or set basis to "historical"`
	fit := countUpTo(m.fitRows, row) - 1
	fitDate := m.Dates[m.fitRows[fit]]
	if m.refusals[fit] != nil {
		return fmt.Sprintf("the model fitted as of %s failed: %s%s", fitDate, m.refusals[fit].Message, advice)
	}
	return fmt.Sprintf("an asset held does not vary up to %s, so the model fitted then lacks it%s", fitDate, advice)
}
