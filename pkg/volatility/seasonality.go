package volatility

import (
	"math"
	"slices"

	"github.com/riskd/riskd/pkg/fault"
)

// Seasonality is the time-of-day pattern of intraday returns. Each residual is then a factor of its time of
// day, times one that follows the variance equation. Set either field to have it.
//
// The pattern has the flexible Fourier form of Andersen and Bollerslev (1997), "Intraday periodicity and
// volatility persistence in financial markets", Journal of Empirical Finance 4.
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
	tau := min(max(clock, p.First), p.Last) / p.Last
	sum := 0.0
	for i, coefficient := range p.Coefficients {
		sum += coefficient * fourier(i, tau)
	}
	return math.Exp(sum / 2)
}

// fourier returns the function of τ that a coefficient multiplies.
func fourier(term int, tau float64) float64 {
	switch {
	case term < 3:
		return math.Pow(tau, float64(term))
	case term%2 == 1:
		return math.Cos(math.Pi * float64(term-1) * tau)
	}
	return math.Sin(math.Pi * float64(term-2) * tau)
}

// suits reports whether a model has a pattern, which may be nil, just if its spec asks for one.
func (p *Pattern) suits(s Seasonality) bool {
	return p == nil && s == Seasonality{} || p != nil && s != Seasonality{} && len(p.Times) > 0
}

// estimates counts the pattern's parameters. It leaves out the level, which the variance equation has.
func (p *Pattern) estimates() int {
	if p.Overnight > 0 {
		return len(p.Coefficients)
	}
	return len(p.Coefficients) - 1
}

// factors returns one for each time of the clock, whose path is given.
func (p *Pattern) factors(path fault.Path, clock []float64) ([]float64, error) {
	factors := make([]float64, len(clock))
	known := map[float64]float64{}
	for t, time := range clock {
		if known[time] == 0 {
			known[time] = p.Factor(time)
		}
		factors[t] = known[time]
		if factors[t] == 0 {
			return nil, fault.ErrorAt(fault.InvalidValue, path.Entry(t),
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
