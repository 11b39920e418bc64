package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func (u *unit) invertRootsKernel() string {
	name := u.begin("invertRoots", "func(dst, x [][8]float64)")
	dst := u.base("dst")
	x := u.base("x")
	u.repeat("next", u.length("dst"), 1, func() {
		for i, entry := range u.vectors(x, 1) {
			root := u.register()
			u.VSQRTPD(entry, root)
			u.set(u.vectors(dst, 1)[i], u.div(u.number(1), root))
		}
		u.ADDQ(operand.U8(rowBytes), dst)
		u.ADDQ(operand.U8(rowBytes), x)
	})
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
