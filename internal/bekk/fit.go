package bekk

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/ellipse"
	"github.com/riskd/riskd/internal/optimize"
)

// ErrSingular says that the residuals' second moment is not positive definite.
var ErrSingular = errors.New("the residuals are collinear")

// Result is a fit, in the order and the units of the residuals.
type Result struct {
	// Params has its signs fixed: the first non-zero of A, that of B, and C's diagonal are positive.
	Params     []float64
	LogLik     float64
	Converged  bool
	Iterations int
}

// Fit maximizes the likelihood of the residuals, with H₁ = S.
//
// It searches on columns that are scaled to a unit second moment and sorted by their values, so
// which optimum it finds depends on neither the units nor the order of the assets.
func Fit(ctx context.Context, spec Spec, rows []float64) (*Result, error) {
	frame, scaled := newFrame(rows, spec.N)
	s := &search{rows: scaled, target: ellipse.SecondMoment(scaled, spec.N), optima: map[Spec]*optimize.Result{}}
	if !ellipse.Factor(make([]float64, len(s.target)), s.target, spec.N) {
		return nil, ErrSingular
	}
	optimum, err := s.finish(ctx, spec)
	if err != nil {
		return nil, err
	}
	if math.IsInf(optimum.Value, -1) {
		return nil, ErrSingular
	}
	r := &Result{
		Params: frame.restore(s.likelihood(spec), optimum.X), LogLik: optimum.Value,
		Converged: optimum.Converged, Iterations: s.solver.Iterations,
	}
	for _, scale := range frame.scales {
		r.LogLik -= float64(len(rows)/spec.N) * math.Log(scale)
	}
	return r, nil
}

// frame relates the caller's columns to the search's.
type frame struct {
	places []int // of each of the caller's columns in the search
	scales []float64
}

func newFrame(rows []float64, n int) (frame, []float64) {
	f := frame{make([]int, n), make([]float64, n)}
	days := len(rows) / n
	columns, order := make([][]float64, n), make([]int, n)
	for i := range n {
		column := make([]float64, days)
		for t := range column {
			column[t] = rows[t*n+i]
		}
		f.scales[i] = math.Sqrt(ellipse.Dot(column, column) / float64(days))
		for t := range column {
			column[t] /= f.scales[i]
		}
		columns[i], order[i] = column, i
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

// restore turns the search's coordinates into parameters. With D the scales, A becomes DAD⁻¹.
func (f frame) restore(model *likelihood, x []float64) []float64 {
	n, k, params := model.N, model.Coefficients(), slices.Clone(x)
	for p := 0; model.Form != Scalar && p < 2*k; p++ {
		matrix, i, j := model.position(p)
		from := f.places[i]
		if model.Form == Full {
			from = from*n + f.places[j]
		}
		params[p] = x[matrix*k+from] * (f.scales[i] / f.scales[j])
	}
	a, b, c, nu := model.split(params)
	normalizeSign(a)
	normalizeSign(b)
	if !model.Targeting {
		searched, intercept, l := model.recursion(x).Intercept, make([]float64, n*n), make([]float64, n*n)
		for k := range intercept {
			i, j := k/n, k%n
			intercept[k] = searched[f.places[i]*n+f.places[j]] * f.scales[i] * f.scales[j]
		}
		ellipse.Factor(l, intercept, n)
		pack(c, l, n)
	}
	if model.Student {
		nu[0] = 1 / nu[0]
	}
	return params
}

// normalizeSign chooses between A and −A, which give the same model.
func normalizeSign(coefficients []float64) {
	first := slices.IndexFunc(coefficients, func(x float64) bool { return x != 0 })
	if first >= 0 && coefficients[first] < 0 {
		for i, x := range coefficients {
			coefficients[i] = 0 - x // not −x, which would turn 0 into −0
		}
	}
}
