package dist

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mathext"

	"github.com/riskd/riskd/internal/num/jet"
)

// Normal is the standard normal distribution, named "normal". It has no shape parameter.
var Normal = define("normal", func([]float64) Distribution { return normal{} })

type normal struct{}

const logRootTwoPi = 0.91893853320467274178 // ln √(2π)

func (normal) LogPDF(z float64) float64     { return -z*z/2 - logRootTwoPi }
func (normal) CDF(z float64) float64        { return math.Erfc(-z/math.Sqrt2) / 2 }
func (d normal) Quantile(p float64) float64 { return symmetricQuantile(d, p) }
func (d normal) TailMean(p float64) float64 { return symmetricTailMean(d, p) }

func (d normal) logTail(x float64) float64       { return math.Log(d.CDF(-x)) }
func (d normal) logTailMoment(x float64) float64 { return d.LogPDF(x) }

func (normal) upperQuantile(p float64) float64 {
	return -mathext.NormalQuantile(max(p, leastProbability))
}

var normalSampler lazyZiggurat

func (d normal) Sample(rng *rand.Rand, dst []float64) { normalSampler.of(d).sample(rng, dst) }

func (normal) widthAt(drop float64) float64 { return math.Sqrt(2 * drop) }

func (normal) FamilyName() string               { return "normal" }
func (normal) Kinked() bool                     { return false }
func (normal) Mode([]jet.Jet) jet.Jet           { return jet.Jet{} }
func (normal) TailIndex([]jet.Jet) jet.Jet      { return jet.Constant(math.Inf(1)) }
func (normal) TailRates() (left, right float64) { return math.Inf(1), math.Inf(1) }
func (normal) Information() []float64           { return []float64{1, 0, 2} }

func (normal) LogPDFJet(z jet.Jet, _ []jet.Jet, _ float64) jet.Jet {
	value := z.Space().AddProduct(jet.Number(-logRootTwoPi), z.Value.Times(-0.5), z.Value)
	return jet.Apply(value, []jet.Column{z.Value.Times(-1)}, []jet.Column{jet.Number(-1)}, z)
}

// PartialMoments uses E|z|^p = 2^(p/2)·Γ((p+1)/2)/√π.
func (normal) PartialMoments(_ []jet.Jet, power jet.Jet) (down, up jet.Jet, ok bool) {
	return symmetricMoments(power, func() jet.Jet {
		return power.Plus(1).Times(0.5).LogGamma().AddScaled(math.Ln2/2, power).Plus(-math.Log(math.SqrtPi))
	})
}

// HalfExpMoment returns E[exp(c·z)·1{z > 0}] = exp(c²/2)·Φ(c).
func (d normal) HalfExpMoment(c float64) float64 {
	if c < -30 { // the factors leave the range of float64: use the series of Mills' ratio
		v := 1 / (c * c)
		return (1 - v*(1-3*v*(1-5*v*(1-7*v*(1-9*v))))) / (-c * math.Sqrt2 * math.SqrtPi)
	}
	return math.Exp(c*c/2) * d.CDF(c)
}
