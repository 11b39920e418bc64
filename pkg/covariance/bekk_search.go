package covariance

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/riskd/riskd/internal/estimate/bekk"
	"github.com/riskd/riskd/internal/estimate/packed"
	"github.com/riskd/riskd/internal/estimate/residuals"
	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/internal/num/linalg"
	"github.com/riskd/riskd/pkg/fault"
)

// scalarBEKKCap keeps the scalar form stationary.
var scalarBEKKCap = constraint{
	slack:  func(theta []float64) float64 { return bekk.MaxPersistence - theta[0] - theta[1] },
	linear: true,
	edge:   "a + b is at its cap, so shocks to the covariances do not fade",
}

// scalarBEKKCoefficients are DCC's, with starts that suit covariances.
type scalarBEKKCoefficients struct{ scalarCoefficients }

func (c scalarBEKKCoefficients) plan(context.Context, *residuals.Sample) (searchPlan, error) {
	return searchPlan{
		starts:      bekk.ScalarStarts,
		constraints: []constraint{scalarBEKKCap},
		normalize:   c.dropIdleMemory,
	}, nil
}

// plan starts from the optimum of package bekk's search, which knows nothing of fixed parameters.
func (b *bekkEquation) plan(ctx context.Context, s *residuals.Sample) (p searchPlan, err error) {
	target := Matrix(s.Targets).square()
	root := make([]float64, len(target))
	if !linalg.Cholesky(root, target, b.n) {
		return p, errSingular
	}
	p.scales = b.scales(s.Targets)
	p.constraints = b.constraints(s.Targets, root)
	p.barrier = b.barrier(s.Targets, p.scales)
	if b.Form != Scalar {
		p.normalize = b.spec.NormalizeSigns
	}
	if b.estimates() > 0 {
		optimum, steps, err := bekk.Search(ctx, b.spec, s.X)
		if err != nil || optimum == nil {
			return p, cmp.Or(err, errSingular)
		}
		p.starts = [][]float64{optimum}
		p.steps = steps
	}
	if len(b.Fixed) > 0 {
		p.starts = append(p.starts, b.spec.FromScalar(0.05, 0.9, target), b.spec.FromScalar(0.1, 0.5, target))
		p.tryAll = true
	}
	if p.barrier == nil {
		return p, nil
	}
	p.starts = slices.DeleteFunc(p.starts, func(theta []float64) bool { return !b.moveInside(theta, &p) })
	if len(p.starts) == 0 {
		return p, fault.Errorf(fault.InvalidValue, "spec.covariance.fixed",
			"the fixed values leave no stationary model with a positive definite intercept")
	}
	return p, nil
}

// scales follow the standard deviations d: Aᵢⱼ and Bᵢⱼ go with dᵢ/dⱼ, and Cᵢⱼ with dᵢ.
func (b *bekkEquation) scales(target Matrix) (scales []float64) {
	for p := range 2 * b.spec.Coefficients() {
		_, i, j := b.spec.Position(p)
		scales = append(scales, math.Sqrt(target.At(i, i)/target.At(j, j)))
	}
	if !b.spec.Targeting {
		for i := range b.n {
			scales = append(scales, slices.Repeat([]float64{math.Sqrt(target.At(i, i))}, i+1)...)
		}
	}
	return scales
}

// constraints returns those that are smooth. root is the Cholesky factor of the target.
func (b *bekkEquation) constraints(target Matrix, root []float64) (all []constraint) {
	if b.spec.Targeting {
		return nil
	}
	if b.Form == Scalar {
		all = append(all, scalarBEKKCap)
	}
	for i := range b.n {
		place := 2*b.spec.Coefficients() + packed.Index(i, i)
		deviation := math.Sqrt(target.At(i, i))
		floor := math.Sqrt(bekk.InterceptFloor) * root[i*b.n+i]
		all = append(all, constraint{
			slack:  func(theta []float64) float64 { return (theta[place] - floor) / deviation },
			linear: true,
			edge:   b.entryName("c", i, i) + " is at its floor, which keeps the intercept positive definite",
		})
		if b.Form == Diagonal {
			all = append(all, constraint{
				slack: func(theta []float64) float64 {
					return bekk.MaxPersistence - theta[i]*theta[i] - theta[b.n+i]*theta[b.n+i]
				},
				edge: "the persistence of " + b.assets[i] + " is at its cap",
			})
		}
	}
	return all
}

// barrier returns that of the form, or nil if all its edges are smooth. The parameters over their scales are
// those of a model whose target is the correlation matrix.
func (b *bekkEquation) barrier(target Matrix, scales []float64) *barrier {
	correlation := target.Correlation().square()
	function := bekk.NewLikelihood(b.spec, nil, correlation).Barrier()
	if function == nil {
		return nil
	}
	if !b.spec.Targeting {
		return &barrier{
			function: function,
			binds:    func(theta []float64) bool { return b.persistence(theta) > bekk.MaxPersistence-barrierGap },
			edge:     "the persistence is at its cap",
		}
	}
	return &barrier{
		function: function,
		binds: func(theta []float64) bool {
			intercept := b.spec.Recursion(overScales(theta, scales), correlation).Intercept
			return !bekk.PositiveDefinite(plusScaled(intercept, bekk.MaxPersistence-1-barrierGap, correlation), b.n)
		},
		edge: "the intercept is as near to singular as it may be",
	}
}

// moveInside puts the fixed values into a start, and shrinks its other coefficients until it is inside the
// plan's barrier. It reports whether it got there.
func (b *bekkEquation) moveInside(theta []float64, p *searchPlan) bool {
	coefficients := theta[:2*b.spec.Coefficients()]
	var at jet.Expansion
	for shrink := 1e-9; shrink < 2; shrink *= 2 {
		floats.Scale(max(1-shrink, 0), coefficients)
		b.setFixed(coefficients)
		p.barrier.function(overScales(theta, p.scales), false, &at)
		if num.IsFinite(at.Value) {
			return true
		}
	}
	return false
}
