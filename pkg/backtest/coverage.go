package backtest

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/riskd/riskd/pkg/fault"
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

func (x *sample) kupiec() *Test {
	hits, misses := len(x.breaches), len(x.days)-len(x.breaches)
	return chiSquared(2*(bestBernoulli(hits, misses)-bernoulli(hits, misses, x.alpha)), 1)
}

// independence is Christoffersen's likelihood ratio of a Markov chain against independent days.
func (x *sample) independence() (*Test, error) {
	if err := x.needDays(2); err != nil {
		return nil, err
	}
	var n [2][2]int
	for i, hit := range x.hits[1:] {
		n[indicator(x.hits[i])][indicator(hit)]++
	}
	markov := bestBernoulli(n[0][1], n[0][0]) + bestBernoulli(n[1][1], n[1][0])
	return chiSquared(2*(markov-bestBernoulli(n[0][1]+n[1][1], n[0][0]+n[1][0])), 1), nil
}

func (x *sample) conditionalCoverage() (*Test, error) {
	independence, err := x.independence()
	if err != nil {
		return nil, err
	}
	return chiSquared(x.kupiec().Statistic+independence.Statistic, 2), nil
}

// dynamicQuantile is Engle and Manganelli's test: the part of I − α that a constant, lagged
// breaches and the day's VaR explain, squared and over α(1 − α).
func (x *sample) dynamicQuantile(lags int) (*Test, error) {
	if err := x.needDays(2*lags + 3); err != nil {
		return nil, err
	}
	hits := make([]float64, len(x.days))
	rows := len(x.days) - lags
	for i, hit := range x.hits {
		hits[i] = float64(indicator(hit)) - x.alpha
	}
	var span basis
	span.add(rows, func(int) float64 { return 1 })
	for lag := 1; lag <= lags; lag++ {
		span.add(rows, func(i int) float64 { return hits[i+lags-lag] })
	}
	span.add(rows, func(i int) float64 { return x.VaR[x.days[i+lags]] })
	explained := 0.0
	for _, direction := range span {
		along := floats.Dot(direction, hits[lags:])
		explained += along * along
	}
	return chiSquared(explained/(x.alpha*(1-x.alpha)), len(span)), nil
}

// basis holds orthonormal columns.
type basis [][]float64

// add takes in a column by Gram-Schmidt, unless it is a combination of those before it.
func (b *basis) add(rows int, entry func(row int) float64) {
	const independent = 1e-9 // the least share of its length that must be new
	column := make([]float64, rows)
	for i := range column {
		column[i] = entry(i)
	}
	length := floats.Norm(column, 2)
	for range 2 { // the second pass removes the rounding of the first
		for _, direction := range *b {
			floats.AddScaled(column, -floats.Dot(direction, column), direction)
		}
	}
	if rest := floats.Norm(column, 2); rest > independent*length {
		floats.Scale(1/rest, column)
		*b = append(*b, column)
	}
}

func (x *sample) needDays(least int) error {
	if len(x.days) < least {
		return fault.Errorf(fault.TooFewObservations, "", "it needs %d days, and there are %d", least, len(x.days))
	}
	return nil
}

func (x *sample) needBreaches(least int) error {
	if len(x.breaches) < least {
		return fault.Errorf(FewBreaches, "", "it needs %d or more breaches, and there are %d", least, len(x.breaches))
	}
	return nil
}

func indicator(holds bool) int {
	if holds {
		return 1
	}
	return 0
}
