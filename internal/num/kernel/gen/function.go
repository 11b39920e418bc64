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

// cursor walks over slice parameters together.
type cursor struct {
	*unit
	index reg.Register
}

func (u *unit) newCursor() cursor {
	c := cursor{u, u.GP64()}
	u.XORQ(c.index, c.index)
	return c
}

// slice returns the elements of a slice parameter that are under the cursor.
func (c cursor) slice(param string) operand.Mem {
	return operand.Mem{Base: c.Load(c.Param(param).Base(), c.GP64()), Index: c.index, Scale: 8}
}

// loop repeats body while the slice parameter has the given number of vectors left.
func (c cursor) loop(label, param string, vectors int, body func()) {
	last := c.Load(c.Param(param).Len(), c.GP64())
	c.SUBQ(operand.U8(vectors*c.lanes), last)
	c.JMP(operand.LabelRef(label + "_test"))
	c.Label(label)
	body()
	c.ADDQ(operand.U8(vectors*c.lanes), c.index)
	c.Label(label + "_test")
	c.CMPQ(c.index, last)
	c.JLE(operand.LabelRef(label))
}

// loopBack repeats body from the last vectors of the slice parameter to the first.
func (c cursor) loopBack(label, param string, vectors int, body func()) {
	c.Load(c.Param(param).Len(), c.index)
	c.JMP(operand.LabelRef(label + "_test"))
	c.Label(label)
	body()
	c.Label(label + "_test")
	c.SUBQ(operand.U8(vectors*c.lanes), c.index)
	c.JGE(operand.LabelRef(label))
}

// variables are values with a home in memory that a loop keeps in registers
// while there are any to spare.
type variables struct {
	*unit
	spare        int
	homes, lives []vector
}

func (v *variables) open(home vector) vector {
	if v.spare <= 0 {
		return home
	}
	v.spare--
	live := v.copy(home)
	v.homes = append(v.homes, home)
	v.lives = append(v.lives, live)
	return live
}

func (v *variables) close() {
	for i, home := range v.homes {
		v.set(home, v.lives[i])
	}
}
