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
	"github.com/riskd/riskd/pkg/fault"
)

// Regime is one of MSGARCH's, on the eve of the next day.
type Regime struct {
	// Transitions are the probabilities of each regime on the day after one of this.
	Transitions []float64
	// Duration is the expected length of a stay, 1/(1 − its own transition), in periods. Share is its
	// share of the days in the long run.
	Duration, Share float64
	// Probability is that of the next day being in it, and Variance is then that day's h, apart from
	// any time-of-day pattern.
	Probability, Variance float64
}

// RegimeSeries is a regime's view of each day.
type RegimeSeries struct {
	// Predicted is its probability given the days before, Filtered given also the day itself, and
	// Smoothed given all days.
	Predicted, Filtered, Smoothed []float64
	// Variances are the regime's own h.
	Variances []float64
}

// Regimes returns those of MSGARCH, the calmest first, and nil for another model.
func (m *Model) Regimes() ([]Regime, error) {
	if m.Spec.Volatility.Regimes == 0 {
		return nil, nil
	}
	p, err := m.process()
	if err != nil {
		return nil, err
	}
	d := p.dynamics.(*regimes)
	all := make([]Regime, d.count)
	chances, variances := d.load(p.recall(m.State).state)
	for k := range all {
		all[k] = Regime{d.moves[k][:d.count], 1 / max(1-d.moves[k][k], 1e-12), d.shares[k], chances[k], variances[k]}
	}
	return all, nil
}

// InnovationOn returns the distribution of z on a day of a series that Filter gave. Without
// regimes it is Innovation.
func (m *Model) InnovationOn(s *Series, day int) (dist.Distribution, error) {
	z, err := m.errors()
	if err != nil || m.Spec.Volatility.Regimes == 0 {
		return z, err
	}
	if len(s.Regimes) != m.Spec.Volatility.Regimes || day < 0 || day >= len(s.Variances) {
		return nil, fault.Errorf(fault.InvalidValue, "", "the series is not this model's, or has no day %d", day)
	}
	var chances, variances switching.Vector
	for k, regime := range s.Regimes {
		chances[k], variances[k] = regime.Predicted[day], regime.Variances[day]
	}
	return newMixture(z, chances, variances), nil
}

// regimes is the dynamics of MSGARCH. Its memory is the next day's variance, then each regime's
// probability on that day, then its variance over the whole one.
type regimes struct {
	count              int
	omega, alpha, beta []float64
	moves              switching.Matrix
	shares             switching.Vector
	errors             dist.Distribution // nil if the shape is out of bounds
}

func (markov) bind(p *process, _ kink) dynamics {
	v := p.values
	d := &regimes{count: len(v.omega), omega: v.omega, alpha: v.alpha, beta: v.beta}
	moves := transitions(p.constants())
	shares := stationary(&moves, d.count)
	d.moves, d.shares = chainValues(&moves, &shares)
	d.errors, _ = p.Distribution.New(v.distributionShape)
	p.omega = 0
	return d
}

func (d *regimes) size(int) int { return 1 + 2*d.count }

func (d *regimes) load(memory []float64) (chances, variances switching.Vector) {
	for k := range d.count {
		chances[k], variances[k] = memory[1+k], memory[0]*memory[1+d.count+k]
	}
	return chances, variances
}

func (d *regimes) store(memory []float64, chances, variances switching.Vector) {
	memory[0] = chances[0]*variances[0] + chances[1]*variances[1] + chances[2]*variances[2]
	for k := range d.count {
		memory[1+k], memory[1+d.count+k] = chances[k], variances[k]/memory[0]
	}
}

// advance moves each regime's variance past a squared residual, and the chain past today's chances.
func (d *regimes) advance(memory []float64, today, variances switching.Vector, square float64) {
	for k := range d.count {
		variances[k] = d.omega[k] + d.alpha[k]*square + d.beta[k]*variances[k]
	}
	d.store(memory, d.moves.Step(today), variances)
}

func (d *regimes) remember(memory []float64, day outcome) {
	chances, variances := d.load(memory)
	d.advance(memory, d.learn(chances, variances, day.e), variances, day.e*day.e)
}

