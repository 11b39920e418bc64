package dist

import (
	"math"

	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/internal/num/kernel"
)

func (skewT) FamilyName() string                { return "skewt" }
func (skewT) Kinked() bool                      { return false }
func (skewT) TailIndex(shape []jet.Jet) jet.Jet { return shape[0] }
func (skewT) TailRates() (left, right float64)  { return 0, 0 }

func (skewT) Mode(shape []jet.Jet) jet.Jet {
	a, variance := skewMoments(shape[0], shape[1])
	return a.Div(variance.Sqrt()).Times(-1)
}

// LogPDFJet differentiates ln b + T(w, ν), where T is the t's log density, w = g·(b·z + a) and
// g = 1/(1 + λ·sign u). Names end in the variables of a derivative: Z, N for ν and L for λ.
func (skewT) LogPDFJet(z jet.Jet, shape []jet.Jet, _ float64) jet.Jet {
	s := z.Space()
	nu, lambda := shape[0], shape[1]
	free := len(nu.Vars)+len(lambda.Vars) > 0
	l := lambda.Float()
	a, variance := skewMoments(localVariable(0, nu, free), localVariable(1, lambda, free))
	b := variance.Sqrt()
	logB := b.Log()

	u := s.AddProduct(a.Value, b.Value, z.Value)
	sign := constant(s, u).Sign().Value
	g := s.AddProduct(jet.Number(1/(1-l*l)), sign, jet.Number(-l/(1-l*l)))
	w := s.Product(g, u)
	t := studentPartials(s, w, nu.Float(), len(z.Vars) > 0, free)
	value := s.AddProduct(logB.Value, t.value, jet.Number(1))
	wZ := g.Times(b.Float())
	fZ := s.Product(t.z, wZ)
	fZZ := s.Product(s.Product(t.zz, wZ), wZ)
	if !free {
		return jet.Apply(value, []jet.Column{fZ}, []jet.Column{fZZ}, z)
	}

	h := s.Product(sign, g).Times(-1) // ∂ ln g/∂λ
	wN := s.Product(g, s.AddProduct(a.First[0], b.First[0], z.Value))
	wL := s.AddProduct(s.Product(g, s.AddProduct(a.First[1], b.First[1], z.Value)), h, w)
	fN := s.AddProduct(s.AddProduct(logB.First[0], t.z, wN), t.s, jet.Number(1))
	fL := s.AddProduct(logB.First[1], t.z, wL)

	// fU = g·∂T/∂w is the slope in u, and g·slopeN and g·slopeL are its derivatives.
	fU := fZ.Times(1 / b.Float())
	turn := s.Product(t.z, h)
	slopeN := s.AddProduct(t.zs, t.zz, wN)
	slopeL := s.AddProduct(turn, t.zz, wL)
	fZN := s.AddProduct(fU.Times(b.First[0].Scale), slopeN, wZ)
	fZL := s.AddProduct(fU.Times(b.First[1].Scale), slopeL, wZ)
	// direct is the part that comes from the second derivatives of a and b.
	direct := func(i, j int) jet.Column {
		return s.AddProduct(logB.Second(i, j), fU, s.AddProduct(a.Second(i, j), b.Second(i, j), z.Value))
	}
	fNN := s.AddProduct(s.AddProduct(s.AddProduct(direct(0, 0), slopeN, wN), t.zs, wN), t.ss, jet.Number(1))
	fNL := s.AddProduct(s.AddProduct(direct(1, 0), slopeL, wN), t.zs, wL)
	fLL := s.AddProduct(s.AddProduct(direct(1, 1), slopeL, wL), turn, wL)
	return jet.Apply(value, []jet.Column{fZ, fN, fL}, []jet.Column{fZZ, fZN, fNN, fZL, fNL, fLL}, z, nu, lambda)
}

// skewMoments returns a = 2λ·E|t| and b² = 1 + 3λ² − a².
func skewMoments(nu, lambda jet.Jet) (a, variance jet.Jet) {
	a = twiceMeanAbs(nu, lambda)
	l, mean := lambda.Float(), a.Float()
	f := partials{ // in λ and a
		value: jet.Number(1 + 3*l*l - mean*mean),
		z:     jet.Number(6 * l),
		s:     jet.Number(-2 * mean),
		zz:    jet.Number(6),
		ss:    jet.Number(-2),
	}
	return a, f.of(lambda, a)
}

