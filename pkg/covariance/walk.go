package covariance

import (
	"context"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/estimate/ellipse"
	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/num/linalg"
	"github.com/riskd/riskd/pkg/fault"
)

// walk takes any process through a sample.
type walk struct {
	*form
	process
	theta, targets, state []float64
	// If they are set, run fills in each day's log density, and each asset's decorrelated residuals.
	terms        []float64
	decorrelated [][]float64
}

// newWalk returns the recursion at its first day.
func (f *form) newWalk(theta, targets []float64) *walk {
	_, size := f.equation.sizes()
	w := &walk{
		form:    f,
		process: f.equation.process(theta, targets),
		theta:   theta,
		targets: targets,
		state:   slices.Grow([]float64(nil), size)[:size],
	}
	w.start(w.state)
	return w
}

// current sets m to the day's covariance matrix of x, which for correlations has a unit diagonal.
func (w *walk) current(m Matrix) {
	w.matrix(w.state, m)
	if w.correlation {
		m.normalize(make([]float64, w.n))
	}
}

// run moves the state past the sample and returns the log-likelihood of x, which is NaN if some
// day's matrix is not positive definite.
func (w *walk) run(ctx context.Context, s *sample) (total float64, err error) {
	if w.constant {
		return w.runHeld(ctx, s)
	}
	fresh := !slices.ContainsFunc(w.state, func(v float64) bool { return v != 0 })
	if e, ok := w.equation.(*entrywise); ok && e.firstOrder() && fresh && w.terms == nil && w.decorrelated == nil {
		parts, err := e.newStretches(s, w.targets).shares(ctx, w.theta, false, nil, w.state)
		return e.total(parts, 1, w.theta, nil), err
	}
	b := w.newBatch(w.theta, s.order)
	for first := 0; first < s.days && err == nil && !math.IsNaN(total); first += width {
		lanes := min(width, s.days-first)
		for l := range lanes {
			w.matrix(w.state, b.Packed[l])
			b.load(l, s.row(first+l))
			w.observe(w.state, s.row(first+l))
		}
		b.Unpack()
		b.evaluate(lanes)
		for _, term := range b.logLik[:lanes] {
			total += term
		}
		if w.terms != nil {
			copy(w.terms[first:], b.logLik[:lanes])
		}
		for k := range w.decorrelated {
			copy(w.decorrelated[s.order[k]][first:], b.Vector[k][:lanes])
		}
		err = ctx.Err()
	}
	return total, err
}

// runHeld is run with the present matrix for all days. It leaves the state alone.
func (w *walk) runHeld(ctx context.Context, s *sample) (total float64, err error) {
	logDeterminant, rows, err := w.decorrelateHeld(ctx, s)
	d := ellipse.NewDensity(w.n, w.nu(w.theta))
	for t, row := range rows {
		term, _, _ := d.At(kernel.Dot(row, row))
		term -= logDeterminant / 2
		total += term
		if w.terms != nil {
			w.terms[t] = term
		}
		for k := range w.decorrelated {
			w.decorrelated[s.order[k]][t] = row[k]
		}
	}
	return total, err
}

// decorrelateHeld returns ln|H| of the present matrix, and L⁻¹·x for each day in the sample's order.
func (w *walk) decorrelateHeld(ctx context.Context, s *sample) (logDeterminant float64, rows [][]float64, err error) {
	l, err := w.root(s.order)
	if err != nil {
		return 0, nil, err
	}
	x := linalg.Dense(make([]float64, len(s.x)), s.days, s.n)
	for t := range s.days {
		from := s.row(t)
		to := x.Row(t)
		for k, i := range s.order {
			to[k] = from[i]
		}
	}
	return l.LogDeterminant(), lists.Cut(x.Data, s.n), l.SolveRows(ctx, s.run, x)
}

// root returns the Cholesky factor of the present matrix, with the assets in the given order.
func (w *walk) root(order []int) (linalg.Lower, error) {
	m := make(Matrix, triangle(w.n))
	w.current(m)
	l, rank := linalg.Factor(Matrix(restrict(m, w.n, order)).square(), w.n, 0)
	if rank < w.n {
		return l, errSingular
	}
	return l, nil
}

var errSingular = fault.Errorf(fault.NumericalFailure,
	"", "the model's matrix overflows or is not positive definite on some day. "+
		"Look for outliers, runs of equal values, assets that move as one, and returns or fixed parameters in "+
		"other units")

// finish moves the state past the sample, and checks that the next day's matrix is positive
// definite. If there is a log-likelihood of the days before, it returns that of the returns so far.
func (w *walk) finish(ctx context.Context, s *sample, before *float64, logScale float64) (after *float64, err error) {
	var logLik float64
	if before == nil {
		err = w.skip(ctx, s)
	} else {
		logLik, err = w.run(ctx, s)
		after = new(*before + logLik - logScale)
	}
	switch {
	case err != nil:
	case !num.IsFinite(logLik + kernel.Dot(w.state, w.state)):
		err = errSingular
	case !w.constant:
		_, err = w.root(s.order)
	}
	return after, err
}

// skip moves the state past the sample without factoring any matrix.
func (w *walk) skip(ctx context.Context, s *sample) (err error) {
	if fast, ok := w.process.(skipper); ok {
		return fast.skip(ctx, w.state, s)
	}
	for t := 0; t < s.days && err == nil; t++ {
		w.observe(w.state, s.row(t))
		err = ctx.Err()
	}
	return err
}
