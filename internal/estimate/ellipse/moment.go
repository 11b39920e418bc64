package ellipse

import "github.com/riskd/riskd/internal/num/linalg"

// SecondMoment returns X′X/T as an n × n matrix, for T rows of n values.
func SecondMoment(rows []float64, n int) []float64 {
	s := make([]float64, n*n)
	for t := 0; t < len(rows); t += n {
		AddOuter(s, 1, rows[t:][:n])
	}
	for i := range s {
		s[i] /= float64(len(rows) / n)
	}
	linalg.Mirror(s, n)
	return s
}

// AddOuter adds weight·ee′ to the lower triangle of a square matrix. It is for one small matrix a day.
func AddOuter(h []float64, weight float64, e []float64) {
	for i, x := range e {
		row := h[i*len(e):][:i+1]
		for j, y := range e[:i+1] {
			row[j] += weight * x * y
		}
	}
}
