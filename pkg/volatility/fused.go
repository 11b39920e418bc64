package volatility

import (
	"context"
	"math"

	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/pkg/dist"
)

// fused evaluates the likelihood of the commonest models in one pass of a vector kernel:
// up to GJR(1,1,1), with a zero or constant mean and normal or t errors.
type fused struct {
	*coordinates
	kernel *kernel.GARCH
	theta  [kernel.GARCHParams]float64
	slots  [kernel.GARCHParams]int // of each variable in theta
	before float64                 // the backcast
	next   kernel.Variance         // of the first day, until a pass moves it past the last
	sums   kernel.Likelihood
}

// kernelSlots are the places of the parameters in a kernel's θ.
var kernelSlots = [groups]int{
	muGroup:            kernel.Mu,
	arGroup:            kernel.Slope,
	meanRegressorGroup: kernel.Slope,
	omegaGroup:         kernel.Omega,
	alphaGroup:         kernel.Alpha,
	gammaGroup:         kernel.Gamma,
	betaGroup:          kernel.Beta,
	shapeGroup:         kernel.Nu,
}

var kernelDepths = [...]kernel.Depth{valueOnly: kernel.Value, observed: kernel.Curvature, scores: kernel.Scores}

// fusable reports whether fused can evaluate a spec that has its defaults filled in.
func (s *Spec) fusable() bool {
	return s.Volatility.Type.family().kernel == fusedKernel && s.stateLags() <= 1 && !s.Volatility.Targeting &&
		s.plainVariance() && s.plainMean() && (s.follows(dist.Normal) || s.follows(dist.StudentT))
}

// newFused loads the data into a kernel that the caller lends.
func newFused(c *coordinates, k *kernel.GARCH) *fused {
	f := &fused{coordinates: c, kernel: k}
	errors := kernel.Normal
	if c.follows(dist.StudentT) {
		errors = kernel.Student
	}
	largest := max(c.summary.Max, -c.summary.Min)
	k.Reset(c.returns, largest, c.Volatility.Asym > 0, errors)
	for _, p := range c.parameters {
		f.theta[kernelSlots[p.group]] = p.value
	}
	for k := range c.axes {
		f.slots[k] = kernelSlots[c.axes[k].group]
	}
	if c.Presample == Backcast {
		f.before = c.backcast(c.Mean.Type)
	}
	return f
}

// moveTo sets theta at x, and returns its first and second derivatives in each variable.
func (f *fused) moveTo(x []float64) (first, second [kernel.GARCHParams]float64) {
	for k := range f.axes {
		a := &f.axes[k]
		f.theta[f.slots[k]], first[k], second[k] = a.at(x[k])
		if a.group == omegaGroup {
			f.theta[kernel.Omega] *= f.target
			first[k] *= f.target
		}
	}
	return first, second
}

// evaluate runs the kernel, and applies the chain rule from θ to x one variable at a time.
func (f *fused) evaluate(_ context.Context, x []float64, want depth, out *jet.Expansion) {
	first, second := f.moveTo(x)
	slots := &f.slots
	f.start()
	f.kernel.Evaluate(&f.theta, &f.next, kernelDepths[want], &f.sums)
	out.Value = f.sums.Value
	if want == valueOnly {
		return
	}
	n := len(f.axes)
	for i, slot := range slots[:n] {
		out.Gradient[i] = f.sums.Gradient[slot] * first[i]
		for j := 0; j <= i; j++ {
			entry := f.sums.Matrix[slot][slots[j]] * first[i] * first[j]
			out.Hessian[i*n+j], out.Hessian[j*n+i] = entry, entry
		}
		if want == observed {
			out.Hessian[i*n+i] += f.sums.Gradient[slot] * second[i]
		}
	}
}

// start sets next to the first day's variance. Other than under SampleVariance it is
// omega + (alpha + beta)·square + gamma·downside, where the two depend on mu under MeanSquare.
func (f *fused) start() {
	f.next = kernel.Variance{kernel.VarianceValue: f.sampleVariance}
	if f.Presample == SampleVariance && f.stateLags() > 0 {
		return
	}
	// Each is a value and its two derivatives in mu.
	square := [3]float64{f.before}
	downside := [3]float64{f.before / 2}
	if f.Presample == MeanSquare {
		e := kernel.Describe(f.returns, f.theta[kernel.Mu])
		n := float64(len(f.returns))
		square = [3]float64{e.Squares / n, -2 * e.Sum / n, 2}
		downside = [3]float64{e.NegativeSquares / n, -2 * e.NegativeSum / n, 2 * e.Negatives / n}
	}
	weight, gamma := f.theta[kernel.Alpha]+f.theta[kernel.Beta], f.theta[kernel.Gamma]
	f.next = kernel.Variance{
		kernel.VarianceValue:                f.theta[kernel.Omega] + weight*square[0] + gamma*downside[0],
		kernel.VarianceFirst + kernel.Mu:    weight*square[1] + gamma*downside[1],
		kernel.VarianceFirst + kernel.Omega: 1,
		kernel.VarianceFirst + kernel.Alpha: square[0],
		kernel.VarianceFirst + kernel.Gamma: downside[0],
		kernel.VarianceFirst + kernel.Beta:  square[0],
		kernel.VarianceBeta + kernel.Mu:     square[1],
		kernel.VarianceMuMu:                 weight*square[2] + gamma*downside[2],
		kernel.VarianceMuAlpha:              square[1],
		kernel.VarianceMuGamma:              downside[1],
	}
}

// lastState returns the state at x, and the next day's variance. The recursion starts only so far back
// that its start no longer shows.
func (f *fused) lastState(x []float64) (State, float64) {
	const forgotten = 45 // A weight of exp(−45) is lost in rounding.
	f.moveTo(x)
	f.start()
	theta := &f.theta
	n := len(f.returns)
	from := 0
	fading := -math.Log(theta[kernel.Beta])
	if fading*float64(n) > forgotten {
		from = max(n-recentDays-1-int(forgotten/fading), 0)
	}
	all := make([]float64, 5+recentDays) // one allocation for all the lists
	s := State{
		Returns:   all[0:1:1],
		Residuals: all[1:2:2],
		Variances: all[2:3:3],
		Memory:    all[3 : 4+f.stateLags() : 5],
		Recent:    all[5:5],
	}
	h := f.next[kernel.VarianceValue]
	for t := from; t < n; t++ {
		e := f.returns[t] - theta[kernel.Mu]
		if t >= n-recentDays {
			s.Residuals[0] = e
			s.Variances[0] = h
			s.Recent = append(s.Recent, e/math.Sqrt(h))
		}
		down := min(e, 0)
		h = theta[kernel.Omega] + theta[kernel.Alpha]*e*e + theta[kernel.Gamma]*down*down + theta[kernel.Beta]*h
	}
	s.Returns[0] = f.returns[n-1]
	s.Memory[0] = h - theta[kernel.Omega]
	return s, h
}
