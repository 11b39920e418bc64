package volatility

import (
	"context"
	"fmt"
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
	o := &opening{memory: p.recall(m.State)}
	if m.Estimated > 0 {
		fitted := data.Returns[:m.Estimated]
		l := likelihood{
			coordinates: &coordinates{form: p.form, sample: summarized(fitted, x, summarize(fitted))},
			scratch:     new(scratch),
		}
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
		s.Standardized[t] = e / math.Sqrt(s.Variances[t])
		if !num.IsFinite(s.Standardized[t] + s.Variances[t]) {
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
		"the model's variance overflows or falls to zero here: check the returns up to this one and their "+
			"units, or refit")
}
