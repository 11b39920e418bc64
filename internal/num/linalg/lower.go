package linalg

import (
	"context"
	"math"

	"github.com/riskd/riskd/internal/base/parallel"
	"github.com/riskd/riskd/internal/num/kernel"
)

// panelWidth is the number of columns that a triangular operation takes at a time.
const panelWidth = 48

// Lower is a lower triangular matrix L of any size by rows, with zeros above the diagonal.
type Lower struct{ View }

// Factor is the Cholesky factorization for any size: it overwrites a symmetric matrix of n rows with L,
// where a = L·L′. It stops at the first row whose pivot, Lᵢᵢ², is not above least, and returns the number
// of rows before it. That row's entries left of the diagonal are set.
//
// It goes by panels of columns, so that nearly all the work on a large matrix is in MultiplyAdd.
func Factor(a []float64, n int, least float64) (l Lower, rank int) {
	l = Lower{Dense(a, n, n)}
	for left := 0; left < n; left += panelWidth {
		right := min(left+panelWidth, n)
		l.subtractSolved(l.Part(left, n, 0, n), left, right)
		corner := a[left*n+left:]
		rank = left + cholesky(corner, corner, right-left, n, least, 0, true)
		for i := left; i < rank; i++ {
			clear(l.Row(i)[i+1:])
		}
		if rank < right {
			break
		}
		l.solvePanel(l.Part(right, n, 0, n), left, right)
	}
	return l, rank
}

// subtractSolved takes from the columns left to right of x the part that its earlier columns account for.
func (l Lower) subtractSolved(x View, left, right int) {
	MultiplyAdd(x.Part(0, x.Rows, left, right), -1, x.Part(0, x.Rows, 0, left), l.Part(left, right, 0, left).T())
}

// solvePanel is forward substitution within the columns left to right of each row of x.
func (l Lower) solvePanel(x View, left, right int) {
	for j := left; j < right; j++ {
		factor := l.Row(j)
		for i := range x.Rows {
			row := x.Row(i)
			row[j] = (row[j] - kernel.Dot(factor[left:j], row[left:])) / factor[j]
		}
	}
}

// Solve replaces x by L⁻¹·x, using as many rows of L as x has entries.
func (l Lower) Solve(x []float64) { l.solvePanel(Dense(x, 1, len(x)), 0, len(x)) }

// SolveRows is Solve for each row of a matrix.
func (l Lower) SolveRows(ctx context.Context, run parallel.Runner, x View) error {
	return parallel.Ranges(ctx, run, x.Rows, blockRows, func(_ context.Context, top, bottom int) error {
		rows := x.Part(top, bottom, 0, x.Columns)
		for left := 0; left < l.Rows; left += panelWidth {
			right := min(left+panelWidth, l.Rows)
			l.subtractSolved(rows, left, right)
			l.solvePanel(rows, left, right)
		}
		return nil
	})
}

// SolveTransposed replaces x by L⁻ᵀ·x, using as many rows of L as x has entries.
func (l Lower) SolveTransposed(x []float64) {
	for i := len(x) - 1; i >= 0; i-- {
		row := l.Row(i)
		x[i] /= row[i]
		kernel.Mix(x[:i], 1, x, -x[i], row)
	}
}

// LogDeterminant returns ln|L·L′|.
func (l Lower) LogDeterminant() (sum float64) {
	for i := range l.Rows {
		sum += 2 * math.Log(l.Row(i)[i])
	}
	return sum
}

// Packed is a Lower laid out for multiplication. It may be used concurrently.
type Packed struct{ blocks []packedBlock }

// packedBlock holds the rows from top up to bottom and the columns from left up to right.
type packedBlock struct {
	top, bottom, left, right int
	values                   []float64
}

// Pack copies l once for any number of products.
func (l Lower) Pack() Packed {
	var blocks []packedBlock
	for top := 0; top < l.Rows; top += blockRows {
		bottom := min(top+blockRows, l.Rows)
		paddedRows := (bottom - top + kernel.TileRows - 1) / kernel.TileRows * kernel.TileRows
		for left := 0; left < bottom; left += blockDepth {
			right := min(left+blockDepth, bottom)
			values := make([]float64, paddedRows*(right-left))
			l.Part(top, bottom, left, right).packBlock(values)
			blocks = append(blocks, packedBlock{top: top, bottom: bottom, left: left, right: right, values: values})
		}
	}
	return Packed{blocks}
}

// Multiply sets dst = L·x.
func (p Packed) Multiply(dst, x View) {
	memory := panelPool.Get().(*panels)
	defer panelPool.Put(memory)
	for _, b := range p.blocks {
		if b.left == 0 { // the first block of these rows
			for i := b.top; i < b.bottom; i++ {
				clear(dst.Row(i))
			}
		}
		memory.addBlock(dst.Part(b.top, b.bottom, 0, dst.Columns), 1, b.values, x.Part(b.left, b.right, 0, x.Columns))
	}
}
