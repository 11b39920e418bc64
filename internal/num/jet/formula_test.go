package jet_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"

	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/internal/testing/assert"
)

// operation is a function of two positive arguments, written twice.
type operation struct {
	name  string
	jet   func(a, b jet.Jet) jet.Jet
	plain func(a, b float64) float64
}

var operations = []operation{
	{"add", jet.Jet.Add, func(a, b float64) float64 { return a + b }},
	{"sub", jet.Jet.Sub, func(a, b float64) float64 { return a - b }},
	{"mul", jet.Jet.Mul, func(a, b float64) float64 { return a * b }},
	{"div", jet.Jet.Div, func(a, b float64) float64 { return a / b }},
	{"pow", jet.Jet.Pow, math.Pow},
	{"addScaled", func(a, b jet.Jet) jet.Jet {
		return a.AddScaled(-0.7, b)
	}, func(a, b float64) float64 { return a - 0.7*b }},
	{"sum", func(a, b jet.Jet) jet.Jet {
		return jet.Sum([]jet.Jet{a, jet.Sum(nil), b, a})
	}, func(a, b float64) float64 { return 2*a + b }},
	{"plus", func(a, _ jet.Jet) jet.Jet { return a.Plus(0.4) }, func(a, _ float64) float64 { return a + 0.4 }},
	{"times", func(a, _ jet.Jet) jet.Jet { return a.Times(-1.3) }, func(a, _ float64) float64 { return -1.3 * a }},
	{"timesZero", func(a, b jet.Jet) jet.Jet { return a.Times(0).Add(b) }, func(_, b float64) float64 { return b }},
	{"square", func(a, _ jet.Jet) jet.Jet { return a.Square() }, func(a, _ float64) float64 { return a * a }},
	{"invert", func(a, _ jet.Jet) jet.Jet { return a.Invert() }, func(a, _ float64) float64 { return 1 / a }},
	{"log", func(a, _ jet.Jet) jet.Jet { return a.Log() }, func(a, _ float64) float64 { return math.Log(a) }},
	{"exp", func(a, _ jet.Jet) jet.Jet { return a.Exp() }, func(a, _ float64) float64 { return math.Exp(a) }},
	{"sqrt", func(a, _ jet.Jet) jet.Jet { return a.Sqrt() }, func(a, _ float64) float64 { return math.Sqrt(a) }},
	{"abs", func(a, b jet.Jet) jet.Jet {
		return a.Times(-1).Abs(0).Mul(b.Abs(0))
	}, func(a, b float64) float64 { return a * b }},
	{"smoothAbs", func(a, b jet.Jet) jet.Jet {
		return a.Sub(b).Abs(0.6)
	}, func(a, b float64) float64 { return math.Hypot(a-b, 0.6) }},
	{"logGamma", func(a, _ jet.Jet) jet.Jet {
		return a.LogGamma()
	}, func(a, _ float64) float64 { return math.Log(math.Gamma(a)) }},
	{"apply", func(a, b jet.Jet) jet.Jet { // a·b·a as a function of three arguments
		ab, aa := a.Mul(b).Value, a.Square().Value
		second := []jet.Column{{}, a.Value, {}, b.Value, a.Value, {}}
		return jet.Apply(a.Square().Mul(b).Value, []jet.Column{ab, aa, ab}, second, a, b, a)
	}, func(a, b float64) float64 { return a * b * a }},
}

// The variables, in the order of a point. The first two are columns and the others numbers.
var variables = []jet.Var{-2, -1, 0, 3}

// A point holds the variables and then a datum.
type point = []float64

// formula is a jet and the function of one observation that it stands for.
type formula struct {
	text  string
	jet   jet.Jet
	plain func(x point) float64
}

func (o operation) of(a, b formula) formula {
	return formula{
		fmt.Sprintf("%s(%s, %s)", o.name, a.text, b.text), o.jet(a.jet, b.jet),
		func(x point) float64 { return o.plain(a.plain(x), b.plain(x)) },
	}
}

// positive maps any formula smoothly into (0.5, 2.5).
func positive(f formula) formula {
	return formula{
		"positive(" + f.text + ")", f.jet.Square().Plus(1).Invert().Times(2).Plus(0.5),
		func(x point) float64 { v := f.plain(x); return 2/(v*v+1) + 0.5 },
	}
}