// learn is Bayes's rule.
func (d *regimes) learn(chances, variances switching.Vector, e float64) switching.Vector {
	if d.errors == nil {
		return switching.Vector{math.NaN()}
	}
	posterior, _ := weigh(d.errors, chances, deviations(variances), e)
	return posterior
}

// draw follows the hidden regime itself where the shocks are the model's own. Others are taken as
// standardized by the whole variance, as those of Filter are.
func (d *regimes) draw(rng *rand.Rand, memory []float64, day *outcome, ownLaw bool) {
	if !ownLaw {
		d.remember(memory, *day)
		return
	}
	chances, variances := d.load(memory)
	var today switching.Vector
	k := choose(rng, chances)
	today[k], day.e = 1, day.z*math.Sqrt(variances[k])
	d.advance(memory, today, variances, day.e*day.e)
}

func (d *regimes) settle(memory []float64, s float64) {
	var variances switching.Vector
	for k := range d.count {
		variances[k] = d.omega[k] + (d.alpha[k]+d.beta[k])*s
	}
	d.store(memory, d.shares, variances)
}

// stepMoments moves mᵢₖ = E[hₖ·1{the regime is i}] one day on, given that day's chances.
func (d *regimes) stepMoments(m *switching.Matrix, chances switching.Vector) (next switching.Matrix) {
	for k := range d.count {
		var after switching.Vector
		for i := range d.count {
			after[i] = d.omega[k]*chances[i] + d.alpha[k]*m[i][i] + d.beta[k]*m[i][k]
		}
		for j, moment := range d.moves.Step(after) {
			next[j][k] = moment
		}
	}
	return next
}

func (d *regimes) variances(o *outlook) ([]float64, exactness) {
	chances, variances := d.load(o.state)
	var m switching.Matrix
	for i, chance := range chances {
		m[i] = switching.Vector{chance * variances[0], chance * variances[1], chance * variances[2]}
	}
	expected := make([]float64, o.horizon)
	for step := range expected {
		expected[step] = m[0][0] + m[1][1] + m[2][2]
		m = d.stepMoments(&m, chances)
		chances = d.moves.Step(chances)
	}
	return expected, exact
}

// longRun takes the persistence to be the spectral radius of stepMoments, and solves for its fixed point.
func (d *regimes) longRun(float64) (persistence, state float64) {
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
	var fixed mat.VecDense
	if fixed.SolveVec(linear, mat.NewVecDense(n*n, flat(d.stepMoments(&switching.Matrix{}, d.shares)))) != nil {
		return persistence, math.Inf(1)
	}
	for i := range n {
		state -= fixed.AtVec(i*n + i)
	}
	return persistence, state
}

func (d *regimes) record(s *Series, t int, memory []float64, factor float64) {
	for len(s.Regimes) < d.count {
		all := lists.Cut(make([]float64, 4*len(s.Means)), len(s.Means))
		s.Regimes = append(s.Regimes, RegimeSeries{all[0], all[1], all[2], all[3]})
	}
	chances, variances := d.load(memory)
	for k, regime := range s.Regimes {
		regime.Predicted[t], regime.Variances[t] = chances[k], variances[k]*factor*factor
	}
}

// smooth completes what record began, once the residuals are known.
func (d *regimes) smooth(s *Series) {
	var chain switching.Filter
	none := make([]float64, len(s.Means))
	chain.Predicted[2], chain.Filtered[2] = none, none
	for k, regime := range s.Regimes {
		chain.Predicted[k] = regime.Predicted
		chain.Filtered[k] = regime.Filtered
		chain.Smoothed[k] = regime.Smoothed
	}
	for t, e := range s.Residuals {
		var chances, variances switching.Vector
		for k, regime := range s.Regimes {
			chances[k], variances[k] = regime.Predicted[t], regime.Variances[t]
		}
		for k, chance := range d.learn(chances, variances, e) {
			chain.Filtered[k][t] = chance
		}
	}
	chain.Smooth(&d.moves)
}

// law returns the distribution of z on the day after the memory, given that of the errors.
func (p *process) law(errors dist.Distribution, memory []float64) dist.Distribution {
	d, ok := p.dynamics.(*regimes)
	if !ok {
		return errors
	}
	chances, variances := d.load(memory)
	return newMixture(errors, chances, variances)
}
