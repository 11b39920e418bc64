package dist

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/riskd/riskd/internal/jet"
	"github.com/riskd/riskd/internal/kernel"
)

// SkewT is the skewed t of Hansen (1994), named "skewt". Its shape is nu, in [2.05, 500], and
// lambda, in [−0.995, 0.995]; a negative lambda makes the left tail heavier.
//
// With u = b·z + a, the density is b·f(u/(1 + λ·sign u)), where f is that of StudentT.
var SkewT = define("skewt", newSkewT, degreesOfFreedom, Parameter{Name: "lambda", Lower: -0.995, Upper: 0.995})

type skewT struct {
	t      student
	lambda float64
	a, b   float64 // the mean and the standard deviation of u
	logB   float64
}

func newSkewT(shape []float64) Distribution {
	t, lambda := newStudent(shape[0]), shape[1]
	a := 4 * lambda * math.Exp(t.logPeak) * (t.nu - 2) / (t.nu - 1)
	b := math.Sqrt(1 + 3*lambda*lambda - a*a)
	return skewT{t, lambda, a, b, math.Log(b)}
}

// stretch returns the scale of the half in which u lies. That half has probability stretch/2.
func (d skewT) stretch(u float64) float64 { return 1 + d.lambda*math.Copysign(1, u) }

func (d skewT) LogPDF(z float64) float64 {
	u := d.b*z + d.a
	return d.logB + d.t.LogPDF(u/d.stretch(u))
}

func (d skewT) CDF(z float64) float64 {
	u := d.b*z + d.a
	tail := d.stretch(u) * d.t.CDF(-math.Abs(u)/d.stretch(u))
	if math.Signbit(u) {
		return tail
	}
	return 1 - tail
}

// locate returns the half that holds the p-quantile, −1 or 1, and the probability beyond it.
func (d skewT) locate(p float64) (side, beyond float64) {
	if p < d.stretch(-1)/2 {
		return -1, p
	}
	return 1, 1 - p
}

func (d skewT) Quantile(p float64) float64 {
	if !(p > 0 && p < 1) {
		return edgeQuantile(p)
	}
	side, beyond := d.locate(max(p, 2*leastProbability))
	return (-side*d.stretch(side)*d.t.Quantile(beyond/d.stretch(side)) - d.a) / d.b
}

func (d skewT) TailMean(p float64) float64 {
	if !(p > 0 && p < 1) {
		return edgeTailMean(p)
	}
	p = max(p, 2*leastProbability)
	side, beyond := d.locate(p)
	mean := (-side*d.stretch(side)*d.t.TailMean(beyond/d.stretch(side)) - d.a) / d.b // beyond the quantile
	return -side * mean * (beyond / p)
}

func (d skewT) Sample(rng *rand.Rand, dst []float64) {
	d.t.Sample(rng, dst)
	scales := [2]float64{d.stretch(1) / d.b, -d.stretch(-1) / d.b}
	left, mode := uint64(d.stretch(-1)*0x1p62), -d.a/d.b // the left half's share of 2⁶³
	for i, w := range dst {
		dst[i] = mode + math.Abs(w)*scales[(rng.Uint64()>>1-left)>>63]
	}
}

func (skewT) FamilyName() string                { return "skewt" }
func (skewT) Kinked() bool                      { return false }
func (skewT) TailIndex(shape []jet.Jet) jet.Jet { return shape[0] }
func (skewT) TailRates() (left, right float64)  { return 0, 0 }

func (skewT) Mode(shape []jet.Jet) jet.Jet {
	a, variance := skewMoments(shape[0], shape[1])
	return a.Div(variance.Sqrt()).Times(-1)
}

func (skewT) LogPDFJet(z jet.Jet, shape []jet.Jet, _ float64) jet.Jet {
	nu, lambda := shape[0], shape[1]
	a, variance := skewMoments(nu, lambda)
	b := variance.Sqrt()
	u := z.Mul(b).Add(a)
	return studentLogPDF(u.Div(u.Sign().Mul(lambda).Plus(1)), nu).Add(b.Log())
}

