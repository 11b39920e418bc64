package covariance

import (
	"encoding/base64"
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/kernel"
)

// Matrix is a symmetric matrix, held as its lower triangle by rows: entry (i, j), with j ≤ i,
// is at i·(i+1)/2 + j.
type Matrix []float64

// triangle returns the length of a packed matrix of n rows.
func triangle(n int) int { return n * (n + 1) / 2 }

// at returns the place of entry (i, j) in a packed matrix.
func at(i, j int) int { return triangle(max(i, j)) + min(i, j) }

// Size returns the number of rows.
func (m Matrix) Size() int { return int(math.Sqrt(float64(2 * len(m)))) }

// At returns the entry in row i and column j.
func (m Matrix) At(i, j int) float64 { return m[at(i, j)] }

// row returns row i up to the diagonal.
func (m Matrix) row(i int) []float64 { return m[triangle(i):][:i+1] }

// Rows writes the matrix out in full.
func (m Matrix) Rows() [][]float64 { return lists.Cut(m.square(), m.Size()) }

// square returns all entries by rows.
func (m Matrix) square() []float64 {
	n := m.Size()
	all := make([]float64, n*n)
	for i := range n {
		for j, v := range m.row(i) {
			all[i*n+j], all[j*n+i] = v, v
		}
	}
	return all
}

// pack returns the lower triangle of a matrix of n rows.
func pack(square []float64, n int) Matrix {
	m := make(Matrix, 0, triangle(n))
	for i := range n {
		m = append(m, square[i*n:][:i+1]...)
	}
	return m
}

// Times returns the product with w, which must have Size entries. Rows whose weight is zero cost half.
func (m Matrix) Times(w []float64) []float64 {
	product := make([]float64, m.Size())
	for i := range product {
		row := m.row(i)
		product[i] = kernel.Dot(row, w)
		if w[i] != 0 {
			kernel.Mix(product[:i], 1, product, w[i], row)
		}
	}
	return product
}

// Quadratic returns w′·m·w, the variance of a portfolio. w must have Size entries.
func (m Matrix) Quadratic(w []float64) (sum float64) {
	for i, weight := range w[:m.Size()] {
		if row := m.row(i); weight != 0 {
			sum += weight * (2*kernel.Dot(row[:i], w) + weight*row[i])
		}
	}
	return sum
}

// Correlation returns the matrix scaled to a unit diagonal.
func (m Matrix) Correlation() Matrix {
	r := slices.Clone(m)
	r.normalize(make([]float64, m.Size()))
	return r
}

// normalize scales m to a unit diagonal, and leaves in factors what each row was multiplied by.
func (m Matrix) normalize(factors []float64) {
	for i := range factors {
		row := m.row(i)
		factors[i] = 1 / math.Sqrt(row[i])
		kernel.Combine(row, factors[i], row, factors, 0, row)
		row[i] = 1
	}
}

// scale multiplies entry (i, j) by factors[i]·factors[j].
func (m Matrix) scale(factors []float64) {
	for i, factor := range factors {
		row := m.row(i)
		kernel.Combine(row, factor, row, factors, 0, row)
	}
}

// restrict returns the rows and columns of the given assets, for each of a run of packed matrices.
func restrict(run []float64, n int, assets []int) []float64 {
	out := make([]float64, 0, len(run)/triangle(n)*triangle(len(assets)))
	for _, m := range lists.Cut(run, triangle(n)) {
		for k, i := range assets {
			for _, j := range assets[:k+1] {
				out = append(out, m[at(i, j)])
			}
		}
	}
	return out
}

// Numbers are written in JSON as one string: the base64 of their little-endian IEEE 754 bits.
// That is exact, half the size of digits, and many times faster.
type Numbers []float64

// textChunk is a count of numbers whose bytes fill whole base64 groups.
const textChunk = 3 * 256

// MarshalText returns the base64 form.
func (x Numbers) MarshalText() ([]byte, error) {
	text := make([]byte, 0, base64.StdEncoding.EncodedLen(8*len(x)))
	raw := make([]byte, 0, 8*textChunk)
	for chunk := range slices.Chunk(x, textChunk) {
		raw = raw[:0]
		for _, v := range chunk {
			raw = binary.LittleEndian.AppendUint64(raw, math.Float64bits(v))
		}
		text = base64.StdEncoding.AppendEncode(text, raw)
	}
	return text, nil
}

// UnmarshalText reads the base64 form.
func (x *Numbers) UnmarshalText(text []byte) error {
	values := slices.Grow(Numbers(nil), len(text)*3/32)
	raw := make([]byte, 8*textChunk)
	for chunk := range slices.Chunk(text, base64.StdEncoding.EncodedLen(len(raw))) {
		size, err := base64.StdEncoding.Decode(raw, chunk)
		if err != nil || size%8 != 0 {
			return errors.New("not the base64 of 64-bit numbers")
		}
		for i := 0; i < size; i += 8 {
			v := math.Float64frombits(binary.LittleEndian.Uint64(raw[i:]))
			values = append(values, v)
			if !num.IsFinite(v) {
				return errors.New("a number is not finite")
			}
		}
	}
	*x = values
	return nil
}
