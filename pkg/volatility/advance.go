package volatility

import (
	"context"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
)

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
		return nil, fault.Errorf(fault.InvalidValue, "",
			"a model without data cannot advance: fit its spec to the returns")
	case n == 0:
		return nil, fault.Errorf(fault.TooFewObservations, "data.returns", "there is no new return")
	case m.Observations+n > MaxObservations:
		return nil, fault.Errorf(fault.LimitExceeded, "data.returns",
			"the model would pass the limit of %d returns", MaxObservations)
	}
	summary, x, err := p.checkData(data, m.Pattern)
	if err != nil {
		return nil, err
	}
	residuals := make([]float64, n)
	states := make([]float64, n)
	memory := p.recall(m.State)
	days := track{residuals: residuals, states: states}
	laws := []dist.Distribution{z}
	if m.Spec.Volatility.Regimes > 0 {
		laws = make([]dist.Distribution, n)
		days.before = func(t int, memory []float64) { laws[t] = p.law(z, memory) }
	}
	p.filter(memory, held{}, data.Returns, &x, days)

	next := *m
	next.Observations = m.Observations + n
	next.State = p.extend(m.State, data.Returns, &x, days, memory.state)
	for t, e := range residuals {
		sigma := p.link.deviation(states[t]) * x.factor(t)
		next.LogLik += laws[t%len(laws)].LogPDF(e/sigma) - math.Log(sigma)
		if !num.IsFinite(next.LogLik) {
			return nil, errUnfiltered(t)
		}
		residuals[t] /= sigma
	}
	after := p.link.variance(p.usualIntercept(m.RegressorMeans) + memory.state[0])
	if !num.IsFinite(after) {
		return nil, errUnfiltered(n - 1)
	}
	warnings := slices.Concat(doubtsAboutData(data.Returns, summary), doubtsAboutLevel(after, m.SampleVariance))
	// Each day is judged, the latest first, so that it does not matter how many arrive together.
	standardized := slices.Concat(m.State.Recent, residuals)
	for end := len(standardized); end > len(m.State.Recent); end-- {
		warnings = faults.Merge(warnings, doubtsAboutRecent(standardized[max(end-recentDays, 0):end]))
	}
	// The older warnings stand until a refit, but for that on the level of the variance.
	next.Warnings = faults.Merge(warnings, slices.DeleteFunc(slices.Clone(m.Warnings), func(w fault.Warning) bool {
		return w.Code == ExtremeVariance
	}))
	return &next, ctx.Err()
}
