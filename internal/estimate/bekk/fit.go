package bekk

import (
	"context"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/estimate/ellipse"
	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/optimize"
)

// Search returns the parameters of the highest optimum that it finds, or nil if the residuals are
// collinear, and the steps that it took. They are quasi-Newton steps, which do not check that the
// point is a maximum.
//
// It works on columns that are scaled to a unit second moment and sorted by their values, so which
// optimum it finds depends on neither the units nor the order of the assets.
func Search(ctx context.Context, spec Spec, rows []float64) (params []float64, steps int, err error) {
	frame, scaled := newFrame(rows, spec.N)
	s := &search{rows: scaled, target: ellipse.SecondMoment(scaled, spec.N), optima: map[Spec]*optimize.Result{}}
	if !ellipse.Factor(make([]float64, len(s.target)), s.target, spec.N) {
		return nil, 0, nil
	}
	optimum, err := s.best(ctx, spec)
	if err != nil {
		return nil, 0, err
	}
	return frame.restore(s.likelihood(spec), optimum.X), s.solver.Iterations, nil
}

// frame relates the caller's columns to the search's.
type frame struct {
	places []int // of each of the caller's columns in the search
	scales []float64
}

func newFrame(rows []float64, n int) (frame, []float64) {
	f := frame{make([]int, n), make([]float64, n)}
	days := len(rows) / n
	columns := make([][]float64, n)
	order := make([]int, n)
	for i := range n {
		column := make([]float64, days)
		for t := range column {
			column[t] = rows[t*n+i]
		}
		f.scales[i] = math.Sqrt(num.Dot(column, column) / float64(days))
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
func (f frame) restore(model *Likelihood, x []float64) []float64 {
	n := model.N
	k := model.Coefficients()
	params := slices.Clone(x)
	for p := 0; model.Form != Scalar && p < 2*k; p++ {
		matrix, i, j := model.Position(p)
		from := f.places[i]
		if model.Form == Full {
			from = from*n + f.places[j]
		}
		params[p] = x[matrix*k+from] * (f.scales[i] / f.scales[j])
	}
	model.NormalizeSigns(params)
	_, _, c, nu := model.split(params)
	if !model.Targeting {
		searched := model.recursion(x).Intercept
		intercept := make([]float64, n*n)
		l := make([]float64, n*n)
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

// NormalizeSigns chooses between A and −A, which give the same model, by making the first diagonal
// entry that is clearly not zero positive. It does the same for B.
func (s Spec) NormalizeSigns(params []float64) {
	const negligible = 1e-4
	for coefficients := range slices.Chunk(params[:2*s.Coefficients()], s.Coefficients()) {
		lead := 0.0
		for p, x := range coefficients {
			if _, i, j := s.Position(p); i == j && math.Abs(lead) < negligible {
				lead = x
			}
		}
		if lead > -negligible {
			continue
		}
		for i, x := range coefficients {
			coefficients[i] = 0 - x // not −x, which would turn 0 into −0
		}
	}
}

// FromScalar returns the parameters that give the targeted scalar model with a and b. They have no nu.
func (s Spec) FromScalar(a, b float64, target []float64) []float64 {
	s.Student = false
	return NewLikelihood(s, nil, target).embed(Spec{s.N, Scalar, true, false}, []float64{a, b})
}
