package main

import "github.com/mmcloughlin/avo/operand"

// The kernels of rows.go in package kernel, which defines them.

// stepRowKernel keeps depth numbers of state for each entry: Z, and perhaps its derivative in b.
func (u *unit) stepRowKernel(function string, depth int) string {
	name := u.begin(function, "func(q, state [][8]float64, target []float64, x [][8]float64, a, b float64)")
	q := u.base("q")
	state := u.base("state")
	targets := u.base("target")
	x := u.base("x")
	a := u.broadcast("a")
	b := u.broadcast("b")
	first := u.copies(u.vectors(x, 1))
	u.repeat("next", u.length("q"), 1, func() {
		target := u.register()
		kept := u.vectors(state, depth)
		u.VBROADCASTSD(operand.Mem{Base: targets}, target)
		for i, other := range u.vectors(x, 1) {
			z := u.copy(kept[i])
			if depth == 2 {
				u.decay(kept[len(first)+i], b, z)
			}
			u.decay(z, b, u.sub(u.mul(first[i], other), target))
			u.set(kept[i], z)
			u.set(u.vectors(q, 1)[i], u.plusProduct(target, a, z))
		}
		u.ADDQ(operand.U8(rowBytes), q)
		u.ADDQ(operand.U32(depth*rowBytes), state)
		u.ADDQ(operand.U8(8), targets)
		u.ADDQ(operand.U8(rowBytes), x)
	})
	u.end()
	return name
}