// skewMoments returns a = 2λ·E|t| and b² = 1 + 3λ² − a².
func skewMoments(nu, lambda jet.Jet) (a, variance jet.Jet) {
	a = meanAbs(nu.Float()).of(nu).Mul(lambda).Times(2)
	l, mean := lambda.Float(), a.Float()
	return a, jet.Apply(jet.Number(1+3*l*l-mean*mean), []jet.Column{jet.Number(6 * l), jet.Number(-2 * mean)},
		[]jet.Column{jet.Number(6), {}, jet.Number(-2)}, lambda, a)
}

// meanAbs returns E|t| = 2·f(0)·(ν−2)/(ν−1) of the unit-variance t.
func meanAbs(nu float64) taylor {
	c0, c1, c2 := kernel.StudentConstant(nu)
	p, q := 1/(nu-2), 1/(nu-1)
	return taylor{c0 + math.Log(2*q/p), c1 + p - q, c2 - p*p + q*q}.exp()
}

// PartialMoments covers the powers 1 and 2. The side of zero without the mode lies in one
// half, of stretch σ = 1 + |λ|, and its moment is σ·(σ/b)^p·E[(t−c)^p·1{t > c}] at c = |a|/σ.
func (skewT) PartialMoments(shape []jet.Jet, power jet.Jet) (down, up jet.Jet, ok bool) {
	if !isConstant(power, 1) && !isConstant(power, 2) {
		return down, up, false
	}
	nu, lambda, p := shape[0], shape[1], power.Float()
	isDown := lambda.Float() < 0
	if isDown {
		lambda = lambda.Times(-1)
	}
	a, variance := skewMoments(nu, lambda)
	stretch := lambda.Plus(1)
	scale := stretch.Log().Times(p+1).AddScaled(-p/2, variance.Log()).Exp()
	return bothSides(scale.Mul(studentExcess(a.Div(stretch), nu, int(p))), p, isDown)
}

// studentExcess returns G(p) = E[(t−c)^p·1{t > c}] for p = 1 or 2 and 0 ≤ c ≤ E|t|: the integral
// from 0, which is elementary, less that from 0 to c. In c, G(p)′ = −p·G(p−1) and G(0)′ = −f(c).
func studentExcess(threshold, nu jet.Jet, p int) jet.Jet {
	c, mean := threshold.Float(), meanAbs(nu.Float())
	g := [3]taylor{
		{0.5},
		{(mean[0] - c) / 2, mean[1] / 2, mean[2] / 2},
		{(1+c*c)/2 - c*mean[0], -c * mean[1], -c * mean[2]},
	}
	m, k := (nu.Float()+1)/2, nu.Float()-2
	c0, c1, c2 := kernel.StudentConstant(nu.Float())
	density := func(t float64) taylor {
		logBase, r := math.Log1p(t*t/k), 1/(k+t*t)
		share := t * t * r / k
		return taylor{c0 - m*logBase, c1 - logBase/2 + m*share, c2 + share*(1-m/k-m*r)}.exp()
	}
	for i, node := range legendre.nodes {
		f, weight, excess := density(c*node), c*legendre.weights[i], c*(node-1)
		for order := range f {
			g[0][order] -= weight * f[order]
			g[1][order] -= weight * f[order] * excess
			g[2][order] -= weight * f[order] * excess * excess
		}
	}
	bend := 2 * g[0][0]
	if p == 1 {
		bend = density(c)[0]
	}
	n := float64(p)
	return jet.Apply(jet.Number(g[p][0]), []jet.Column{jet.Number(-n * g[p-1][0]), jet.Number(g[p][1])},
		[]jet.Column{jet.Number(bend), jet.Number(-n * g[p-1][1]), jet.Number(g[p][2])}, threshold, nu)
}

// legendre is a Gauss rule on [0, 1]. It is exact to rounding in studentExcess, where the
// density's poles at ±i·√(ν−2) are farther from 0 than c is.
var legendre = func() (rule struct{ nodes, weights [14]float64 }) {
	quad.Legendre{}.FixedLocations(rule.nodes[:], rule.weights[:], 0, 1)
	return rule
}()
