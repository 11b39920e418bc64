package main

import (
	"go/token"
	"go/types"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/gotypes"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// parseSignature reads a function type. The kernels take package kernel's own
// types only by pointer, so their names are all that avo needs of them.
func parseSignature(expression string) *gotypes.Signature {
	pkg := types.NewPackage("kernel", "kernel")
	for _, name := range []string{"frame", "firstOrderFrame", "summaryLanes", "Pairs"} {
		object := types.NewTypeName(token.NoPos, pkg, name, nil)
		types.NewNamed(object, types.NewStruct(nil, nil), nil)
		pkg.Scope().Insert(object)
	}
	signature, err := gotypes.ParseSignatureInPackage(pkg, expression)
	if err != nil {
		panic(err)
	}
	return signature
}

// begin opens a function and returns its name, which ends in the unit's.
func (u *unit) begin(name, signature string) string {
	name += u.name
	u.Function(name)
	u.Attributes(attr.NOSPLIT)
	u.Pragma("noescape")
	u.Signature(parseSignature(signature))
	return name
}

// beginField opens the function that fills the field of Path with this name.
func (u *unit) beginField(name, signature string) { u.setField(name, u.begin(name, signature)) }

// setField gives a field of Path its value, which is Go source.
func (u *unit) setField(name, value string) { u.fields += name + ": " + value + ",\n" }

// end closes a function. It clears the registers' upper halves, which would slow Go's SSE code down.
func (u *unit) end() {
	u.VZEROUPPER()
	u.RET()
}

// word loads an integer or pointer parameter.
func (u *unit) word(param string) reg.Register { return u.Load(u.Param(param), u.GP64()) }

// float returns a float64 parameter in every lane.
func (u *unit) float(param string) vector {
	address, err := u.Param(param).Resolve()
	if err != nil {
		panic(err)
	}
	return u.broadcast(address.Addr)
}

// row returns the vector at an offset from base that go_asm.h can resolve.
func row(base reg.Register, offset string) vector {
	return operand.Mem{Symbol: operand.Symbol{Name: offset}, Base: base}
}

// base and length load the two parts of a slice parameter.
func (u *unit) base(param string) reg.Register { return u.Load(u.Param(param).Base(), u.GP64()) }

func (u *unit) length(param string) reg.Register { return u.Load(u.Param(param).Len(), u.GP64()) }

// shifted returns an integer parameter times 2^bits, which turns a count of elements into bytes.
func (u *unit) shifted(param string, bits uint8) reg.Register {
	r := u.word(param)
	u.SHLQ(operand.U8(bits), r)
	return r
}

func (u *unit) copyInteger(a reg.Register) reg.Register {
	r := u.GP64()
	u.MOVQ(a, r)
	return r
}

// vectors returns those that make up count runs of eight numbers at base.
func (u *unit) vectors(base reg.Register, count int) []vector {
	all := make([]vector, count*8/u.lanes)
	for i := range all {
		all[i] = operand.Mem{Base: base, Disp: 8 * u.lanes * i}
	}
	return all
}

// copies loads each vector into a register of its own.
func (u *unit) copies(from []vector) []vector {
	all := make([]vector, len(from))
	for i, v := range from {
		all[i] = u.copy(v)
	}
	return all
}
