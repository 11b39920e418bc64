package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The kernels of lanes.go in package kernel, which defines them.

// eachEntry ends a function that sets each entry of dst to f of the same entry of x. f is told which of an
// entry's vectors it has.
func (u *unit) eachEntry(dst, x reg.Register, f func(i int, x vector) vector) {
	u.repeat("next", u.length("dst"), 1, func() {
		for i, entry := range u.vectors(x, 1) {
			u.set(u.vectors(dst, 1)[i], f(i, entry))
		}
		u.nextRow(dst, x)
	})
	u.end()
}

func (u *unit) invertRootsKernel() {
	u.beginField("invertRoots", "func(dst, x [][8]float64)")
	u.eachEntry(u.base("dst"), u.base("x"), func(_ int, x vector) vector { return u.reciprocal(u.sqrt(x)) })
}

func (u *unit) scaleLanesKernel() {
	u.beginField("scaleLanes", "func(dst, x [][8]float64, factor *[8]float64)")
	dst, x := u.base("dst"), u.base("x")
	factor := u.copies(u.vectors(u.word("factor"), 1))
	u.eachEntry(dst, x, func(i int, x vector) vector { return u.mul(factor[i], x) })
}

// subtractProductsKernel emits dst[i] −= Σₖ w[k·wStride]·rows[k·stride + i].
func (u *unit) subtractProductsKernel() {
	u.beginField("subtractProducts", "func(dst, w [][8]float64, wStride int, rows [][8]float64, stride, count int)")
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
			u.repeat(label+"_row", u.word("count"), 1, func() {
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
}

// transposeKernel moves 4 × 4 blocks between rows and lanes.
func (u *unit) transposeKernel(name string, toLanes bool) {
	u.beginField(name, "func(lanes [][8]float64, places []int, rows []float64)")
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
}

// transpose emits one 4 × 4 block. from and to give the address of each of its lines, and the two hooks move
// a pointer on after each.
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
	for i, halves := range []operand.U8{0x20, 0x20, 0x31, 0x31} { // the two lower halves, or the two upper
		out := u.YMM()
		u.VPERM2F128(halves, paired[i%2+2], paired[i%2], out)
		u.VMOVUPD(out, to(i))
		afterStore()
	}
}
