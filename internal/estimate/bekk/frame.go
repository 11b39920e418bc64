package bekk

import (
	"math"
	"slices"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/estimate/ellipse"
	"github.com/riskd/riskd/internal/num"
)

// frame relates the caller's columns to the search's, which are scaled and sorted.
type frame struct {
	// For each of the caller's columns, places hold its place in the search, and scales what it was divided by.
	places []int
	scales []float64
}

// newFrame also returns the rows that the search sees.
func newFrame(rows []float64, n int) (frame, []float64) {
	f := frame{places: make([]int, n), scales: make([]float64, n)}
	days := len(rows) / n
	columns := make([][]float64, n)
	order := lists.Range(n)
	for i := range n {
		column := make([]float64, days)
		for t := range column {
			column[t] = rows[t*n+i]
		}
		f.scales[i] = math.Sqrt(num.Dot(column, column) / float64(days))
		for t := range column {
			column[t] /= f.scales[i]
		}
		columns[i] = column
	}
	slices.SortStableFunc(order, func(i, j int) int { return slices.Compare(columns[i], columns[j]) })
	scaled := make([]float64, len(rows))
	for place, i := range order {
		f.places[i] = place
		for t, e := range columns[i] {
			scaled[t*n+place] = e
		}
	}
	return f, scaled
}

// restore turns the search's variables into the caller's parameters. With D the scales, A becomes DAD⁻¹,
// B likewise, and Ω becomes DΩD.
func (f frame) restore(model *Likelihood, x []float64) []float64 {
	n, k := model.N, model.Coefficients()
	params := ellipse.Parameters(x, model.Student)
	if model.Form != Scalar {
		for p := range 2 * k {
			matrix, i, j := model.Position(p)
			from := f.places[i]
			if model.Form == Full {
				from = from*n + f.places[j]
			}
			params[p] = x[matrix*k+from] * (f.scales[i] / f.scales[j])
		}
	}
	model.NormalizeSigns(params)
	if !model.Targeting {
		searched := model.recursion(x).Intercept
		intercept := make([]float64, n*n)
		for entry := range intercept {
			i, j := entry/n, entry%n
			intercept[entry] = searched[f.places[i]*n+f.places[j]] * f.scales[i] * f.scales[j]
		}
		setRoot(params[2*k:], intercept, n)
	}
	return params
}
