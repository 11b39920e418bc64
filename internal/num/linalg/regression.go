package linalg

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/kernel"
)

// regressionBlock is the number of rows that a regression takes in at a time.
const regressionBlock = 512

// Regression is the least-squares fit of y on the columns of X, held as the triangle of the QR
// factorization of [X, y]. Columns count from 0, and the constant, if there is one, comes first.
//
// It gives no verdict on collinear columns: each caller judges Unexplained by its own tolerance. Past
// a column that is a combination of those before it, no figure is to be trusted.
type Regression struct {
	// Rows counts the observations, and Terms the columns of X. So y is column number Terms.
	Rows, Terms int
	// triangle is R′: its row j holds the coordinates of column j along the orthonormal directions
	// that columns 0 to j add in turn.
	triangle Lower
}

// Regress fits y on the regressors, each at least as long as y, and on a constant if asked. It builds no
// design matrix, so lagged regressors can be views of one series. Values below about 1e-145 count as 0.
func Regress(y []float64, regressors [][]float64, constant bool) Regression {
	fit, _ := RegressContext(context.Background(), y, regressors, constant) // That context never ends.
	return fit
}

// RegressContext is Regress for long data. Its only error is that of ctx.
func RegressContext(ctx context.Context, y []float64, regressors [][]float64, constant bool) (Regression, error) {
	first := 0 // the column of the first regressor
	if constant {
		first = 1
	}
	terms := first + len(regressors)
	width := terms + 1
	fit := Regression{Rows: len(y), Terms: terms, triangle: Lower{Zeros(width, width)}}
	height := min(regressionBlock, len(y))
	block := lists.Cut(make([]float64, width*height), height)
	for start := 0; start < len(y); start += height {
		if err := ctx.Err(); err != nil {
			return Regression{}, err
		}
		for j := range block {
			block[j] = block[j][:min(height, len(y)-start)]
		}
		if constant {
			for i := range block[0] {
				block[0][i] = 1
			}
		}
		for j, regressor := range regressors {
			copy(block[first+j], regressor[start:])
		}
		copy(block[terms], y[start:])
		fit.absorb(block)
	}
	return fit, nil
}

// Lagged returns the regressors xₜ₋₁, xₜ₋₂, … that go with x[lags:]. They are views of x.
func Lagged(x []float64, lags int) [][]float64 {
	columns := make([][]float64, lags)
	for i := range columns {
		columns[i] = x[lags-1-i:]
	}
	return columns
}

// absorb folds a block of rows, given by columns, into the triangle with Householder reflections. It
// overwrites the block.
func (f Regression) absorb(block [][]float64) {
	const negligible = 1e-290 // This keeps clear of subnormal numbers.
	for j, column := range block {
		squares := kernel.Dot(column, column)
		if squares < negligible {
			continue
		}
		before := f.triangle.Row(j)[j]
		diagonal := -math.Copysign(math.Sqrt(before*before+squares), before)
		head := before - diagonal // The reflection's vector is head and then the column.
		for l := j + 1; l < len(block); l++ {
			row := f.triangle.Row(l)
			step := (head*row[j] + kernel.Dot(column, block[l])) / (diagonal * head)
			row[j] += step * head
			floats.AddScaled(block[l], step, column)
		}
		f.triangle.Row(j)[j] = diagonal
	}
}

// Unexplained returns the sum of the squared residuals of a column on the first so many columns: with
// none, its own sum of squares; with the constant alone, that about its mean; with all that come before
// it, the part that is new in it.
func (f Regression) Unexplained(column, terms int) float64 {
	rest := f.triangle.Row(column)[terms : column+1]
	return num.Dot(rest, rest)
}

// Residual returns the sum of the squared residuals of y.
func (f Regression) Residual() float64 { return f.Unexplained(f.Terms, f.Terms) }

// Explained returns the rise in Residual if the columns of X from first on are dropped.
func (f Regression) Explained(first int) float64 {
	along := f.triangle.Row(f.Terms)[first:f.Terms]
	return num.Dot(along, along)
}

// DF returns the residual degrees of freedom.
func (f Regression) DF() int { return f.Rows - f.Terms }

// Coefficients returns one for each column of X.
func (f Regression) Coefficients() []float64 {
	coefficients := slices.Clone(f.triangle.Row(f.Terms)[:f.Terms])
	f.triangle.SolveTransposed(coefficients)
	return coefficients
}

// InverseGram returns (X′X)⁻¹ by rows. Times the variance of the errors, it is the covariance of the Coefficients.
func (f Regression) InverseGram() []float64 {
	inverse := make([]float64, f.Terms*f.Terms)
	for j, row := range lists.Cut(inverse, f.Terms) {
		row[j] = 1
		f.triangle.Solve(row)
		f.triangle.SolveTransposed(row)
	}
	Mirror(inverse, f.Terms)
	return inverse
}

// TRatio returns a column's coefficient over its classical standard error.
func (f Regression) TRatio(column int) float64 {
	weights := make([]float64, f.Terms) // a row of R⁻¹
	weights[column] = 1
	f.triangle.Solve(weights)
	coefficient := num.Dot(weights, f.triangle.Row(f.Terms))
	return coefficient / (floats.Norm(weights, 2) * math.Sqrt(f.Residual()/float64(f.DF())))
}
