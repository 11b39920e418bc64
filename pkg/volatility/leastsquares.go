package volatility

import (
	"cmp"

	"gonum.org/v1/gonum/mat"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/num/linalg"
	"github.com/riskd/riskd/pkg/fault"
)

// meanFit is the least-squares fit of the returns on their lags and the mean's regressors.
// It starts the search, and its residual variance is the target of variance targeting.
type meanFit struct {
	intercept float64
	slopes    []float64 // the lags, then the regressors
	variance  float64
}

// fitMean returns that fit, or the sample moments where it has no slopes. It also refuses regressors that
// cannot be estimated, in the mean or in the variance.
//
// It solves the normal equations with gonum, not by linalg.Regress. A search follows the last bit of its
// start, so other rounding here would change Iterations, the estimates that the data do not determine, and
// the hashes of results that are computed again.
func fitMean(l *layout, s *sample) (meanFit, error) {
	if err := cmp.Or(
		checkIndependent(varianceRegressorsPath, s.variance, l.group(varianceRegressorGroup), l.group(omegaGroup)),
		checkIndependent(meanRegressorsPath, s.mean, l.group(meanRegressorGroup), l.group(muGroup)),
	); err != nil {
		return meanFit{}, err
	}
	lags, n := l.Mean.AR, len(s.returns)
	k := lags + len(s.mean)
	fit := meanFit{intercept: s.average, slopes: make([]float64, k), variance: s.sampleVariance}
	if k == 0 {
		return fit, nil
	}
	columns := make([][]float64, 0, k+1)
	for lag := 1; lag <= lags; lag++ {
		columns = append(columns, s.returns[lags-lag:n-lag])
	}
	for _, column := range s.mean {
		columns = append(columns, column[lags:])
	}
	products, means := crossProducts(append(columns, s.returns[lags:]), l.Mean.Type != ZeroMean)
	var factor mat.Cholesky
	if n-lags < 2*k+2 || !factor.Factorize(products.SliceSym(0, k)) {
		return fit, nil // too few rows, or the lags repeat each other: the search starts from no slopes
	}
	withReturns := mat.NewVecDense(k, mat.Row(nil, k, products)[:k])
	slopes := mat.NewVecDense(k, fit.slopes)
	_ = factor.SolveVecTo(slopes, withReturns) // reports only the condition number, which units inflate
	fit.intercept = means[k] - kernel.Dot(fit.slopes, means)
	unexplained := 1 - mat.Dot(slopes, withReturns)/products.At(k, k)
	if unexplained < 1e-12 {
		return fit, fault.Errorf(fault.ConstantSeries, "spec.mean",
			"the lags and regressors of the mean explain the returns exactly, which leaves no volatility to model")
	}
	if num.IsFinite(unexplained) {
		fit.variance = unexplained * products.At(k, k) / float64(n-lags-1)
	}
	return fit, nil
}

// crossProducts returns X′X and the columns' means, about which it is taken. They are 0 unless centered.
func crossProducts(columns [][]float64, centered bool) (*mat.SymDense, []float64) {
	const block = 256 // rows that are centered at a time
	k := len(columns)
	means := make([]float64, k)
	if centered {
		for i, column := range columns {
			means[i] = average(column)
		}
	}
	products := mat.NewSymDense(k, nil)
	deviations := make([]float64, k*block)
	for from := 0; from < len(columns[0]); from += block {
		for i, column := range columns {
			column = column[from:min(from+block, len(column))]
			own := deviations[i*block:][:len(column)]
			mean := means[i]
			for t, value := range column {
				own[t] = value - mean
			}
			for j := range i + 1 {
				products.SetSym(i, j, products.At(i, j)+kernel.Dot(own, deviations[j*block:]))
			}
		}
	}
	return products, means
}

// checkIndependent refuses a regressor whose effect cannot be told from that of the others or of
// the constant.
func checkIndependent(path fault.Path, columns [][]float64, coefficients, constant []parameter) error {
	var places []int
	for k := range columns {
		if coefficients[k].status == Estimated {
			places = append(places, k)
		}
	}
	if len(places) == 0 {
		return nil
	}
	estimated := lists.Pick(columns, places)
	last := len(estimated) - 1
	hasConstant := len(constant) > 0 && constant[0].status != Fixed && constant[0].upper > 0
	r := linalg.Regress(estimated[last], estimated[:last], hasConstant)
	constants := r.Terms - last // 0 or 1
	for i, k := range places {
		// What the columns before leave of this one must be a share of its variation, and beyond rounding.
		j := constants + i
		if !(r.Unexplained(j, j) > 1e-12*r.Unexplained(j, constants)+1e-20*r.Unexplained(j, 0)) {
			return fault.ErrorAt(fault.InvalidValue, path.Entry(k),
				"%q cannot be estimated: its regressor is constant, or a combination of those before it",
				coefficients[k].name)
		}
	}
	return nil
}