// twiceMeanAbs returns 2x·E|t|.
func twiceMeanAbs(nu, x jet.Jet) jet.Jet {
	m := meanAbs(nu.Float())
	twice := 2 * x.Float()
	f := partials{
		value: jet.Number(twice * m[0]),
		z:     jet.Number(2 * m[0]),
		s:     jet.Number(twice * m[1]),
		zs:    jet.Number(2 * m[1]),
		ss:    jet.Number(twice * m[2]),
	}
	return f.of(x, nu)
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
	nu, lambda := shape[0], shape[1]
	p := power.Float()
	isDown := lambda.Float() < 0
	sign := 1.0
	if isDown {
		sign = -1
	}
	rho := lambda.Map(func(l float64) (float64, float64, float64) { // |λ|/σ
		r := 1 / (1 + sign*l)
		return sign * l * r, sign * r * r, -2 * r * r * r
	})
	c := twiceMeanAbs(nu, rho)
	return completeMoments(skewScale(rho, c, p/2).Mul(studentExcess(c, nu, int(p))), p, isDown)
}

// skewScale returns σ·(σ/b)^(2e), given that σ = 1/(1−ρ) and (b/σ)² = v = 1 − 2ρ + 4ρ² − c².
func skewScale(rho, threshold jet.Jet, e float64) jet.Jet {
	r, c := rho.Float(), threshold.Float()
	sigma := 1 / (1 - r)
	v := 1 - 2*r + 4*r*r - c*c
	vR, vC := (8*r-2)/v, -2*c/v // the derivatives of ln v
	lR, lC := sigma-e*vR, -e*vC // and of the result's logarithm
	value := jet.Number(sigma * math.Pow(v, -e))
	f := partials{
		value: value,
		z:     value.Times(lR),
		s:     value.Times(lC),
		zz:    value.Times(lR*lR + sigma*sigma - e*(8/v-vR*vR)),
		zs:    value.Times(lR*lC + e*vR*vC),
		ss:    value.Times(lC*lC + e*(2/v+vC*vC)),
	}
	return f.of(rho, threshold)
}

// studentExcess returns G(p) = E[(t−c)^p·1{t > c}] for p = 1 or 2 and 0 ≤ c ≤ E|t|: the integral
// from 0, which is elementary, less that from 0 to c. In c, G(p)′ = −p·G(p−1) and G(0)′ = −f(c).
func studentExcess(threshold, nu jet.Jet, p int) jet.Jet {
	c := threshold.Float()
	mean := meanAbs(nu.Float())
	g := [3]taylor{ // G(0), G(1) and G(2) in ν, so far as the integral from 0 gives them
		{0.5},
		{(mean[0] - c) / 2, mean[1] / 2, mean[2] / 2},
		{(1+c*c)/2 - c*mean[0], -c * mean[1], -c * mean[2]},
	}
	m := (nu.Float() + 1) / 2
	k := nu.Float() - 2
	c0, l1, l2 := kernel.StudentConstant(nu.Float())
	// f(t) = f(0)·Σ (−m choose j)·(t²/k)ʲ, and c² < k. The term is taken at c, and l1 and l2 are
	// the derivatives of its logarithm in ν.
	term := math.Exp(c0)
	inverse := 1 / k
	for j := 0.0; j < 1e4 && math.Abs(term)*(1+l1*l1) > 1e-18; j++ {
		weight := -c / (2*j + 1)
		for i := range g {
			for order, factor := range (taylor{1, l1, l2 + l1*l1}) {
				g[i][order] += weight * term * factor
			}
			weight *= -c * float64(i+1) / (2*j + float64(i+2))
		}
		half := 0.5 / (m + j)
		term = -term * (m + j) / (j + 1) * c * c * inverse
		l1 = l1 + half - inverse
		l2 = l2 - half*half + inverse*inverse
	}
	bend := 2 * g[0][0] // G(p)″
	if p == 1 {
		bend = math.Exp(c0 - m*math.Log1p(c*c/k))
	}
	n := float64(p)
	f := partials{
		value: jet.Number(g[p][0]),
		z:     jet.Number(-n * g[p-1][0]),
		s:     jet.Number(g[p][1]),
		zz:    jet.Number(bend),
		zs:    jet.Number(-n * g[p-1][1]),
		ss:    jet.Number(g[p][2]),
	}
	return f.of(threshold, nu)
}
