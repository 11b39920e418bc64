package valueatrisk

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/estimate/packed"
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
	matrix := packed.Build(len(deviations), func(i, k int) float64 {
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
	scaled := packed.Build(n, func(i, k int) float64 {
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
	vectors := packed.Square(scaled, lists.Range(n))
	values, err := linalg.Eigen(ctx, c.Runner, vectors, n)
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
			values[k] = max(value, leastEigenvalue)
		}
		square, err := linalg.FromEigen(ctx, c.Runner, values, vectors)
		if err != nil {
			return nil, err
		}
		return covariance.Matrix(packed.Pack(square, n)).Correlation(), nil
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
	l, rank := linalg.Factor(packed.Square(m, places), len(places), 0)
	if rank < len(places) {
		return l, fault.Errorf(fault.NumericalFailure, "",
			"the next covariance matrix is not positive definite: look for assets that move as one")
	}
	return l, nil
}
