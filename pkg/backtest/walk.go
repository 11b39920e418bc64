package backtest

import (
	"context"
	"math"

	"github.com/riskd/riskd/pkg/fault"
)

// RunChunk makes the forecasts of one chunk, on one core. A day's forecast depends on the plan
// and the day alone, so a chunk may be run anywhere, and again.
func (p *Plan) RunChunk(ctx context.Context, chunk Chunk) (*Part, error) {
	if err := p.checkChunk(chunk); err != nil {
		return nil, err
	}
	w := &walk{Plan: p, part: &piece{Chunk: chunk, LastGood: -1}, chainDay: -1}
	for day := chunk.From; day < chunk.To; day++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if err := w.visit(ctx, day); err != nil {
			return nil, err
		}
	}
	return &Part{*w.part}, nil
}

// walk is a chunk in progress.
type walk struct {
	*Plan
	part *piece
	// model has the last good parameters, and stands before modelDay. It is nil until there are any.
	model    model
	modelDay int
	// chain is the last good refit of its run up to chainDay, or nil.
	chain    model
	chainDay int
}

// visit returns only errors that end the run. A refusal that concerns one day is listed.
func (w *walk) visit(ctx context.Context, day int) error {
	part := w.part
	refit := w.config.refitOf(day)
	due := day == part.Chunk.From || day == refit
	if part.Chunk.Carry != nil {
		refit, due = *part.Chunk.Carry, w.model == nil
	}
	if due {
		fitted, err := w.refit(ctx, refit)
		switch why := reasonOf(err); {
		case err == nil:
			w.model = fitted
			w.modelDay = refit
			part.LastGood = refit
		case why == nil || part.Chunk.Carry != nil:
			return err
		case day == refit:
			part.Failures = append(part.Failures, FailedRefit{Day: day, Reason: *why})
		}
	}
	if w.model == nil {
		part.Waiting++
		return nil
	}
	if part.Series.Levels == nil {
		part.Series = w.blankSeries(part.Chunk.To - day)
	}
	err := w.forecast(ctx, day)
	if why := reasonOf(err); why != nil {
		part.Gaps = addGap(part.Gaps, Gap{day, day + 1, *why})
		return nil
	}
	return err
}

// refit starts from the refit before. Each run of them begins cold on a day that the plan fixes,
// and a chunk that begins within a run first repeats it.
func (w *walk) refit(ctx context.Context, day int) (fitted model, err error) {
	next := w.chainDay + w.config.RefitEvery
	if first := w.firstOfRun(day); w.chainDay < first || w.chainDay >= day {
		w.chain, next = nil, first
	}
	for ; next <= day; next += w.config.RefitEvery {
		from, to := w.config.rows(next)
		fitted, err = w.subject.fit(ctx, from, to, w.chain)
		if w.chain != nil && reasonOf(err) != nil {
			fitted, err = w.subject.fit(ctx, from, to, nil)
		}
		if err != nil && reasonOf(err) == nil {
			return nil, err
		}
		w.chainDay = next
		if err == nil {
			w.chain = fitted
		}
	}
	return fitted, err
}

func (w *walk) forecast(ctx context.Context, day int) error {
	// One day at a time even when catching up, because a longer stride would round differently.
	for ; w.modelDay < day; w.modelDay++ {
		next, err := w.model.advance(ctx)
		if err != nil {
			return err
		}
		w.model = next
	}
	c := w.config
	request := c.request(day)
	report, err := w.model.risk(ctx, request)
	if err != nil {
		return err
	}
	mean, variance, err := w.model.moments(ctx, c.steps(), c.seedOf(day))
	if err != nil {
		return err
	}
	scale := math.Sqrt(float64(c.Horizon / c.steps()))
	mean = c.gain() * scale * mean
	deviation := scale * math.Sqrt(variance)
	size := max(math.Abs(mean), deviation)
	for _, r := range report.Results {
		size = max(size, math.Abs(r.VaR), math.Abs(r.CVaR))
	}
	if !(size <= largestValue) {
		return fault.Errorf(fault.NumericalFailure, "",
			"the forecast is beyond %g: the model's variance explodes", largestValue)
	}
	u, err := w.probability(ctx, request, report, w.outcome(day), mean, deviation)
	// Only this step sees the outcome, so a refusal here must leave the forecast standing.
	var doubts []fault.Warning
	if why := reasonOf(err); why != nil {
		u = math.NaN()
		doubts = []fault.Warning{fault.Warnf(MissingCDF,
			"the forecast stands, but its CDF at the outcome is missing: %s", why.Message)}
	} else if err != nil {
		return err
	}

	s := &w.part.Series
	i := day - w.part.Chunk.From - w.part.Waiting
	s.Mean[i] = mean
	s.Volatility[i] = deviation
	s.CDF[i] = u
	for k, r := range report.Results {
		s.Levels[k].VaR[i] = r.VaR
		s.Levels[k].CVaR[i] = max(r.VaR, r.CVaR)
	}
	for _, warnings := range [][]fault.Warning{w.model.warnings(), report.Warnings, doubts} {
		for _, warning := range warnings {
			w.part.Warnings = addWarning(w.part.Warnings, ForecastWarning{warning, 1, day, day})
		}
	}
	return nil
}

// outcome is the holding's gain over the horizon.
func (p *Plan) outcome(day int) float64 {
	return p.config.gain()*p.subject.outcome(day+p.config.Window, p.config) + 0 // adding 0 turns −0 into 0
}

func (p *Plan) blankSeries(days int) Series {
	s := Series{Horizon: p.config.Horizon, Mean: blank(days), Volatility: blank(days), CDF: blank(days)}
	for _, confidence := range p.config.Confidence {
		s.Levels = append(s.Levels, Level{confidence, blank(days), blank(days)})
	}
	return s
}
