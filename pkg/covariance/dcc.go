package covariance

import (
	"cmp"
	"context"
	"slices"
	"strconv"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/pkg/fault"
)

// fewAssets is the most for which the defaults are TwoStep, AllPairs and the Sample target.
const fewAssets = 50

// chooseEstimator fills in and checks Estimator, Pairs and Target.
func (f *form) chooseEstimator() error {
	estimator := TwoStep
	pairs := AllPairs
	target := Sample
	if f.n > fewAssets {
		estimator = Composite
		pairs = Ring
		target = Shrinkage
	}
	if f.Pairs != "" {
		estimator = Composite
	}
	if f.days < 2*f.n {
		target = Shrinkage
	}
	f.Estimator = cmp.Or(f.Estimator, estimator)
	f.Target = cmp.Or(f.Target, target)
	if f.Estimator == Composite {
		f.Pairs = cmp.Or(f.Pairs, pairs)
	}
	if err := cmp.Or(
		faults.CheckChoice("spec.covariance.estimator", f.Estimator, TwoStep, Composite),
		faults.CheckChoice("spec.covariance.pairs", cmp.Or(f.Pairs, pairs), AllPairs, Contiguous, Ring),
		faults.CheckChoice("spec.covariance.target", f.Target, Sample, Shrinkage),
	); err != nil {
		return err
	}
	n := float64(f.n)
	switch {
	case f.Estimator == TwoStep && f.Pairs != "":
		return fault.Errorf(fault.UnusedOption, "spec.covariance.pairs",
			"two_step takes all assets together; did you mean the estimator composite?")
	case f.Estimator == TwoStep && !f.constant:
		return f.limitAssets("estimator", "two_step", MaxFactored, "the estimator composite")
	case f.Pairs == AllPairs:
		f.effort = 100 * n * n
		return f.limitAssets("pairs", "a sum over all pairs", MaxFactored, "the pairs ring")
	case f.Pairs == Ring:
		f.effort = 200 * max(n, min(ringPairs, n*n/2))
	default:
		f.effort = 200 * n
	}
	return nil
}

func declareCCC(f *form) (equation, error) {
	f.targeted = triangle(f.n - 1)
	return &entrywise{f, scalars{}, 0}, f.chooseEstimator()
}

func declareDCC(f *form) (equation, error) {
	f.Form = cmp.Or(f.Form, Scalar)
	return declareDynamicCorrelations(f)
}

func declareADCC(f *form) (equation, error) {
	f.Asym = cmp.Or(f.Asym, 1)
	f.targeted = triangle(f.n)
	return declareDynamicCorrelations(f)
}

func declareDynamicCorrelations(f *form) (equation, error) {
	f.Arch = cmp.Or(f.Arch, 1)
	f.Garch = cmp.Or(f.Garch, 1)
	f.targeted += triangle(f.n - 1)
	if err := cmp.Or(
		faults.CheckOrder("spec.covariance.arch", f.Arch, MaxOrder), faults.CheckOrder("spec.covariance.asym", f.Asym,
			MaxOrder), faults.CheckOrder("spec.covariance.garch", f.Garch, MaxOrder),
		faults.CheckChoice("spec.covariance.form", cmp.Or(f.Form, Scalar), Scalar, Diagonal, Full),
	); err != nil {
		return nil, err
	}
	if f.Form == Diagonal || f.Form == Full {
		return declareMatrixDCC(f)
	}
	var layout scalars
	lags := max(f.Arch, f.Asym, f.Garch)
	for kind, order := range [sources]int{f.Arch, f.Asym, f.Garch} {
		for lag := range order {
			name := [sources]string{"a", "g", "b"}[kind]
			if lags > 1 {
				name += strconv.Itoa(lag + 1)
			}
			f.add(name, 0, 1)
			layout = append(layout, term{source: source(kind), lag: lag})
		}
	}
	f.persistence = func(theta []float64) float64 { return layout.sum(theta, 0) }
	return &entrywise{f, layout, lags}, f.chooseEstimator()
}

// scalars are terms whose coefficients are the parameters themselves.
type scalars []term

func (c scalars) terms(theta []float64) []term {
	terms := slices.Clone(c)
	for k := range terms {
		terms[k].scalar = theta[k]
	}
	return terms
}

func (c scalars) chain(_ []float64, slopes [][]float64, gradient []float64) {
	for k := range c {
		gradient[k] = slopes[k][0]
	}
}

// sum returns Σ a + Σ b + reach·Σ g.
func (c scalars) sum(theta []float64, reach float64) (sum float64) {
	for k, t := range c {
		sum += theta[k] * [sources]float64{1, reach, 1}[t.source]
	}
	return sum
}

func (c scalars) count(of source) (count int) {
	for _, t := range c {
		if t.source == of {
			count++
		}
	}
	return count
}

func (c scalars) plan(ctx context.Context, s *sample) (p plan, err error) {
	if len(c) == 0 {
		return plan{starts: [][]float64{nil}}, nil
	}
	reach, edge := 0.0, "a + b is at its cap, so shocks to the correlations do not fade"
	if c.count(downside) > 0 {
		edge = "a + b + delta·g is at its cap, past which the matrix need not be positive definite"
		if reach, err = downsideReach(ctx, s); err != nil {
			return p, err
		}
	}
	p.constraints = []constraint{{edge, true, func(theta []float64) float64 {
		return 1 - margin - c.sum(theta, reach)
	}}}
	// Without news the correlations are constant whatever b is.
	p.normalize = func(theta []float64) {
		if forcing := len(c) - c.count(memory); slices.Max(theta[:forcing]) == 0 {
			clear(theta[:len(c)])
		}
	}
	// From long memory, which many assets show together, to none.
	for _, totals := range [][2]float64{{0.003, 0.993}, {0.008, 0.96}, {0.04, 0.92}, {0.02, 0.7}, {0.05, 0.1}} {
		p.starts = append(p.starts, c.spread(totals[0], totals[1], false))
		if c.count(memory) > 1 {
			p.starts = append(p.starts, c.spread(totals[0], totals[1], true))
		}
	}
	return p, nil
}

// spread shares a among the terms of news and downside, and gives b to the first or the last lag.
func (c scalars) spread(a, b float64, last bool) []float64 {
	theta := make([]float64, len(c))
	forcing := len(c) - c.count(memory)
	for k := range forcing {
		theta[k] = a / float64(forcing)
	}
	if last {
		forcing = len(c) - 1
	}
	theta[forcing] = b
	return theta
}
