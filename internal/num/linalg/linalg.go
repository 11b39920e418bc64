// Package linalg holds riskd's dense linear algebra: the one Cholesky factorization (Cholesky, and Factor
// around it for large matrices), the one least squares (Regress), products and eigenvalues. Batch factors
// eight matrices at once in the lanes of a vector. Results do not depend on the number of workers.
// It may import only num, num/kernel and base.
//
// What gonum does as well is left to gonum. The rest is written here for these reasons, which the
// benchmarks of this package measure on one core:
//
//   - Cholesky of 3 rows, which a likelihood takes every day, is three times as fast as gonum's, and Factor
//     of 1,000 rows twice. Near 30 rows gonum's is a little faster, but it cannot stop at a tolerance and
//     name the row.
//   - Regress is nine times as fast for 2 regressors and twice for 30, and its memory does not grow with the rows.
//   - Gram of 1,000 columns is about seven times as fast, and Eigen three times. Gonum's cannot be
//     cancelled, and its products start goroutines outside the caller's pool.
package linalg

// View is a matrix inside a slice: entry (i, j) is Data[i·Down + j·Across].
type View struct {
	Data          []float64
	Rows, Columns int
	Down, Across  int
}

// Dense views data as a matrix by rows.
func Dense(data []float64, rows, columns int) View {
	return View{Data: data, Rows: rows, Columns: columns, Down: columns, Across: 1}
}

// Zeros returns a new matrix by rows.
func Zeros(rows, columns int) View { return Dense(make([]float64, rows*columns), rows, columns) }

// T returns the transpose.
func (v View) T() View {
	return View{Data: v.Data, Rows: v.Columns, Columns: v.Rows, Down: v.Across, Across: v.Down}
}

// Part returns rows top to bottom and columns left to right, each without its end.
func (v View) Part(top, bottom, left, right int) View {
	start := min(top*v.Down+left*v.Across, len(v.Data)) // An empty part may lie past the end.
	return View{Data: v.Data[start:], Rows: bottom - top, Columns: right - left, Down: v.Down, Across: v.Across}
}

// Row returns row i of a view whose Across is 1.
func (v View) Row(i int) []float64 { return v.Data[i*v.Down:][:v.Columns] }

// Gather writes columns of one length into dst by rows.
func Gather(dst []float64, columns [][]float64) {
	const block = 64 // rows, so that the lines written stay in the cache
	n, rows := len(columns), len(columns[0])
	for top := 0; top < rows; top += block {
		for j, column := range columns {
			for i, v := range column[top:min(top+block, rows)] {
				dst[(top+i)*n+j] = v
			}
		}
	}
}
