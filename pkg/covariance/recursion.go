package covariance

import (
	"context"
	"math"

	"github.com/riskd/riskd/internal/estimate/ellipse"
	"github.com/riskd/riskd/internal/estimate/packed"
	"github.com/riskd/riskd/internal/estimate/residuals"
	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/num/linalg"
	"github.com/riskd/riskd/pkg/fault"
)

var errSingular = fault.Errorf(fault.NumericalFailure, "",
	"the model's matrix overflows or is not positive definite on some day. Look for outliers, runs of equal "+
		"values, assets that move as one, and returns or fixed parameters in other units")

// recursion is any family's process with a state, which it takes through samples.
type recursion struct {
	*jointSpec
	process
	theta, state []float64
	// decorrelated, if set, gets each asset's L⁻¹·x for the days that are run.
	decorrelated [][]float64
}

// recursionAt returns the recursion at a state, which it keeps and changes.
func (js *jointSpec) recursionAt(theta, targets, state []float64) *recursion {
	return &recursion{jointSpec: js, process: js.equation.process(theta, targets), theta: theta, state: state}
}

// startRecursion returns the recursion at its first day.
func (js *jointSpec) startRecursion(theta, targets []float64) *recursion {
	_, size := js.equation.sizes()
	state := num.Zeros([]float64(nil), size) // nil if empty, as it is after a round trip through JSON
	r := js.recursionAt(theta, targets, state)
	r.Start(state)
	return r
}

// current sets m to the day's covariance matrix of x, which for correlations has a unit diagonal.
func (r *recursion) current(m Matrix) {
	r.Matrix(r.state, m)
	if !r.ModelsVariances {
		m.normalize()
	}
}

// root returns the Cholesky factor of the day's matrix, with the assets in the given order.
func (r *recursion) root(order []int) (linalg.Lower, error) {
	m := make(Matrix, packed.Len(r.n))
	r.current(m)
	l, rank := linalg.Factor(packed.Square(m, order), r.n, 0)
	if rank < r.n {
		return l, errSingular
	}
	return l, nil
}

// advance moves the state past the sample, makes it the model's, and checks that the next day's matrix is
// positive definite. If the model has a log-likelihood, it adds that of the sample's returns: logScale is
// the sum of the logarithms of what they were divided by.
func (r *recursion) advance(ctx context.Context, m *Model, s *residuals.Sample, logScale float64) (err error) {
	var logLik float64
	if m.LogLik == nil {
		err = r.skip(ctx, s)
	} else {
		logLik, err = r.run(ctx, s)
		m.LogLik = new(*m.LogLik + logLik - logScale)
	}
	if err != nil {
		return err
	}
	m.State = r.state
	if !num.IsFinite(logLik + kernel.Dot(r.state, r.state)) {
		return errSingular
	}
	if !r.Constant {
		_, err = r.root(s.Order)
	}
	return err
}

// skip moves the state past the sample without factoring any matrix.
func (r *recursion) skip(ctx context.Context, s *residuals.Sample) error {
	if fast, ok := r.process.(fastProcess); ok {
		return fast.Skip(ctx, r.state, s)
	}
	for t := range s.Days {
		r.Observe(r.state, s.Row(t))
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

// run moves the state past the sample and returns the log-likelihood of x, which is NaN if some
// day's matrix is not positive definite.
func (r *recursion) run(ctx context.Context, s *residuals.Sample) (logLik float64, err error) {
	if r.Constant {
		return r.runHeld(ctx, s)
	}
	nu := r.nu(r.theta)
	if fast, ok := r.process.(fastProcess); ok && r.decorrelated == nil {
		logLik, done, err := fast.Run(ctx, r.state, s, !r.ModelsVariances, nu)
		if done {
			return logLik, err
		}
	}
	b := ellipse.NewBatch(s.Order, !r.ModelsVariances)
	b.Density = ellipse.NewDensity(r.n, nu)
	for first := 0; first < s.Days && !math.IsNaN(logLik); first += linalg.Width {
		lanes := min(linalg.Width, s.Days-first)
		for l := range lanes {
			r.Matrix(r.state, b.Packed[l])
			b.Load(l, s.Row(first+l))
			r.Observe(r.state, s.Row(first+l))
		}
		b.Unpack()
		b.Evaluate(lanes)
		for _, term := range b.LogLik[:lanes] {
			logLik += term
		}
		for k := range r.decorrelated {
			copy(r.decorrelated[s.Order[k]][first:], b.Vector[k][:lanes])
		}
		if err := ctx.Err(); err != nil {
			return 0, err
		}
	}
	return logLik, nil
}

// runHeld is run with the present matrix for all days. It leaves the state alone.
func (r *recursion) runHeld(ctx context.Context, s *residuals.Sample) (float64, error) {
	held, err := r.holdMatrix(ctx, s)
	logLik, _ := held.logLik(r.n, r.nu(r.theta), nil)
	return logLik, err
}

// heldDistances are all that the likelihood needs of a sample whose days share one matrix H.
type heldDistances struct {
	logDeterminant float64
	distances      []float64 // x′·H⁻¹·x
}

// holdMatrix decorrelates all days of the sample by the present matrix.
func (r *recursion) holdMatrix(ctx context.Context, s *residuals.Sample) (held heldDistances, err error) {
	l, err := r.root(s.Order)
	if err != nil {
		return held, err
	}
	rows := linalg.Dense(s.Reordered(s.Order), s.Days, s.N)
	err = l.SolveRows(ctx, s.Run, rows)
	held = heldDistances{l.LogDeterminant(), make([]float64, s.Days)}
	for t := range s.Days {
		row := rows.Row(t)
		held.distances[t] = kernel.Dot(row, row)
		for k := range r.decorrelated {
			r.decorrelated[s.Order[k]][t] = row[k]
		}
	}
	return held, err
}

// logLik returns the log-likelihood of n assets and its derivative in nu. Unless days is nil, it sets each
// day's term.
func (h heldDistances) logLik(n int, nu float64, days []float64) (value, nuSlope float64) {
	density := ellipse.NewDensity(n, nu)
	for t, distance := range h.distances {
		term, _, slope := density.At(distance)
		term -= h.logDeterminant / 2
		value += term
		nuSlope += slope
		if days != nil {
			days[t] = term
		}
	}
	return value, nuSlope
}
