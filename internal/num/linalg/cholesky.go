package linalg

import (
	"context"
	"math"

	"github.com/riskd/riskd/internal/base/parallel"
	"github.com/riskd/riskd/internal/num/kernel"
)

// panelWidth is the number of columns that a triangular operation takes at a time.
const panelWidth = 48

// Lower is a lower triangular matrix by rows, with zeros above the diagonal.
type Lower struct{ View }

// Factor overwrites a symmetric matrix of n rows with L, where a = L·L′. It stops at the first row
// whose pivot, L², is not above least, and returns the number of rows before it. That row's entries
// left of the diagonal are set.
func Factor(a []float64, n int, least float64) (l Lower, rank int) {
	l = Lower{Dense(a, n, n)}
	for left := 0; left < n; left += panelWidth {
		right := min(left+panelWidth, n)
		MultiplyAdd(l.Part(left, n, left, right), -1, l.Part(left, n, 0, left), l.Part(left, right, 0, left).T())
		for i := left; i < n; i++ {
			row := l.Row(i)
			for j := left; j < min(i, right); j++ {
				row[j] = (row[j] - kernel.Dot(row[left:j], a[j*n+left:])) / a[j*n+j]
			}
			if i >= right {
				continue
			}
			pivot := row[i] - kernel.Dot(row[left:i], row[left:])
			if !(pivot > least) {
				return l, i
			}
			row[i] = math.Sqrt(pivot)
			clear(row[i+1:])
		}
	}
	return l, n
}

// LogDeterminant returns that of L·L′.
func (l Lower) LogDeterminant() (sum float64) {
	for i := range l.Rows {
		sum += 2 * math.Log(l.Row(i)[i])
	}
	return sum
}

// SolveRows replaces each row x of a matrix by L⁻¹·x.
func (l Lower) SolveRows(ctx context.Context, run parallel.Runner, x View) error {
	return parallel.Ranges(ctx, run, x.Rows, blockRows, func(_ context.Context, top, bottom int) error {
		for left := 0; left < l.Rows; left += panelWidth {
			right := min(left+panelWidth, l.Rows)
			MultiplyAdd(x.Part(top, bottom, left, right), -1, x.Part(top, bottom, 0, left),
				l.Part(left, right, 0, left).T())
			for j := left; j < right; j++ {
				factor := l.Row(j)
				for i := top; i < bottom; i++ {
					row := x.Row(i)
					row[j] = (row[j] - kernel.Dot(factor[left:j], row[left:])) / factor[j]
				}
			}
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

// Packed is a Lower laid out for multiplication. It may be used concurrently.
type Packed struct{ blocks []packedBlock }

type packedBlock struct {
	top, bottom, left, right int
	values                   []float64
}

// Pack copies l once for any number of products.
func (l Lower) Pack() (p Packed) {
	for top := 0; top < l.Rows; top += blockRows {
		bottom := min(top+blockRows, l.Rows)
		padded := (bottom - top + kernel.TileRows - 1) / kernel.TileRows * kernel.TileRows
		for left := 0; left < bottom; left += blockDepth {
			right := min(left+blockDepth, bottom)
			values := make([]float64, padded*(right-left))
			l.Part(top, bottom, left, right).packBlock(values)
			p.blocks = append(p.blocks, packedBlock{top, bottom, left, right, values})
		}
	}
	return p
}

// Multiply sets dst = L·x.
func (p Packed) Multiply(dst, x View) {
	memory := panelPool.Get().(*panels)
	defer panelPool.Put(memory)
	for _, b := range p.blocks {
		for i := b.top; i < b.bottom && b.left == 0; i++ {
			clear(dst.Row(i))
		}
		memory.addBlock(dst.Part(b.top, b.bottom, 0, dst.Columns), 1, b.values, x.Part(b.left, b.right, 0, x.Columns))
	}
}
