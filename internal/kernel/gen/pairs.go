package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/operand"
)

// scanPairsKernel is the kernel of pairs.go in package kernel, which defines it.
func (u *unit) scanPairsKernel() string {
	name := u.begin("scanPairs", "func(x, y [][8]float64, p *Pairs)")
	base := u.pointer("p")
	for part := range 8 / u.lanes {
		offset := 8 * u.lanes * part
		at := func(name string, k int) vector {
			return row(base, fmt.Sprintf("%d+%d*const_Pair%s", offset+k*rowBytes, rowBytes, name))
		}
		xs, ys := u.base("x"), u.base("y")
		u.repeat(fmt.Sprint("day", part), u.length("x"), 1, func() {
			u.pairDay(at, operand.Mem{Base: xs, Disp: offset}, operand.Mem{Base: ys, Disp: offset})
			u.ADDQ(operand.U8(rowBytes), xs)
			u.ADDQ(operand.U8(rowBytes), ys)
		})
	}
	u.end()
	return name
}

func (u *unit) pairDay(at func(name string, k int) vector, x, y vector) {
	one, target, spread := u.number(1), at("Target", 0), at("Spread", 0)
	state := func(k int) vector { return at("State", k) }
	q11, q22 := u.add(one, state(0)), u.add(one, state(1))
	squares := u.mul(q11, q22)
	root, q12 := u.register(), u.add(target, state(2))
	u.VSQRTPD(squares, root)
	// One division gives both scale = 1/root and 1/d = squares/determinant.
	determinant := u.minusProduct(squares, q12, q12)
	both := u.div(one, u.mul(root, determinant))
	scale, inverse := u.mul(both, determinant), u.mul(u.mul(squares, root), both)
	rho := u.mul(q12, scale)
	u.multiply(at("Determinants", 0), u.minusProduct(one, rho, rho))

	xx, yy, xy := u.mul(x, x), u.mul(y, y), u.mul(x, y)
	m := u.mul(u.minusProduct(u.add(xx, yy), u.add(rho, rho), xy), inverse)
	tail := u.plusProduct(one, spread, m)
	u.multiply(at("Tails", 0), tail)
	weight := u.div(u.plusProduct(one, spread, u.number(4)), tail)
	u.addProduct(at("Distances", 0), weight, m)

	slope := u.mul(u.mul(scale, inverse), u.plusProduct(rho, weight, u.minusProduct(xy, rho, m)))
	lean := u.mul(u.mul(rho, scale), u.number(0.5))
	for k := range 2 {
		diagonal := u.plusProduct(u.mul(q22, state(3+3*k)), q11, state(4+3*k))
		u.addProduct(at("Slopes", k), slope, u.minusProduct(state(5+3*k), lean, diagonal))
	}
	b := u.copy(at("B", 0))
	for k, news := range []vector{u.sub(xx, one), u.sub(yy, one), u.sub(xy, target)} {
		u.decay(state(6+k), b, state(k))
		u.decay(state(3+k), b, news)
		u.decay(state(k), b, u.mul(news, at("A", 0)))
	}
}
