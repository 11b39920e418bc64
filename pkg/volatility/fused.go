package volatility

import (
	"math"

	"github.com/riskd/riskd/internal/estimate/density"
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

var kernelSlots = [groups]int{
	muGroup: kernel.Mu, omegaGroup: kernel.Omega, alphaGroup: kernel.Alpha,
	gammaGroup: kernel.Gamma, betaGroup: kernel.Beta, shapeGroup: kernel.Nu,
	arGroup: kernel.Slope, meanRegressorGroup: kernel.Slope,
}

var kernelDepths = [...]kernel.Depth{valueOnly: kernel.Value, observed: kernel.Curvature, scores: kernel.Scores}

func (s *Spec) fusable() bool {
	return s.Volatility.Type.family().kernel == fusedKernel && s.stateLags() <= 1 && !s.Volatility.Targeting && s.plainVariance() &&
		s.plainMean() && (s.follows(dist.Normal) || s.follows(dist.StudentT))
}

// follows reports whether the errors have a built-in distribution, which decoding copies.
func (s *Spec) follows(builtIn *dist.Family) bool {
	return s.Distribution == builtIn || s.Distribution.Name == builtIn.Name && density.BuiltIn(s.Distribution)
}

// plainMean reports whether the mean is the same on every day.
func (s *Spec) plainMean() bool {
	return s.meanLags() == 0 && s.Mean.InMean == "" && len(s.Mean.Regressors) == 0
}

// plainVariance reports whether nothing but the returns enters the variance.
func (s *Spec) plainVariance() bool {
	return len(s.Volatility.Regressors) == 0 && s.Seasonality == Seasonality{}
}

func newFused(c *coordinates, k *kernel.GARCH) *fused {
	f := &fused{coordinates: c, kernel: k}
	errors := kernel.Normal
	if c.follows(dist.StudentT) {
		errors = kernel.Student
	}
	k.Reset(c.returns, max(c.summary.Max, -c.summary.Min), c.Volatility.Asym > 0, errors)
	for _, p := range c.parameters {
		f.theta[kernelSlots[p.group]] = p.value
	}
	for k := range c.axes {
		f.slots[k] = kernelSlots[c.axes[k].group]
	}
	if c.Presample == Backcast {
		f.before = c.backcast(c.form)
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

func (f *fused) evaluate(x []float64, want depth, out *jet.Expansion) {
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
	// value and derivatives in mu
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

// lastState returns the state at x, and the next day's variance. The
// recursion starts only so far back that its start no longer shows.
func (f *fused) lastState(x []float64) (State, float64) {
	f.moveTo(x)
	n, theta := len(f.returns), &f.theta
	from := 0
	if fading := -math.Log(theta[kernel.Beta]); fading*float64(n) > 45 {
		from = max(n-recentDays-1-int(45/fading), 0)
	}
	f.start()
	h := f.next[kernel.VarianceValue]
	all := make([]float64, 5, 5+recentDays)
	for t := from; t < n; t++ {
		e := f.returns[t] - theta[kernel.Mu]
		if t >= n-recentDays {
			all[0] = f.returns[t]
			all[1] = e
			all[2] = h
			all = append(all, e/math.Sqrt(h))
		}
		down := min(e, 0)
		h = theta[kernel.Omega] + theta[kernel.Alpha]*e*e + theta[kernel.Gamma]*down*down + theta[kernel.Beta]*h
	}
	all[3] = h - theta[kernel.Omega]
	memory := all[3:][: f.stateLags()+1 : 2]
	return State{Returns: all[:1:1], Residuals: all[1:2:2], Variances: all[2:3:3], Memory: memory, Recent: all[5:]}, h
}
