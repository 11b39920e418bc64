package main

import (
	"fmt"
	"math"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The kernels of elementwise.go and summary.go in package kernel, which define them.

// combineKernel emits dst = p·a·b + q·c.
func (u *unit) combineKernel() {
	u.beginField("combine", "func(dst []float64, p float64, a, b []float64, q float64, c []float64)")
	at := u.newCursor()
	dst := at.slice("dst")
	a := at.slice("a")
	b := at.slice("b")
	c := at.slice("c")
	p := u.float("p")
	q := u.float("q")
	at.loop("next", "dst", 1, func() {
		sum := u.mul(q, c)
		u.addProduct(sum, u.mul(p, a), b)
		u.set(dst, sum)
	})
	u.end()
}

// dotKernel emits Σ a·b.
func (u *unit) dotKernel() {
	u.beginField("dot", "func(a, b []float64) float64")
	at := u.newCursor()
	a := at.slice("a")
	b := at.slice("b")
	var sums [4]vector // independent, to hide the latency of each addition
	for i := range sums {
		sums[i] = u.copy(u.number(0))
	}
	at.loop("four", "a", len(sums), func() {
		for i, sum := range sums {
			u.addProduct(sum, a.Offset(8*u.lanes*i), b.Offset(8*u.lanes*i))
		}
	})
	at.loop("one", "a", 1, func() { u.addProduct(sums[0], a, b) })
	sum := u.add(u.add(sums[0], sums[1]), u.add(sums[2], sums[3]))
	u.Store(u.total(sum), u.ReturnIndex(0))
	u.end()
}

// total adds the lanes of x.
func (u *unit) total(x vector) reg.Register {
	sum := u.register()
	u.VMOVUPD(x, sum)
	upper := u.YMM()
	if u.lanes == 8 {
		u.VEXTRACTF64X4(operand.U8(1), sum, upper)
		u.VADDPD(upper, sum.AsY(), sum.AsY())
	}
	u.VEXTRACTF128(operand.U8(1), sum.AsY(), upper.AsX())
	u.VADDPD(upper.AsX(), sum.AsX(), sum.AsX())
	u.VHADDPD(sum.AsX(), sum.AsX(), sum.AsX())
	u.VZEROUPPER() // the store that follows is an SSE instruction
	return sum.AsX()
}

// each ends a function that sets dst = f(x).
func (u *unit) each(f func(x vector) vector) {
	at := u.newCursor()
	dst := at.slice("dst")
	x := at.slice("x")
	at.loop("next", "dst", 1, func() { u.set(dst, f(u.copy(x))) })
	u.end()
}

func (u *unit) logKernel() {
	u.beginField("log", "func(dst, x []float64)")
	u.each(u.checkedLog)
}

func (u *unit) expKernel() {
	u.beginField("exp", "func(dst []float64, p float64, x []float64)")
	p := u.float("p")
	u.each(func(x vector) vector { return u.exp(u.clamp(u.mul(p, x))) })
}

func (u *unit) invertKernel() {
	u.beginField("invert", "func(dst, x []float64)")
	u.each(u.reciprocal)
}

// describeKernel emits the sums of a Summary over x[1:]. x[0] is only the value before the first.
func (u *unit) describeKernel() {
	u.beginField("describe", "func(x []float64, center float64, sums *summaryLanes)")
	base := u.word("sums")
	vars := &variables{unit: u, spare: u.registers - 7}
	open := func(sum string) vector {
		return vars.open(row(base, fmt.Sprintf("%d*const_summary%s", rowBytes, sum)))
	}
	sum := open("Sum")
	squares := open("Squares")
	steps := open("Steps")
	changes := open("Changes")
	negatives := open("Negatives")
	negativeSum := open("NegativeSum")
	negativeSquares := open("NegativeSquares")
	lowest := open("Min")
	highest := open("Max")
	center := u.float("center")
	zero := u.number(0)
	one := u.number(1)

	at := u.newCursor()
	u.INCQ(at.index)
	current := at.slice("x")
	at.loop("next", "x", 1, func() {
		x := u.copy(current)
		u.set(lowest, u.min(lowest, x))
		u.set(highest, u.max(highest, x))

		step := u.sub(x, current.Offset(-8))
		u.addProduct(steps, step, step)
		size := u.and(step, u.bits(math.MaxInt64)) // without the sign bit
		u.increase(changes, u.ifLess(zero, size, one))

		d := u.sub(x, center)
		u.increase(sum, d)
		u.addProduct(squares, d, d)
		u.increase(negatives, u.ifNegative(d, one))
		down := u.min(d, zero)
		u.increase(negativeSum, down)
		u.addProduct(negativeSquares, down, down)
	})
	vars.close()
	u.end()
}
