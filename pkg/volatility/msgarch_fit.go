package volatility

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/estimate/switching"
	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/num/optimize"
	"github.com/riskd/riskd/pkg/fault"
)

// switched evaluates the likelihood of MSGARCH. Each regime is a GARCH(1,1) with the general
// likelihood, whose days count by the smoothed probability of that regime.
type switched struct {
	*likelihood
	*regimeScratch
	parts []likelihood
}

type regimeScratch struct {
	chain        switching.Filter
	each         [switching.MaxRegimes]scratch
	logDensities [switching.MaxRegimes][]float64
	derivatives  switching.Parts
	spare        [][]float64 // columns for derivatives.Scores
}

// singleRegime is the spec with one regime, and nothing fixed.
func (f *form) singleRegime() Spec {
	spec := f.Spec
	spec.Volatility = Volatility{}
	spec.Fixed = nil
	return spec
}

func newSwitched(l *likelihood, memory *regimeScratch) *switched {
	single, _ := newForm(l.singleRegime()) // has only parts that are already checked
	s := &switched{likelihood: l, regimeScratch: memory}
	for k := range l.Volatility.Regimes {
		s.parts = append(s.parts, likelihood{
			coordinates: &coordinates{form: single, sample: l.sample},
			scratch:     &memory.each[k],
		})
	}
	return s
}

func chainValues(
	moves *jetMatrix, shares *[switching.MaxRegimes]jet.Jet,
) (matrix switching.Matrix, first switching.Vector) {
	for i := range moves {
		matrix[i], first[i] = switching.Vector{moves[i][0].Float(), moves[i][1].Float(),
			moves[i][2].Float()}, shares[i].Float()
	}
	return matrix, first
}

func (s *switched) evaluate(ctx context.Context, x []float64, want depth, out *jet.Expansion) {
	variables := len(x)
	if want == valueOnly {
		variables = 0
	}
	p := s.theta(x, variables > 0)
	openings := make([]*opening, len(s.parts))
	for k := range s.parts {
		var err error
		if openings[k], err = s.runRegime(ctx, k, p, variables); err != nil {
			out.Value = math.NaN()
			return
		}
	}
	moves := transitions(p)
	shares := stationary(&moves, len(s.parts))
	matrix, first := chainValues(&moves, &shares)
	value := s.chain.Forward(s.logDensities[:len(s.parts)], &matrix, first)
	if want != valueOnly && num.IsFinite(value) {
		s.chain.Smooth(&matrix)
		for i := range s.parts {
			s.derivatives.LogFirst[i] = shares[i].Log()
			for j := range s.parts {
				s.derivatives.LogMoves[i][j] = moves[i][j].Log()
			}
		}
		s.differentiate(ctx, openings, want, out)
	}
	out.Value = value
	if ctx.Err() != nil {
		out.Value = math.NaN()
	}
}

// runRegime fills the regime's residuals, states and log densities.
func (s *switched) runRegime(ctx context.Context, k int, p *params[jet.Jet], variables int) (*opening, error) {
	l := &s.parts[k]
	own := newParams[jet.Jet](l.form)
	copy(own.all, p.all[:len(own.all)-3-len(p.distributionShape)]) // the mean
	own.omega[0], own.alpha[0], own.beta[0], l.smoothing = p.omega[k], p.alpha[k], p.beta[k], s.smoothing
	copy(own.distributionShape, p.distributionShape)
	o, err := l.run(ctx, own, variables)
	if err != nil {
		return nil, err
	}
	values := o.process.constants()
	s.logDensities[k] = s.logDensities[k][:0]
	l.eachBlock(values, true, func(d day) {
		s.logDensities[k] = append(s.logDensities[k], l.space.Values(l.logDensity(values, d).Value)...)
	})
	return o, nil
}

// differentiate leaves a done context for its caller to notice.
func (s *switched) differentiate(ctx context.Context, openings []*opening, want depth, out *jet.Expansion) {
	out.Clear()
	n := len(s.returns)
	used := 0
	own := jet.NewExpansion(len(out.Gradient))
	for k, o := range openings {
		scores := make([][]float64, len(out.Gradient))
		s.derivatives.Scores[k], o.Shares = scores, s.chain.Smoothed[k]
		o.Daily = func(from int, space *jet.Space, block []jet.Column) {
			for v, column := range block {
				if scores[v] == nil && !column.Zero() {
					used++
					if used > len(s.spare) {
						s.spare = append(s.spare, nil)
					}
					s.spare[used-1] = slices.Grow(s.spare[used-1][:0], n)[:n]
					scores[v] = s.spare[used-1]
					clear(scores[v])
				}
				if !column.Zero() {
					copy(scores[v][from:], space.Values(column))
				}
			}
		}
		l := &s.parts[k]
		if l.total(ctx, o, true, observed, &own, func(d day) jet.Jet { return l.logDensity(o.theta, d) }) != nil {
			return
		}
		kernel.Mix(out.Gradient, 1, out.Gradient, 1, own.Gradient)
		kernel.Mix(out.Hessian, 1, out.Hessian, 1, own.Hessian)
	}
	if want == observed {
		s.chain.AddCurvature(&s.derivatives, out)
		return
	}
	s.chain.Scores(&s.derivatives, out)
	if want == expected { // has no formula, so the outer product stands in
		kernel.Mix(out.Hessian, -1, out.Hessian, 0, out.Hessian)
	}
}

