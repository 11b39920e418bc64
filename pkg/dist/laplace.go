package dist

import (
	"math"
	"math/rand/v2"

	"github.com/riskd/riskd/internal/num/jet"
)

// AsymmetricLaplace is the asymmetric Laplace distribution, named "al". Its shape is kappa, in
// [0.1, 10]; above 1 the left tail is heavier.
//
// With s = √(κ² + 1/κ²), the density peaks at θ = (κ − 1/κ)/s and falls exponentially, at the
// rate s/κ to the left and s·κ to the right.
var AsymmetricLaplace = define("al", newLaplace, Param{Name: "kappa", Lower: 0.1, Upper: 10, Start: 1})

// laplace is a member of AsymmetricLaplace.
type laplace struct {
	mode, logPeak       float64
	leftRate, rightRate float64
	leftMass, rightMass float64 // the probability on each side of the mode
}

func newLaplace(shape []float64) Distribution {
	kappa := shape[0]
	s := math.Hypot(kappa, 1/kappa)
	return laplace{
		mode:      (kappa - 1/kappa) / s,
		logPeak:   math.Log(s / (kappa + 1/kappa)),
		leftRate:  s / kappa,
		rightRate: s * kappa,
		leftMass:  kappa * kappa / (1 + kappa*kappa),
		rightMass: 1 / (1 + kappa*kappa),
	}
}

func (d laplace) LogPDF(z float64) float64 {
	return d.logPeak + min(d.leftRate*(z-d.mode), d.rightRate*(d.mode-z))
}

func (d laplace) CDF(z float64) float64 {
	if z < d.mode {
		return d.leftMass * math.Exp(d.leftRate*(z-d.mode))
	}
	return 1 - d.rightMass*math.Exp(d.rightRate*(d.mode-z))
}

func (d laplace) Quantile(p float64) float64 {
	switch {
	case !(p > 0 && p < 1):
		return edgeQuantile(p)
	case p < d.leftMass:
		return d.mode + math.Log(max(p, leastProbability)/d.leftMass)/d.leftRate
	}
	return d.mode - math.Log((1-p)/d.rightMass)/d.rightRate
}

// TailMean uses that an exponential tail's mean lies 1/rate beyond its start.
func (d laplace) TailMean(p float64) float64 {
	switch {
	case !(p > 0 && p < 1):
		return edgeTailMean(p)
	case p < d.leftMass:
		return d.Quantile(p) - 1/d.leftRate
	}
	return -(d.Quantile(p) + 1/d.rightRate) * (1 - p) / p
}

// evenLaplace is the symmetric case, whose density falls at the rate √2.
var evenLaplace = newGED([]float64{1})

// Sample uses that z − θ is exponential on each side, as the size of a draw of evenLaplace is.
func (d laplace) Sample(rng *rand.Rand, dst []float64) {
	evenLaplace.Sample(rng, dst)
	skew(rng, dst, d.mode, d.leftMass, math.Sqrt2/d.leftRate, math.Sqrt2/d.rightRate)
}

func (laplace) FamilyName() string                 { return "al" }
func (laplace) Kinked() bool                       { return true }
func (laplace) TailIndex([]jet.Jet) jet.Jet        { return jet.Constant(math.Inf(1)) }
func (d laplace) TailRates() (left, right float64) { return d.leftRate, d.rightRate }

// laplaceTerms returns κ + 1/κ, κ − 1/κ and s.
func laplaceTerms(kappa jet.Jet) (sum, difference, s jet.Jet) {
	inverse := kappa.Invert()
	difference = kappa.Sub(inverse)
	return kappa.Add(inverse), difference, difference.Square().Plus(2).Sqrt()
}

func (laplace) Mode(shape []jet.Jet) jet.Jet {
	_, difference, s := laplaceTerms(shape[0])
	return difference.Div(s)
}

// LogPDFJet writes the exponent as A·|x| + B·x in x = z − θ, with A and B the half sum and half
// difference of the two rates, so that only |x| needs smoothing.
func (laplace) LogPDFJet(z jet.Jet, shape []jet.Jet, smoothing float64) jet.Jet {
	kappa := shape[0]
	space := z.Space()
	free := len(kappa.Vars) > 0
	sum, difference, s := laplaceTerms(localVariable(0, kappa, free))
	peak := taylorOf(s.Div(sum).Log())
	a := taylorOf(s.Mul(sum).Times(0.5))
	b := taylorOf(s.Mul(difference).Times(0.5))
	x := z.Sub(taylorOf(difference.Div(s)).of(kappa))

	size, slope, bend := smoothAbs(space, x.Value, smoothing, len(x.Vars) > 0)
	// inKappa returns the derivative of that order in κ at a fixed x.
	inKappa := func(order int) jet.Column {
		even := space.AddProduct(jet.Number(peak[order]), size, jet.Number(-a[order]))
		return space.AddProduct(even, x.Value, jet.Number(-b[order]))
	}
	f := partials{value: inKappa(0)}
	if len(x.Vars) > 0 {
		f.z = space.AddProduct(jet.Number(-b[0]), slope, jet.Number(-a[0]))
		f.zz = bend.Times(-a[0])
	}
	if free {
		f.s, f.ss = inKappa(1), inKappa(2)
		f.zs = space.AddProduct(jet.Number(-b[1]), slope, jet.Number(-a[1]))
	}
	return f.of(x, kappa)
}

// smoothAbs returns √(x² + smoothing²) and, if asked, its two derivatives. It is Jet.Abs with
// all but the root done in vectors.
func smoothAbs(s *jet.Space, x jet.Column, smoothing float64, derivatives bool) (size, slope, bend jet.Column) {
	if smoothing == 0 {
		slope = constant(s, x).Sign().Value
		return s.Product(x, slope), slope, bend
	}
	size = s.AddProduct(jet.Number(smoothing*smoothing), x, x) // one number, or a new buffer with Scale 1
	size.Scale = math.Sqrt(size.Scale)
	for i, square := range size.Values {
		size.Values[i] = math.Sqrt(square)
	}
	if !derivatives {
		return size, slope, bend
	}
	inverse := constant(s, size).Invert().Value
	cube := s.Product(s.Product(inverse, inverse), inverse)
	return size, s.Product(x, inverse), cube.Times(smoothing * smoothing)
}

// PartialMoments covers the powers 1 and 2. For κ ≥ 1 the negative side is one exponential of
// rate r = s/κ, and its moment is f(0)·p!/r^(p+1). Turning κ into 1/κ mirrors the distribution.
func (laplace) PartialMoments(shape []jet.Jet, power jet.Jet) (down, up jet.Jet, ok bool) {
	if !isConstant(power, 1) && !isConstant(power, 2) {
		return down, up, false
	}
	kappa := shape[0]
	p := power.Float()
	isDown := kappa.Float() >= 1
	if !isDown {
		kappa = kappa.Invert()
	}
	// With v = 1/κ²: r = √(1 + v²), r·θ = 1 − v, and the left mass is 1/(1 + v).
	v := kappa.Square().Invert()
	logMoment := v.Plus(-1).Sub(v.Plus(1).Log()).AddScaled(-p/2, v.Square().Plus(1).Log())
	return completeMoments(logMoment.Exp().Times(p), p, isDown)
}
