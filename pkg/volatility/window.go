package volatility

import (
	"context"
	"math"

	"github.com/riskd/riskd/internal/num/optimize"
)

// Window is a fit, without standard errors, to one of a run of windows that overlap. It is immutable.
type Window struct {
	Model *Model
	// lone is nil unless a full search found a single sharp optimum, so many returns ago.
	lone *loneOptimum
	age  int
}

type loneOptimum struct {
	x        []float64
	archGain float64
}

// FitWindow fits the first window of a run, as Fit does.
func FitWindow(ctx context.Context, spec Spec, data Data) (*Window, error) {
	return fitWindow(ctx, spec, data, nil, nil, 0)
}

// Next fits the same spec to a later window, which has so many new returns. It gives what Fit
// gives, in less time: it starts from this window's estimates, and leaves out the further starts
// while a recent search makes a second optimum most unlikely.
func (w *Window) Next(ctx context.Context, data Data, added int) (*Window, error) {
	lone := w.lone
	age := w.age + max(added, 1)
	if age > len(data.Returns)/50 {
		lone = nil
	}
	return fitWindow(ctx, w.Model.Spec, data, w.Model.Values(), lone, age)
}

func fitWindow(ctx context.Context, spec Spec, data Data, start []Param, lone *loneOptimum, age int) (*Window, error) {
	e, err := prepare(spec, data)
	if err != nil {
		return nil, err
	}
	defer e.release()
	e.lone = lone
	best, err := e.search(ctx, start)
	if err != nil {
		return nil, err
	}
	w := &Window{lone: e.lone, age: age}
	if e.lone == nil && len(e.problem.Known) == 1 && e.archGain >= weakGain && e.sharp(best) {
		w.lone = &loneOptimum{best.X, e.archGain}
		w.age = 0
	}
	w.Model, err = e.report(ctx, best, NoInference)
	return w, err
}

// stillLone reports whether the optimum is sharp, and within about a standard error of e.lone.
func (e *estimator) stillLone(best *optimize.Result) bool {
	if e.lone == nil || best == nil || !e.sharp(best) {
		return false
	}
	n, distance := len(best.X), 0.0
	for i := range n {
		for j := range n {
			distance += (best.X[i] - e.lone.x[i]) * best.Curvature[i*n+j] * (best.X[j] - e.lone.x[j])
		}
	}
	return math.Abs(distance) < 1
}

// sharp reports whether the optimum pins down the memory of GARCH or GJR: the standard error of
// ln(1 − beta) is below 0.45. In rolling windows of real returns with clear clustering, second
// optima were born only on flatter ridges.
func (e *estimator) sharp(best *optimize.Result) bool {
	cone, free := e.problem.Cone, len(best.Basis)
	if cone == nil || e.family.kernel != fusedKernel || e.stateLags() > 1 || e.Mean.MA > 0 || e.Mean.InMean != "" ||
		len(e.stages) > 1 || !best.Converged || free == 0 {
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
