package volatility

import (
	"context"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/pkg/dist"
)

// firstOrder evaluates on vector kernels the models with one lag of GJR, of its special cases or
// of EGARCH, one AR lag or regressor in the mean, and normal, t or skewed t errors.
// The kernels differentiate in θ, and jets carry that over to x.
type firstOrder struct {
	*likelihood
	kernel *kernel.FirstOrder
	slots  []int // of each parameter in the kernel
	at     kernel.FirstOrderPoint
	sums   kernel.FirstOrderSums
}

// kernelDistributions are in the order of kernel.Density.
var kernelDistributions = []*dist.Family{dist.Normal, dist.StudentT, dist.SkewT}

// firstOrderKernel reports whether the model has such a kernel, and which.
func (l *layout) firstOrderKernel() (equation kernel.Equation, errors kernel.Density, ok bool) {
	switch l.family.kernel {
	case gjrKernel, fusedKernel:
		equation = kernel.GJR
	case egarchKernel:
		equation = kernel.EGARCH
	default:
		return 0, 0, false
	}
	errors = kernel.Density(slices.IndexFunc(kernelDistributions, l.follows))
	simpleMean := l.Mean.AR+len(l.Mean.Regressors) <= 1 && l.Mean.MA == 0 && l.Mean.InMean == ""
	return equation, errors, errors >= 0 && l.stateLags() <= 1 && l.plainVariance() && simpleMean
}

// newFirstOrder returns nil if the model or the processor has no such kernel.
func newFirstOrder(l *likelihood, k *kernel.FirstOrder) *firstOrder {
	equation, errors, ok := l.firstOrderKernel()
	if !ok {
		return nil
	}
	data := kernel.FirstOrderData{Returns: l.returns, Regressor: at(l.mean, 0), Held: l.Mean.AR, Mean: l.average}
	if l.Mean.AR == 1 {
		data.Regressor = l.returns
	}
	if !k.Reset(data, equation, errors) {
		return nil
	}
	f := &firstOrder{likelihood: l, kernel: k, slots: make([]int, len(l.parameters))}
	for i, p := range l.parameters {
		f.slots[i] = kernelSlots[p.group]
	}
	if errors == kernel.Skewed {
		f.slots[len(f.slots)-1] = kernel.Lambda
	}
	return f
}

// evaluate starts the kernel from the first state and its slopes.
func (f *firstOrder) evaluate(ctx context.Context, x []float64, want depth, out *jet.Expansion) {
	p := f.theta(x, want != valueOnly)
	f.at = kernel.FirstOrderPoint{Smoothing: f.smoothing.news}
	for i, slot := range f.slots {
		f.at.Theta[slot] = p.all[i].Float()
	}
	first, err := f.firstState(ctx, want != valueOnly)
	if err != nil {
		out.Value = math.NaN()
		return
	}
	f.at.First = first.Float()
	for a, v := range first.Vars {
		f.at.Tangent[v] = first.First[a].Scale
	}
	f.kernel.Evaluate(&f.at, kernelDepths[want], &f.sums)
	if want == observed { // The kernel lacks the curvature of the first state.
		for a, v := range first.Vars {
			for b, w := range first.Vars {
				f.sums.Matrix[v][w] += f.sums.Adjoint * first.Second(a, b).Scale
			}
		}
	}
	if want != valueOnly {
		f.chainRule(p.all, want, out)
	}
	out.Value = f.sums.Value
}

// firstState returns the first day's state as a function of the kernel's parameters.
func (f *firstOrder) firstState(ctx context.Context, derivatives bool) (jet.Jet, error) {
	if f.Presample == SampleVariance && f.stateLags() > 0 {
		return stateJet(jet.Constant(f.power), jet.Constant(f.sampleVariance)), nil
	}
	p := newParams[jet.Jet](f.layout)
	variables := 0
	for i, slot := range f.slots {
		p.all[i] = jet.Constant(f.at.Theta[slot])
		if derivatives {
			p.all[i] = jet.Variable(jet.Var(slot), f.at.Theta[slot])
			variables = kernel.FirstOrderParams
		}
	}
	if f.stateLags() == 0 {
		return p.omega[0], nil
	}
	pass, err := f.newPass(ctx, newProcess(f.layout, f.floats(p), f.kink()), p, variables)
	if err != nil {
		return jet.Jet{}, err
	}
	return p.omega[0].Add(at(pass.Starts, 0)), nil
}

// chainRule turns the kernel's derivatives in θ into those in x.
func (f *firstOrder) chainRule(theta []jet.Jet, want depth, out *jet.Expansion) {
	out.Clear()
	for i, p := range theta {
		out.Add(f.sums.Gradient[f.slots[i]], p)
	}
	if want == scores {
		clear(out.Hessian)
	}
	n := len(out.Gradient)
	for i := range theta {
		p := &theta[i]
		sums := &f.sums.Matrix[f.slots[i]]
		for a, v := range p.Vars {
			row := out.Hessian[int(v)*n:]
			slope := p.First[a].Scale
			for j := range theta {
				q := &theta[j]
				entry := slope * sums[f.slots[j]]
				for b, w := range q.Vars {
					row[w] += entry * q.First[b].Scale
				}
			}
		}
	}
}