// occupancy returns each regime's expected number of days at x, and its mean variance on them.
func (s *switched) occupancy(ctx context.Context, x []float64) (days, variances switching.Vector) {
	var out jet.Expansion
	s.evaluate(ctx, x, valueOnly, &out)
	if !num.IsFinite(out.Value) {
		return days, variances
	}
	s.chain.Smooth(&newProcess(s.form, s.theta(x, false), kink{}).dynamics.(*regimes).moves)
	for k := range s.parts {
		days[k] = kernel.Describe(s.chain.Smoothed[k], 0).Sum
		variances[k] = kernel.Dot(s.chain.Smoothed[k], s.parts[k].states) / days[k]
	}
	return days, variances
}

// collapsed reports whether a regime at x holds under 10 days, or has under a five-hundredth of the
// sample variance. The likelihood has spikes there, which say nothing of the days to come.
func (s *switched) collapsed(ctx context.Context, x []float64) bool {
	days, variances := s.occupancy(ctx, x)
	for k := range s.parts {
		if !(days[k] >= 10 && variances[k] >= s.sampleVariance/500) {
			return s.estimates(omegaGroup, ownGroup) > 0
		}
	}
	return false
}

// wakeRegimes returns a start for each regime that ignores the news at the best optimum. Its beta is
// then arbitrary, and may hide a higher optimum at which it reacts.
func (e *estimator) wakeRegimes(ctx context.Context) (starts [][]float64) {
	count := e.Volatility.Regimes
	best := e.best()
	if count == 0 || best == nil || e.estimates(omegaGroup, betaGroup) < 3*count {
		return nil
	}
	_, variances := e.switched.occupancy(ctx, best.X)
	for k := range count {
		x := slices.Clone(best.X)
		level := variances[k] / e.sampleVariance
		if own := x[e.estimates(muGroup, meanRegressorGroup)+k:]; own[count] < 1e-3*level {
			own[0] = 0.45 * level
			own[count] = 0.05 * min(level, 1)
			own[2*count] = 0.5
			starts = append(starts, x)
		}
	}
	return starts
}

// sortRegimes returns the optimum with its regimes by rising variance. Fixed parameters keep their labels.
func (e *estimator) sortRegimes(ctx context.Context, best *optimize.Result) (*optimize.Result, error) {
	count := e.Volatility.Regimes
	_, variances := e.switched.occupancy(ctx, best.X)
	order := []int{0, 1, 2}[:count]
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(variances[i], variances[j]) })
	if slices.IsSorted(order) || e.estimates(omegaGroup, ownGroup) < count*(count+2) {
		return best, nil
	}
	e.problem.Known = nil
	return e.climb(ctx, e.relabel(best.X, order))
}

func (markov) conclude(ctx context.Context, e *estimator, m *Model, best *optimize.Result) (warnings []fault.Warning) {
	if e.estimates(omegaGroup, ownGroup) == 0 {
		return nil
	}
	if e.switched.collapsed(ctx, best.X) {
		m.Converged = false
		return []fault.Warning{fault.Warnf(CollapsedRegime,
			"every search ended with a regime that holds fewer than 10 returns, or only "+
				"equal ones, so do not rely on these figures. Use fewer regimes, or t errors, "+
				"and look for stale prices")}
	}
	if e.rivalGap > 0 {
		warnings = append(warnings,
			fault.Warnf(SeveralOptima, "other regimes fit about as well (the log-likelihoods differ by %.2f), and "+
				"still others may fit better. Do not read much into these; use more data, or fewer regimes",
				e.rivalGap))
	}
	single, err := newEstimator(e.switched.parts[0].form, e.sample)
	if err != nil {
		return warnings
	}
	defer single.release()
	// The likelihood ratio has no chi-square law here, so the test is Akaike's with twice the penalty.
	added := float64(len(e.axes) - len(single.axes))
	if one, err := single.search(ctx, nil); err == nil && m.LogLik-one.Value < 2*added {
		warnings = append(warnings,
			fault.Warnf(SingleRegime, "one regime fits about as well (the log-likelihoods differ by %.2f, "+
				"for %.0f more parameters), so the regimes mean little. Consider the type garch",
				m.LogLik-one.Value, added))
	}
	return warnings
}
