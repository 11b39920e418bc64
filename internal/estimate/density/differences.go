package density

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/riskd/riskd/pkg/dist"
)

// stencil holds fourth-order weights of the first and second derivative, in twelfths.
type stencil struct{ offsets, first, second []float64 }

var (
	central = stencil{
		offsets: []float64{-2, -1, 0, 1, 2},
		first:   []float64{1, -8, 0, 8, -1},
		second:  []float64{-1, 16, -30, 16, -1},
	}
	oneSided = stencil{
		offsets: []float64{0, 1, 2, 3, 4, 5},
		first:   []float64{-25, 48, -36, 16, -3, 0},
		second:  []float64{45, -154, 214, -156, 61, -10},
	}
)

// variation says how one argument is varied. The zero value holds it fixed.
type variation struct {
	stencil
	step float64
}

// relativeStep balances truncation against rounding in a fourth-order second derivative.
const relativeStep = 0x1p-10

// variationWithin returns a variation of x that stays inside the parameter's bounds. The step shrinks
// toward a bound, because a singularity often lies just beyond.
func variationWithin(p dist.Param, x float64) variation {
	width := p.Upper - p.Lower
	if !(width > 0) {
		return variation{}
	}
	scale := min(max(math.Abs(x), 0.5), width)
	step := relativeStep * min(scale, max(4*min(x-p.Lower, p.Upper-x), scale/16))
	switch {
	case x-2*step < p.Lower:
		return variation{oneSided, step}
	case x+2*step > p.Upper:
		return variation{oneSided, -step}
	}
	return variation{central, step}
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
	return expansion{value: all[0], first: all[1 : 1+arguments], second: all[1+arguments:]}
}

// differentiate expands the functions that f evaluates into dst at a shift of their arguments.
func differentiate(variations []variation, buffer func() []float64, f func(shift, dst []float64)) expansion {
	e := newExpansion(len(variations), buffer)
	shift := make([]float64, len(variations))
	change := buffer()
	f(shift, e.value)
	// Changes from the centre lose less to rounding than the values would.
	evaluate := func() {
		f(shift, change)
		floats.Sub(change, e.value)
	}
	for i, a := range variations {
		for p, offset := range a.offsets {
			shift[i] = offset * a.step
			if offset != 0 {
				evaluate()
				floats.AddScaled(e.first[i], a.first[p]/(12*a.step), change)
				floats.AddScaled(e.second[triangle(i)+i], a.second[p]/(12*a.step*a.step), change)
			}
			for j, b := range variations[:i] {
				for q, offset := range b.offsets {
					weight := a.first[p] * b.first[q] // of the mixed derivative
					if weight != 0 {
						shift[j] = offset * b.step
						evaluate()
						floats.AddScaled(e.second[triangle(i)+j], weight/(144*a.step*b.step), change)
					}
				}
				shift[j] = 0
			}
		}
		shift[i] = 0
	}
	return e
}
