package volatility

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/riskd/riskd/pkg/fault"
)

// Seasonality is the time-of-day pattern of intraday returns, in the flexible Fourier form of
// Andersen and Bollerslev (1997). Each residual is then a factor of its time of day, times one that
// follows the variance equation. Set either field to have it.
type Seasonality struct {
	// Clock names the column of the Data, by default clock, that has the minutes from the session's
	// opening to the end of each return, and 0 for a return over the night. A day begins wherever
	// the clock does not rise. Its values to come default to those of the usual day.
	Clock string `json:"clock"`
	// Harmonics counts the pairs of a sine and a cosine, by default 4.
	Harmonics int `json:"harmonics"`
}

func (s Seasonality) check() error {
	switch {
	case s.Harmonics < 0:
		return fault.Errorf(fault.InvalidValue, "spec.seasonality.harmonics", "cannot be negative")
	case s.Harmonics > MaxHarmonics:
		return fault.Errorf(fault.LimitExceeded, "spec.seasonality.harmonics",
			"%d are above the limit of %d", s.Harmonics, MaxHarmonics)
	}
	return nil
}

// Pattern is a fitted Seasonality. Its squared factors have a mean of 1 over the fitted returns.
type Pattern struct {
	// Coefficients give ln factor² from 1, τ, τ², cos 2πτ, sin 2πτ, cos 4πτ and so on, where τ is the
	// clock over Last. There are no more of them than times of day.
	Coefficients []float64 `json:"coefficients"`
	// First and Last bound the times seen in a session. Beyond them the factor stays as it is there.
	First float64 `json:"first"`
	Last  float64 `json:"last"`
	// Overnight is the factor at a clock of 0. It is 0 if there were no such returns.
	Overnight float64 `json:"overnight"`
	// Times are those of the usual day: the ones that half of the days have.
	Times []float64 `json:"times"`
}

// Factor returns what multiplies the standard deviation at a time of day.
func (p *Pattern) Factor(clock float64) float64 {
	if clock == 0 {
		return p.Overnight
	}
	sum := 0.0
	for i, coefficient := range p.Coefficients {
		sum += coefficient * fourier(i, min(max(clock, p.First), p.Last)/p.Last)
	}
	return math.Exp(sum / 2)
}

func fourier(term int, tau float64) float64 {
	switch {
	case term < 3:
		return math.Pow(tau, float64(term))
	case term%2 == 1:
		return math.Cos(math.Pi * float64(term-1) * tau)
	}
	return math.Sin(math.Pi * float64(term-2) * tau)
}

func (p *Pattern) suits(s Seasonality) bool {
	return p == nil && s == Seasonality{} || p != nil && s != Seasonality{} && len(p.Times) > 0
}

// estimates leaves out the level, which the variance equation has.
func (p *Pattern) estimates() int {
	if p.Overnight > 0 {
		return len(p.Coefficients)
	}
	return len(p.Coefficients) - 1
}

// factors returns one for each time. The field names the clock.
func (p *Pattern) factors(field string, clock []float64) ([]float64, error) {
	factors := make([]float64, len(clock))
	known := map[float64]float64{}
	for t, time := range clock {
		if known[time] == 0 {
			known[time] = p.Factor(time)
		}
		factors[t] = known[time]
		if factors[t] == 0 {
			return nil, fault.Errorf(fault.InvalidValue, fmt.Sprintf("%s[%d]", field, t),
				"is a return over the night, and the model was fitted without those: leave it out, or refit")
		}
	}
	return factors, nil
}

// following returns the times of so many steps of usual days after the given time.
func (p *Pattern) following(last float64, steps int) []float64 {
	next, found := slices.BinarySearch(p.Times, last)
	if found {
		next++
	}
	clock := make([]float64, steps)
	for step := range clock {
		clock[step] = p.Times[(next+step)%len(p.Times)]
	}
	return clock
}

// timetable is the returns of a sample by day and by time of day.
type timetable struct {
	times, counts []float64
	slots         []int // of each return in times
	dayEnds       []int
}

