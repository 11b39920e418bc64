package volatility

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/riskd/riskd/pkg/fault"
)

// timetable is the returns of a sample by day and by time of day.
type timetable struct {
	times   []float64 // of day, rising
	counts  []float64 // of the returns at each time
	slots   []int     // of each return in times
	dayEnds []int     // the place after each day's last return
}

// maxTimes allows a return each second of a day.
const maxTimes = 86_401

// newTimetable refuses a clock with too many times of day or too few days.
func newTimetable(path fault.Path, clock []float64) (*timetable, error) {
	counts := map[float64]float64{}
	t := &timetable{slots: make([]int, len(clock))}
	for i, time := range clock {
		counts[time]++
		if len(counts) > maxTimes {
			return nil, fault.ErrorAt(fault.LimitExceeded, path,
				"has more than the limit of %d different times of day", maxTimes)
		}
		if i+1 == len(clock) || clock[i+1] <= time {
			t.dayEnds = append(t.dayEnds, i+1)
		}
	}
	t.times = slices.Sorted(maps.Keys(counts))
	for _, time := range t.times {
		t.counts = append(t.counts, counts[time])
	}
	for i, time := range clock {
		t.slots[i], _ = slices.BinarySearch(t.times, time)
	}
	days := len(t.dayEnds)
	if days < 5 || len(clock) < 2*days {
		return nil, fault.ErrorAt(fault.TooFewObservations, path,
			"a time-of-day pattern needs 5 days with 2 returns each, and these are %d returns on %d days",
			len(clock), days)
	}
	return t, nil
}

// means returns, for each time, the mean of e² over its day's level and over the given variance of that time.
func (t *timetable) means(returns []float64, center float64, variances []float64) []float64 {
	means := make([]float64, len(t.times))
	from := 0
	ratio := func(i int) float64 { return (returns[i] - center) * (returns[i] - center) / variances[t.slots[i]] }
	for _, to := range t.dayEnds {
		level := 0.0
		for i := from; i < to; i++ {
			level += ratio(i) / float64(to-from)
		}
		for i := from; i < to; i++ {
			share := 1.0 // a day without moves says nothing
			if level > 0 {
				share = ratio(i) / level
			}
			means[t.slots[i]] += share / t.counts[t.slots[i]]
		}
		from = to
	}
	return means
}

// design returns the regressors of ln factor² at each time, times the root of its count: so many terms
// of the Fourier form and, if there are returns over the night, a last column for those alone.
func (t *timetable) design(terms, nights int) *mat.Dense {
	last := t.times[len(t.times)-1]
	design := mat.NewDense(len(t.times), terms+nights, nil)
	for i, time := range t.times {
		weight := math.Sqrt(t.counts[i])
		if time == 0 {
			design.Set(i, terms, weight)
			continue
		}
		for term := range terms {
			design.Set(i, term, weight*fourier(term, time/last))
		}
	}
	return design
}

// usualTimes returns the times that half of the days have, and the number of returns at them.
func (t *timetable) usualTimes() (times []float64, returns float64) {
	for i, count := range t.counts {
		if 2*count >= float64(len(t.dayEnds)) {
			times = append(times, t.times[i])
			returns += count
		}
	}
	return times, returns
}

// score takes Fisher scoring steps to the optimum, and returns its coefficients and each time's variance.
// The factors are those of the design, which may lack full rank.
func (t *timetable) score(
	design *mat.Dense, factors *mat.SVD, returns []float64, center float64,
) (coefficients, variances []float64) {
	n, k := design.Dims()
	coefficients = make([]float64, k)
	variances = slices.Repeat([]float64{1}, n)
	for range 200 {
		misses := t.means(returns, center, variances)
		for i, mean := range misses {
			misses[i] = math.Sqrt(t.counts[i]) * (mean - 1)
		}
		var step, weighted mat.VecDense
		factors.SolveVecTo(&step, mat.NewVecDense(n, misses), factors.Rank(1e-10))
		weighted.MulVec(design, &step)
		changes := weighted.RawVector().Data // in ln variance
		for i, count := range t.counts {
			changes[i] /= math.Sqrt(count)
		}
		largest := floats.Norm(changes, math.Inf(1))
		damping := max(largest, 1)
		floats.AddScaled(coefficients, 1/damping, step.RawVector().Data)
		for i, change := range changes {
			variances[i] *= math.Exp(change / damping)
		}
		if largest < 1e-10 {
			break
		}
	}
	return coefficients, variances
}

// fitPattern maximizes the Gaussian quasi-likelihood in which each day has a level of its own. Least
// squares on ln e², the original method, breaks down on returns of zero. Residuals are returns less center.
func fitPattern(s Seasonality, returns, clock []float64, center float64) (*Pattern, error) {
	path := member(dataRegressorsPath, s.Clock)
	t, err := newTimetable(path, clock)
	if err != nil {
		return nil, err
	}
	n := len(t.times)
	nights := 0 // 1 if the first time is that of the returns over the night
	if t.times[0] == 0 {
		nights = 1
	}
	terms := min(3+2*s.Harmonics, n-nights)
	design := t.design(terms, nights)
	usualTimes, usualReturns := t.usualTimes()
	var factors mat.SVD
	if 2*usualReturns < float64(len(clock)) || !factors.Factorize(design, mat.SVDThin) {
		return nil, fault.ErrorAt(fault.InvalidValue, path,
			"most returns end at times that few days have, so there is no usual day. "+
				"Put them on a regular grid, with an interval that most days fill")
	}
	coefficients, variances := t.score(design, &factors, returns, center)
	lowest := slices.Min(variances)
	if !(lowest > 1e-6*slices.Max(variances)) {
		return nil, fault.ErrorAt(fault.ConstantSeries, path,
			"the price never moves at minute %g of the session: leave out that time of day",
			t.times[max(slices.Index(variances, lowest), 0)])
	}
	mean := floats.Dot(variances, t.counts) / float64(len(clock))
	coefficients[0] -= math.Log(mean)
	return &Pattern{
		Coefficients: coefficients[:terms],
		First:        t.times[nights],
		Last:         t.times[n-1],
		Overnight:    float64(nights) * math.Sqrt(variances[0]/mean),
		Times:        usualTimes,
	}, nil
}
