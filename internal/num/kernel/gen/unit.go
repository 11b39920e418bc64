package main

import (
	"fmt"
	"math"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// unit is a processor's vector unit: an instruction set, with arithmetic on whole vectors. Each method emits
// instructions. One that returns a vector leaves its result in a new register.
type unit struct {
	*build.Context
	name      string
	lanes     int
	registers int               // vector registers
	constants map[uint64]vector // by their bits, so that each is emitted once
	fields    string            // of the unit's Path so far, as Go source
}

// vector is a vector register or its place in memory.
type vector = operand.Op

// rowBytes is the size of package kernel's types vector and Lanes: eight numbers, whatever the unit's lanes.
const rowBytes = 64

// register returns a new virtual register, to which avo assigns a real one at the end.
func (u *unit) register() reg.VecVirtual {
	if u.lanes == 8 {
		return u.ZMM()
	}
	return u.YMM()
}

// copy returns a in a register that may be overwritten.
func (u *unit) copy(a vector) vector {
	r := u.register()
	u.VMOVUPD(a, r)
	return r
}

// inRegister loads a if it is in memory.
func (u *unit) inRegister(a vector) vector {
	if operand.IsMem(a) {
		return u.copy(a)
	}
	return a
}

// broadcast returns the number at an address in every lane.
func (u *unit) broadcast(address operand.Mem) vector {
	r := u.register()
	u.VBROADCASTSD(address, r)
	return r
}

// bits returns a constant with the given pattern in every lane.
func (u *unit) bits(pattern uint64) vector {
	if v, ok := u.constants[pattern]; ok {
		return v
	}
	v := u.StaticGlobal(fmt.Sprintf("x%016x", pattern))
	u.DataAttributes(attr.RODATA | attr.NOPTR)
	for range u.lanes {
		u.AppendDatum(operand.U64(pattern))
	}
	u.constants[pattern] = v
	return v
}

func (u *unit) number(x float64) vector { return u.bits(math.Float64bits(x)) }

// binary emits a∘b. Go's assembler takes the operands in reverse, and only b may be in memory.
func (u *unit) binary(instruction func(...operand.Op), a, b vector) vector {
	r := u.register()
	instruction(b, u.inRegister(a), r)
	return r
}

// registerFirst orders the operands of a commutative operation so as to save a load.
func registerFirst(a, b vector) (first, second vector) {
	if operand.IsMem(a) {
		return b, a
	}
	return a, b
}

func (u *unit) add(a, b vector) vector {
	a, b = registerFirst(a, b)
	return u.binary(u.VADDPD, a, b)
}

func (u *unit) mul(a, b vector) vector {
	a, b = registerFirst(a, b)
	return u.binary(u.VMULPD, a, b)
}

func (u *unit) sub(a, b vector) vector     { return u.binary(u.VSUBPD, a, b) }
func (u *unit) div(a, b vector) vector     { return u.binary(u.VDIVPD, a, b) }
func (u *unit) and(a, b vector) vector     { return u.binary(u.VANDPD, a, b) }
func (u *unit) or(a, b vector) vector      { return u.binary(u.VORPD, a, b) }
func (u *unit) addBits(a, b vector) vector { return u.binary(u.VPADDQ, a, b) }

func (u *unit) sqrt(a vector) vector {
	root := u.register()
	u.VSQRTPD(a, root)
	return root
}

func (u *unit) reciprocal(a vector) vector { return u.div(u.number(1), a) }

// min and max return b where either is NaN.
func (u *unit) min(a, b vector) vector { return u.binary(u.VMINPD, a, b) }
func (u *unit) max(a, b vector) vector { return u.binary(u.VMAXPD, a, b) }

func (u *unit) shiftRight(a vector, n uint8) vector { return u.binary(u.VPSRLQ, a, operand.U8(n)) }
func (u *unit) shiftLeft(a vector, n uint8) vector  { return u.binary(u.VPSLLQ, a, operand.U8(n)) }

// fused applies a multiply-and-accumulate instruction to sum, in place.
func (u *unit) fused(instruction func(...operand.Op), sum, a, b vector) {
	a, b = registerFirst(a, b)
	u.update(sum, func(r vector) { instruction(b, u.inRegister(a), r) })
}

// update lets change work on the variable x in a register.
func (u *unit) update(x vector, change func(r vector)) {
	r := u.inRegister(x)
	change(r)
	u.set(x, r)
}

// set stores a in the variable dst.
func (u *unit) set(dst, a vector) {
	if dst != a {
		u.VMOVUPD(u.inRegister(a), dst)
	}
}

// addProduct is sum += a·b, and subProduct is sum −= a·b.
func (u *unit) addProduct(sum, a, b vector) { u.fused(u.VFMADD231PD, sum, a, b) }
func (u *unit) subProduct(sum, a, b vector) { u.fused(u.VFNMADD231PD, sum, a, b) }

// increase is sum += a.
func (u *unit) increase(sum, a vector) {
	if operand.IsMem(sum) {
		u.set(sum, u.add(a, sum))
		return
	}
	u.VADDPD(a, sum, sum)
}

// multiply is product *= a.
func (u *unit) multiply(product, a vector) {
	u.update(product, func(r vector) { u.VMULPD(a, r, r) })
}

// decay is x = factor·x + a, with factor in a register.
func (u *unit) decay(x, factor, a vector) {
	u.update(x, func(r vector) { u.VFMADD213PD(a, factor, r) })
}

// plusProduct returns c + a·b, and minusProduct c − a·b.
func (u *unit) plusProduct(c, a, b vector) vector {
	r := u.copy(c)
	u.addProduct(r, a, b)
	return r
}

func (u *unit) minusProduct(c, a, b vector) vector {
	r := u.copy(c)
	u.subProduct(r, a, b)
	return r
}

// ifNegative returns then where a < 0, and 0 elsewhere.
func (u *unit) ifNegative(a, then vector) vector { return u.ifLess(a, u.number(0), then) }

// ifLess returns then where a < b, and 0 elsewhere.
func (u *unit) ifLess(a, b, then vector) vector {
	const lessThan = operand.U8(0x11)
	r := u.register()
	if u.lanes == 8 {
		mask := u.K()
		u.VCMPPD(lessThan, b, u.inRegister(a), mask)
		u.VMOVUPD_Z(then, mask, r)
		return r
	}
	u.VCMPPD(lessThan, b, u.inRegister(a), r)
	return u.and(r, then)
}
