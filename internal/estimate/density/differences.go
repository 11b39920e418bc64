package density

import (
	"math"

	vector "gonum.org/v1/gonum/floats"

	"github.com/riskd/riskd/pkg/dist"
)

// stencil holds fourth-order weights of the first and second derivative, in twelfths.
type stencil struct{ offsets, first, second []float64 }

var (
	central  = stencil{[]float64{-2, -1, 0, 1, 2}, []float64{1, -8, 0, 8, -1}, []float64{-1, 16, -30, 16, -1}}
	oneSided = stencil{
		[]float64{0, 1, 2, 3, 4, 5},
		[]float64{-25, 48, -36, 16, -3, 0},
		[]float64{45, -154, 214, -156, 61, -10},
	}
)

// axis says how one argument is varied. The zero value holds it fixed.
type axis struct {
	stencil
	step float64
}

// relativeStep balances truncation against rounding in a fourth-order second derivative.
const relativeStep = 0x1p-10

// axisWithin returns an axis at x that stays inside the parameter's bounds. The step shrinks
// toward a bound, because a singularity often lies just beyond.
func axisWithin(p dist.Param, x float64) axis {
	width := p.Upper - p.Lower
	if !(width > 0) {
		return axis{}
	}
	scale := min(max(math.Abs(x), 0.5), width)
	step := relativeStep * min(scale, max(4*min(x-p.Lower, p.Upper-x), scale/16))
	switch {
	case x-2*step < p.Lower:
		return axis{oneSided, step}
	case x+2*step > p.Upper:
		return axis{oneSided, -step}
	}
	return axis{central, step}
}

// expansion holds several functions' values and derivatives: each slice has one entry a function.
type expansion struct {
	value         []float64
	first, second [][]float64 // by argument, and as the lower triangle by rows
}

// newExpansion returns zeros, in memory from buffer.
func newExpansion(arguments int, buffer func() []float64) expansion {
	all := make([][]float64, 1+arguments+triangle(arguments))
	for i := range all {
		all[i] = buffer()
		clear(all[i])
	}
	return expansion{all[0], all[1 : 1+arguments], all[1+arguments:]}
}

// differentiate expands the functions that f evaluates into dst at a shift of their arguments.
func differentiate(axes []axis, buffer func() []float64, f func(shift, dst []float64)) expansion {
	e := newExpansion(len(axes), buffer)
	shift := make([]float64, len(axes))
	change := buffer()
	f(shift, e.value)
	// Changes from the centre lose less to rounding than the values would.
	evaluate := func() {
		f(shift, change)
		vector.Sub(change, e.value)
	}
	for i, a := range axes {
		for p, offset := range a.offsets {
			shift[i] = offset * a.step
			if offset != 0 {
				evaluate()
				vector.AddScaled(e.first[i], a.first[p]/(12*a.step), change)
				vector.AddScaled(e.second[triangle(i)+i], a.second[p]/(12*a.step*a.step), change)
			}
			for j, b := range axes[:i] {
				for q, offset := range b.offsets {
					if weight := a.first[p] * b.first[q]; weight != 0 {
						shift[j] = offset * b.step
						evaluate()
						vector.AddScaled(e.second[triangle(i)+j], weight/(144*a.step*b.step), change)
					}
				}
				shift[j] = 0
			}
		}
		shift[i] = 0
	}
	return e
}
