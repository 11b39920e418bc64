package volatility

import (
	"gonum.org/v1/gonum/mat"

	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/pkg/fault"
)

// meanFit is the least-squares fit of the returns on their lags and the mean's regressors.
// It starts the search, and its residual variance is the target of variance targeting.
type meanFit struct {
	intercept float64
	slopes    []float64 // the lags, then the regressors
	variance  float64
}

func fitMean(l *layout, s *sample) (meanFit, error) {
	if err := checkIndependent(varianceRegressorsPath, s.variance, l.group(varianceRegressorGroup),
		l.group(omegaGroup)); err != nil {
		return meanFit{}, err
	}
	if err := checkIndependent(meanRegressorsPath, s.mean, l.group(meanRegressorGroup),
		l.group(muGroup)); err != nil {
		return meanFit{}, err
	}
	lags, n := l.Mean.AR, len(s.returns)
	fit := meanFit{intercept: s.average, slopes: make([]float64, lags+len(s.mean)), variance: s.sampleVariance}
	if len(fit.slopes) == 0 {
		return fit, nil
	}
	columns := make([][]float64, 0, len(fit.slopes)+1)
	for lag := 1; lag <= lags; lag++ {
		columns = append(columns, s.returns[lags-lag:n-lag])
	}
	for _, column := range s.mean {
		columns = append(columns, column[lags:])
	}
	k := len(columns)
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

// crossProducts returns X′X, about the columns' means if centered.
func crossProducts(columns [][]float64, centered bool) (*mat.SymDense, []float64) {
	const block = 256 // rows that are centered at a time
	k := len(columns)
	means := make([]float64, k)
	products := mat.NewSymDense(k, nil)
	centers := make([]float64, k*block)
	for i := 0; centered && i < k; i++ {
		means[i] = average(columns[i])
	}
	for from := 0; from < len(columns[0]); from += block {
		for i, column := range columns {
			column = column[from:min(from+block, len(column))]
			a, mean := centers[i*block:][:len(column)], means[i]
			for t, value := range column {
				a[t] = value - mean
			}
			for j := range i + 1 {
				products.SetSym(i, j, products.At(i, j)+kernel.Dot(a, centers[j*block:]))
			}
		}
	}
	return products, means
}

// checkIndependent refuses a regressor whose effect cannot be told from that of the others or of
// the constant.
func checkIndependent(path fault.Path, columns [][]float64, coefficients, constant []parameter) error {
	var estimated [][]float64
	var places []int
	for k, column := range columns {
		if coefficients[k].status == Estimated {
			estimated = append(estimated, column)
			places = append(places, k)
		}
	}
	if len(estimated) == 0 {
		return nil
	}
	products, _ := crossProducts(estimated, len(constant) > 0 && constant[0].status != Fixed && constant[0].upper > 0)
	for i, k := range places {
		var factor mat.Cholesky
		if factor.Factorize(products.SliceSym(0, i+1)) {
			// The last pivot is the size of what the columns before leave of this one.
			left := factor.RawU().At(i, i)
			if left*left > 1e-12*products.At(i, i)+1e-20*kernel.Dot(estimated[i], estimated[i]) {
				continue
			}
		}
		return fault.ErrorAt(fault.InvalidValue, path.Entry(k),
			"%q cannot be estimated: its regressor is constant, or a combination of those before it",
			coefficients[k].name)
	}
	return nil
}
