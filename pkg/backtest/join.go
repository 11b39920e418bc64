package backtest

import (
	"context"
	"slices"

	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/pkg/fault"
)

// Result is a finished backtest. Days count from 0: day d is forecast at the end of row
// Window + d − 1 of the data, for the Horizon rows from Window + d on.
type Result struct {
	// Config has the defaults of the forecasts filled in.
	Config Config `json:"config"`
	// Series is that of the holding, so a short one's outcomes are minus the returns.
	Series Series `json:"series"`
	// Evaluation is that of the Series. Its Warnings also say what went wrong in the forecasts.
	Evaluation
	// Refits counts those that were tried.
	Refits       int           `json:"refits"`
	FailedRefits []FailedRefit `json:"failed_refits,omitempty"`
	// Gaps are the days without a forecast.
	Gaps []Gap `json:"gaps,omitempty"`
	// ForecastWarnings are those of the fits and the VaR method, by their first day.
	ForecastWarnings []ForecastWarning `json:"forecast_warnings,omitempty"`
}

// FailedRefit is a fit that was refused or did not converge. It was meant for the days from Day
// up to To.
type FailedRefit struct {
	// Day is included and To is not.
	Day int `json:"day"`
	To  int `json:"to"`
	// Carried is the day of the last good refit, whose parameters stood in. It is nil if there was
	// none yet, and the days are then a Gap.
	Carried *int `json:"carried"`
	Reason
}

// Gap is the days from From up to To. The message is that of the first.
type Gap struct {
	// From is included and To is not.
	From int `json:"from"`
	To   int `json:"to"`
	Reason
}

// ForecastWarning counts the Days whose forecast came with one code, from the First to the Last, both
// included. The message is that of the First.
type ForecastWarning struct {
	fault.Warning
	Days  int `json:"days"`
	First int `json:"first"`
	Last  int `json:"last"`
}

// addGap appends a gap, or extends the last if it adjoins and has the same code. Gaps must come in order.
func addGap(gaps []Gap, next Gap) []Gap {
	i := len(gaps) - 1
	if i >= 0 && gaps[i].To == next.From && gaps[i].Code == next.Code {
		gaps[i].To = next.To
		return gaps
	}
	return append(gaps, next)
}

// addWarning adds the days of next to the warning with its code, and counts a day once. Days must come in order.
func addWarning(all []ForecastWarning, next ForecastWarning) []ForecastWarning {
	i := slices.IndexFunc(all, func(w ForecastWarning) bool { return w.Code == next.Code })
	if i < 0 {
		return append(all, next)
	}
	if next.First > all[i].Last {
		all[i].Days += next.Days
		all[i].Last = next.Last
	}
	return all
}

// Join evaluates the parts of all of Chunks and Pending, in any order; a part given twice counts
// once. If no day has a forecast, the error is the first day's.
func (p *Plan) Join(ctx context.Context, parts []*Part) (*Result, error) {
	r, err := p.assemble(parts)
	if err != nil {
		return nil, err
	}
	evaluation, err := Evaluate(ctx, r.Series, p.config.Options)
	if err != nil {
		return nil, err
	}
	evaluation.Warnings = slices.Concat(r.Warnings, evaluation.Warnings)
	r.Evaluation = *evaluation
	return r, nil
}

