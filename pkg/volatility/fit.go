package volatility

import (
	"cmp"
	"context"
	"fmt"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/num/optimize"
	"github.com/riskd/riskd/pkg/fault"
)

// FitOptions adjust a fit. The zero value gives robust standard errors.
type FitOptions struct {
	// Inference defaults to Robust.
	Inference Inference
	// Start is tried first, for example the parameters of an earlier fit. The usual starts follow
	// where they might do better. Names that the model does not estimate are passed over.
	Start []Param
}

// Fit estimates a model by maximum likelihood. It keeps no reference to data.
func Fit(ctx context.Context, spec Spec, data Data, options FitOptions) (*Model, error) {
	inference := cmp.Or(options.Inference, Robust)
	if err := faults.CheckChoice("inference", inference, Robust, Hessian, OuterProduct, NoInference); err != nil {
		return nil, err
	}
	for i, p := range options.Start {
		if !num.IsFinite(p.Value) {
			return nil, fault.ErrorAt(fault.InvalidValue, fault.PathOf("start").Entry(i),
				"%v is not a finite number", p.Value)
		}
	}
	e, err := prepare(spec, data)
	if err != nil {
		return nil, err
	}
	defer e.release()
	best, err := e.search(ctx, options.Start)
	if err != nil {
		return nil, err
	}
	return e.report(ctx, best, inference)
}

// prepare checks the spec and the data. Release the estimator after use.
func prepare(spec Spec, data Data) (*estimator, error) {
	l, err := layoutOf(spec)
	if err != nil {
		return nil, err
	}
	s, err := newSample(l, data)
	if err != nil {
		return nil, err
	}
	return newEstimator(l, s)
}

// report turns the optimum into a Model.
func (e *estimator) report(ctx context.Context, best *optimize.Result, inference Inference) (*Model, error) {
	p := e.theta(best.X, false)
	m := &Model{
		Spec:           e.Spec,
		Observations:   len(e.returns),
		Estimated:      len(e.returns),
		Params:         e.estimatesAt(p),
		Inference:      inference,
		Converged:      best.Converged,
		Iterations:     e.solver.Iterations,
		Persistence:    e.persistenceAt(p),
		SampleVariance: e.target,
		RegressorMeans: e.regressorMeans,
		Pattern:        e.pattern,
	}
	for i, parameter := range e.parameters {
		if parameter.status == Derived && parameter.lower == 0 { // rounding may leave it just below
			m.Params[i].Value = max(m.Params[i].Value, 0)
		}
	}
	found := findings{x: best.X}
	found.edges = e.markBounds(m, best)
	if inference != NoInference {
		found.unidentified = e.infer(ctx, m, best)
	}
	found.nextVariance = e.finish(ctx, m, best)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if !num.IsFinite(m.LogLik) || !num.IsFinite(found.nextVariance) || !num.IsFinite(m.Persistence) ||
		!num.IsFinite(kernel.Dot(m.State.Recent, m.State.Recent)) {
		return nil, errNoLikelihood
	}
	m.Warnings = e.equation.review(ctx, e, m, best.X)
	m.Warnings = append(m.Warnings, e.fitWarnings(m, found)...)
	return m, ctx.Err()
}

// estimatesAt returns θ as a Model holds it, without standard errors.
func (l *layout) estimatesAt(p jetParams) []Estimate {
	all := make([]Estimate, len(l.parameters))
	for i, parameter := range l.parameters {
		all[i] = Estimate{Name: parameter.name, Value: p.all[i].Float(), Status: parameter.status}
	}
	return all
}

// persistenceAt returns Model.Persistence.
func (l *layout) persistenceAt(p jetParams) float64 {
	if _, ok := l.equation.(laggedEquation); ok { // needs no process
		persistence, _ := l.persistence(p)
		return persistence.Float()
	}
	persistence, _ := newProcess(l, l.floats(p), kink{}).dynamics.longRun(0)
	return persistence
}

var errNoLikelihood = fault.Errorf(fault.NumericalFailure, "",
	"the model gives these returns no finite likelihood: its variance overflows or falls to zero. "+
		"Look for outliers, runs of equal values and fixed parameters in other units than the data")

// markBounds sets the status of the estimates on a bound, and lists all the edges that hold.
func (e *estimator) markBounds(m *Model, best *optimize.Result) (edges []string) {
	for k, a := range e.axes {
		if e.inside(best.X, k) {
			continue
		}
		m.Params[a.place].Status = AtBound
		edges = append(edges, fmt.Sprintf("%s is at its bound of %.7g", a.name, m.Params[a.place].Value))
	}
	for j, binding := range best.Binding {
		if !binding {
			continue
		}
		edges = append(edges, e.edges[j])
		if e.edges[j] == persistenceEdge {
			m.Persistence = max(m.Persistence, 1-margin)
		}
	}
	if e.integrated {
		m.Persistence = 1
	}
	return edges
}