// leaves returns one formula of each shape, and the points of n observations.
func leaves(s *jet.Space, random *rand.Rand, n int) ([]formula, []point) {
	s.Reset(n)
	draw := func() float64 { return 0.5 + 1.5*random.Float64() }
	p, q := draw(), draw()
	e := s.Buffer()
	h := s.Buffer()
	y := s.Buffer()
	var points []point
	for i := range n {
		e[i] = draw()
		h[i] = draw()
		y[i] = draw()
		points = append(points, point{e[i], h[i], p, q, y[i]})
	}
	at := func(i int) func(point) float64 { return func(x point) float64 { return x[i] } }
	all := []formula{
		{"e", s.Variable(variables[0], e), at(0)},
		{"h", s.Variable(variables[1], h), at(1)},
		{"p", jet.Variable(variables[2], p), at(2)},
		{"q", jet.Variable(variables[3], q), at(3)},
		{"y", s.Data(y), at(4)},
		{"1.2", jet.Constant(1.2), func(point) float64 { return 1.2 }},
	}
	return append(all,
		formula{"0.8e", all[0].jet.Times(0.8), func(x point) float64 { return 0.8 * x[0] }},
		formula{"(p−p₀)·y+1", all[2].jet.Plus(-p).Mul(all[4].jet).Plus(1), func(x point) float64 {
			return (x[2]-p)*x[4] + 1
		}},
	), points
}

// partial differentiates by five points.
func partial(f func(point) float64, k int) func(point) float64 {
	settings := &fd.Settings{Formula: fd.Formula{
		Stencil: []fd.Point{
			{Loc: -2, Coeff: 1. / 12},
			{Loc: -1, Coeff: -8. / 12},
			{Loc: 1, Coeff: 8. / 12},
			{Loc: 2, Coeff: -1. / 12},
		},
		Derivative: 1, Step: 5e-4,
	}}
	return func(x point) float64 {
		moved := slices.Clone(x)
		return fd.Derivative(func(v float64) float64 { moved[k] = v; return f(moved) }, x[k], settings)
	}
}

func (f formula) check(t *testing.T, points []point) {
	t.Helper()
	j := f.jet
	if !slices.IsSorted(j.Vars) || len(slices.Compact(slices.Clone(j.Vars))) != len(j.First) {
		t.Fatalf("%s has variables %v and %d derivatives", f.text, j.Vars, len(j.First))
	}
	compare := func(what string, got jet.Column, want func(point) float64, tolerance float64) {
		for i, x := range points {
			if w := want(x); !assert.IsWithin(got.At(i), w, tolerance*(1+math.Abs(w))) {
				t.Fatalf("%s at %v: %s is %v, want %v", f.text, x, what, got.At(i), w)
			}
		}
	}
	compare("the value", j.Value, f.plain, 1e-13)
	for k, v := range variables {
		a := slices.Index(j.Vars, v)
		if a < 0 {
			compare("an absent derivative", jet.Column{}, partial(f.plain, k), 1e-8)
			continue
		}
		compare(fmt.Sprint("derivative ", v), j.First[a], partial(f.plain, k), 1e-8)
		for b, w := range j.Vars {
			compare(fmt.Sprint("derivative ", v, w), j.Second(a, b),
				partial(partial(f.plain, k), slices.Index(variables, w)), 1e-6)
		}
	}
}

func TestEveryOperationOnEveryShape(t *testing.T) {
	all, points := leaves(new(jet.Space), rand.New(rand.NewPCG(1, 1)), 11)
	for _, o := range operations {
		for _, a := range all {
			for _, b := range all {
				o.of(a, b).check(t, points)
			}
		}
	}
}

// Formulas share their parts and are checked only when all are built, which shows any that
// an operation has overwritten.
func TestRandomFormulas(t *testing.T) {
	var space jet.Space
	for seed := range uint64(150) {
		random := rand.New(rand.NewPCG(seed, 2))
		all, points := leaves(&space, random, 1+random.IntN(20))
		pick := func() formula { return all[random.IntN(len(all))] }
		for range 12 {
			all = append(all, positive(operations[random.IntN(len(operations))].of(pick(), pick())))
		}
		for _, f := range all {
			f.check(t, points)
		}
	}
}
