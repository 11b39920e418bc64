package valueatrisk

import (
	"context"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/num/linalg"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/fault"
)

// MatrixRepaired is a warning: scaled correlations were capped, or were no correlation matrix.
const MatrixRepaired fault.Code = "matrix_repaired"

const (
	mostCorrelation = 0.999
	leastEigenvalue = 1e-6
)

// scaling replaces the next covariance matrix H = L·L′ by a stressed one, S·S′.
type scaling struct {
	matrix covariance.Matrix
	// shift is S·L⁻¹, which gives residuals the stressed matrix. Only simulations have it.
	shift linalg.Packed
}

// matrix returns the next covariance matrix, stressed or not.
func (m *Market) matrix() covariance.Matrix {
	if m.scaling != nil {
		return m.scaling.matrix
	}
	return m.next.Covariance
}

// scaledBy returns the market under a stress's multipliers, and tells j of any repair.
func (m *Market) scaledBy(ctx context.Context, s Stress, j *job) (_ *Market, err error) {
	matrix := m.next.Covariance.Correlation()
	multiplier := 1.0
	if s.Volatility != nil {
		multiplier = *s.Volatility
	}
	if s.Correlation != nil {
		if matrix, err = scaleCorrelations(ctx, matrix, *s.Correlation, j); err != nil {
			return nil, err
		}
	}
	deviations := make([]float64, len(m.assets))
	for i := range deviations {
		deviations[i] = multiplier * math.Sqrt(m.next.Covariance.At(i, i))
	}
	stressed := *m
	stressed.scaling = &scaling{matrix: newMatrix(len(deviations), func(i, k int) float64 {
		return matrix.At(i, k) * deviations[i] * deviations[k]
	})}
	switch {
	case m.request.simulated():
		stressed.scaling.shift, err = shift(m.next.Covariance, stressed.matrix(), m.model.Order)
	case !m.request.byFormula():
		err = stressed.tabulateDays(ctx)
	}
	return &stressed, err
}

// scaleCorrelations multiplies each correlation, and keeps the matrix positive definite.
func scaleCorrelations(
	ctx context.Context, r covariance.Matrix, multiplier float64, j *job,
) (covariance.Matrix, error) {
	n := r.Size()
	capped := false
	scaled := newMatrix(n, func(i, k int) float64 {
		rho := r.At(i, k)
		if i == k {
			return 1
		}
		if most := max(mostCorrelation, math.Abs(rho)); multiplier*math.Abs(rho) > most {
			capped = true
			return math.Copysign(most, rho)
		}
		return multiplier * rho
	})
	if multiplier <= 1 { // a blend of r and the identity
		return scaled, nil
	}
	vectors := linalg.Dense(slices.Concat(scaled.Rows()...), n, n)
	values, err := linalg.Eigen(ctx, j.Runner, vectors.Data, n)
	if err != nil {
		return nil, err
	}
	if least := slices.Min(values); least < leastEigenvalue {
		j.warn(MatrixRepaired,
			"correlations times %v have an eigenvalue of %.3g, so they were replaced by a positive definite matrix "+
				"nearby. Some hedges are almost perfect under it: check the figures against a smaller multiplier",
			multiplier, least)
		for k, value := range values {
			kernel.Mix(vectors.Row(k), math.Sqrt(max(value, leastEigenvalue)), vectors.Row(k), 0, vectors.Row(k))
		}
		square, err := linalg.Gram(ctx, j.Runner, 1, vectors)
		if err != nil {
			return nil, err
		}
		return newMatrix(n, func(i, k int) float64 { return square[i*n+k] }).Correlation(), nil
	}
	if capped {
		j.warn(MatrixRepaired, "some correlations times %v were capped at ±%v", multiplier, mostCorrelation)
	}
	return scaled, nil
}

// shift returns S·L⁻¹, where from = L·L′ and to = S·S′ with the assets in the given order.
func shift(from, to covariance.Matrix, order []int) (linalg.Packed, error) {
	l, err := factor(from, order)
	if err != nil {
		return linalg.Packed{}, err
	}
	s, err := factor(to, order)
	if err != nil {
		return linalg.Packed{}, err
	}
	for i := range order {
		l.SolveTransposed(s.Row(i)[:i+1])
	}
	return s.Pack(), nil
}

// factor returns the Cholesky factor of the given rows and columns.
func factor(m covariance.Matrix, places []int) (linalg.Lower, error) {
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

// newMatrix asks for the entries on and below the diagonal.
func newMatrix(n int, entry func(i, k int) float64) covariance.Matrix {
	m := make(covariance.Matrix, 0, n*(n+1)/2)
	for i := range n {
		for k := range i + 1 {
			m = append(m, entry(i, k))
		}
	}
	return m
}
