package volatility

import (
	"context"
	"math"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/num"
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
			"the data must begin with the %d returns that the model was fitted to, and there are %d",
			max(m.Estimated, 1), n)
	}
	_, x, err := p.checkData(data, m.Pattern)
	if err != nil {
		return nil, err
	}
	pass, err := m.firstDay(ctx, p, data.Returns, x)
	if err != nil {
		return nil, err
	}
	all := lists.Cut(make([]float64, 4*n), n)
	s := &Series{Means: all[0], Variances: all[1], Residuals: all[2], Standardized: all[3], Factors: x.factors}
	out := filterOutput{means: s.Means, residuals: s.Residuals, states: s.Variances}
	if d, ok := p.dynamics.(recordingDynamics); ok {
		out.before = func(t int, memory []float64) { d.record(s, t, memory, x.factor(t)) }
	}
	p.filter(pass.memory, pass.held, data.Returns, &x, out)
	for t, e := range s.Residuals {
		s.Variances[t] = p.link.variance(s.Variances[t]) * x.factor(t) * x.factor(t)
		s.Standardized[t] = e / math.Sqrt(s.Variances[t])
		if !num.IsFinite(s.Standardized[t] + s.Variances[t]) {
			return nil, errUnfiltered(t)
		}
	}
	if d, ok := p.dynamics.(mixingDynamics); ok {
		d.smooth(s)
	}
	return s, ctx.Err()
}

// firstDay returns a pass that is about to take the first of the returns, as that of the fit was.
func (m *Model) firstDay(ctx context.Context, p *process, returns []float64, x regressors) (*filterPass, error) {
	if m.Estimated <= 0 { // as Define makes it
		return &filterPass{memory: p.recall(m.State)}, nil
	}
	fitted := returns[:m.Estimated]
	l := likelihood{
		coordinates: &coordinates{layout: p.layout, sample: summarized(fitted, x, summarize(fitted))},
		scratch:     new(scratch),
	}
	return l.newPass(ctx, p, p.constants(), 0)
}

func errUnfiltered(t int) error {
	return fault.ErrorAt(fault.NumericalFailure, returnsPath.Entry(t),
		"the model's variance overflows or falls to zero here: check the returns up to this one and their "+
			"units, or refit")
}
