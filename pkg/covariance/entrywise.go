package covariance

import (
	"cmp"
	"context"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/estimate/entrywise"
	"github.com/riskd/riskd/internal/estimate/packed"
	"github.com/riskd/riskd/internal/estimate/residuals"
	"github.com/riskd/riskd/pkg/fault"
)

const (
	// fewAssets is the most for which the defaults are TwoStep, AllPairs and the Sample target.
	fewAssets = 50
	// ringPairs is the least number of pairs in a Ring. More add time, and next to no precision.
	ringPairs = 1000
)

// entrywiseEquation serves the families in which each entry of the matrix has its own linear recursion:
// see package entrywise. Its targets are S and, with Asym, N.
type entrywiseEquation struct {
	*jointSpec
	coefficients
	lags int
}

// coefficients say how a family's parameters give the terms of the recursion.
type coefficients interface {
	terms(theta []float64) []entrywise.Term
	// chain sets the gradient in theta from the derivatives in each term's coefficient: one number for a
	// scalar, else one an entry.
	chain(theta []float64, slopes [][]float64, gradient []float64)
	plan(ctx context.Context, s *residuals.Sample) (searchPlan, error)
}

// declareEntrywise fills in and checks the options that these families share, and returns the equation.
func declareEntrywise(js *jointSpec, c coefficients, lags int) (equation, error) {
	return &entrywiseEquation{jointSpec: js, coefficients: c, lags: lags}, js.chooseEstimator()
}

// chooseEstimator fills in and checks Estimator, Pairs and Target, and states the cost that follows.
func (js *jointSpec) chooseEstimator() error {
	many := js.n > fewAssets
	if many || js.Pairs != "" {
		js.Estimator = cmp.Or(js.Estimator, Composite)
	}
	js.Estimator = cmp.Or(js.Estimator, TwoStep)
	if many || js.days < 2*js.n {
		js.Target = cmp.Or(js.Target, Shrinkage)
	}
	js.Target = cmp.Or(js.Target, Sample)
	if js.Estimator == Composite {
		if many {
			js.Pairs = cmp.Or(js.Pairs, Ring)
		}
		js.Pairs = cmp.Or(js.Pairs, AllPairs)
	}
	if err := cmp.Or(
		faults.CheckChoice("spec.covariance.estimator", js.Estimator, TwoStep, Composite),
		faults.CheckChoice("spec.covariance.pairs", cmp.Or(js.Pairs, AllPairs), AllPairs, Contiguous, Ring),
		faults.CheckChoice("spec.covariance.target", js.Target, Sample, Shrinkage),
	); err != nil {
		return err
	}
	n := float64(js.n)
	switch {
	case js.Estimator == TwoStep && js.Pairs != "":
		return fault.Errorf(fault.UnusedOption, "spec.covariance.pairs",
			"two_step takes all assets together; did you mean the estimator composite?")
	case js.Estimator == TwoStep && !js.Constant:
		return js.limitAssets("estimator", "two_step", MaxFactored, "the estimator composite")
	case js.Pairs == AllPairs:
		js.nanosPerDay = 100 * n * n
		return js.limitAssets("pairs", "a sum over all pairs", MaxFactored, "the pairs ring")
	case js.Pairs == Ring:
		js.nanosPerDay = 200 * max(n, min(ringPairs, n*n/2))
	default:
		js.nanosPerDay = 200 * n
	}
	return nil
}

// pairs lists those of a composite likelihood, given Model.Order.
func (e *entrywiseEquation) pairs(order []int) (pairs [][2]int) {
	neighbours := (ringPairs + e.n - 1) / e.n // on each side in a Ring
	for k, i := range order {
		switch {
		case e.Pairs == Contiguous:
			if k > 0 {
				pairs = append(pairs, [2]int{k - 1, k})
			}
		case e.Pairs == AllPairs || 2*neighbours >= e.n:
			for _, j := range order[:k] {
				pairs = append(pairs, [2]int{j, i})
			}
		default:
			for step := 1; step <= neighbours; step++ {
				pairs = append(pairs, [2]int{i, order[(k+step)%e.n]})
			}
		}
	}
	return pairs
}

func (e *entrywiseEquation) sizes() (targets, state int) {
	size := packed.Len(e.n)
	if e.Asym > 0 {
		return 2 * size, e.lags * size
	}
	return size, e.lags * size
}

// objective returns the likelihood that the Estimator names, as a function of theta.
func (e *entrywiseEquation) objective(s *residuals.Sample) objective {
	layout := e.terms(make([]float64, len(e.parameters)))
	var likelihood entrywise.Likelihood
	switch {
	case e.Estimator == Composite:
		likelihood = entrywise.Composite(s, layout, !e.ModelsVariances, e.pairs(s.Order))
	case e.Constant:
		return e.constantObjective(s)
	default:
		likelihood = entrywise.Joint(s, layout, !e.ModelsVariances)
	}
	return func(ctx context.Context, theta, gradient, days []float64) (float64, error) {
		sum, err := likelihood(ctx, e.terms(theta), e.nu(theta), gradient != nil, days)
		if gradient != nil {
			e.chain(theta, sum.Slopes, gradient)
			if e.student {
				gradient[len(gradient)-1] = sum.NuSlope
			}
		}
		return sum.Value, err
	}
}

func (e *entrywiseEquation) process(theta, targets []float64) process {
	return entrywise.NewProcess(e.terms(theta), e.n, targets)
}
