package diagnostics

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/pkg/fault"
)

const (
	blockRows = 512
	// collinearity is the share of a column's length that must lie outside the earlier columns.
	collinearity = 1e-9
)

// regression is least squares of y on a constant and some regressors, held as the triangle R
// of the QR factorization of [1, regressors, y]. Regressors count from 0, after the constant.
type regression struct {
	r    [][]float64
	rows int
}

// regress factors the data a block of rows at a time, so lagged columns can be views of one
// series and no design matrix is built. Each regressor is at least as long as y. An error calls
// the regression what.
func regress(ctx context.Context, what string, y []float64, regressors [][]float64) (regression, error) {
	width := len(regressors) + 2
	fit := regression{r: matrix(width, width), rows: len(y)}
	block := matrix(width, min(blockRows, len(y)))
	for start := 0; start < len(y); start += blockRows {
		if err := ctx.Err(); err != nil {
			return regression{}, err
		}
		for j := range block {
			block[j] = block[j][:min(blockRows, len(y)-start)]
		}
		for i := range block[0] {
			block[0][i] = 1
		}
		for j, column := range regressors {
			copy(block[j+1], column[start:])
		}
		copy(block[width-1], y[start:])
		fit.absorb(block)
	}
	for j := range width {
		if !fit.dependent(j) {
			continue
		}
		if j == width-1 {
			return regression{}, fault.Errorf(fault.Collinear, "data",
				"%s fits exactly, which leaves no noise to test against", what)
		}
		return regression{}, fault.Errorf(fault.Collinear, "data",
			"in %s one regressor is constant or a combination of the others", what)
	}
	return fit, nil
}

// absorb folds a block of columns into R with Householder reflections, and overwrites it.
func (f regression) absorb(block [][]float64) {
	const negligible = 1e-200 // columns are of order one; this keeps clear of subnormal numbers
	for j, column := range block {
		squares := kernel.Dot(column, column)
		row := f.r[j]
		if squares < negligible {
			continue
		}
		diagonal := -math.Copysign(math.Sqrt(row[j]*row[j]+squares), row[j])
		head := row[j] - diagonal
		for l := j + 1; l < len(block); l++ {
			step := (head*row[l] + kernel.Dot(column, block[l])) / (diagonal * head)
			row[l] += step * head
			floats.AddScaled(block[l], step, column)
		}
		row[j] = diagonal
	}
}

// dependent reports whether column j of the factored matrix is a combination of those before it.
func (f regression) dependent(j int) bool {
	squares := 0.0
	for _, row := range f.r[:j+1] {
		squares += row[j] * row[j]
	}
	// A column of rounding noise is judged against the constant, whose length is √rows.
	return math.Abs(f.r[j][j]) <= max(collinearity*math.Sqrt(squares), roundingNoise*math.Abs(f.r[0][0]))
}

// df is the residual degrees of freedom.
func (f regression) df() int { return f.rows - (len(f.r) - 1) }

// residual is the sum of squared residuals.
func (f regression) residual() float64 {
	last := len(f.r) - 1
	return f.r[last][last] * f.r[last][last]
}

// explained is the rise in the sum of squared residuals if the regressors from first on are dropped.
func (f regression) explained(first int) float64 {
	last, sum := len(f.r)-1, 0.0
	for _, row := range f.r[first+1 : last] {
		sum += row[last] * row[last]
	}
	return sum
}

// wald is the Wald statistic for dropping the regressors from first on: F times their number.
func (f regression) wald(first int) float64 {
	return f.explained(first) / f.residual() * float64(f.df())
}

// tRatio is a regressor's coefficient over its standard error.
func (f regression) tRatio(regressor int) float64 {
	j, last := regressor+1, len(f.r)-1
	inverse := make([]float64, last) // row j of R⁻¹
	inverse[j] = 1
	coefficient := 0.0
	for l := j; l < last; l++ {
		for i := j; i < l; i++ {
			inverse[l] -= inverse[i] * f.r[i][l]
		}
		inverse[l] /= f.r[l][l]
		coefficient += inverse[l] * f.r[l][last]
	}
	return coefficient / (floats.Norm(inverse, 2) * math.Sqrt(f.residual()/float64(f.df())))
}

// lagged returns the columns xₜ₋₁, xₜ₋₂, … that go with x[lags:].
func lagged(x []float64, lags int) [][]float64 {
	columns := make([][]float64, lags)
	for i := range columns {
		columns[i] = x[lags-1-i:]
	}
	return columns
}

func matrix(slices, length int) [][]float64 {
	values := make([]float64, slices*length)
	m := make([][]float64, slices)
	for i := range m {
		m[i] = values[i*length : (i+1)*length]
	}
	return m
}
