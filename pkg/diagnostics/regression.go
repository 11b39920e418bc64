package diagnostics

import (
	"context"
	"math"

	"github.com/riskd/riskd/internal/num/linalg"
	"github.com/riskd/riskd/pkg/fault"
)

// collinearity is the share of a column's length that must lie outside the earlier columns.
const collinearity = 1e-9

// regress fits y on a constant, which is column 0, and on regressors that are each at least as long as y.
// It refuses collinear columns and an exact fit. An error calls the regression what.
func regress(ctx context.Context, what string, y []float64, regressors [][]float64) (linalg.Regression, error) {
	fit, err := linalg.RegressContext(ctx, y, regressors, true)
	if err != nil {
		return fit, err
	}
	for column := range fit.Terms {
		if isDependent(fit, column) {
			return fit, fault.Errorf(fault.Collinear, "data",
				"in %s one regressor is constant or a combination of the others", what)
		}
	}
	if isDependent(fit, fit.Terms) {
		return fit, fault.Errorf(fault.Collinear, "data",
			"%s fits exactly, which leaves no noise to test against", what)
	}
	return fit, nil
}

// isDependent reports whether a column is a combination of those before it.
func isDependent(fit linalg.Regression, column int) bool {
	length := math.Sqrt(fit.Unexplained(column, 0))
	// A column of rounding noise is judged against the constant, whose length is √rows.
	least := max(collinearity*length, roundingNoise*math.Sqrt(float64(fit.Rows)))
	return math.Sqrt(fit.Unexplained(column, column)) <= least
}

// wald is the Wald statistic for dropping the columns from first on: F times their number.
func wald(fit linalg.Regression, first int) float64 {
	return fit.Explained(first) / fit.Residual() * float64(fit.DF())
}