// maxTimes allows a return each second of a day.
const maxTimes = 86_401

func newTimetable(field string, clock []float64) (*timetable, error) {
	counts := map[float64]float64{}
	t := &timetable{slots: make([]int, len(clock))}
	for i, time := range clock {
		counts[time]++
		if len(counts) > maxTimes {
			return nil, fault.Errorf(fault.LimitExceeded, field,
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
	if days := len(t.dayEnds); days < 5 || len(clock) < 2*days {
		return nil, fault.Errorf(fault.TooFewObservations, field,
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
		for ; from < to; from++ {
			share := 1.0 // a day without moves says nothing
			if level > 0 {
				share = ratio(from) / level
			}
			means[t.slots[from]] += share / t.counts[t.slots[from]]
		}
	}
	return means
}

// fitPattern maximizes the Gaussian quasi-likelihood in which each day has a level of its own, by
// Fisher scoring. Least squares on ln e², the original method, breaks down on returns of zero.
func fitPattern(s Seasonality, returns, clock []float64, center float64) (*Pattern, error) {
	field := member("data.regressors", s.Clock)
	t, err := newTimetable(field, clock)
	if err != nil {
		return nil, err
	}
	nights, n := 0, len(t.times)
	if t.times[0] == 0 {
		nights = 1
	}
	p := &Pattern{First: t.times[nights], Last: t.times[n-1]}
	terms := min(3+2*s.Harmonics, n-nights)
	usual := 0.0
	design := mat.NewDense(n, terms+nights, nil) // each row times the root of its count
	for i, time := range t.times {
		for term := 0; time > 0 && term < terms; term++ {
			design.Set(i, term, math.Sqrt(t.counts[i])*fourier(term, time/p.Last))
		}
		if time == 0 {
			design.Set(i, terms, math.Sqrt(t.counts[i]))
		}
		if 2*t.counts[i] >= float64(len(t.dayEnds)) {
			p.Times = append(p.Times, time)
			usual = usual + t.counts[i]
		}
	}
	var svd mat.SVD
	if 2*usual < float64(len(clock)) || !svd.Factorize(design, mat.SVDThin) {
		return nil, fault.Errorf(fault.InvalidValue, field,
			"most returns end at times that few days have, so there is no usual day. "+
				"Put them on a regular grid, with an interval that most days fill")
	}
	coefficients := mat.NewVecDense(terms+nights, nil)
	variances := slices.Repeat([]float64{1}, n)
	for range 200 {
		misses := t.means(returns, center, variances)
		for i, mean := range misses {
			misses[i] = math.Sqrt(t.counts[i]) * (mean - 1)
		}
		var step, change mat.VecDense
		svd.SolveVecTo(&step, mat.NewVecDense(n, misses), svd.Rank(1e-10))
		change.MulVec(design, &step)
		largest := 0.0
		for i, count := range t.counts {
			largest = max(largest, math.Abs(change.AtVec(i))/math.Sqrt(count))
		}
		coefficients.AddScaledVec(coefficients, 1/max(largest, 1), &step)
		for i, count := range t.counts {
			variances[i] *= math.Exp(change.AtVec(i) / math.Sqrt(count) / max(largest, 1))
		}
		if largest < 1e-10 {
			break
		}
	}
	if lowest := slices.Min(variances); !(lowest > 1e-6*slices.Max(variances)) {
		return nil, fault.Errorf(fault.ConstantSeries, field,
			"the price never moves at minute %g of the session: leave out that time of day",
			t.times[max(slices.Index(variances, lowest), 0)])
	}
	mean := mat.Dot(mat.NewVecDense(n, variances), mat.NewVecDense(n, t.counts)) / float64(len(clock))
	p.Coefficients = coefficients.RawVector().Data[:terms]
	p.Overnight = float64(nights) * math.Sqrt(variances[0]/mean)
	p.Coefficients[0] -= math.Log(mean)
	return p, nil
}
