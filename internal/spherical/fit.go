package spherical

import (
	"context"
	"errors"

	"github.com/riskd/riskd/internal/ellipse"
)

// ErrSingular says that the residuals' second moment is not positive definite.
var ErrSingular = errors.New("the residuals are collinear")

// Result is a fit.
type Result struct {
	Params []float64
	// LogLik is that of the rows, with the model's matrix as their covariance.
	LogLik     float64
	Converged  bool
	Iterations int
}

// Fit maximizes the likelihood of the rows. The parameters have no units, so nothing is scaled.
func Fit(ctx context.Context, spec Spec, rows []float64) (*Result, error) {
	s := &search{sample: newSample(spec, rows, ellipse.SecondMoment(rows, spec.N))}
	if s.sample == nil {
		return nil, ErrSingular
	}
	optima, err := s.optima(ctx, spec)
	if err != nil {
		return nil, err
	}
	if len(optima) == 0 {
		return nil, ErrSingular
	}
	optimum, err := s.finish(ctx, likelihood{spec, s.sample}, highest(optima).X)
	if err != nil {
		return nil, err
	}
	if last := len(optimum.X) - 1; spec.Student {
		optimum.X[last] = 1 / optimum.X[last]
	}
	return &Result{optimum.X, optimum.Value, optimum.Converged, s.solver.Iterations}, nil
}
