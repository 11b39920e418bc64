package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The kernels of matrix.go in package kernel, which defines them.

const tileRows = 6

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

func (u *unit) base(param string) reg.Register   { return u.Load(u.Param(param).Base(), u.GP64()) }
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

// mixKernel takes its remainder itself, as it is called on many short rows.
func (u *unit) mixKernel() string {
	name := u.begin("mix", "func(dst []float64, p float64, a []float64, q float64, b []float64)")
	at := u.newCursor()
	dst := at.slice("dst")
	a := at.slice("a")
	b := at.slice("b")
	p := u.broadcast("p")
	q := u.broadcast("q")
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
	return name
}

func (u *unit) rotateKernel() string {
	name := u.begin("rotate", "func(x, y []float64, c, s float64)")
	at := u.newCursor()
	xs := at.slice("x")
	ys := at.slice("y")
	c := u.broadcast("c")
	s := u.broadcast("s")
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
	return name
}

func (u *unit) tileKernel() string {
	name := u.begin("tile", "func(c []float64, stride int, p float64, a, b []float64)")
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
			entry := u.register()
			u.VBROADCASTSD(operand.Mem{Base: a, Disp: 8 * i}, entry)
			for j, sum := range sums[i] {
				u.addProduct(sum, entry, row[j])
			}
		}
		u.ADDQ(operand.U8(8*tileRows), a)
		u.ADDQ(operand.U8(rowBytes), b)
	})
	c := u.base("c")
	stride := u.shifted("stride", 3)
	p := u.broadcast("p")
	for i := range sums {
		for j, entry := range u.vectors(c, 1) {
			u.addProduct(entry, p, sums[i][j])
		}
		u.ADDQ(stride, c)
	}
	u.end()
	return name
}

func (u *unit) subtractProductsKernel() string {
	name := u.begin("subtractProducts", "func(dst, w [][8]float64, wStride int, rows [][8]float64, stride, count int)")
	dst := u.base("dst")
	rows := u.base("rows")
	left := u.length("dst")
	wStride := u.shifted("wStride", 6)
	stride := u.shifted("stride", 6)
	// Several entries at once share each weight and hide the latency of the sums.
	take := func(label string, entries int) {
		u.repeat(label, left, entries, func() {
			sums := u.copies(u.vectors(dst, entries))
			w := u.base("w")
			row := u.copyInteger(rows)
			u.repeat(label+"_row", u.pointer("count"), 1, func() {
				weight := u.copies(u.vectors(w, 1))
				for i, entry := range u.vectors(row, entries) {
					u.subProduct(sums[i], weight[i%len(weight)], entry)
				}
				u.ADDQ(wStride, w)
				u.ADDQ(stride, row)
			})
			for i, entry := range u.vectors(dst, entries) {
				u.set(entry, sums[i])
			}
			u.ADDQ(operand.U32(entries*rowBytes), dst)
			u.ADDQ(operand.U32(entries*rowBytes), rows)
		})
	}
	take("many", u.lanes)
	take("few", u.lanes/2)
	take("one", 1)
	u.end()
	return name
}

func (u *unit) scaleLanesKernel() string {
	name := u.begin("scaleLanes", "func(dst, x [][8]float64, factor *[8]float64)")
	dst := u.base("dst")
	x := u.base("x")
	factor := u.copies(u.vectors(u.pointer("factor"), 1))
	u.repeat("next", u.length("dst"), 1, func() {
		for i, entry := range u.vectors(x, 1) {
			u.set(u.vectors(dst, 1)[i], u.mul(factor[i], entry))
		}
		u.ADDQ(operand.U8(rowBytes), dst)
		u.ADDQ(operand.U8(rowBytes), x)
	})
	u.end()
	return name
}

// transposeKernel moves 4 × 4 blocks between rows and lanes.
func (u *unit) transposeKernel(function string, toLanes bool) string {
	name := u.begin(function, "func(lanes [][8]float64, places []int, rows []float64)")
	lanes := u.base("lanes")
	places := u.base("places")
	rows := u.base("rows")
	stride := u.length("places")
	u.SHLQ(operand.U8(3), stride)
	u.repeat("next", u.length("places"), 4, func() {
		var offsets [4]reg.Register
		for e := range offsets {
			offsets[e] = u.GP64()
			u.MOVQ(operand.Mem{Base: places, Disp: 8 * e}, offsets[e])
			u.SHLQ(operand.U8(6), offsets[e])
		}
		row := u.copyInteger(rows)
		for half := range 2 {
			inRows := func(int) operand.Op { return operand.Mem{Base: row} }
			inLanes := func(e int) operand.Op {
				return operand.Mem{Base: lanes, Index: offsets[e], Scale: 1, Disp: 32 * half}
			}
			nextRow := func() { u.ADDQ(stride, row) }
			stay := func() {}
			if toLanes {
				u.transpose(inRows, nextRow, inLanes, stay)
			} else {
				u.transpose(inLanes, stay, inRows, nextRow)
			}
		}
		u.ADDQ(operand.U8(32), places)
		u.ADDQ(operand.U8(32), rows)
	})
	u.end()
	return name
}

func (u *unit) transpose(from func(int) operand.Op, afterLoad func(), to func(int) operand.Op, afterStore func()) {
	var in, paired [4]reg.VecVirtual
	for i := range in {
		in[i], paired[i] = u.YMM(), u.YMM()
		u.VMOVUPD(from(i), in[i])
		afterLoad()
	}
	for i := 0; i < 4; i += 2 {
		u.VUNPCKLPD(in[i+1], in[i], paired[i])
		u.VUNPCKHPD(in[i+1], in[i], paired[i+1])
	}
	for i, halves := range []operand.U8{0x20, 0x20, 0x31, 0x31} {
		out := u.YMM()
		u.VPERM2F128(halves, paired[i%2+2], paired[i%2], out)
		u.VMOVUPD(out, to(i))
		afterStore()
	}
}
