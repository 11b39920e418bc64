package volatility

import (
	"context"
	"math"

	"github.com/riskd/riskd/internal/num/optimize"
)

// Window is a fit, without standard errors, to one of a run of windows that overlap. It is immutable.
type Window struct {
	Model *Model
	// unique is nil unless a full search found a single sharp optimum, age returns ago.
	unique *uniqueOptimum
	age    int
}

// uniqueOptimum is the only optimum that a full search found, with its lead over a constant variance.
type uniqueOptimum struct {
	x        []float64
	archGain float64
}

// FitWindow fits the first window of a run, as Fit does.
func FitWindow(ctx context.Context, spec Spec, data Data) (*Window, error) {
	return fitWindow(ctx, Window{}, spec, data, nil)
}

// Next fits the same spec to a later window, which has so many new returns. It gives what Fit
// gives, in less time: it starts from this window's estimates, and leaves out the further starts
// while a recent search makes a second optimum most unlikely.
func (w *Window) Next(ctx context.Context, data Data, added int) (*Window, error) {
	next := Window{unique: w.unique, age: w.age + max(added, 1)}
	if next.age > len(data.Returns)/50 {
		next.unique = nil
	}
	return fitWindow(ctx, next, w.Model.Spec, data, w.Model.Values())
}

// fitWindow completes a window that has only what the one before it hands on.
func fitWindow(ctx context.Context, w Window, spec Spec, data Data, given []Param) (*Window, error) {
	e, err := prepare(spec, data)
	if err != nil {
		return nil, err
	}
	defer e.release()
	e.unique = w.unique
	best, err := e.search(ctx, given)
	if err != nil {
		return nil, err
	}
	w.unique = e.unique
	if e.unique == nil && len(e.problem.Known) == 1 && e.archGain >= weakGain && e.sharp(best) {
		w.unique = &uniqueOptimum{best.X, e.archGain}
		w.age = 0
	}
	w.Model, err = e.report(ctx, best, NoInference)
	return &w, err
}

// stillUnique reports whether the optimum is sharp, and within about a standard error of e.unique.
func (e *estimator) stillUnique(best *optimize.Result) bool {
	if e.unique == nil || best == nil || !e.sharp(best) {
		return false
	}
	n := len(best.X)
	distance := 0.0
	for i := range n {
		for j := range n {
			distance += (best.X[i] - e.unique.x[i]) * best.Curvature[i*n+j] * (best.X[j] - e.unique.x[j])
		}
	}
	return math.Abs(distance) < 1
}

// sharp reports whether the optimum pins down the memory of GARCH or GJR: the standard error of
// ln(1 − beta) is below 0.45. In rolling windows of real returns with clear clustering, second
// optima were born only on flatter ridges.
func (e *estimator) sharp(best *optimize.Result) bool {
	cone := e.problem.Cone
	free := len(best.Basis)
	studied := e.family.kernel == fusedKernel && e.stateLags() <= 1 && e.Mean.MA == 0 && e.Mean.InMean == "" &&
		len(e.stages) == 1
	if !studied || cone == nil || !best.Converged || free == 0 {
		return false
	}
	slope := make([]float64, free)
	for d, direction := range best.Basis {
		slope[d] = direction[cone.Axis] / (1 - best.X[cone.Axis])
	}
	inverse := sandwich(best.Basis, best.Curvature)
	if !sweep(inverse, free, math.Inf(1)) {
		return false
	}
	variance := sandwich([][]float64{slope}, inverse)[0]
	return variance > 0 && variance < 0.45*0.45
}
