// Package daily gives many portfolios their one-day parametric VaR on each day of a year. It runs the models
// through the days once, and keeps their forecasts of the means and covariances that any portfolio needs.
//
// It may import risk/model, risk/parametric, pricing, num and what those import.
package daily

import (
	"context"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/pricing"
	"github.com/riskd/riskd/internal/risk/model"
	"github.com/riskd/riskd/internal/risk/parametric"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/dist"
)

// MaxDays is a year of trading days and one more, rounded up to whole vectors. Time runs along the vectors, so a
// portfolio's variance on all days costs one vector operation for each pair of its factors.
const MaxDays = 256

// Forecasts hold the forecast for the next day that was made at the close of each of some days.
// Once they are filled they are immutable, and safe for concurrent use.
type Forecasts struct {
	pairs *Pairs
	// returns has a series for each factor. Day 0 is its first row, and the last day its last.
	returns  [][]float64
	factorOf map[string]int
	levels   [2]float64
	// logUnits are those of the returns if they are log returns that the VaR revalues, and else empty.
	logUnits market.Units

	// means are by factor, and NaN on a day without a forecast. covariances are by the number of a pair.
	means, covariances [][MaxDays]float64
	// quantiles are by day, and then by level.
	quantiles [MaxDays][2]quantiles

	// last is the whole forecast of the last day, in which each factor has the place lastPlaces gives.
	last           covariance.Step
	lastPlaces     []int
	lastInnovation dist.Distribution
}

// NewForecasts returns a table without forecasts, for the VaR at two levels of confidence. returns has each
// factor's return on each of up to MaxDays days, and factorOf finds the factor of an asset's name.
func NewForecasts(pairs *Pairs, returns [][]float64, factorOf map[string]int, levels [2]float64) *Forecasts {
	f := &Forecasts{
		pairs:       pairs,
		returns:     returns,
		factorOf:    factorOf,
		levels:      levels,
		means:       make([][MaxDays]float64, len(returns)),
		covariances: make([][MaxDays]float64, pairs.Len()),
	}
	preferHugePages(f.covariances)
	for factor := range f.means {
		for day := range MaxDays {
			f.means[factor][day] = math.NaN()
		}
	}
	return f
}

// Revalue makes every VaR that of the prices, for log returns in the given units. Call it before any other method.
func (f *Forecasts) Revalue(units market.Units) { f.logUnits = units }

func (f *Forecasts) days() int { return len(f.returns[0]) }

// Fill makes the forecasts of the days from first up to end, by a model that has seen the returns up to and
// including day first. Its parameters stay as they are. If a day is refused, those before it are kept.
// Calls for different days may run at the same time. The last day must be filled by itself.
func (f *Forecasts) Fill(ctx context.Context, m model.Model, first, end int) error {
	innovation, err := m.Innovation()
	if err != nil {
		return err
	}
	held := slices.DeleteFunc(slices.Clone(m.Assets()), func(asset string) bool {
		return !f.pairs.has(f.factorOf[asset], f.factorOf[asset])
	})
	if len(held) == 0 {
		return nil
	}
	m, err = m.Subset(held)
	if err != nil {
		return err
	}
	later := model.Data{Assets: m.Assets()}
	places := slices.Repeat([]int{-1}, len(f.returns))
	for place, asset := range later.Assets {
		factor := f.factorOf[asset]
		places[factor] = place
		later.Returns = append(later.Returns, f.returns[factor][first+1:min(end+1, f.days())])
	}
	atLevels := [2]quantiles{quantilesOf(innovation, f.levels[0]), quantilesOf(innovation, f.levels[1])}
	out := &writer{to: f, places: places, first: first}
	defer out.flush()
	return m.Roll(ctx, later, end-first, func(day int, forecast covariance.Step) {
		out.add(forecast)
		f.quantiles[first+day] = atLevels
		if first+day == f.days()-1 {
			f.last = forecast
			f.lastPlaces = places
			f.lastInnovation = innovation
		}
	})
}

