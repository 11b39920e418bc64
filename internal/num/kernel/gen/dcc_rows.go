package main

import "github.com/mmcloughlin/avo/operand"

// The kernel of dcc_rows.go in package kernel, which defines it.

// stepRowKernel emits Z = b·Z + x[0]·x − S and Q = S + a·Z. It keeps depth numbers of state for each entry:
// Z, and perhaps its derivative in b.
func (u *unit) stepRowKernel(name string, depth int) {
	u.beginField(name, "func(q, state [][8]float64, target []float64, x [][8]float64, a, b float64)")
	q := u.base("q")
	state := u.base("state")
	targets := u.base("target")
	x := u.base("x")
	a := u.float("a")
	b := u.float("b")
	first := u.copies(u.vectors(x, 1))
	u.repeat("next", u.length("q"), 1, func() {
		target := u.broadcast(operand.Mem{Base: targets})
		kept := u.vectors(state, depth)
		for i, other := range u.vectors(x, 1) {
			z := u.copy(kept[i])
			if depth == 2 {
				u.decay(kept[len(first)+i], b, z)
			}
			u.decay(z, b, u.sub(u.mul(first[i], other), target))
			u.set(kept[i], z)
			u.set(u.vectors(q, 1)[i], u.plusProduct(target, a, z))
		}
		u.nextRow(q)
		u.ADDQ(operand.U32(depth*rowBytes), state)
		u.ADDQ(operand.U8(8), targets)
		u.nextRow(x)
	})
	u.end()
}
