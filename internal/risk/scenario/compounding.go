package scenario

import (
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/num/kernel"
)

// Compounding is the rule by which the returns of consecutive stretches of time make one. Its results have the
// same bits on every processor. The zero value adds, as log returns and differences do.
type Compounding struct {
	// scale is the simple return that doubles a price, or 0 where returns add.
	scale float64
	// floored says that a price that reaches zero stays there.
	floored bool
}

// CompoundingOf returns the rule for returns of a type. Simple returns compound, and stop at −100%.
func CompoundingOf(returnType market.ReturnType, units market.Units) Compounding {
	if returnType != market.Simple {
		return Compounding{}
	}
	return Compounding{scale: units.Scale(), floored: true}
}

// WithoutFloor returns the rule under which a price can pass through zero. It is only for verifying stored
// batches that were made under it.
func (c Compounding) WithoutFloor() Compounding {
	c.floored = false
	return c
}

// Join returns the return over two stretches of time, given that over each.
func (c Compounding) Join(a, b float64) float64 {
	switch {
	case c.scale == 0:
		return a + b
	case c.floored && (a <= -c.scale || b <= -c.scale):
		return -c.scale
	}
	return a + b + a*b/c.scale
}

// Extend joins one more day's return to each total.
func (c Compounding) Extend(totals, returns []float64) {
	if c.scale == 0 {
		kernel.Mix(totals, 1, totals, 1, returns)
		return
	}
	for i, r := range returns[:len(totals)] {
		totals[i] = c.Join(totals[i], r)
	}
}

// Overlapping returns the historical scenarios of one factor: its return over each run of so many consecutive
// days, by the run's first day. A run is the end of one stretch of that length and the start of the next, so the
// time does not grow with the length, and nothing is ever subtracted.
func (c Compounding) Overlapping(returns []float64, days int) []float64 {
	runs := make([]float64, len(returns))
	count := len(returns) - days + 1
	for start := 0; start < count; start += days {
		end := start + days
		runs[end-1] = returns[end-1]
		for t := end - 2; t >= start; t-- {
			runs[t] = c.Join(returns[t], runs[t+1])
		}
		next := 0.0
		for t := start + 1; t < min(end, count); t++ {
			next = c.Join(next, returns[t+days-1])
			runs[t] = c.Join(runs[t], next)
		}
	}
	return runs[:count]
}

// OverlappingInOrder is Overlapping with each run joined from its first day to its last. That takes a pass for
// each day, but the bits of a run do not depend on where the data begin, which stored figures need.
func (c Compounding) OverlappingInOrder(returns []float64, days int) []float64 {
	runs := make([]float64, len(returns)-days+1)
	for day := range days {
		c.Extend(runs, returns[day:])
	}
	return runs
}
