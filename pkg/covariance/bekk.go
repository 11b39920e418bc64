package covariance

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/estimate/bekk"
	"github.com/riskd/riskd/internal/estimate/ellipse"
	"github.com/riskd/riskd/pkg/fault"
)

// BEKK is a model of covariances: H = Ω + A·ee′₋₁·A′ + B·H₋₁·B′. See docs/bekk.md.
const BEKK Type = "bekk"

// bekkEquation has S as its target, and all of H by rows as its state.
type bekkEquation struct {
	*form
	spec bekk.Spec
}

func declareBEKK(f *form) (equation, error) {
	f.Form = cmp.Or(f.Form, Scalar)
	f.Targeting = new(f.Targeting == nil || *f.Targeting)
	forms := []Form{bekk.Scalar: Scalar, bekk.Diagonal: Diagonal, bekk.Full: Full}
	if err := faults.CheckChoice("spec.covariance.form", f.Form, forms...); err != nil {
		return nil, err
	}
	if f.Form == Scalar && *f.Targeting {
		return declareScalarBEKK(f)
	}
	for _, option := range f.given() {
		if option != "form" && option != "targeting" {
			return nil, fault.Errorf(fault.UnusedOption, "spec.covariance."+option,
				"bekk has it only in the scalar form with targeting")
		}
	}
	spec := bekk.Spec{N: f.n, Form: bekk.Form(slices.Index(forms, f.Form)), Targeting: *f.Targeting, Student: f.student}
	b := &bekkEquation{f, spec}
	if err := b.checkSize(); err != nil {
		return nil, err
	}
	b.addCoefficients("a")
	b.addCoefficients("b")
	for i := 0; i < f.n && !spec.Targeting; i++ {
		for j := range i {
			f.add(f.entry("c", i, j), math.Inf(-1), math.Inf(1))
		}
		f.add(f.entry("c", i, i), 0, math.Inf(1))
	}
	if spec.Targeting {
		f.targeted = triangle(f.n)
	}
	f.persistence = func(theta []float64) float64 {
		return spec.Recursion(theta, make([]float64, f.n*f.n)).Persistence()
	}
	n := float64(f.n)
	f.effort = (20 + 8*float64(spec.Size())) * (200 + 25*n*n + n*n*n/2)
	if f.Form == Full {
		f.effort *= 6
	}
	return b, nil
}

// declareScalarBEKK is DCC's recursion run on the residuals themselves, and has all its estimators.
func declareScalarBEKK(f *form) (equation, error) {
	f.add("a", 0, 1)
	f.add("b", 0, 1)
	f.targeted = triangle(f.n)
	f.persistence = func(theta []float64) float64 { return theta[0] + theta[1] }
	return &entrywise{f, bekkScalars{scalars{{source: news}, {source: memory}}}, 1}, f.chooseEstimator()
}

type bekkScalars struct{ scalars }

func (c bekkScalars) plan(ctx context.Context, s *sample) (plan, error) {
	p, err := c.scalars.plan(ctx, s)
	p.constraints = []constraint{scalarBEKKCap}
	p.starts = nil
	for _, ab := range bekk.ScalarStarts {
		p.starts = append(p.starts, ab[:])
	}
	return p, err
}

var scalarBEKKCap = constraint{"a + b is at its cap, so shocks to the covariances do not fade",
	true, func(theta []float64) float64 {
		return bekk.MaxPersistence - theta[0] - theta[1]
	}}

func (b *bekkEquation) addCoefficients(name string) {
	if b.Form == Scalar {
		b.add(name, 0, 1)
		return
	}
	for p := range b.spec.Coefficients() {
		if _, i, j := b.spec.Position(p); b.Form == Full {
			b.add(b.entry(name, i, j), math.Inf(-1), math.Inf(1))
		} else {
			b.add(b.entry(name, i), -1, 1)
		}
	}
}

// The most assets, chosen so that a fit to ten years of days takes about a minute at most.
const (
	maxFullBEKK       = 8
	maxUntargetedBEKK = 15
	maxDiagonalBEKK   = 30
)

func (b *bekkEquation) checkSize() error {
	field := "form"
	what := string(b.Form) + " bekk"
	limit := maxDiagonalBEKK
	if b.Form == Full {
		limit = maxFullBEKK
	} else if !b.spec.Targeting {
		field = "targeting"
		what = "bekk without targeting"
		limit = maxUntargetedBEKK
	}
	instead := "the scalar form with targeting, or dcc"
	if b.n <= maxDiagonalBEKK {
		instead = "the diagonal or the scalar form, with targeting"
	}
	return cmp.Or(b.limitAssets(field, what, limit, instead), b.limitDays(what))
}

