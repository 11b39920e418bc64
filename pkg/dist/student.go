package dist

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mathext"

	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/internal/num/kernel"
)

// StudentT is Student's t scaled to variance 1, named "t". Its shape is nu, the degrees of
// freedom, in [2.05, 500]. The density is proportional to (1 + z²/(ν−2))^(−(ν+1)/2).
var StudentT = define("t", func(shape []float64) Distribution { return newStudent(shape[0]) }, degreesOfFreedom)

var degreesOfFreedom = Param{Name: "nu", Lower: 2.05, Upper: 500, Start: 8}

// student is a member of StudentT.
type student struct {
	nu      float64
	logPeak float64 // LogPDF(0)
	sampler *lazyZiggurat
}

func newStudent(nu float64) student {
	logPeak, _, _ := kernel.StudentConstant(nu)
	return student{nu: nu, logPeak: logPeak, sampler: new(lazyZiggurat)}
}

func (d student) LogPDF(z float64) float64   { return d.logPeak - (d.nu+1)/2*d.logBase(z) }
func (d student) CDF(z float64) float64      { return symmetricCDF(d, z) }
func (d student) Quantile(p float64) float64 { return symmetricQuantile(d, p) }
func (d student) TailMean(p float64) float64 { return symmetricTailMean(d, p) }

// powerTail is where the density has become a power of z, to rounding.
const powerTail = 1e12

// logBase returns ln(1 + z²/(ν−2)).
func (d student) logBase(z float64) float64 {
	if math.Abs(z) > powerTail {
		return 2*math.Log(math.Abs(z)) - math.Log(d.nu-2)
	}
	return math.Log1p(z * z / (d.nu - 2))
}

// logTail uses the regularized incomplete beta function, or the power that the far tail is.
func (d student) logTail(x float64) float64 {
	k := d.nu - 2
	switch {
	case x > powerTail:
		return d.logPeak + math.Log(k/(d.nu*d.nu))/2 - d.nu/2*d.logBase(x)
	case x*x*d.nu < k: // k/(k+x²) would round toward 1
		return math.Log1p(-mathext.RegIncBeta(0.5, d.nu/2, x*x/(k+x*x))) - math.Ln2
	}
	return math.Log(mathext.RegIncBeta(d.nu/2, 0.5, k/(k+x*x))) - math.Ln2
}

// logTailMoment uses E[z·1{z > x}] = f(x)·(ν−2+x²)/(ν−1).
func (d student) logTailMoment(x float64) float64 {
	return d.logPeak + math.Log((d.nu-2)/(d.nu-1)) - (d.nu-1)/2*d.logBase(x)
}

// upperQuantile starts from the near normality of √((ν−½)·ln(1 + z²/(ν−2))).
func (d student) upperQuantile(p float64) float64 {
	q := normal{}.upperQuantile(p)
	logBase := min(q*q/(d.nu-0.5), 700)
	return invertTail(d, p, math.Sqrt((d.nu-2)*math.Expm1(logBase)))
}

func (d student) Sample(rng *rand.Rand, dst []float64) { d.sampler.of(d).sample(rng, dst) }

func (d student) widthAt(drop float64) float64 {
	return math.Sqrt((d.nu - 2) * math.Expm1(2*drop/(d.nu+1)))
}

func (student) FamilyName() string                { return "t" }
func (student) Kinked() bool                      { return false }
func (student) Mode([]jet.Jet) jet.Jet            { return jet.Jet{} }
func (student) TailIndex(shape []jet.Jet) jet.Jet { return shape[0] }
func (student) TailRates() (left, right float64)  { return 0, 0 }

func (student) LogPDFJet(z jet.Jet, shape []jet.Jet, _ float64) jet.Jet {
	nu := shape[0]
	f := studentPartials(z.Space(), z.Value, nu.Float(), len(z.Vars) > 0, len(nu.Vars) > 0)
	return f.of(z, nu)
}

// studentPartials differentiates C(ν) − m·ln(1 + z²/k), with m = (ν+1)/2 and k = ν−2.
func studentPartials(s *jet.Space, z jet.Column, nu float64, inZ, inNu bool) (f partials) {
	m, k := (nu+1)/2, nu-2
	c0, c1, c2 := kernel.StudentConstant(nu)
	base := constant(s, s.AddProduct(jet.Number(1), z.Times(1/k), z))
	logBase := base.Log().Value
	f.value = s.AddProduct(jet.Number(c0), logBase, jet.Number(-m))
	if !inZ && !inNu {
		return f
	}
	r := base.Invert().Value.Times(1 / k) // 1/(k+z²)
	q := s.Product(z, r)
	f.z = q.Times(-2 * m)
	f.zz = s.AddProduct(r, q.Times(-2), q).Times(-2 * m)
	if inNu {
		share := s.Product(z, q).Times(1 / k) // −∂ logBase/∂ν
		f.s = s.AddProduct(s.AddProduct(jet.Number(c1), share, jet.Number(m)), logBase, jet.Number(-0.5))
		f.zs = s.AddProduct(q.Times(-1), q, r.Times(2*m))
		f.ss = s.AddProduct(jet.Number(c2), share, s.AddProduct(jet.Number(1-m/k), r, jet.Number(-m)))
	}
	return f
}

// PartialMoments uses E|z|^p = (ν−2)^(p/2)·Γ((p+1)/2)·Γ((ν−p)/2)/(√π·Γ(ν/2)).
func (student) PartialMoments(shape []jet.Jet, power jet.Jet) (down, up jet.Jet, ok bool) {
	nu := shape[0]
	if power.Float() >= nu.Float() {
		return jet.Constant(math.Inf(1)), jet.Constant(math.Inf(1)), true
	}
	return symmetricMoments(power, func() jet.Jet {
		gammas := power.Plus(1).Times(0.5).LogGamma().Add(nu.Sub(power).Times(0.5).LogGamma()).
			Sub(nu.Times(0.5).LogGamma())
		return gammas.AddScaled(0.5, nu.Plus(-2).Log().Mul(power)).Plus(-math.Log(math.SqrtPi))
	})
}
