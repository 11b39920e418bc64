package jet_test

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/internal/testing/assert"
)

func newSpace(length int) *jet.Space {
	s := new(jet.Space)
	s.Reset(length)
	return s
}

func TestLinear(t *testing.T) {
	s := newSpace(2)
	p, q := jet.Variable(0, 0), jet.Variable(1, 0) // the answer must not rest on a value of zero
	y, e := s.Data([]float64{1, 2}), s.Variable(-1, []float64{3, 4})
	for i, j := range []jet.Jet{
		{},
		p,
		e,
		y.Log(),
		p.Mul(y).Sub(e).Plus(1).Times(2),
		e.Div(y.Exp()),
		jet.Sum([]jet.Jet{p, q, y}),
	} {
		if !j.Linear() {
			t.Errorf("linear formula %d is not Linear", i)
		}
	}
	for i, j := range []jet.Jet{
		p.Mul(q), p.Mul(e), p.Square().Times(0), y.Div(e), q.Add(p.Exp()), e.Log().Mul(y), e.Abs(1),
	} {
		if j.Linear() {
			t.Errorf("curved formula %d is Linear", i)
		}
	}
}

func TestSignOfZeroIsOne(t *testing.T) {
	s := newSpace(3)
	got := s.Values(s.Data([]float64{-2, 0, 2}).Times(-1).Sign().Value)
	if want := []float64{1, 1, -1}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if got := jet.Variable(0, 0).Times(-1).Sign(); got.Float() != 1 || len(got.Vars) > 0 {
		t.Errorf("got %+v, want the constant 1", got)
	}
}

func TestOutsideTheDomainIsNaN(t *testing.T) {
	s := newSpace(1)
	for _, x := range []float64{-1, -0.5, math.NaN()} {
		for _, j := range []jet.Jet{jet.Variable(0, x), s.Variable(0, []float64{x})} {
			for i, f := range []jet.Jet{j.Log(), j.Sqrt(), j.LogGamma(), j.Pow(jet.Constant(1.5))} {
				if v := f.Value.At(0); !math.IsNaN(v) {
					t.Errorf("function %d of %v is %v", i, x, v)
				}
			}
		}
	}
}

func TestLogGammaIsExactToRounding(t *testing.T) {
	const euler = 0.57721566490153286
	for _, c := range [][3]float64{
		{1, -euler, math.Pi * math.Pi / 6},
		{0.5, -euler - 2*math.Ln2, math.Pi * math.Pi / 2},
	} {
		j := jet.Variable(0, c[0]).LogGamma()
		miss := math.Abs(j.First[0].Scale-c[1]) + math.Abs(j.Second(0, 0).Scale-c[2])
		assert.Within(t, fmt.Sprint("the error of the two derivatives at ", c[0]), miss, 0, 1e-14)
	}
}

func TestSpaceDot(t *testing.T) {
	s := newSpace(3)
	x := jet.Column{Scale: 2, Values: []float64{1, 2, 3}}
	got := []float64{s.Dot(x, x), s.Dot(jet.Number(3), x), s.Dot(jet.Number(3), jet.Number(2)), s.Dot(x, jet.Column{})}
	if want := []float64{56, 36, 18, 0}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestSpaceReusesItsMemory(t *testing.T) {
	var s jet.Space
	values, p := slices.Repeat([]float64{2}, 100), jet.Variable(0, 1)
	if n := testing.AllocsPerRun(5, func() {
		s.Reset(len(values))
		h := s.Variable(-1, values)
		h.Log().Add(s.Data(values).Sub(p).Square().Div(h))
	}); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func TestExpansion(t *testing.T) {
	x, z := jet.Variable(0, 2), jet.Variable(2, 3)
	e := jet.NewExpansion(3)
	e.Add(2, x.Square().Mul(z))
	e.Add(-1, jet.Variable(1, 5))
	e.Add(3, jet.Constant(1))
	want := jet.Expansion{Value: 22, Gradient: []float64{24, -1, 8}, Hessian: []float64{12, 0, 8, 0, 0, 0, 8, 0, 0}}
	if !reflect.DeepEqual(e, want) {
		t.Errorf("2x²z − y + 3 gives %v, want %v", e, want)
	}

	clone, asJet := e.Clone(), e.Jet()
	e.Clear()
	if !reflect.DeepEqual(e, jet.NewExpansion(3)) || !reflect.DeepEqual(clone, want) {
		t.Errorf("Clear leaves %v and a clone of %v", e, clone)
	}
	e.Add(1, asJet)
	if !reflect.DeepEqual(e, want) {
		t.Errorf("the round trip through a jet gives %v, want %v", e, want)
	}
}
