// Package packed lays out a symmetric or lower triangular matrix as its lower triangle by rows, the
// form in which covariance models keep their matrices. A square matrix is all n × n entries by rows.
//
// It imports nothing of riskd.
package packed

// Len returns the length of a matrix of n rows, which is also where row n starts in a larger one.
func Len(n int) int { return n * (n + 1) / 2 }

// Index returns the place of entry (i, j), or of its mirror image.
func Index(i, j int) int { return Len(max(i, j)) + min(i, j) }

// Row returns row i up to the diagonal.
func Row(m []float64, i int) []float64 { return m[Len(i):][:i+1] }

// Pack returns the lower triangle of a square matrix.
func Pack(square []float64, n int) []float64 {
	m := make([]float64, Len(n))
	PackInto(m, square, n)
	return m
}

// PackInto sets m to the lower triangle of a square matrix.
func PackInto(m, square []float64, n int) {
	for i := range n {
		copy(Row(m, i), square[i*n:])
	}
}

// Lower returns the square matrix that has m as its lower triangle, and zeros above.
func Lower(m []float64, n int) []float64 {
	square := make([]float64, n*n)
	for i := range n {
		copy(square[i*n:], Row(m, i))
	}
	return square
}

// Build returns the matrix of n rows with the given entries on and below the diagonal.
func Build(n int, entry func(i, j int) float64) []float64 {
	m := make([]float64, 0, Len(n))
	for i := range n {
		for j := range i + 1 {
			m = append(m, entry(i, j))
		}
	}
	return m
}

// Square returns the square matrix of the given rows and columns of a symmetric m, in their order.
func Square(m []float64, places []int) []float64 {
	n := len(places)
	square := make([]float64, n*n)
	for k, i := range places {
		for l, j := range places[:k+1] {
			entry := m[Index(i, j)]
			square[k*n+l], square[l*n+k] = entry, entry
		}
	}
	return square
}
