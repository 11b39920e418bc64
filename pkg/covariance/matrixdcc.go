package covariance

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/num/linalg"
	"github.com/riskd/riskd/pkg/fault"
)

// The most assets that DCC takes with matrix coefficients.
const (
	maxDiagonalDCC = 30
	maxFullDCC     = 6
)

// matrices are the coefficients of Q = S + A∘(zz′ − S) + B∘(Q − S). A and B are each R·R′, and so
// positive semidefinite. R is a column in the Diagonal form, and a symmetric matrix in the Full one.
type matrices struct {
	*form
	// roots counts the parameters of each R.
	roots int
}

func declareMatrixDCC(f *form) (equation, error) {
	m := matrices{f, f.n}
	limit := maxDiagonalDCC
	if f.Form == Full {
		m.roots = triangle(f.n)
		limit = maxFullDCC
	}
	instead := "the form scalar"
	if f.n <= maxDiagonalDCC {
		instead = "the form diagonal or scalar"
	}
	if err := cmp.Or(f.limitAssets("form", string(f.Form)+" dcc", limit, instead), f.chooseEstimator()); err != nil {
		return nil, err
	}
	if f.Estimator != TwoStep || f.Arch != 1 || f.Garch != 1 {
		return nil, fault.Errorf(fault.UnusedOption, "spec.covariance.form",
			"%s dcc has one lag of each kind, and only the estimator two_step", f.Form)
	}
	for _, prefix := range []string{"a", "b"} {
		for i := range f.n {
			if f.Form == Diagonal {
				f.add(f.entry(prefix, i), 0, 1)
			}
			for j := 0; f.Form == Full && j <= i; j++ {
				f.add(f.entry(prefix+"_root", j, i), -1, 1)
			}
		}
	}
	if f.Form == Full {
		m.declareEntries()
	}
	f.persistence = func(theta []float64) float64 {
		return slices.Max(moved(m.square(theta), 1, m.square(theta[m.roots:])))
	}
	return &entrywise{f, m, 1}, nil
}

// declareEntries reports A and B themselves.
func (m matrices) declareEntries() {
	for _, prefix := range []string{"a", "b"} {
		for i := range m.n {
			for j := range i + 1 {
				m.addDerived(m.entry(prefix, j, i))
			}
		}
	}
	m.derive = func(theta, _ []float64) {
		copy(theta[2*m.roots:], m.square(theta))
		copy(theta[3*m.roots:], m.square(theta[m.roots:]))
	}
}

// square returns R·R′ for the R at the start of theta.
func (m matrices) square(theta []float64) Matrix {
	root := lists.Cut(theta[:m.n], 1)
	product := make(Matrix, 0, triangle(m.n))
	if m.Form == Full {
		root = Matrix(theta[:m.roots]).Rows()
	}
	for i, row := range root {
		for _, other := range root[:i+1] {
			product = append(product, kernel.Dot(row, other))
		}
	}
	return product
}

func (m matrices) terms(theta []float64) []term {
	return []term{{source: news, entries: m.square(theta)}, {source: memory, entries: m.square(theta[m.roots:])}}
}

// chain uses d(R·R′)ᵢⱼ = Σₖ dRᵢₖ·Rⱼₖ + Rᵢₖ·dRⱼₖ.
func (m matrices) chain(theta []float64, slopes [][]float64, gradient []float64) {
	clear(gradient)
	columns := 1
	place := func(i, _ int) int { return i }
	if m.Form == Full {
		columns, place = m.n, at
	}
	for which, slope := range slopes {
		root, sum := theta[which*m.roots:], gradient[which*m.roots:]
		for i := range m.n {
			for j, g := range Matrix(slope).row(i) {
				for k := range columns {
					sum[place(i, k)] += g * root[place(j, k)]
					sum[place(j, k)] += g * root[place(i, k)]
				}
			}
		}
	}
}

// plan starts from the scalar model's optimum.
func (m matrices) plan(ctx context.Context, s *sample) (p plan, err error) {
	if m.Form == Full {
		p.normalize = func(theta []float64) {
			for _, root := range lists.Cut(theta[:2*m.roots], m.roots) {
				copy(root, pack(linalg.MapEigenvalues(Matrix(root).square(), m.n, math.Abs), m.n))
			}
		}
	}
	p.wall = m.wall(s.targets)
	if m.estimates() == 0 {
		p.constraints = []constraint{{edge: p.wall.edge, room: func(theta []float64) float64 {
			if _, inside := m.factorIntercept(theta, s.targets, 0); inside {
				return 1
			}
			return -1
		}}}
		return p, nil
	}
	a, b, err := m.scalarOptimum(ctx, s)
	a = max(a, 1e-3)
	for _, start := range [][]float64{m.start(a, min(b, 0.9995-a)), m.start(0.02, 0.95)} {
		if m.moveInside(start, s.targets) {
			p.starts = append(p.starts, start)
		}
	}
	return p, err
}

func (m matrices) scalarOptimum(ctx context.Context, s *sample) (a, b float64, err error) {
	scalar := Covariance{Type: DCC, Estimator: TwoStep, Target: m.Target, Distribution: m.Distribution}
	f, err := newForm(Spec{Covariance: scalar}, m.assets, m.days)
	if err != nil {
		return 0, 0, err
	}
	e, err := newEstimator(ctx, f, s)
	if err != nil {
		return 0, 0, err
	}
	best, err := e.search(ctx, nil)
	if err != nil {
		return 0, 0, err
	}
	return best.X[0], best.X[1], nil
}

// start returns roots of about a·11′ and b·11′. Full ones have a little of the identity, since the
// slope towards a higher rank is zero at a rank of one.
func (m matrices) start(a, b float64) []float64 {
	theta := make([]float64, len(m.parameters))
	for which, total := range []float64{a, max(b, 0.01)} {
		for k := range m.roots {
			theta[which*m.roots+k] = math.Sqrt(total * float64(m.n) / float64(m.roots))
		}
		for i := 0; m.Form == Full && i < m.n; i++ {
			extra := 0.05 * math.Sqrt(min(total, 1-a-b))
			n := float64(m.n)
			for j := range i + 1 {
				theta[which*m.roots+at(i, j)] = (math.Sqrt(total*n) - extra) / n
			}
			theta[which*m.roots+at(i, i)] += extra
		}
	}
	return theta
}
