package kernel

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// fivePoint is the central difference whose error falls with the fourth power of the step.
var fivePoint = fd.Formula{
	Stencil: []fd.Point{
		{Loc: -2, Coeff: 1. / 12},
		{Loc: -1, Coeff: -8. / 12},
		{Loc: 1, Coeff: 8. / 12},
		{Loc: 2, Coeff: -1. / 12},
	},
	Derivative: 1, Step: 1e-4,
}

// problem is a likelihood to evaluate. Parameters and results are in units of the series' scale.
type problem struct {
	series     []float64
	theta      [GARCHParams]float64
	scale      float64
	asymmetric bool
	density    Density
}

var ordinary = [GARCHParams]float64{Mu: 0.1, Omega: 0.05, Alpha: 0.12, Gamma: 0.07, Beta: 0.8, Nu: 6}

// problems returns the four models of a simulated series.
func problems(n int, theta [GARCHParams]float64, scale float64) []problem {
	series := normals(uint64(n), n)
	for i, z := range series { // no difference may straddle the kink at e = 0
		series[i] = scale * (theta[Mu] + z + math.Copysign(0.01, z))
	}
	symmetric := theta
	symmetric[Gamma] = 0
	return []problem{
		{series, symmetric, scale, false, Normal}, {series, symmetric, scale, false, Student},
		{series, theta, scale, true, Normal}, {series, theta, scale, true, Student},
	}
}

func (p problem) String() string {
	return fmt.Sprintf("%d days at scale %g, θ %v, asymmetric %v, density %d",
		len(p.series), p.scale, p.theta, p.asymmetric, p.density)
}

func (p problem) units() [GARCHParams]float64 {
	return [GARCHParams]float64{Mu: p.scale, Omega: p.scale * p.scale, Alpha: 1, Gamma: 1, Beta: 1, Nu: 1}
}

// defined lists the parameters whose derivatives Evaluate gives.
func (p problem) defined() []int {
	if p.asymmetric {
		return []int{Mu, Omega, Alpha, Gamma, Beta, Nu}
	}
	return []int{Mu, Omega, Alpha, Beta, Nu}
}

// start is ω + (α + γ/2 + β)·s with s = scale² + μ², which has every derivative that a Variance holds.
func (p problem) start(theta [GARCHParams]float64) (h Variance) {
	s, slope := p.scale*p.scale+theta[Mu]*theta[Mu], 2*theta[Mu]
	persistence := theta[Alpha] + theta[Gamma]/2 + theta[Beta]
	h[VarianceValue] = theta[Omega] + persistence*s
	copy(h[VarianceFirst:], []float64{Mu: persistence * slope, Omega: 1, Alpha: s, Gamma: s / 2, Beta: s})
	h[VarianceBeta+Mu] = slope
	h[VarianceMuAlpha] = slope
	h[VarianceMuGamma] = slope / 2
	h[VarianceMuMu] = 2 * persistence
	return h
}

// textbook returns each day's log density, and the variance of the day after the last.
func (p problem) textbook(x []float64) (days []float64, next float64) {
	theta := p.units()
	floats.Mul(theta[:], x)
	h, nu := p.start(theta)[VarianceValue], theta[Nu]
	constant := textbookStudentConstant(nu)
	for _, y := range p.series {
		e := y - theta[Mu]
		if p.density == Normal {
			days = append(days, -(math.Log(2*math.Pi*h)+e*e/h)/2)
		} else {
			days = append(days, constant-math.Log(h)/2-(nu+1)/2*math.Log1p(e*e/(h*(nu-2))))
		}
		slope := theta[Alpha]
		if e < 0 {
			slope += theta[Gamma]
		}
		h = theta[Omega] + slope*e*e + theta[Beta]*h
	}
	return days, h / (p.scale * p.scale)
}

// outcome is a likelihood and the last variance, each with its derivatives.
type outcome struct{ likelihood, variance Likelihood }

func (p problem) reset(g *GARCH) {
	g.Reset(p.series, floats.Norm(p.series, math.Inf(1)), p.asymmetric, p.density)
}