// writer stores one model's forecasts of consecutive days. It gathers the matrices of several, so as to write
// a whole cache line of each pair at a time.
type writer struct {
	to *Forecasts
	// places has each factor's place in the model, or −1.
	places []int
	// matrices holds so many waiting ones, which are those of the days from first on.
	matrices       [8]covariance.Matrix
	first, waiting int
}

// add takes the forecast of the next day.
func (w *writer) add(forecast covariance.Step) {
	for factor, place := range w.places {
		if place >= 0 {
			w.to.means[factor][w.first+w.waiting] = forecast.Means[place]
		}
	}
	w.matrices[w.waiting] = append(w.matrices[w.waiting][:0], forecast.Covariance...)
	w.waiting++
	if w.waiting == len(w.matrices) {
		w.flush()
	}
}

// flush stores the matrices that wait.
func (w *writer) flush() {
	matrices := w.matrices[:w.waiting]
	for number, pair := range w.to.pairs.pairs {
		i, j := w.places[pair[0]], w.places[pair[1]]
		if i < 0 || j < 0 {
			continue
		}
		entry := triangle(max(i, j), min(i, j))
		days := w.to.covariances[number][w.first:]
		for day, matrix := range matrices {
			days[day] = matrix[entry]
		}
	}
	w.first += w.waiting
	w.waiting = 0
}

// VaR returns that of some holdings on each day, at each of the two levels. It is NaN on a day that lacks a
// forecast for any of them. Their factors must be in rising order, and be held together by a portfolio of the Pairs.
func (f *Forecasts) VaR(holdings pricing.Linear) (byLevel [2][]float64) {
	if f.logUnits != "" {
		return f.revaluedVaR(holdings)
	}
	var sums [2][MaxDays]float64
	mean, variance := sums[0][:], sums[1][:]
	for k, i := range holdings.Factors {
		w := holdings.Weights[k]
		kernel.Mix(mean, 1, mean, w, f.means[i][:])
		kernel.Mix(variance, 1, variance, w*w, f.covariances[f.pairs.number(i, i)][:])
		for l, j := range holdings.Factors[:k] {
			kernel.Mix(variance, 1, variance, 2*w*holdings.Weights[l], f.covariances[f.pairs.number(i, j)][:])
		}
	}
	for level := range byLevel {
		atRisk := make([]float64, f.days())
		for day := range atRisk {
			atRisk[day] = parametricVaR(f.quantiles[day][level].of(holdings).Loss, mean[day], variance[day])
		}
		byLevel[level] = atRisk
	}
	return byLevel
}

// LastVaR returns the VaR of some holdings on the last day, at any level.
func (f *Forecasts) LastVaR(holdings pricing.Linear, level float64) float64 {
	quantile := quantilesOf(f.lastInnovation, level).of(holdings)
	if f.logUnits != "" {
		return f.lastRevaluedVaR(holdings, quantile)
	}
	var mean, variance float64
	weights := holdings.Weights
	for k, i := range holdings.Factors {
		mean += weights[k] * f.last.Means[f.lastPlaces[i]]
		for l, j := range holdings.Factors {
			variance += weights[k] * weights[l] * f.last.Covariance.At(f.lastPlaces[i], f.lastPlaces[j])
		}
	}
	return parametricVaR(quantile.Loss, mean, variance)
}

// parametricVaR is q·√(w′Hw) − w′m, and never below 0.
func parametricVaR(quantile, mean, variance float64) float64 {
	return max(quantile*math.Sqrt(max(variance, 0))-mean, 0)
}

// quantiles are the standardized losses of a long and of a short holding at one level. They differ under a skew.
type quantiles struct{ long, short parametric.Quantile }

func quantilesOf(innovation dist.Distribution, level float64) quantiles {
	// The short one serves one asset alone, which has no variance apart from the portfolio, and so needs no Spread.
	short := parametric.Quantile{Loss: innovation.Quantile(level)}
	return quantiles{long: parametric.QuantileOf(innovation, level), short: short}
}

// of picks the quantile for some holdings. Only one asset alone can be skewed: joint distributions are symmetric.
func (q quantiles) of(holdings pricing.Linear) parametric.Quantile {
	if len(holdings.Weights) == 1 && holdings.Weights[0] < 0 {
		return q.short
	}
	return q.long
}
