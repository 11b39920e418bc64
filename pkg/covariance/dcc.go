package covariance

import (
	"cmp"
	"context"
	"slices"
	"strconv"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/estimate/entrywise"
	"github.com/riskd/riskd/internal/estimate/packed"
	"github.com/riskd/riskd/internal/estimate/residuals"
	"github.com/riskd/riskd/internal/num/linalg"
)

const (
	// DCC is the default: Q = S + Σ a·(zz′ − S)₋ᵢ + Σ b·(Q − S)₋ᵢ. See Engle (2002), "Dynamic conditional
	// correlation", Journal of Business & Economic Statistics 20(3).
	DCC Type = "dcc"
	// ADCC adds Σ g·(nn′ − N)₋ᵢ to DCC, with n = min(z, 0) and N the mean of nn′. See Cappiello, Engle and
	// Sheppard (2006), "Asymmetric dynamics in the correlations of global equity and bond returns", Journal
	// of Financial Econometrics 4(4).
	ADCC Type = "adcc"
)

func declareDCC(js *jointSpec) (equation, error) {
	js.Form = cmp.Or(js.Form, Scalar)
	js.freeTargets = packed.Len(js.n - 1)
	if err := cmp.Or(js.chooseOrders(), js.checkForm(Scalar, Diagonal, Full)); err != nil {
		return nil, err
	}
	if js.Form != Scalar {
		return declareMatrixDCC(js)
	}
	return declareScalarDCC(js)
}

func declareADCC(js *jointSpec) (equation, error) {
	js.Asym = cmp.Or(js.Asym, 1)
	js.freeTargets = packed.Len(js.n-1) + packed.Len(js.n)
	if err := js.chooseOrders(); err != nil {
		return nil, err
	}
	return declareScalarDCC(js)
}

// chooseOrders fills in Arch and Garch, and checks all three orders.
func (js *jointSpec) chooseOrders() error {
	js.Arch = cmp.Or(js.Arch, 1)
	js.Garch = cmp.Or(js.Garch, 1)
	return cmp.Or(
		faults.CheckOrder("spec.covariance.arch", js.Arch, MaxOrder),
		faults.CheckOrder("spec.covariance.asym", js.Asym, MaxOrder),
		faults.CheckOrder("spec.covariance.garch", js.Garch, MaxOrder),
	)
}

// declareScalarDCC adds every a, then every g, then every b. They are numbered if any order is above 1.
func declareScalarDCC(js *jointSpec) (equation, error) {
	var c scalarCoefficients
	lags := max(js.Arch, js.Asym, js.Garch)
	addTerms := func(letter string, source entrywise.Source, order int) {
		for lag := range order {
			name := letter
			if lags > 1 {
				name += strconv.Itoa(lag + 1)
			}
			js.add(name, 0, 1)
			c = append(c, entrywise.Term{Source: source, Lag: lag})
		}
	}
	addTerms("a", entrywise.News, js.Arch)
	addTerms("g", entrywise.Downside, js.Asym)
	addTerms("b", entrywise.Memory, js.Garch)
	js.persistence = func(theta []float64) float64 { return c.sum(theta, 0) }
	return declareEntrywise(js, c, lags)
}

// scalarCoefficients are terms whose coefficients are the parameters themselves. Those of Memory come last.
type scalarCoefficients []entrywise.Term

func (c scalarCoefficients) terms(theta []float64) []entrywise.Term {
	terms := slices.Clone(c)
	for k := range terms {
		terms[k].Scalar = theta[k]
	}
	return terms
}

func (c scalarCoefficients) chain(_ []float64, slopes [][]float64, gradient []float64) {
	for k := range c {
		gradient[k] = slopes[k][0]
	}
}

// sum returns Σ a + Σ b + delta·Σ g.
func (c scalarCoefficients) sum(theta []float64, delta float64) (sum float64) {
	for k, t := range c {
		if t.Source == entrywise.Downside {
			sum += theta[k] * delta
		} else {
			sum += theta[k]
		}
	}
	return sum
}

// first returns the place of the first term with that source, or −1.
func (c scalarCoefficients) first(source entrywise.Source) int {
	return slices.IndexFunc(c, func(t entrywise.Term) bool { return t.Source == source })
}

// dropIdleMemory sets every b to 0 if every a and g is: without news the matrix is constant whatever b is.
func (c scalarCoefficients) dropIdleMemory(theta []float64) {
	if slices.Max(theta[:c.first(entrywise.Memory)]) == 0 {
		clear(theta[:len(c)])
	}
}

// dccStarts are totals of a and b: from long memory, which many assets show together, to none.
var dccStarts = [][2]float64{{0.003, 0.993}, {0.008, 0.96}, {0.04, 0.92}, {0.02, 0.7}, {0.05, 0.1}}

// plan keeps the recursion stationary, and starts from dccStarts.
func (c scalarCoefficients) plan(ctx context.Context, s *residuals.Sample) (p searchPlan, err error) {
	if len(c) == 0 {
		return searchPlan{starts: [][]float64{nil}}, nil
	}
	delta := 0.0
	edge := "a + b is at its cap, so shocks to the correlations do not fade"
	if c.first(entrywise.Downside) >= 0 {
		edge = "a + b + delta·g is at its cap, past which the matrix need not be positive definite"
		delta, err = downsideDelta(ctx, s)
		if err != nil {
			return p, err
		}
	}
	slack := func(theta []float64) float64 { return maxPersistence - c.sum(theta, delta) }
	p.constraints = []constraint{{slack: slack, linear: true, edge: edge}}
	p.normalize = c.dropIdleMemory

	// The terms of news and downside share a, and b goes to the first lag or to the last.
	firstB := c.first(entrywise.Memory)
	for _, ab := range dccStarts {
		for _, b := range slices.Compact([]int{firstB, len(c) - 1}) {
			theta := make([]float64, len(c))
			for k := range firstB {
				theta[k] = ab[0] / float64(firstB)
			}
			theta[b] = ab[1]
			p.starts = append(p.starts, theta)
		}
	}
	return p, nil
}

// downsideDelta returns the largest eigenvalue of S⁻¹·N. The intercept (1 − a − b)·S − g·N is
// positive definite while a + b + g times that is below 1.
func downsideDelta(ctx context.Context, s *residuals.Sample) (float64, error) {
	l, _ := linalg.Factor(Matrix(s.Targets[:packed.Len(s.N)]).square(), s.N, 0)
	negatives := linalg.Dense(s.Downside().X, s.Days, s.N)
	if err := l.SolveRows(ctx, s.Run, negatives); err != nil {
		return 0, err
	}
	whitened, err := linalg.Gram(ctx, s.Run, 1/float64(s.Days), negatives)
	if err != nil {
		return 0, err
	}
	values, err := linalg.Eigenvalues(ctx, whitened, s.N)
	if err != nil {
		return 0, err
	}
	return slices.Max(values), nil
}
