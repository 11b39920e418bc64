package kernel

import (
	"math"
	"testing"
)

const (
	differenceTolerance = 2e-6 // second differences at a step of 1e-4 lose eight digits
	roundingTolerance   = 1e-11
)

func with(theta [GARCHParams]float64, param int, x float64) [GARCHParams]float64 {
	theta[param] = x
	return theta
}

var thetas = [][GARCHParams]float64{
	ordinary,
	with(with(ordinary, Omega, 0.6), Beta, 0),
	with(with(ordinary, Omega, 0.6), Beta, 1e-9),
	with(ordinary, Beta, 1),
	with(ordinary, Beta, 1.01),
	with(ordinary, Gamma, -0.1),
	with(ordinary, Gamma, -0.12),
	with(ordinary, Gamma, -0.125),
	with(ordinary, Alpha, 0),
	with(ordinary, Mu, -3),
	with(ordinary, Nu, 2.05),
	with(ordinary, Nu, 12),
}

func TestGARCHAgainstDifferences(t *testing.T) {
	var all []problem
	for _, theta := range thetas {
		all = append(append(all, problems(19, theta, 1)...), problems(75, theta, 1)...)
	}
	for _, scale := range []float64{1e-6, 1e6} {
		all = append(all, problems(139, ordinary, scale)...)
	}
	wants := make([][depths]outcome, len(all))
	for i, p := range all {
		for depth := range depths {
			wants[i][depth] = p.differences(depth)
		}
	}
	onEveryPath(t, func(t *testing.T) {
		for i, p := range all {
			var g GARCH
			p.reset(&g)
			for depth := range depths {
				if m := p.mismatch(p.evaluate(&g, depth), wants[i][depth], differenceTolerance); m != "" {
					t.Errorf("%v, depth %d: %s", p, depth, m)
				}
			}
		}
	})
}

// checkAgainstPlain compares g on the active path with a new GARCH in plain Go.
func checkAgainstPlain(t *testing.T, g *GARCH, p problem, tolerance float64) {
	t.Helper()
	var twin GARCH
	path := forced.Swap(plain)
	p.reset(&twin)
	forced.Store(path)
	p.reset(g)
	for depth := range depths {
		if m := p.mismatch(p.evaluate(g, depth), p.evaluate(&twin, depth), tolerance); m != "" {
			t.Fatalf("%v, depth %d: %s", p, depth, m)
		}
	}
}

func TestGARCHAgainstPlainGo(t *testing.T) {
	var g GARCH // one for all lengths, models and paths
	onEveryPath(t, func(t *testing.T) {
		for _, n := range lengths() {
			for _, theta := range append(thetas, with(ordinary, Nu, 500)) {
				for _, p := range problems(n, theta, 1) {
					checkAgainstPlain(t, &g, p, roundingTolerance)
				}
			}
		}
	})
}

// Near β = 1 a stretch's start still counts at its end. Rounding β² then moves h by ε/(1 − β),
// and each sum cancels to 1/√days of its terms.
func TestGARCHWithLongMemory(t *testing.T) {
	const days = 100_003
	theta := [GARCHParams]float64{Mu: 0.1, Omega: 4e-5, Alpha: 5e-5, Gamma: 2e-5, Beta: 0.9999, Nu: 6}
	onEveryPath(t, func(t *testing.T) {
		for _, p := range problems(days, theta, 1) {
			checkAgainstPlain(t, new(GARCH), p, 0x1p-52/(1-theta[Beta])*math.Sqrt(days))
		}
	})
}

// The lanes take variances up to the edge of what eight of them can multiply to; plain Go takes the rest.
func TestGARCHAtEveryScale(t *testing.T) {
	onEveryPath(t, func(t *testing.T) {
		var g GARCH
		for power := -40; power <= 40; power++ {
			for _, theta := range [][GARCHParams]float64{ordinary, with(ordinary, Nu, math.Nextafter(2, 3))} {
				for _, p := range problems(203, theta, math.Pow10(power)) {
					p.reset(&g)
					if m := p.mismatch(p.evaluate(&g, Value), p.differences(Value), 0); m != "" {
						t.Fatalf("%v: %s", p, m)
					}
				}
			}
			for _, p := range problems(203, ordinary, math.Pow10(power)) {
				checkAgainstPlain(t, &g, p, roundingTolerance)
			}
		}
	})
}

func TestGARCHOutsideItsDomain(t *testing.T) {
	var all []problem
	for _, theta := range [][GARCHParams]float64{
		with(ordinary, Omega, -0.5), with(ordinary, Alpha, -0.5), with(ordinary, Beta, -0.9), with(ordinary, Beta, 1e3),
		with(ordinary, Omega, math.Inf(1)),
	} {
		all = append(all, problems(200, theta, 1)...)
	}
	for param := range GARCHParams {
		p := problems(200, ordinary, 1)[3]
		p.theta[param] = math.NaN()
		all = append(all, p)
	}
	all = append(all, problems(200, with(ordinary, Gamma, -1), 1)[2:]...)
	all = append(all, problems(200, with(ordinary, Nu, 2), 1)[3], problems(200, with(ordinary, Nu, 1.5), 1)[3])
	onEveryPath(t, func(t *testing.T) {
		for _, p := range all {
			var g GARCH
			p.reset(&g)
			for depth := range depths {
				if v := p.evaluate(&g, depth).likelihood.Value; !math.IsNaN(v) && !math.IsInf(v, -1) {
					t.Errorf("%v, depth %d: the value is %v", p, depth, v)
				}
			}
		}
	})
}

func TestPassesDoNotAllocate(t *testing.T) {
	onEveryPath(t, func(t *testing.T) {
		var g GARCH
		p := problems(203, ordinary, 1)[3]
		if n := testing.AllocsPerRun(5, func() {
			var out Likelihood
			h := p.start(p.theta)
			g.Reset(p.series, 10, p.asymmetric, p.density)
			g.Evaluate(&p.theta, &h, Curvature, &out)
		}); n != 0 {
			t.Errorf("%v allocations", n)
		}
	})
}
