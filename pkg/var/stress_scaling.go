package valueatrisk

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/riskd/riskd/internal/num/linalg"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/fault"
)

// MatrixRepaired is a warning: scaled correlations were capped, or were no correlation matrix.
const MatrixRepaired fault.Code = "matrix_repaired"

// Scaled correlations are capped at mostCorrelation, and their eigenvalues raised to leastEigenvalue.
const (
	mostCorrelation = 0.999
	leastEigenvalue = 1e-6
)

// stressedMatrix replaces the next covariance matrix H = L·L′ by a stressed one, S·S′.
type stressedMatrix struct {
	matrix covariance.Matrix
	// shift is S·L⁻¹, which gives residuals the stressed matrix. Only simulations have it.
	shift linalg.Packed
}

// scaledBy returns the market under a stress test's multipliers, and warns c of any repair.
func (m *Market) scaledBy(ctx context.Context, s Stress, c *calculation) (*Market, error) {
	correlations := m.next.Covariance.Correlation()
	var err error
	if s.Correlation != nil {
		correlations, err = c.scaleCorrelations(ctx, correlations, *s.Correlation)
		if err != nil {
			return nil, err
		}
	}
	deviations := make([]float64, len(m.assets))
	for i := range deviations {
		deviations[i] = m.deviation(i)
	}
	if s.Volatility != nil {
		floats.Scale(*s.Volatility, deviations)
	}
	matrix := newMatrix(len(deviations), func(i, k int) float64 {
		return correlations.At(i, k) * deviations[i] * deviations[k]
	})
	scaled := *m
	scaled.stressed = &stressedMatrix{matrix: matrix}
	if m.plan.simulated() {
		scaled.stressed.shift, err = shift(m.next.Covariance, matrix, m.model.Order)
	} else {
		err = scaled.tabulate(ctx)
	}
	return &scaled, err
}

// scaleCorrelations multiplies each correlation, and keeps the matrix positive definite.
func (c *calculation) scaleCorrelations(
	ctx context.Context, r covariance.Matrix, multiplier float64,
) (covariance.Matrix, error) {
	n := r.Size()
	capped := false
	scaled := newMatrix(n, func(i, k int) float64 {
		rho := r.At(i, k)
		if i == k {
			return 1
		}
		most := max(mostCorrelation, math.Abs(rho))
		if multiplier*math.Abs(rho) > most {
			capped = true
			return math.Copysign(most, rho)
		}
		return multiplier * rho
	})
	if multiplier <= 1 { // a blend of r and the identity
		return scaled, nil
	}
	vectors := linalg.Dense(slices.Concat(scaled.Rows()...), n, n)
	values, err := linalg.Eigen(ctx, c.Runner, vectors.Data, n)
	if err != nil {
		return nil, err
	}
	least := slices.Min(values)
	if least < leastEigenvalue {
		c.warn(MatrixRepaired,
			"correlations times %v have an eigenvalue of %.3g, so they were replaced by a positive definite matrix "+
				"nearby. Some hedges are almost perfect under it: check the figures against a smaller multiplier",
			multiplier, least)
		for k, value := range values {
			floats.Scale(math.Sqrt(max(value, leastEigenvalue)), vectors.Row(k))
		}
		square, err := linalg.Gram(ctx, c.Runner, 1, vectors)
		if err != nil {
			return nil, err
		}
		return newMatrix(n, func(i, k int) float64 { return square[i*n+k] }).Correlation(), nil
	}
	if capped {
		c.warn(MatrixRepaired, "some correlations times %v were capped at ±%v", multiplier, mostCorrelation)
	}
	return scaled, nil
}

// shift returns S·L⁻¹, where from = L·L′ and to = S·S′ with the assets in the given order.
func shift(from, to covariance.Matrix, order []int) (linalg.Packed, error) {
	l, err := cholesky(from, order)
	if err != nil {
		return linalg.Packed{}, err
	}
	s, err := cholesky(to, order)
	if err != nil {
		return linalg.Packed{}, err
	}
	for i := range order {
		l.SolveTransposed(s.Row(i)[:i+1])
	}
	return s.Pack(), nil
}

// cholesky returns the Cholesky factor of the given rows and columns.
func cholesky(m covariance.Matrix, places []int) (linalg.Lower, error) {
	n := len(places)
	square := make([]float64, 0, n*n)
	for _, i := range places {
		for _, k := range places {
			square = append(square, m.At(i, k))
		}
	}
	l, rank := linalg.Factor(square, n, 0)
	if rank < n {
		return l, fault.Errorf(fault.NumericalFailure, "",
			"the next covariance matrix is not positive definite: look for assets that move as one")
	}
	return l, nil
}

// newMatrix builds a symmetric matrix from its entries on and below the diagonal.
func newMatrix(n int, entry func(i, k int) float64) covariance.Matrix {
	m := make(covariance.Matrix, 0, n*(n+1)/2)
	for i := range n {
		for k := range i + 1 {
			m = append(m, entry(i, k))
		}
	}
	return m
}
