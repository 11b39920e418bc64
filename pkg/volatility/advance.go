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
	memory := p.recall(m.State)
	days := filterOutput{residuals: make([]float64, n), states: make([]float64, n)}
	innovation := func(int) dist.Distribution { return z }
	if d, ok := p.dynamics.(mixingDynamics); ok {
		mixtures := make([]dist.Distribution, n)
		days.before = func(t int, memory []float64) { mixtures[t] = d.innovation(z, memory) }
		innovation = func(t int) dist.Distribution { return mixtures[t] }
	}
	p.filter(memory, held{}, data.Returns, &x, days)

	next := *m
	next.Observations = m.Observations + n
	next.State = p.extend(m.State, data.Returns, &x, days, memory.state)
	standardized := slices.Concat(m.State.Recent, days.residuals)
	added := standardized[len(m.State.Recent):]
	for t := range added {
		sigma := p.link.deviation(days.states[t]) * x.factor(t)
		added[t] /= sigma
		next.LogLik += innovation(t).LogPDF(added[t]) - math.Log(sigma)
		if !num.IsFinite(next.LogLik) {
			return nil, errUnfiltered(t)
		}
	}
	nextVariance := p.nextVariance(memory.state, m.RegressorMeans)
	if !num.IsFinite(nextVariance) {
		return nil, errUnfiltered(n - 1)
	}

	warnings := slices.Concat(dataWarnings(data.Returns, summary), levelWarnings(nextVariance, m.SampleVariance))
	// Each day is judged, the latest first, so that it does not matter how many arrive together.
	for end := len(standardized); end > len(m.State.Recent); end-- {
		warnings = faults.Merge(warnings, recentWarnings(standardized[max(end-recentDays, 0):end]))
	}
	// The older warnings stand until a refit, but for that on the level of the variance.
	older := slices.DeleteFunc(slices.Clone(m.Warnings), func(w fault.Warning) bool {
		return w.Code == ExtremeVariance
	})
	next.Warnings = faults.Merge(warnings, older)
	return &next, ctx.Err()
}
