package backtest

import (
	"math"

	"github.com/riskd/riskd/pkg/fault"
)

// sample is the days of one level that the tests take, as if they were consecutive.
type sample struct {
	*Series
	Level
	// alpha is the chance of a breach.
	alpha float64
	// days index the columns. hits says which of them are breaches, and breaches lists those days.
	days     []int
	hits     []bool
	breaches []int
}

// newSample takes every stride-th day, if it has an outcome and a VaR.
func newSample(s *Series, level Level, stride int) *sample {
	x := &sample{Series: s, Level: level, alpha: 1 - level.Confidence}
	for t := 0; t < len(s.Outcomes); t += stride {
		if !s.Outcomes.has(t) || !level.VaR.has(t) {
			continue
		}
		hit := s.Outcomes[t] < -level.VaR[t]
		x.days = append(x.days, t)
		x.hits = append(x.hits, hit)
		if hit {
			x.breaches = append(x.breaches, t)
		}
	}
	return x
}

// needPositive says why a column cannot be divided by on those days, or returns nil.
func needPositive(name string, c Column, days []int) error {
	if len(c) == 0 {
		return fault.Errorf(NotGiven, "", "it needs %s", name)
	}
	for _, t := range days {
		if math.IsNaN(c[t]) {
			return fault.Errorf(MissingDays, "", "%s is missing on day %d", name, t)
		}
		if c[t] <= 0 {
			return fault.Errorf(fault.InvalidValue, "",
				"it needs a positive %s, and that of day %d is %v", name, t, c[t])
		}
	}
	return nil
}

// needDays says why a figure cannot be had from so few days, or returns nil.
func needDays(least, days int) error {
	if days < least {
		return fault.Errorf(fault.TooFewObservations, "", "it needs %d days, and there are %d", least, days)
	}
	return nil
}

// needBreaches is needDays for the breaches.
func (x *sample) needBreaches(least int) error {
	if len(x.breaches) < least {
		return fault.Errorf(FewBreaches, "", "it needs %d or more breaches, and there are %d", least, len(x.breaches))
	}
	return nil
}

// indicator returns 1 for true and 0 for false.
func indicator(holds bool) int {
	if holds {
		return 1
	}
	return 0
}
