package intraday

import (
	"math"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat"
)

// Realized measures a day by the returns within its session. Both are in squared units of those.
type Realized struct {
	// Variance is Σ r².
	Variance float64
	// Bipower is (π/2)·n/(n − 1)·Σ |r|·|r₋₁|, which jumps hardly move. It is NaN for a single return.
	Bipower float64
}

// Measure gives the realized measures. It takes a day's returns without that of the night.
func Measure(returns []float64) (m Realized) {
	for i, r := range returns {
		m.Variance += r * r
		if i > 0 {
			m.Bipower += math.Abs(r * returns[i-1])
		}
	}
	if n := float64(len(returns)); n > 1 {
		m.Bipower *= math.Pi / 2 * n / (n - 1)
	} else {
		m.Bipower = math.NaN()
	}
	return m
}

// Swing returns how many times larger returns are in the liveliest part of the day than in the
// calmest, or 1 if chance explains that at the 0.1% level. The parts are the night and twelfths of the
// session. Each day gives one observation a part, relative to that day's mean size.
func (h Hours) Swing(bars []Bar, returns []float64) float64 {
	const parts, leastDays = 13, 5
	var sizes [parts][]float64
	for _, one := range Days(bars) {
		var sums, counts [parts]float64
		level := 0.0
		for i, bar := range one {
			part := min(max(int(math.Ceil(bar.Clock()/float64(h.Length)*(parts-1))), 0), parts-1)
			size := math.Abs(returns[i])
			sums[part] += size
			counts[part]++
			level += size / float64(len(one))
		}
		for part, count := range counts {
			if count > 0 && level > 0 {
				sizes[part] = append(sizes[part], sums[part]/count/level)
			}
		}
		returns = returns[len(one):]
	}
	var means, weights []float64
	lowest := math.Inf(1)
	highest := 0.0
	for _, days := range sizes {
		if len(days) >= leastDays {
			mean, variance := stat.MeanVariance(days, nil)
			// A variance from few days is itself uncertain, as Student's t allows for.
			n := float64(len(days))
			means = append(means, mean)
			weights = append(weights, n*(n-3)/(n+5)/max(variance, 1e-6))
			lowest = min(lowest, mean)
			highest = max(highest, mean)
		}
	}
	if len(means) < 2 {
		return 1
	}
	center := stat.Mean(means, weights)
	statistic := 0.0
	for i, mean := range means {
		statistic += weights[i] * (mean - center) * (mean - center)
	}
	if mathext.GammaIncRegComp(float64(len(means)-1)/2, statistic/2) > 0.001 {
		return 1
	}
	return highest / max(lowest, 1e-3)
}

// ShiftsByAnHour reports whether the sessions keep two timetables an hour apart, as they do on a
// clock other than the market's own when one of the two changes.
func ShiftsByAnHour(days [][]Bar) bool {
	type timetable struct{ first, last int } // the ends of a day's first and last bars, in quarters of an hour
	counts := map[timetable]int{}
	for _, one := range days {
		quarter := func(b Bar) int { return int(math.Round(float64(b.Since) / 15)) }
		counts[timetable{quarter(one[0]), quarter(one[len(one)-1])}]++
	}
	for t, count := range counts {
		later := counts[timetable{t.first + 4, t.last + 4}]
		if min(count, later) >= 2 && 2*(count+later) > len(days) {
			return true
		}
	}
	return false
}
