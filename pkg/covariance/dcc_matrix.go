package covariance

import (
	"context"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/estimate/entrywise"
	"github.com/riskd/riskd/internal/estimate/packed"
	"github.com/riskd/riskd/internal/estimate/residuals"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/num/linalg"
	"github.com/riskd/riskd/pkg/fault"
)

// The most assets that DCC takes with matrix coefficients.
const (
	maxDiagonalDCC = 30
	maxFullDCC     = 6
)

// matrixCoefficients are those of Q = S + A∘(zz′ − S) + B∘(Q − S). A and B are each R·R′, and so positive
// semidefinite. The root R is a column in the Diagonal form, and a symmetric matrix in the Full one.
// theta starts with the root of A, and then that of B.
type matrixCoefficients struct {
	*jointSpec
	// rootSize counts the parameters of each R.
	rootSize int
}

// declareMatrixDCC serves the Diagonal and Full forms of DCC.
func declareMatrixDCC(js *jointSpec) (equation, error) {
	m := matrixCoefficients{js, js.n}
	limit := maxDiagonalDCC
	if js.Form == Full {
		m.rootSize = packed.Len(js.n)
		limit = maxFullDCC
	}
	instead := "the form scalar"
	if js.n <= maxDiagonalDCC {
		instead = "the form diagonal or scalar"
	}
	if err := js.limitAssets("form", string(js.Form)+" dcc", limit, instead); err != nil {
		return nil, err
	}
	e, err := declareEntrywise(js, m, 1)
	if err != nil {
		return nil, err
	}
	if js.Estimator != TwoStep || js.Arch != 1 || js.Garch != 1 {
		return nil, fault.Errorf(fault.UnusedOption, "spec.covariance.form",
			"%s dcc has one lag of each kind, and only the estimator two_step", js.Form)
	}
	m.addParameters()
	js.persistence = func(theta []float64) float64 { return slices.Max(m.sum(theta)) }
	return e, nil
}

// addParameters adds the roots. The Full form reports the entries of A and B as well.
func (m matrixCoefficients) addParameters() {
	if m.Form == Diagonal {
		for _, prefix := range []string{"a", "b"} {
			for i := range m.n {
				m.add(m.entryName(prefix, i), 0, 1)
			}
		}
		return
	}
	addEntries := func(add func(name string), prefixes ...string) {
		for _, prefix := range prefixes {
			for i := range m.n {
				for j := range i + 1 {
					add(m.entryName(prefix, j, i))
				}
			}
		}
	}
	addEntries(func(name string) { m.add(name, -1, 1) }, "a_root", "b_root")
	addEntries(m.addDerived, "a", "b")
	m.derive = func(theta []float64) {
		a, b := m.matrices(theta)
		copy(theta[2*m.rootSize:], slices.Concat(a, b))
	}
}

// matrices returns A and B.
func (m matrixCoefficients) matrices(theta []float64) (a, b Matrix) {
	return m.fromRoot(theta[:m.rootSize]), m.fromRoot(theta[m.rootSize:][:m.rootSize])
}

// sum returns A + B.
func (m matrixCoefficients) sum(theta []float64) Matrix {
	a, b := m.matrices(theta)
	return plusScaled(a, 1, b)
}

// fromRoot returns R·R′.
func (m matrixCoefficients) fromRoot(root []float64) Matrix {
	rows := lists.Cut(root, 1)
	if m.Form == Full {
		rows = Matrix(root).Rows()
	}
	return packed.Build(m.n, func(i, j int) float64 { return kernel.Dot(rows[i], rows[j]) })
}

func (m matrixCoefficients) terms(theta []float64) []entrywise.Term {
	a, b := m.matrices(theta)
	return []entrywise.Term{{Source: entrywise.News, Entries: a}, {Source: entrywise.Memory, Entries: b}}
}

// chain uses d(R·R′)ᵢⱼ = Σₖ dRᵢₖ·Rⱼₖ + Rᵢₖ·dRⱼₖ.
func (m matrixCoefficients) chain(theta []float64, slopes [][]float64, gradient []float64) {
	clear(gradient)
	columns := 1
	place := func(i, _ int) int { return i } // of Rᵢₖ in a root
	if m.Form == Full {
		columns, place = m.n, packed.Index
	}
	for term, slope := range slopes {
		root, sum := theta[term*m.rootSize:], gradient[term*m.rootSize:]
		for i := range m.n {
			for j, g := range packed.Row(slope, i) {
				for k := range columns {
					sum[place(i, k)] += g * root[place(j, k)]
					sum[place(j, k)] += g * root[place(i, k)]
				}
			}
		}
	}
}

// plan starts from the scalar model's optimum, and from a usual one.
func (m matrixCoefficients) plan(ctx context.Context, s *residuals.Sample) (searchPlan, error) {
	p := searchPlan{barrier: m.barrier(s.Targets)}
	if m.estimates() == 0 { // No search meets the barrier, so the fixed values are checked by a constraint.
		slack := func(theta []float64) float64 {
			if m.feasible(theta, s.Targets, 0) {
				return 1
			}
			return -1
		}
		p.constraints = []constraint{{slack: slack, edge: p.barrier.edge}}
		return p, nil
	}
	if m.Form == Full {
		p.normalize = m.makeRootsPositive
	}
	scalar, err := m.scalarOptimum(ctx, s)
	if err != nil {
		return p, err
	}
	a := max(scalar[0], 1e-3)
	b := min(scalar[1], 0.9995-a)
	for _, start := range [][]float64{m.start(a, b), m.start(0.02, 0.95)} {
		if m.moveInside(start, s.Targets) {
			p.starts = append(p.starts, start)
		}
	}
	return p, nil
}

// makeRootsPositive picks, of the symmetric roots of A and of B, the ones with no negative eigenvalue.
func (m matrixCoefficients) makeRootsPositive(theta []float64) {
	for root := range slices.Chunk(theta[:2*m.rootSize], m.rootSize) {
		packed.PackInto(root, linalg.MapEigenvalues(Matrix(root).square(), m.n, math.Abs), m.n)
	}
}

// scalarOptimum fits the scalar form, and returns its variables, of which a and b come first.
func (m matrixCoefficients) scalarOptimum(ctx context.Context, s *residuals.Sample) ([]float64, error) {
	scalar := Covariance{Type: DCC, Estimator: TwoStep, Target: m.Target, Distribution: m.Distribution}
	js, err := newJointSpec(Spec{Covariance: scalar}, m.assets, m.days)
	if err != nil {
		return nil, err
	}
	_, best, err := js.estimate(ctx, s, nil)
	if err != nil {
		return nil, err
	}
	return best.X, nil
}

// start returns roots of about a·11′ and b·11′. Full ones have a little of the identity, since the
// slope towards a higher rank is zero at a rank of one.
func (m matrixCoefficients) start(a, b float64) []float64 {
	n := float64(m.n)
	theta := make([]float64, len(m.parameters))
	for term, total := range []float64{a, max(b, 0.01)} {
		root := theta[term*m.rootSize:][:m.rootSize]
		if m.Form == Diagonal {
			copy(root, slices.Repeat([]float64{math.Sqrt(total * n / float64(m.rootSize))}, m.n))
			continue
		}
		identity := 0.05 * math.Sqrt(min(total, 1-a-b))
		for k := range root {
			root[k] = (math.Sqrt(total*n) - identity) / n
		}
		for i := range m.n {
			root[packed.Index(i, i)] += identity
		}
	}
	return theta
}
