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

// begin opens a function and returns its name.
func (u *unit) begin(name, signature string) string {
	name += u.name
	u.Function(name)
	u.Attributes(attr.NOSPLIT)
	u.Pragma("noescape")
	u.Signature(parseSignature(signature))
	return name
}

func (u *unit) end() {
	u.VZEROUPPER()
	u.RET()
}

func (u *unit) pointer(param string) reg.Register { return u.Load(u.Param(param), u.GP64()) }

// broadcast returns a float64 parameter in every lane.
func (u *unit) broadcast(param string) vector {
	address, err := u.Param(param).Resolve()
	if err != nil {
		panic(err)
	}
	r := u.register()
	u.VBROADCASTSD(address.Addr, r)
	return r
}

// row returns the vector at an offset from base that go_asm.h can resolve.
func row(base reg.Register, offset string) vector {
	return operand.Mem{Symbol: operand.Symbol{Name: offset}, Base: base}
}

func (u *unit) base(param string) reg.Register { return u.Load(u.Param(param).Base(), u.GP64()) }

func (u *unit) length(param string) reg.Register { return u.Load(u.Param(param).Len(), u.GP64()) }

// shifted returns an integer parameter times 2^bits.
func (u *unit) shifted(param string, bits uint8) reg.Register {
	r := u.pointer(param)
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

func (u *unit) copies(from []vector) []vector {
	all := make([]vector, len(from))
	for i, v := range from {
		all[i] = u.copy(v)
	}
	return all
}
