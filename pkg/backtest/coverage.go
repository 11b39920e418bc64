package backtest

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/num/linalg"
)

// bernoulli is the log-likelihood of so many hits and misses at the chance p, with 0·ln 0 = 0.
func bernoulli(hits, misses int, p float64) (logLik float64) {
	if hits > 0 {
		logLik += float64(hits) * math.Log(p)
	}
	if misses > 0 {
		logLik += float64(misses) * math.Log1p(-p)
	}
	return logLik
}

// bestBernoulli is bernoulli at the observed rate.
func bestBernoulli(hits, misses int) float64 {
	return bernoulli(hits, misses, float64(hits)/float64(hits+misses))
}

// kupiec is the likelihood ratio of the observed rate of breaches against α.
//
// See Kupiec (1995), "Techniques for verifying the accuracy of risk measurement models", Journal of Derivatives 3(2).
func (x *sample) kupiec() *Test {
	hits, misses := len(x.breaches), len(x.days)-len(x.breaches)
	return chiSquared(2*(bestBernoulli(hits, misses)-bernoulli(hits, misses, x.alpha)), 1)
}

// independence is the likelihood ratio of a Markov chain of breaches against independent days.
//
// See Christoffersen (1998), "Evaluating interval forecasts", International Economic Review 39(4).
func (x *sample) independence() (*Test, error) {
	if err := needDays(2, len(x.days)); err != nil {
		return nil, err
	}
	var n [2][2]int // n[a][b] counts the days that are b after one that was a, with 1 for a breach.
	for i, hit := range x.hits[1:] {
		n[indicator(x.hits[i])][indicator(hit)]++
	}
	markov := bestBernoulli(n[0][1], n[0][0]) + bestBernoulli(n[1][1], n[1][0])
	return chiSquared(2*(markov-bestBernoulli(n[0][1]+n[1][1], n[0][0]+n[1][0])), 1), nil
}

// conditionalCoverage is the sum of the kupiec and independence statistics.
func (x *sample) conditionalCoverage() (*Test, error) {
	independence, err := x.independence()
	if err != nil {
		return nil, err
	}
	return chiSquared(x.kupiec().Statistic+independence.Statistic, 2), nil
}

// dynamicQuantile is the part of I − α that a constant, lagged breaches and the day's VaR explain, squared
// and over α(1 − α). I is 1 on a breach. A regressor that adds nothing, such as a constant VaR, is left out.
//
// See Engle and Manganelli (2004), "CAViaR: conditional autoregressive value at risk by regression quantiles",
// Journal of Business & Economic Statistics 22(4).
func (x *sample) dynamicQuantile(lags int) (*Test, error) {
	if err := needDays(2*lags+3, len(x.days)); err != nil {
		return nil, err
	}
	hits := make([]float64, len(x.days))
	for i, hit := range x.hits {
		hits[i] = float64(indicator(hit)) - x.alpha
	}
	atRisk := lists.Pick(x.VaR, x.days[lags:])
	largest := max(floats.Norm(atRisk, math.Inf(1)), 1e-300)
	floats.Scale(1/largest, atRisk) // Its squares must not underflow.
	fit := regressOnIndependent(hits[lags:], append(linalg.Lagged(hits, lags), atRisk))
	return chiSquared(fit.Explained(0)/(x.alpha*(1-x.alpha)), fit.Terms), nil
}

// regressOnIndependent fits y on a constant and those regressors that are no combination of the ones before.
func regressOnIndependent(y []float64, regressors [][]float64) linalg.Regression {
	const independent = 1e-9 // the least share of a regressor's length that must be new
	fit := linalg.Regress(y, regressors, true)
	for column := 1; column < fit.Terms; column++ {
		if fit.Unexplained(column, column) <= independent*independent*fit.Unexplained(column, 0) {
			return regressOnIndependent(y, slices.Delete(regressors, column-1, column))
		}
	}
	return fit
}
