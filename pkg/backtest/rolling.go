package backtest

import (
	"context"
	"math"

	"github.com/riskd/riskd/internal/risk/model"
	"github.com/riskd/riskd/pkg/fault"
)

// RunChunk makes the forecasts of one chunk, on one core. A day's forecast depends on the plan
// and the day alone, so a chunk may be run anywhere, and again.
func (p *Plan) RunChunk(ctx context.Context, chunk Chunk) (*Part, error) {
	if err := p.checkChunk(chunk); err != nil {
		return nil, err
	}
	r := &roller{
		Plan:     p,
		part:     partContent{Chunk: chunk, LastGood: -1},
		outcomes: p.outcomes(chunk.From, chunk.To),
		chainDay: -1,
	}
	for day := chunk.From; day < chunk.To; day++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if err := r.refitIfDue(ctx, day); err != nil {
			return nil, err
		}
		if err := r.addDay(ctx, day); err != nil {
			return nil, err
		}
	}
	return &Part{r.part}, nil
}

// outcomes returns the holding's gain over the horizon of each day from one up to another.
func (p *Plan) outcomes(from, to int) Column {
	c := p.config
	outcomes := Column(p.subject.returns(from+c.Window, to-from, c.Horizon, c.compounding()))
	for i, r := range outcomes {
		outcomes[i] = c.gain()*r + 0 // adding 0 turns −0 into 0
	}
	return outcomes
}

// roller rolls the model through the days of one chunk. Its methods return only errors that end the
// chunk: a refusal that concerns one refit or one day is listed in the part.
type roller struct {
	*Plan
	part partContent
	// outcomes are those of the chunk's days.
	outcomes Column
	// model has the last good parameters, those of part.LastGood, and has seen the rows from first up
	// to end. It is zero if the method needs no model.
	model      model.Model
	first, end int
	// chainDay is the day of the last refit that was tried, or −1. warmStart is the last good refit of
	// that day's chain, or nil.
	warmStart *model.Window
	chainDay  int
}

// refitIfDue makes the fit that a day takes its parameters from, unless the day before had the same.
func (r *roller) refitIfDue(ctx context.Context, day int) error {
	chunk := r.part.Chunk
	refit := r.config.refitOf(day)
	if chunk.Carry != nil {
		refit = *chunk.Carry
	}
	if day != chunk.From && day != refit {
		return nil
	}
	window, err := r.refit(ctx, refit)
	if err == nil {
		r.model = window.Model
		r.first, r.end = window.First, window.End
		r.part.LastGood = refit
		return nil
	}
	why := reasonOf(err)
	if why == nil || chunk.Carry != nil {
		return err
	}
	if day == refit { // Else the chunk that has the refit's day lists it.
		r.part.Failures = append(r.part.Failures, FailedRefit{Day: day, Reason: *why})
	}
	return nil
}

// refit makes the fit of a day, starting from the last good one of its chain. Each chain begins cold on
// a day that the plan fixes, and a chunk that begins within a chain first repeats it.
func (r *roller) refit(ctx context.Context, day int) (window *model.Window, err error) {
	next := r.chainDay + r.config.RefitEvery
	start := r.chainStart(day)
	if r.chainDay < start || r.chainDay >= day {
		r.warmStart = nil
		next = start
	}
	for ; next <= day; next += r.config.RefitEvery {
		first, end := r.config.rows(next)
		window, err = r.fit(ctx, first, end, r.warmStart)
		if r.warmStart != nil && reasonOf(err) != nil { // A cold start may do better.
			window, err = r.fit(ctx, first, end, nil)
		}
		if err != nil && reasonOf(err) == nil {
			return nil, err
		}
		r.chainDay = next
		if err == nil {
			r.warmStart = window
		}
	}
	return window, err
}

// addDay adds a day to the part: as one that waits for parameters, as a gap, or with its forecast.
func (r *roller) addDay(ctx context.Context, day int) error {
	part := &r.part
	if part.LastGood < 0 {
		part.Waiting++
		return nil
	}
	if part.Series.Levels == nil {
		part.Series = r.emptySeries(part.Chunk.To - day)
	}
	f, err := r.forecast(ctx, day)
	why := reasonOf(err)
	if why != nil {
		part.Gaps = addGap(part.Gaps, Gap{From: day, To: day + 1, Reason: *why})
		return nil
	}
	if err != nil {
		return err
	}
	probability, err := r.probability(ctx, &f, r.outcomes[day-part.Chunk.From])
	// Only that step sees the outcome, so its refusal must leave the forecast standing.
	why = reasonOf(err)
	if err != nil && why == nil {
		return err
	}
	part.addWarnings(day, r.model.Warnings()...)
	part.addWarnings(day, f.report.Warnings...)
	if why != nil {
		probability = math.NaN()
		part.addWarnings(day, fault.Warnf(MissingCDF,
			"the forecast stands, but its CDF at the outcome is missing: %s", why.Message))
	}

	s, i := &part.Series, day-part.Chunk.From-part.Waiting
	s.Mean[i] = f.mean
	s.Volatility[i] = f.deviation
	s.CDF[i] = probability
	for k, result := range f.report.Results {
		s.Levels[k].VaR[i] = result.VaR
		s.Levels[k].CVaR[i] = max(result.VaR, result.CVaR)
	}
	return nil
}

// addWarnings counts the warnings that came with a day's forecast.
func (c *partContent) addWarnings(day int, warnings ...fault.Warning) {
	for _, w := range warnings {
		c.Warnings = addWarning(c.Warnings, ForecastWarning{Warning: w, Days: 1, First: day, Last: day})
	}
}

// emptySeries returns the plan's forecast columns for so many days, with every value missing.
func (p *Plan) emptySeries(days int) Series {
	s := Series{Horizon: p.config.Horizon, Mean: missing(days), Volatility: missing(days), CDF: missing(days)}
	for _, confidence := range p.config.Confidence {
		s.Levels = append(s.Levels, Level{Confidence: confidence, VaR: missing(days), CVaR: missing(days)})
	}
	return s
}
