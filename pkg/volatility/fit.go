package volatility

import (
	"cmp"
	"context"
	"fmt"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/jet"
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
			return nil, fault.Errorf(fault.InvalidValue, fmt.Sprintf("start[%d]", i),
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
	f, err := newForm(spec)
	if err != nil {
		return nil, err
	}
	s, err := newSample(f, data)
	if err != nil {
		return nil, err
	}
	return newEstimator(f, s)
}

// report turns the optimum into a Model.
func (e *estimator) report(ctx context.Context, best *optimize.Result, inference Inference) (*Model, error) {
	p := e.theta(best.X, false)
	m := &Model{
		Spec: e.Spec, Observations: len(e.returns), Estimated: len(e.returns), Inference: inference,
		Params: make([]Estimate, len(p.all)), Converged: best.Converged, Iterations: e.solver.Iterations,
		Persistence: e.persistenceAt(p), Pattern: e.pattern, SampleVariance: e.target, RegressorMeans: e.regressorMeans,
	}
	for i, parameter := range e.parameters {
		m.Params[i] = Estimate{Name: parameter.name, Value: p.all[i].Float(), Status: parameter.status}
		if parameter.status == Derived && parameter.lower == 0 { // rounding may leave it just below
			m.Params[i].Value = max(m.Params[i].Value, 0)
		}
	}
	edges := e.markBounds(m, best)
	var unidentified []string
	if inference != NoInference {
		unidentified = e.infer(ctx, m, best)
	}
	next := e.finish(ctx, m, best)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if !num.IsFinite(m.LogLik) || !num.IsFinite(next) || !num.IsFinite(m.Persistence) ||
		!num.IsFinite(kernel.Dot(m.State.Recent, m.State.Recent)) {
		return nil, errNoLikelihood
	}
	invertible := e.forgets(best.X)
	if equation, ok := e.equation.(concluding); ok {
		m.Warnings = equation.conclude(ctx, e, m, best)
	}
	m.Warnings = append(m.Warnings, e.doubts(m, findings{edges, unidentified, next, invertible})...)
	return m, ctx.Err()
}

func (f *form) persistenceAt(p *params[jet.Jet]) float64 {
	if _, ok := f.equation.(shocks); ok { // needs no process
		persistence, _ := f.persistence(p)
		return persistence.Float()
	}
	persistence, _ := newProcess(f, p, kink{}).dynamics.longRun(0)
	return persistence
}

var errNoLikelihood = fault.Errorf(fault.NumericalFailure, "",
	"the model gives these returns no finite likelihood: its variance overflows or falls to zero. "+
		"Look for outliers, runs of equal values and fixed parameters in other units than the data")

// markBounds sets the status of the estimates on a bound, and lists all the edges that hold.
func (e *estimator) markBounds(m *Model, best *optimize.Result) (edges []string) {
	for k, a := range e.axes {
		if best.X[k] > e.problem.Lower[k] && best.X[k] < e.problem.Upper[k] {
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
