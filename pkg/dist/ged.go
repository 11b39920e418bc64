package dist

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mathext"

	"github.com/riskd/riskd/internal/num/jet"
)

// GED is the generalized error distribution, named "ged". Its parameter is shape, in
// [0.3, 50]: 1 is the Laplace distribution and 2 the normal.
//
// With β the shape and s² = Γ(1/β)/Γ(3/β), the density is proportional to exp(−y), where
// y = |z/s|^β follows a gamma distribution of shape 1/β.
var GED = define("ged", newGED, Param{Name: "shape", Lower: 0.3, Upper: 50, Start: 1.5})

// ged is a member of GED.
type ged struct {
	beta, scale float64 // β and s
	logPeak     float64 // LogPDF(0)
	sampler     *lazyZiggurat
}

func newGED(shape []float64) Distribution {
	beta := shape[0]
	first := logGamma(1 / beta)
	logScale := (first - logGamma(3/beta)) / 2
	return ged{
		beta:    beta,
		scale:   math.Exp(logScale),
		logPeak: math.Log(beta/2) - logScale - first,
		sampler: new(lazyZiggurat),
	}
}

// gedConstants returns ln s and the log density at zero, ln(β/(2s·Γ(1/β))).
func gedConstants(beta jet.Jet) (logScale, logPeak jet.Jet) {
	inverse := beta.Invert()
	first := inverse.LogGamma()
	logScale = first.Sub(inverse.Times(3).LogGamma()).Times(0.5)
	return logScale, beta.Log().Sub(logScale).Sub(first).Plus(-math.Ln2)
}

// exponent returns y.
func (d ged) exponent(z float64) float64 { return math.Exp(d.beta * math.Log(math.Abs(z)/d.scale)) }

func (d ged) LogPDF(z float64) float64   { return d.logPeak - d.exponent(z) }
func (d ged) CDF(z float64) float64      { return symmetricCDF(d, z) }
func (d ged) Quantile(p float64) float64 { return symmetricQuantile(d, p) }
func (d ged) TailMean(p float64) float64 { return symmetricTailMean(d, p) }

func (d ged) logTail(x float64) float64 { return d.logBeyond(1, x) - math.Ln2 }

func (d ged) logTailMoment(x float64) float64 {
	return d.logBeyond(2, x) + math.Log(d.scale/2) + logGamma(2/d.beta) - logGamma(1/d.beta)
}

// logBeyond returns ln Q(n/β, y) at z = x, where Q is the regularized upper incomplete gamma function.
func (d ged) logBeyond(n, x float64) float64 {
	y := d.exponent(x)
	if y < 1e-17 { // the series' first term; at a large β, y underflows long before it does
		return math.Log1p(-math.Pow(x/d.scale, n) / math.Gamma(1+n/d.beta))
	}
	return math.Log(mathext.GammaIncRegComp(n/d.beta, y))
}

func (d ged) upperQuantile(p float64) float64 {
	guess := (0.5 - p) * math.Exp(-d.logPeak) // as if the density were flat
	y := -math.Log(2 * max(p, leastProbability))
	if y > 1 { // as if the tail were exp(−y)/2
		guess = max(guess, d.scale*math.Pow(y, 1/d.beta))
	}
	return invertTail(d, p, guess)
}

func (d ged) Sample(rng *rand.Rand, dst []float64) { d.sampler.of(d).sample(rng, dst) }

func (d ged) widthAt(drop float64) float64 { return d.scale * math.Exp(math.Log(drop)/d.beta) }

func (ged) FamilyName() string          { return "ged" }
func (d ged) Kinked() bool              { return d.beta < 2 }
func (ged) Mode([]jet.Jet) jet.Jet      { return jet.Jet{} }
func (ged) TailIndex([]jet.Jet) jet.Jet { return jet.Constant(math.Inf(1)) }

func (d ged) TailRates() (left, right float64) {
	rate := math.Sqrt2 * math.Pow(math.Inf(1), d.beta-1) // 0 below β = 1, infinite above
	return rate, rate
}

// LogPDFJet takes y = exp(β/2·ln(z² + ε²) − β·ln s), with ε the smoothing. The floor on ε keeps
// the derivatives finite at z = 0.
func (ged) LogPDFJet(z jet.Jet, shape []jet.Jet, smoothing float64) jet.Jet {
	s := z.Space()
	x := z.Value
	beta := shape[0].Float()
	free := len(shape[0].Vars) > 0
	local := localVariable(0, shape[0], free)
	logScale, logPeak := gedConstants(local)
	shift := taylorOf(logScale.Mul(local))
	peak := taylorOf(logPeak)

	square := constant(s, s.AddProduct(jet.Number(max(smoothing*smoothing, 1e-60)), x, x))
	logSquare := square.Log().Value
	y := constant(s, logSquare.Times(beta/2)).Plus(-shift[0]).Exp().Value
	f := partials{value: s.AddProduct(jet.Number(peak[0]), y, jet.Number(-1))}
	if len(z.Vars) > 0 || free {
		r := square.Invert().Value // 1/(z² + ε²)
		yr := s.Product(y, r)
		f.z = s.Product(yr, x).Times(-beta)
		f.zz = s.AddProduct(yr.Times(-beta), f.z.Times(beta-2), s.Product(x, r))
	}
	if free {
		growth := s.AddProduct(jet.Number(-shift[1]), logSquare, jet.Number(0.5)) // ∂ ln y/∂β
		f.s = s.AddProduct(jet.Number(peak[1]), y.Times(-1), growth)
		f.zs = s.AddProduct(f.z.Times(1/beta), f.z, growth)
		f.ss = s.AddProduct(jet.Number(peak[2]), y.Times(-1), s.AddProduct(jet.Number(-shift[2]), growth, growth))
	}
	return f.of(z, shape[0])
}

// PartialMoments uses E|z|^p = s^p·Γ((p+1)/β)/Γ(1/β).
func (ged) PartialMoments(shape []jet.Jet, power jet.Jet) (down, up jet.Jet, ok bool) {
	return symmetricMoments(power, func() jet.Jet {
		logScale, _ := gedConstants(shape[0])
		return logScale.Mul(power).Add(power.Plus(1).Div(shape[0]).LogGamma()).Sub(shape[0].Invert().LogGamma())
	})
}

// Information follows from the gamma distribution of y, of shape a = 1/β. Up to constants, the score of
// the log scale is β·y and that of the shape is −v, with v = y·(a·ln y − β·∂ ln s/∂β).
//
// The location's information, β²·Γ(2−a)/(s²·Γ(a)), is infinite from β = ½ down. It is capped
// by holding 2−a at 0.05, which it reaches at β = 0.513.
func (d ged) Information() []float64 {
	a := 1 / d.beta
	location := d.beta * d.beta * math.Gamma(max(2-a, 0.05)) / (d.scale * d.scale * math.Gamma(a))

	logScale, _ := gedConstants(jet.Variable(0, d.beta))
	gamma := taylorOf(jet.Variable(0, a+2).LogGamma())
	m2 := a*gamma[1] - d.beta*taylorOf(logScale)[1] // E[y·v]/E[y²]
	m1 := m2 - a/(a+1)                              // E[v]/E[y]
	covariance := a*(a+1)*m2 - a*a*m1
	variance := a*(a+1)*(m2*m2+a*a*gamma[2]) - a*a*m1*m1
	return []float64{location, 0, d.beta, 0, -d.beta * covariance, variance}
}
