package covariance

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/estimate/bekk"
	"github.com/riskd/riskd/internal/estimate/entrywise"
	"github.com/riskd/riskd/internal/estimate/packed"
	"github.com/riskd/riskd/internal/estimate/residuals"
	"github.com/riskd/riskd/pkg/fault"
)

// BEKK is a model of covariances: H = Ω + A·ee′₋₁·A′ + B·H₋₁·B′. See docs/bekk.md, and Engle and Kroner (1995),
// "Multivariate simultaneous generalized ARCH", Econometric Theory 11(1).
const BEKK Type = "bekk"

// The most assets, chosen so that a fit to ten years of days takes about a minute at most.
const (
	maxFullBEKK       = 8
	maxUntargetedBEKK = 15
	maxDiagonalBEKK   = 30
)

// bekkEquation has S as its target, and all of H by rows as its state.
type bekkEquation struct {
	*jointSpec
	spec bekk.Spec
}

// declareBEKK leaves the scalar form with targeting to package entrywise, and all others to package bekk.
func declareBEKK(js *jointSpec) (equation, error) {
	targeting := js.Targeting == nil || *js.Targeting
	js.Targeting = &targeting
	js.Form = cmp.Or(js.Form, Scalar)
	forms := []Form{bekk.Scalar: Scalar, bekk.Diagonal: Diagonal, bekk.Full: Full}
	if err := js.checkForm(forms...); err != nil {
		return nil, err
	}
	if targeting {
		js.freeTargets = packed.Len(js.n)
	}
	if js.Form == Scalar && targeting {
		return declareScalarBEKK(js)
	}
	for _, option := range js.given() {
		if option != "form" && option != "targeting" {
			return nil, fault.ErrorAt(fault.UnusedOption, optionPath(option),
				"bekk has it only in the scalar form with targeting")
		}
	}
	spec := bekk.Spec{N: js.n, Form: bekk.Form(slices.Index(forms, js.Form)), Targeting: targeting, Student: js.student}
	b := &bekkEquation{js, spec}
	if err := b.checkSize(); err != nil {
		return nil, err
	}
	b.addParameters()
	js.persistence = spec.Persistence
	n := float64(js.n)
	js.nanosPerDay = (20 + 8*float64(spec.Size())) * (200 + 25*n*n + n*n*n/2)
	if js.Form == Full {
		js.nanosPerDay *= 6
	}
	return b, nil
}

// declareScalarBEKK is DCC's recursion run on the residuals themselves, and has all its estimators.
func declareScalarBEKK(js *jointSpec) (equation, error) {
	js.add("a", 0, 1)
	js.add("b", 0, 1)
	js.persistence = func(theta []float64) float64 { return theta[0] + theta[1] }
	terms := scalarCoefficients{{Source: entrywise.News}, {Source: entrywise.Memory}}
	return declareEntrywise(js, scalarBEKKCoefficients{terms}, 1)
}

// checkSize refuses more assets or days than the form takes.
func (b *bekkEquation) checkSize() error {
	option := "form"
	what := string(b.Form) + " bekk"
	limit := maxDiagonalBEKK
	if b.Form == Full {
		limit = maxFullBEKK
	} else if !b.spec.Targeting {
		option = "targeting"
		what = "bekk without targeting"
		limit = maxUntargetedBEKK
	}
	instead := "the scalar form with targeting, or dcc"
	if b.n <= maxDiagonalBEKK {
		instead = "the diagonal or the scalar form, with targeting"
	}
	return cmp.Or(b.limitAssets(option, what, limit, instead), b.limitDays(what))
}

// addParameters adds those of A, of B and, without targeting, of C, where Ω = CC′.
func (b *bekkEquation) addParameters() {
	for p := range 2 * b.spec.Coefficients() {
		matrix, i, j := b.spec.Position(p)
		name := [...]string{"a", "b"}[matrix]
		switch b.Form {
		case Scalar:
			b.add(name, 0, 1)
		case Diagonal:
			b.add(b.entryName(name, i), -1, 1)
		case Full:
			b.add(b.entryName(name, i, j), math.Inf(-1), math.Inf(1))
		}
	}
	if b.spec.Targeting {
		return
	}
	for i := range b.n {
		for j := range i {
			b.add(b.entryName("c", i, j), math.Inf(-1), math.Inf(1))
		}
		b.add(b.entryName("c", i, i), 0, math.Inf(1))
	}
}

func (b *bekkEquation) sizes() (targets, state int) { return packed.Len(b.n), b.n * b.n }

func (b *bekkEquation) targets(ctx context.Context, s *residuals.Sample) ([]float64, error) {
	return s.Moment(ctx)
}

func (b *bekkEquation) objective(s *residuals.Sample) objective {
	return interruptible(bekk.NewLikelihood(b.spec, s.X, Matrix(s.Targets).square()).Evaluate)
}

func (b *bekkEquation) process(theta, targets []float64) process {
	return b.spec.Recursion(theta, Matrix(targets).square())
}