// evaluate runs the kernel under test.
func (p problem) evaluate(g *GARCH, depth Depth) (out outcome) {
	units, theta := p.units(), p.theta
	floats.Mul(theta[:], units[:])
	h, v := p.start(theta), &out.variance
	g.Evaluate(&theta, &h, depth, &out.likelihood)

	floats.Scale(1/(p.scale*p.scale), h[:])
	v.Value = h[VarianceValue]
	if depth != Value {
		copy(v.Gradient[:Nu], h[VarianceFirst:])
	}
	if depth == Curvature {
		copy(v.Matrix[Beta][:Nu], h[VarianceBeta:])
		v.Matrix[Mu][Mu] = h[VarianceMuMu]
		v.Matrix[Alpha][Mu] = h[VarianceMuAlpha]
		v.Matrix[Gamma][Mu] = h[VarianceMuGamma]
	}
	for _, l := range []*Likelihood{&out.likelihood, v} {
		floats.Mul(l.Gradient[:], units[:])
		for i := range l.Matrix {
			floats.Mul(l.Matrix[i][:], units[:])
			floats.Scale(units[i], l.Matrix[i][:])
		}
	}
	return out
}

// differences returns what evaluate should, from the textbook loop alone.
func (p problem) differences(depth Depth) outcome {
	want := outcome{
		p.expand(depth, func(x []float64) float64 { days, _ := p.textbook(x); return floats.SumCompensated(days) }),
		p.expand(depth, func(x []float64) float64 { _, next := p.textbook(x); return next }),
	}
	if depth == Scores {
		scores := mat.NewDense(len(p.series), GARCHParams, nil)
		each := func(dst, x []float64) { days, _ := p.textbook(x); copy(dst, days) }
		fd.Jacobian(scores, each, p.theta[:], &fd.JacobianSettings{Formula: fivePoint})
		for i := range GARCHParams {
			for j := range i + 1 {
				want.likelihood.Matrix[i][j] = mat.Dot(scores.ColView(i), scores.ColView(j))
			}
		}
	}
	return want
}

func (p problem) expand(depth Depth, f func(x []float64) float64) Likelihood {
	l := Likelihood{Value: f(p.theta[:])}
	gradient := func(dst, x []float64) { fd.Gradient(dst, f, x, &fd.Settings{Formula: fivePoint}) }
	if depth != Value {
		gradient(l.Gradient[:], p.theta[:])
	}
	if depth == Curvature {
		hessian := mat.NewDense(GARCHParams, GARCHParams, nil)
		fd.Jacobian(hessian, gradient, p.theta[:], &fd.JacobianSettings{Formula: fivePoint})
		for i := range l.Matrix {
			copy(l.Matrix[i][:i+1], hessian.RawRowView(i))
		}
	}
	return l
}

// mismatch names the first entry that differs, or is empty. The tolerance of the derivatives is
// relative to the size of the entry and the number of days.
func (p problem) mismatch(got, want outcome, tolerance float64) string {
	differs := func(got, want, tolerance float64) bool {
		return !matches(got, want, tolerance*(1+float64(len(p.series))+math.Abs(want)))
	}
	defined := p.defined()
	for name, pair := range map[string][2]Likelihood{
		"likelihood": {got.likelihood, want.likelihood}, "last variance": {got.variance, want.variance},
	} {
		got, want := pair[0], pair[1]
		if differs(got.Value, want.Value, 1e-13) {
			return fmt.Sprintf("%s is %v, want %v", name, got.Value, want.Value)
		}
		for _, i := range defined {
			if differs(got.Gradient[i], want.Gradient[i], tolerance) {
				return fmt.Sprintf("%s: gradient %d is %v, want %v", name, i, got.Gradient[i], want.Gradient[i])
			}
			for _, j := range defined[:slices.Index(defined, i)+1] {
				if differs(got.Matrix[i][j], want.Matrix[i][j], tolerance) {
					return fmt.Sprintf("%s: matrix %d,%d is %v, want %v",
						name, i, j, got.Matrix[i][j], want.Matrix[i][j])
				}
			}
		}
	}
	return ""
}
