package main

import "github.com/mmcloughlin/avo/operand"

// temporaries returns how many free registers the step's instructions need.
func (s step) temporaries() int {
	switch {
	case s.node == nil || s.node.op <= opLoad:
		return 2
	case s.node.op == opLog:
		return 8
	}
	return 3
}

// perform emits a step's instructions and returns its result, or nil for a store. It may overwrite the
// operand of index dying, which is −1 if all are still needed.
func (c *compiler) perform(s step, dying int) vector {
	x := make([]vector, len(s.operands))
	for i, e := range s.operands {
		switch e.op {
		case opNumber:
			x[i] = c.number(e.number)
		case opLeaf:
			x[i] = e.home
		default:
			x[i] = c.places[e]
		}
	}
	switch {
	case s.node == nil:
		c.set(s.store, x[0])
		return nil
	case len(x) == 3:
		return c.multiplyAdd(x, dying)
	}
	switch s.node.op {
	case opAdd:
		return c.add(x[0], x[1])
	case opMul:
		return c.mul(x[0], x[1])
	case opLoad:
		return c.copy(x[0])
	case opInvert:
		return c.reciprocal(x[0])
	case opSqrt:
		return c.sqrt(x[0])
	case opLog:
		return c.checkedLog(c.inRegister(x[0]))
	case opClamp:
		return c.clamp(x[0])
	case opPower:
		return c.shiftLeft(x[0], mantissaBits)
	case opMantissa:
		return c.mantissa(x[0])
	case opExponent:
		return c.add(c.exponent(x[0]), c.sub(x[0], x[0])) // x − x is NaN unless x is finite
	default: // opNegative
		return c.ifNegative(x[0], c.number(1))
	}
}

// multiplyAdd returns x[0] + x[1]·x[2], in the register of the dying operand if there is one.
func (c *compiler) multiplyAdd(x []vector, dying int) vector {
	switch {
	case dying == 0:
		c.addProduct(x[0], x[1], x[2])
	case dying > 0 && !operand.IsMem(x[0]):
		c.VFMADD132PD(x[3-dying], x[0], x[dying])
	case dying > 0:
		c.decay(x[dying], c.inRegister(x[3-dying]), x[0])
	default:
		return c.plusProduct(x[0], x[1], x[2])
	}
	return x[dying]
}
