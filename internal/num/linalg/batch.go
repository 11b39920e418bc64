package linalg

import (
	"github.com/riskd/riskd/internal/num/kernel"
)

// Width is the number of matrices in a Batch.
const Width = kernel.Width

// Lanes holds the same entry of each problem in a Batch.
type Lanes = kernel.Lanes

// Batch factors Width symmetric matrices at once, one a vector lane, as A = U′·U. However small
// they are, every operation then fills whole vectors. Lanes do not affect each other.
type Batch struct {
	// Packed are the matrices one after another, for Unpack and Pack: lower triangles by rows.
	Packed [Width][]float64
	// Vector is the right-hand side. Entry k belongs to row order[k] of the matrices.
	Vector []Lanes
	// Diagonal is that of U. It is NaN from the row on at which a matrix is not positive definite.
	Diagonal []Lanes

	n, stride  int
	rows       []float64 // the memory of Packed, each matrix padded to a multiple of 4 entries
	places     []int     // where each entry of a packed matrix lies in entries; the padding goes to a spare one
	entries    []Lanes   // U by rows, each with its entry of Vector at the end
	reciprocal []Lanes   // of Diagonal
	scratch    []Lanes
}

// NewBatch returns a batch that takes the rows and columns of its matrices in the given order.
func NewBatch(order []int) *Batch {
	n := len(order)
	size := n * (n + 1) / 2
	// An odd stride spreads a column over all sets of the cache.
	b := &Batch{n: n, stride: (n + 1) | 1, places: make([]int, (size+3)&^3)}
	b.rows = make([]float64, Width*len(b.places))
	for l := range b.Packed {
		b.Packed[l] = b.rows[l*len(b.places):][:size:size]
	}
	memory := make([]Lanes, n*b.stride+1+4*n)
	b.Vector = memory[:n]
	b.Diagonal = memory[n : 2*n]
	b.reciprocal = memory[2*n : 3*n]
	b.scratch = memory[3*n : 4*n]
	b.entries = memory[4*n:]
	for e := size; e < len(b.places); e++ {
		b.places[e] = n * b.stride
	}
	for k, i := range order {
		for l, j := range order[:k+1] {
			row, column := max(i, j), min(i, j)
			b.places[row*(row+1)/2+column] = l*b.stride + k
		}
	}
	return b
}

// Row returns row k of the matrices, in the batch's order and from the diagonal on.
func (b *Batch) Row(k int) []Lanes { return b.entries[k*b.stride:][k:b.n] }

// Unpack copies Packed to the rows.
func (b *Batch) Unpack() { kernel.ToLanes(b.entries, b.places, b.rows) }

// Pack copies the rows to Packed.
func (b *Batch) Pack() { kernel.FromLanes(b.entries, b.places, b.rows) }

// Factor replaces the rows by those of U, and Vector by U⁻ᵀ·Vector.
func (b *Batch) Factor() {
	for j := range b.n {
		row := b.entries[j*b.stride:][j : b.n+1]
		row[b.n-j] = b.Vector[j]
		kernel.SubtractProducts(row, b.entries[j:], b.stride, b.entries[j:], b.stride, j)
		kernel.InvertRoots(b.reciprocal[j:j+1], row) // a pivot of 0 gives the diagonal 0·∞
		kernel.ScaleLanes(row, row, &b.reciprocal[j])
		b.Diagonal[j] = row[0]
		b.Vector[j] = row[b.n-j]
	}
}

// Multiply follows Factor. It sets dst = U′·x.
func (b *Batch) Multiply(dst, x []Lanes) {
	clear(dst)
	for j := range b.n {
		kernel.SubtractProducts(dst[j:j+1], x, 1, b.entries[j:], b.stride, j+1)
	}
	kernel.ScaleLanes(dst, dst, &minusOne)
}

var minusOne = Lanes{-1, -1, -1, -1, -1, -1, -1, -1}

// Inverse follows Factor. It sets Vector to v = A⁻¹·(the right-hand side), and the rows to
// A⁻¹ − weight·v·v′, which is −2 times the slope in A of an elliptical log density.
func (b *Batch) Inverse(weight *Lanes) {
	n := b.n
	stride := b.stride
	entries := b.entries
	v := b.Vector
	// U·A⁻¹ = U⁻ᵀ has nothing above its diagonal, which gives each row of A⁻¹ from those below it.
	for j := n - 1; j >= 0; j-- {
		row := entries[j*stride:][j:n]
		rest := n - j - 1
		u := b.scratch[:rest]
		kernel.SubtractProducts(v[j:j+1], row[1:], 1, v[j+1:], 1, rest)
		kernel.ScaleLanes(v[j:j+1], v[j:], &b.reciprocal[j])
		kernel.ScaleLanes(u, row[1:], &b.reciprocal[j])
		clear(row)
		kernel.SubtractProducts(row[1:], u, 1, entries[min((j+1)*(stride+1), len(entries)):], stride, rest)
		kernel.ScaleLanes(row[:1], b.reciprocal[j:], &b.reciprocal[j])
		kernel.SubtractProducts(row[:1], u, 1, row[1:], 1, rest)
		for k := 1; k <= rest; k++ {
			entry := row[k] // Through a variable it is copied inline, without a check for overlap.
			entries[(j+k)*stride+j] = entry
		}
	}
	kernel.ScaleLanes(b.scratch, v, weight)
	for j := range n {
		row := entries[j*stride:][j:n]
		kernel.SubtractProducts(row, b.scratch[j:], 1, v[j:], 1, 1)
	}
}
