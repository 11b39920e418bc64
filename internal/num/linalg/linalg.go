// Package linalg holds the few dense operations that covariance models spend their time in,
// on the vector loops of package kernel. Results do not depend on the number of workers.
package linalg

// View is a matrix inside a slice: entry (i, j) is Data[i·Down + j·Across].
type View struct {
	Data          []float64
	Rows, Columns int
	Down, Across  int
}

// Dense views data as a matrix by rows.
func Dense(data []float64, rows, columns int) View { return View{data, rows, columns, columns, 1} }

// T returns the transpose.
func (v View) T() View { return View{v.Data, v.Columns, v.Rows, v.Across, v.Down} }

// Part returns rows top to bottom and columns left to right, each without its end.
func (v View) Part(top, bottom, left, right int) View {
	return View{v.Data[min(top*v.Down+left*v.Across, len(v.Data)):], bottom - top, right - left, v.Down, v.Across}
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