// limitDays bounds days × assets², which is what the memory and the time of a fit follow.
func (f *form) limitDays(what string) error {
	budget := 40_000_000
	if f.Form == Full {
		budget = 2_000_000
	}
	// More days than any data can have stand for a count that is not yet known.
	if limit := min(budget/(f.n*f.n), 250_000); f.days > limit && f.days <= MaxValues/f.n {
		return fault.Errorf(fault.LimitExceeded, "data.series",
			"%s takes up to %d days of %d assets, and there are %d: use the latest days, or dcc",
			what, limit, f.n, f.days)
	}
	return nil
}

func (b *bekkEquation) sizes() (targets, state int) { return triangle(b.n), b.n * b.n }

func (b *bekkEquation) targets(ctx context.Context, s *sample) ([]float64, error) {
	return s.moment(ctx)
}

func (b *bekkEquation) objective(s *sample) objective {
	return interruptible(bekk.NewLikelihood(b.spec, s.x, Matrix(s.targets).square()).Evaluate)
}

// interruptible makes an objective of a likelihood whose passes are short enough to finish.
func interruptible(evaluate func(theta, gradient, days []float64) float64) objective {
	return func(ctx context.Context, theta, gradient, days []float64) (float64, error) {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		return evaluate(theta, gradient, days), nil
	}
}

// plan starts from the optimum of package bekk's search, which knows nothing of fixed parameters.
func (b *bekkEquation) plan(ctx context.Context, s *sample) (p plan, err error) {
	target := Matrix(s.targets).square()
	root := make([]float64, len(target))
	if !ellipse.Factor(root, target, b.n) {
		return p, errSingular
	}
	p.units = b.units(s.targets)
	p.constraints = b.constraints(s.targets, root)
	if b.Form != Scalar {
		p.normalize = b.spec.NormalizeSigns
	}
	if b.estimates() > 0 {
		optimum, steps, err := bekk.Search(ctx, b.spec, s.x)
		if err != nil || optimum == nil {
			return p, cmp.Or(err, errSingular)
		}
		p.starts = [][]float64{optimum}
		p.spent = steps
	}
	if len(b.Fixed) > 0 {
		p.starts = append(p.starts, b.spec.FromScalar(0.05, 0.9, target), b.spec.FromScalar(0.1, 0.5, target))
		p.rugged = true
	}
	return p, b.addWall(&p, s.targets)
}

// units follow the standard deviations d: Aᵢⱼ and Bᵢⱼ go with dᵢ/dⱼ, and Cᵢⱼ with dᵢ.
func (b *bekkEquation) units(target Matrix) (units []float64) {
	for p := range 2 * b.spec.Coefficients() {
		_, i, j := b.spec.Position(p)
		units = append(units, math.Sqrt(target.At(i, i)/target.At(j, j)))
	}
	for i := 0; i < b.n && !b.spec.Targeting; i++ {
		units = append(units, slices.Repeat([]float64{math.Sqrt(target.At(i, i))}, i+1)...)
	}
	return units
}

// constraints returns those that are smooth. root is the Cholesky factor of the target.
func (b *bekkEquation) constraints(target Matrix, root []float64) (all []constraint) {
	if b.Form == Scalar {
		all = append(all, scalarBEKKCap)
	}
	for i := 0; i < b.n && !b.spec.Targeting; i++ {
		place := 2*b.spec.Coefficients() + at(i, i)
		deviation := math.Sqrt(target.At(i, i))
		floor := math.Sqrt(bekk.InterceptFloor) * root[i*b.n+i]
		edge := b.entry("c", i, i) + " is at its floor, which keeps the intercept positive definite"
		all = append(all, constraint{edge, true, func(theta []float64) float64 {
			return (theta[place] - floor) / deviation
		}})
		if b.Form == Diagonal {
			edge = fmt.Sprintf("the persistence of %s is at its cap", b.assets[i])
			all = append(all, constraint{edge, false, func(theta []float64) float64 {
				return bekk.MaxPersistence - theta[i]*theta[i] - theta[b.n+i]*theta[b.n+i]
			}})
		}
	}
	return all
}

func (b *bekkEquation) process(theta, targets []float64) process {
	target := Matrix(targets).square()
	r := b.spec.Recursion(theta, target)
	return &bekkProcess{r, b.n, target, make([]float64, r.Scratch())}
}

type bekkProcess struct {
	*bekk.Recursion
	n               int
	target, scratch []float64
}

func (p *bekkProcess) start(state []float64) { copy(state, p.target) }

func (p *bekkProcess) matrix(state, dst []float64) {
	for i := range p.n {
		copy(Matrix(dst).row(i), state[i*p.n:])
	}
}

func (p *bekkProcess) observe(state, x []float64) { p.Step(state, x, p.scratch) }

// expect is exact: the recursion is linear, and the expectation of ee′ is that of H.
func (p *bekkProcess) expect(state, _ []float64) { p.Expect(state, p.scratch) }
