package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// cursor walks over slice parameters together, with one index that counts numbers.
type cursor struct {
	*unit
	index reg.Register
}

func (u *unit) newCursor() cursor {
	c := cursor{unit: u, index: u.GP64()}
	u.XORQ(c.index, c.index)
	return c
}

// slice returns the elements of a slice parameter that are under the cursor.
func (c cursor) slice(param string) operand.Mem {
	return operand.Mem{Base: c.base(param), Index: c.index, Scale: 8}
}

// loop repeats body while the slice parameter has the given number of vectors left.
func (c cursor) loop(label, param string, vectors int, body func()) {
	last := c.length(param)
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

// repeat runs body as long as count, which it lowers by step each time, is step or more.
func (u *unit) repeat(label string, count reg.Register, step int, body func()) {
	u.JMP(operand.LabelRef(label + "_test"))
	u.Label(label)
	body()
	u.SUBQ(operand.U8(step), count)
	u.Label(label + "_test")
	u.CMPQ(count, operand.U8(step))
	u.JGE(operand.LabelRef(label))
}

// nextRow moves each pointer on by eight numbers.
func (u *unit) nextRow(pointers ...reg.Register) {
	for _, pointer := range pointers {
		u.ADDQ(operand.U8(rowBytes), pointer)
	}
}

// variables are values with a home in memory that a loop keeps in registers
// while there are any to spare.
type variables struct {
	*unit
	spare        int
	homes, lives []vector
}

// open returns where the loop finds the variable: in a register, or at home if none is left.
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

// close stores the variables that were in registers.
func (v *variables) close() {
	for i, home := range v.homes {
		v.set(home, v.lives[i])
	}
}
