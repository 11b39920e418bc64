package volatility

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/faults"
	"github.com/riskd/riskd/internal/lists"
	"github.com/riskd/riskd/internal/numeric"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
)

// Series is a model's view of each day, given the days before it.
type Series struct {
	// Means and Variances are m and h. Each slice has one value a return.
	Means, Variances []float64
	// Residuals are e = r − m, and Standardized are z = e/√h.
	Residuals, Standardized []float64
	// Permanent is q, under Component. Factors are those of the Pattern, if there is one, and
	// Variances include them.
	Permanent, Factors []float64
	// Regimes are those of MSGARCH, the calmest first.
	Regimes []RegimeSeries
}

// Filter runs the model over the data that it was fitted to, which later returns may follow.
// The presample comes from the fitted part alone, so a later return changes no earlier day.
func (m *Model) Filter(ctx context.Context, data Data) (*Series, error) {
	p, err := m.process()
	if err != nil {
		return nil, err
	}
	n := len(data.Returns)
	if n < max(m.Estimated, 1) {
		return nil, fault.Errorf(fault.TooFewObservations, "data.returns",
			"the data must begin with the %d returns that the model was fitted to, and there are %d", max(m.Estimated, 1), n)
	}
	_, x, err := p.checkData(data, m.Pattern)
	if err != nil {
		return nil, err
	}
	o := &opening{memory: p.recall(m.State)}
	if m.Estimated > 0 {
		fitted := data.Returns[:m.Estimated]
		l := likelihood{coordinates: &coordinates{form: p.form, sample: summarized(fitted, x, summarize(fitted))}, scratch: new(scratch)}
		if o, err = l.open(ctx, p, p.constants(), 0); err != nil {
			return nil, err
		}
	}
	all := lists.Cut(make([]float64, 4*n), n)
	s := &Series{Means: all[0], Variances: all[1], Residuals: all[2], Standardized: all[3], Factors: x.factors}
	out := track{means: s.Means, residuals: s.Residuals, states: s.Variances}
	if d, ok := p.dynamics.(recording); ok {
		out.before = func(t int, memory []float64) { d.record(s, t, memory, x.factor(t)) }
	}
	p.filter(o.memory, o.held, data.Returns, &x, out)
	for t, e := range s.Residuals {
		s.Variances[t] = p.link.variance(s.Variances[t]) * x.factor(t) * x.factor(t)
		if s.Standardized[t] = e / math.Sqrt(s.Variances[t]); !numeric.IsFinite(s.Standardized[t] + s.Variances[t]) {
			return nil, errUnfiltered(t)
		}
	}
	if d, ok := p.dynamics.(*regimes); ok {
		d.smooth(s)
	}
	return s, ctx.Err()
}

func errUnfiltered(t int) error {
	return fault.Errorf(fault.NumericalFailure, fmt.Sprintf("data.returns[%d]", t),
		"the model's variance overflows or falls to zero here: check the returns up to this one and their units, or refit")
}

// Advance returns the model as it stands after more returns, with its parameters unchanged.
func (m *Model) Advance(ctx context.Context, data Data) (*Model, error) {
	p, err := m.process()
	if err != nil {
		return nil, err
	}
	z, err := m.errors()
	if err != nil {
		return nil, err
	}
	n := len(data.Returns)
	switch {
	case m.Estimated == 0:
		return nil, fault.Errorf(fault.InvalidValue, "", "a model without data cannot advance: fit its spec to the returns")
	case n == 0:
		return nil, fault.Errorf(fault.TooFewObservations, "data.returns", "there is no new return")
	case m.Observations+n > MaxObservations:
		return nil, fault.Errorf(fault.LimitExceeded, "data.returns", "the model would pass the limit of %d returns", MaxObservations)
	}
	summary, x, err := p.checkData(data, m.Pattern)
	if err != nil {
		return nil, err
	}
	residuals, states, memory := make([]float64, n), make([]float64, n), p.recall(m.State)
	days, laws := track{residuals: residuals, states: states}, []dist.Distribution{z}
	if m.Spec.Volatility.Regimes > 0 {
		laws = make([]dist.Distribution, n)
		days.before = func(t int, memory []float64) { laws[t] = p.law(z, memory) }
	}
	p.filter(memory, held{}, data.Returns, &x, days)

	next := *m
	next.Observations, next.State = m.Observations+n, p.extend(m.State, data.Returns, &x, days, memory.state)
	for t, e := range residuals {
		sigma := p.link.deviation(states[t]) * x.factor(t)
		if next.LogLik += laws[t%len(laws)].LogPDF(e/sigma) - math.Log(sigma); !numeric.IsFinite(next.LogLik) {
			return nil, errUnfiltered(t)
		}
		residuals[t] /= sigma
	}
	after := p.link.variance(p.usualIntercept(m.RegressorMeans) + memory.state[0])
	if !numeric.IsFinite(after) {
		return nil, errUnfiltered(n - 1)
	}
	warnings := slices.Concat(doubtsAboutData(data.Returns, summary), doubtsAboutLevel(after, m.SampleVariance))
	// Each day is judged, the latest first, so that it does not matter how many arrive together.
	standardized := slices.Concat(m.State.Recent, residuals)
	for end := len(standardized); end > len(m.State.Recent); end-- {
		warnings = faults.Merge(warnings, doubtsAboutRecent(standardized[max(end-recentDays, 0):end]))
	}
	// The older warnings stand until a refit, but for that on the level of the variance.
	next.Warnings = faults.Merge(warnings, slices.DeleteFunc(slices.Clone(m.Warnings), func(w fault.Warning) bool { return w.Code == ExtremeVariance }))
	return &next, ctx.Err()
}

// Impact is a point of the news impact curve.
type Impact struct {
	// Shock is a residual, and Variance that of the day after it.
	Shock, Variance float64
}

// NewsImpact returns tomorrow's variance as a function of today's residual, for shocks given in
// standard deviations. Today's and all earlier variances are the returned level: the long-run
// variance if the model has one, else the sample's. Earlier news is as expected.
func (m *Model) NewsImpact(shocks []float64) (curve []Impact, level float64, err error) {
	p, err := m.process()
	if err != nil {
		return nil, 0, err
	}
	if level, _ = m.LongRunVariance(); level == 0 {
		level = max(m.SampleVariance, m.State.Start)
	}
	if m.Spec.Volatility.Type == HAR {
		return nil, 0, fault.Errorf(fault.UnusedOption, "", "the variance of har follows the realized variance, not the returns, so it has no news impact")
	}
	s, pending := p.link.state(level), p.newMemory().state
	p.dynamics.settle(pending, s)
	pending[0] = s - p.omega
	curve = make([]Impact, len(shocks))
	for i, z := range shocks {
		e, after := z*math.Sqrt(level), slices.Clone(pending)
		p.dynamics.remember(after, outcome{s: s, e: e, z: z})
		curve[i] = Impact{e, p.link.variance(p.usualIntercept(m.RegressorMeans) + after[0])}
		if !numeric.IsFinite(curve[i].Variance + e) {
			return nil, 0, fault.Errorf(fault.InvalidValue, fmt.Sprintf("shocks[%d]", i), "%v gives no finite variance", z)
		}
	}
	return curve, level, nil
}
