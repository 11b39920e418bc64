package volatility

import (
	"math"
	"math/cmplx"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/estimate/switching"
	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/pkg/dist"
)

// msgarchDynamics has for its memory the next day's variance, then each regime's probability on that
// day, then each regime's variance as a multiple of the first entry.
type msgarchDynamics struct {
	count              int
	omega, alpha, beta []float64
	transitions        switching.Matrix
	shares             switching.Vector  // of the days, in the long run
	errors             dist.Distribution // nil if the shape is out of bounds
}

// bind also finds the long-run shares, from which the chain starts.
func (msgarch) bind(p *process, _ kink) dynamics {
	v := p.values
	hidden := newChain(p.constants())
	errors, _ := p.Distribution.New(v.distributionShape)
	p.omega = 0
	return &msgarchDynamics{
		count:       hidden.count,
		omega:       v.omega,
		alpha:       v.alpha,
		beta:        v.beta,
		transitions: hidden.matrix(),
		shares:      vectorOf(hidden.shares()),
		errors:      errors,
	}
}

func (d *msgarchDynamics) size(int) int { return 1 + 2*d.count }

// load reads the next day's probabilities and variances from the memory.
func (d *msgarchDynamics) load(memory []float64) (probabilities, variances switching.Vector) {
	for k := range d.count {
		probabilities[k] = memory[1+k]
		variances[k] = memory[0] * memory[1+d.count+k]
	}
	return probabilities, variances
}

// store is the inverse of load.
func (d *msgarchDynamics) store(memory []float64, probabilities, variances switching.Vector) {
	memory[0] = expectation(probabilities, variances)
	for k := range d.count {
		memory[1+k] = probabilities[k]
		memory[1+d.count+k] = variances[k] / memory[0]
	}
}

func (d *msgarchDynamics) innovation(errors dist.Distribution, memory []float64) dist.Distribution {
	probabilities, variances := d.load(memory)
	return newMixture(errors, probabilities, variances)
}

// advance moves each regime's variance past a squared residual, and the chain past today's probabilities.
func (d *msgarchDynamics) advance(memory []float64, today, variances switching.Vector, square float64) {
	for k := range d.count {
		variances[k] = d.omega[k] + d.alpha[k]*square + d.beta[k]*variances[k]
	}
	d.store(memory, d.transitions.Step(today), variances)
}

func (d *msgarchDynamics) remember(memory []float64, day observation) {
	probabilities, variances := d.load(memory)
	d.advance(memory, d.update(probabilities, variances, day.e), variances, day.e*day.e)
}

// update returns the regimes' probabilities once the day's residual is known, by Bayes's rule.
func (d *msgarchDynamics) update(probabilities, variances switching.Vector, e float64) switching.Vector {
	if d.errors == nil {
		return switching.Vector{math.NaN()}
	}
	posterior, _ := weigh(d.errors, probabilities, deviations(variances), e)
	return posterior
}

// draw follows the hidden regime itself where the shocks are the model's own. Others are taken as
// standardized by the variance of the mixture, as those of Filter are.
func (d *msgarchDynamics) draw(rng *rand.Rand, memory []float64, day *observation, ownErrors bool) {
	if !ownErrors {
		d.remember(memory, *day)
		return
	}
	probabilities, variances := d.load(memory)
	var today switching.Vector
	k := choose(rng, probabilities)
	today[k] = 1
	day.e = day.z * math.Sqrt(variances[k])
	d.advance(memory, today, variances, day.e*day.e)
}

func (d *msgarchDynamics) settle(memory []float64, s float64) {
	var variances switching.Vector
	for k := range d.count {
		variances[k] = d.omega[k] + (d.alpha[k]+d.beta[k])*s
	}
	d.store(memory, d.shares, variances)
}

