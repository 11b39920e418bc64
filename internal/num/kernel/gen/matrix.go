package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The kernels of matrix.go in package kernel, which defines them.

// tileRows is package kernel's TileRows.
const tileRows = 6

// mixKernel emits dst = p·a + q·b. It takes its remainder itself, as it is called on many short rows.
func (u *unit) mixKernel() {
	u.beginField("mix", "func(dst []float64, p float64, a []float64, q float64, b []float64)")
	at := u.newCursor()
	dst := at.slice("dst")
	a := at.slice("a")
	b := at.slice("b")
	p := u.float("p")
	q := u.float("q")
	mix := func(offset int) {
		sum := u.mul(q, b.Offset(offset))
		u.addProduct(sum, p, a.Offset(offset))
		u.set(dst.Offset(offset), sum)
	}
	at.loop("two", "dst", 2, func() { mix(0); mix(8 * u.lanes) })
	at.loop("one", "dst", 1, func() { mix(0) })
	left := u.length("dst")
	u.SUBQ(at.index, left)
	u.repeat("rest", left, 1, func() {
		sum := u.XMM()
		u.VMULSD(b, q.(reg.VecVirtual).AsX(), sum)
		u.VFMADD231SD(a, p.(reg.VecVirtual).AsX(), sum)
		u.VMOVSD(sum, dst)
		u.INCQ(at.index)
	})
	u.end()
}

// rotateKernel emits x, y = c·x − s·y, s·x + c·y.
func (u *unit) rotateKernel() {
	u.beginField("rotate", "func(x, y []float64, c, s float64)")
	at := u.newCursor()
	xs := at.slice("x")
	ys := at.slice("y")
	c := u.float("c")
	s := u.float("s")
	at.loop("next", "x", 1, func() {
		x := u.copy(xs)
		y := u.copy(ys)
		first := u.mul(c, x)
		second := u.mul(s, x)
		u.subProduct(first, s, y)
		u.addProduct(second, c, y)
		u.set(xs, first)
		u.set(ys, second)
	})
	u.end()
}

// tileKernel emits C += p·A·B. The tile's sums stay in registers while the loop adds one column of A times
// one row of B at a time.
func (u *unit) tileKernel() {
	u.beginField("tile", "func(c []float64, stride int, p float64, a, b []float64)")
	a := u.base("a")
	b := u.base("b")
	var sums [tileRows][]vector
	for i := range sums {
		for range 8 / u.lanes {
			sums[i] = append(sums[i], u.copy(u.number(0)))
		}
	}
	u.repeat("next", u.length("b"), 8, func() {
		row := u.copies(u.vectors(b, 1))
		for i := range sums {
			entry := u.broadcast(operand.Mem{Base: a, Disp: 8 * i})
			for j, sum := range sums[i] {
				u.addProduct(sum, entry, row[j])
			}
		}
		u.ADDQ(operand.U8(8*tileRows), a)
		u.nextRow(b)
	})
	c := u.base("c")
	stride := u.shifted("stride", 3)
	p := u.float("p")
	for i := range sums {
		for j, entry := range u.vectors(c, 1) {
			u.addProduct(entry, p, sums[i][j])
		}
		u.ADDQ(stride, c)
	}
	u.end()
}