// assemble gives the result without its tests.
func (p *Plan) assemble(parts []*Part) (*Result, error) {
	pending := p.Pending(parts)
	if len(pending) > 0 {
		return nil, fault.Errorf(fault.InvalidValue, "parts",
			"days %d to %d are pending: run the chunks of Pending first", pending[0].From, pending[0].To)
	}
	r := &Result{Config: p.Config(), Series: p.emptySeries(p.days)}
	covered, carried := 0, 0 // the days up to which the parts of Chunks reach, and those of Pending
	for _, part := range inOrder(parts) {
		c := part.Chunk
		carriesOtherDays := carried > covered && carried != covered+part.Waiting
		if c.From != covered || !p.hasShapeOf(part) || carriesOtherDays {
			return nil, fault.Errorf(fault.InvalidValue, "parts",
				"day %d has no part, or one of another plan or split", covered)
		}
		r.addPart(part)
		if c.Carry == nil {
			covered = c.To
		} else {
			carried = c.To
		}
	}
	if covered != p.days {
		return nil, fault.Errorf(fault.InvalidValue, "parts", "day %d has no part", covered)
	}
	r.Series.Outcomes = p.outcomes(0, p.days)
	if p.config.Method.NeedsModel() {
		r.Refits = (p.days-1)/p.config.RefitEvery + 1
	}
	r.traceFailures()
	if !slices.ContainsFunc(r.Series.Mean, num.IsFinite) && len(r.Gaps) > 0 {
		return nil, fault.Errorf(r.Gaps[0].Code, "", "no day has a forecast. For the first: %s", r.Gaps[0].Message)
	}
	r.Warnings = append(slices.Clone(p.warnings), r.summaryWarnings()...)
	return r, nil
}

// columns lists the forecasts, always in the same order.
func (s *Series) columns() []Column {
	all := []Column{s.Mean, s.Volatility, s.CDF}
	for _, level := range s.Levels {
		all = append(all, level.VaR, level.CVaR)
	}
	return all
}

// hasShapeOf reports whether a part has the days, levels and columns that one of this plan would.
func (p *Plan) hasShapeOf(part *partContent) bool {
	days := part.Chunk.To - part.Chunk.From - part.Waiting
	sameConfidence := func(level Level, confidence float64) bool { return level.Confidence == confidence }
	onlyWaits := days == 0 && len(part.Series.Levels) == 0
	levelsMatch := onlyWaits || slices.EqualFunc(part.Series.Levels, p.config.Confidence, sameConfidence)
	lengthsMatch := !slices.ContainsFunc(part.Series.columns(), func(c Column) bool { return len(c) != days })
	return p.checkChunk(part.Chunk) == nil && part.Waiting >= 0 && levelsMatch && lengthsMatch
}

// addPart copies in a part's forecasts, and what went wrong in them. Parts must come in order.
func (r *Result) addPart(part *partContent) {
	columns := r.Series.columns()
	for i, column := range part.Series.columns() {
		copy(columns[i][part.Chunk.From+part.Waiting:], column)
	}
	r.FailedRefits = append(r.FailedRefits, part.Failures...)
	for _, gap := range part.Gaps {
		r.Gaps = addGap(r.Gaps, gap)
	}
	for _, warning := range part.Warnings {
		r.ForecastWarnings = addWarning(r.ForecastWarnings, warning)
	}
}

// traceFailures says which days each failed refit was for, and what stood in.
func (r *Result) traceFailures() {
	every, lastGood := r.Config.RefitEvery, -1
	var leading []Gap // the days before the first good refit
	for i := range r.FailedRefits {
		f := &r.FailedRefits[i]
		f.To = f.Day + min(every, len(r.Series.Outcomes)-f.Day)
		if i == 0 || r.FailedRefits[i-1].To != f.Day {
			lastGood = f.Day - every
		}
		if lastGood >= 0 {
			f.Carried = new(lastGood)
		} else {
			leading = addGap(leading, Gap{From: f.Day, To: f.To, Reason: f.Reason})
		}
	}
	r.Gaps = append(leading, r.Gaps...)
}

// summaryWarnings sums up the failed refits and each of the ForecastWarnings in one warning.
func (r *Result) summaryWarnings() (warnings []fault.Warning) {
	if len(r.FailedRefits) > 0 {
		first := r.FailedRefits[0]
		warnings = append(warnings, fault.Warnf(FailedRefits,
			"%d of %d refits failed, and their days keep the last good parameters, if any. "+
				"The first was for day %d: %s", len(r.FailedRefits), r.Refits, first.Day, first.Message))
	}
	for _, w := range r.ForecastWarnings {
		warnings = append(warnings, fault.Warnf(w.Code, "on %d of %d days, first on day %d: %s",
			w.Days, len(r.Series.Outcomes), w.First, w.Message))
	}
	return warnings
}