// stepMoments moves mᵢₖ = E[hₖ·1{the regime is i}] one day on, given that day's probabilities.
func (d *msgarchDynamics) stepMoments(m *switching.Matrix, probabilities switching.Vector) (next switching.Matrix) {
	for k := range d.count {
		var after switching.Vector
		for i := range d.count {
			after[i] = d.omega[k]*probabilities[i] + d.alpha[k]*m[i][i] + d.beta[k]*m[i][k]
		}
		for j, moment := range d.transitions.Step(after) {
			next[j][k] = moment
		}
	}
	return next
}

// variances follows the moments of stepMoments, whose trace is E[h].
func (d *msgarchDynamics) variances(o *origin) ([]float64, exactness) {
	probabilities, variances := d.load(o.state)
	var m switching.Matrix
	for i, probability := range probabilities {
		m[i] = switching.Vector{probability * variances[0], probability * variances[1], probability * variances[2]}
	}
	expected := make([]float64, o.horizon)
	for step := range expected {
		expected[step] = m[0][0] + m[1][1] + m[2][2]
		m = d.stepMoments(&m, probabilities)
		probabilities = d.transitions.Step(probabilities)
	}
	return expected, exact
}

// longRun takes the persistence to be the spectral radius of stepMoments, and solves for its fixed point.
func (d *msgarchDynamics) longRun(float64) (persistence, state float64) {
	n := d.count
	flat := func(m switching.Matrix) (all []float64) {
		for i := range n {
			all = append(all, m[i][:n]...)
		}
		return all
	}
	linear := mat.NewDense(n*n, n*n, nil)
	for place := range n * n {
		var unit switching.Matrix
		unit[place/n][place%n] = 1
		linear.SetCol(place, flat(d.stepMoments(&unit, switching.Vector{})))
	}
	var eigen mat.Eigen
	if !num.IsFinite(mat.Sum(linear)) || !eigen.Factorize(linear, mat.EigenNone) {
		return math.NaN(), math.NaN()
	}
	for place, value := range eigen.Values(nil) {
		persistence = max(persistence, cmplx.Abs(value))
		linear.Set(place, place, linear.At(place, place)-1)
	}
	var fixed mat.VecDense // minus the fixed point, since linear is the map less the identity
	intercept := mat.NewVecDense(n*n, flat(d.stepMoments(&switching.Matrix{}, d.shares)))
	if err := fixed.SolveVec(linear, intercept); err != nil {
		return persistence, math.Inf(1)
	}
	for i := range n {
		state -= fixed.AtVec(i*n + i)
	}
	return persistence, state
}

// record fills the regimes' predicted probabilities and variances.
func (d *msgarchDynamics) record(s *Series, t int, memory []float64, factor float64) {
	for len(s.Regimes) < d.count {
		all := lists.Cut(make([]float64, 4*len(s.Means)), len(s.Means))
		s.Regimes = append(s.Regimes, RegimeSeries{
			Predicted: all[0],
			Filtered:  all[1],
			Smoothed:  all[2],
			Variances: all[3],
		})
	}
	probabilities, variances := d.load(memory)
	for k, regime := range s.Regimes {
		regime.Predicted[t] = probabilities[k]
		regime.Variances[t] = variances[k] * factor * factor
	}
}

// smooth fills their filtered and smoothed probabilities.
func (d *msgarchDynamics) smooth(s *Series) {
	var filter switching.Filter
	absent := make([]float64, len(s.Means)) // the probabilities of a third regime, if there are two
	filter.Predicted[2], filter.Filtered[2] = absent, absent
	for k, regime := range s.Regimes {
		filter.Predicted[k] = regime.Predicted
		filter.Filtered[k] = regime.Filtered
		filter.Smoothed[k] = regime.Smoothed
	}
	for t, e := range s.Residuals {
		probabilities, variances := s.regimesOn(t)
		for k, probability := range d.update(probabilities, variances, e) {
			filter.Filtered[k][t] = probability
		}
	}
	filter.Smooth(&d.transitions)
}
