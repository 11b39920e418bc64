package backtest

import (
	"maps"
	"math"
	"slices"

	"github.com/riskd/riskd/pkg/fault"
)

// duration is the likelihood ratio of a discrete Weibull distribution, P(D > d) = exp(−θ·dᵇ), against the
// geometric one with b = 1, for the days D from one breach to the next. The continuous Weibull distribution
// would not do: whole days fail it by themselves, the more surely the longer the series.
//
// See Haas (2005), "Improved duration-based backtesting of value-at-risk", Journal of Risk 8(2).
func (x *sample) duration() (*Test, error) {
	if err := x.needBreaches(3); err != nil {
		return nil, err
	}
	if len(x.breaches) == len(x.days) {
		return nil, fault.Errorf(fault.ConstantSeries, "", "every day is a breach")
	}
	s := newSpells(x.hits)
	best := maximize(func(logShape float64) float64 { return s.logLik(math.Exp(logShape)) }, -math.Ln10, math.Ln10)
	return chiSquared(2*(best-s.logLik(1)), 1), nil
}

// spells are the waits for a breach.
type spells struct {
	// For each distinct complete wait d, logs hold ln d, logsBelow ln(d − 1), and counts how often it came.
	logs, logsBelow, counts []float64
	// before and after count the days before the first breach and after the last.
	before, after float64
}

// newSpells measures the waits in days of which at least one is a breach.
func newSpells(hits []bool) spells {
	first := slices.Index(hits, true)
	last := first
	counts := map[int]float64{}
	for i := first + 1; i < len(hits); i++ {
		if hits[i] {
			counts[i-last]++
			last = i
		}
	}
	s := spells{before: float64(first), after: float64(len(hits) - 1 - last)}
	for _, length := range slices.Sorted(maps.Keys(counts)) {
		s.logs = append(s.logs, math.Log(float64(length)))
		s.logsBelow = append(s.logsBelow, math.Log(float64(length-1)))
		s.counts = append(s.counts, counts[length])
	}
	return s
}

// logLik returns the log-likelihood of the shape b at the best θ: −θ·survived + Σ ln(1 − exp(−θ·w)), where
// w = dᵇ − (d − 1)ᵇ, and survived is the sum of (days without a breach)ᵇ over all waits.
func (s spells) logLik(b float64) float64 {
	survived := math.Pow(s.before, b) + math.Pow(s.after, b)
	widths := make([]float64, len(s.logs))
	var count, allWidths float64
	for i, log := range s.logs {
		lower := math.Exp(b * s.logsBelow[i])
		widths[i] = math.Exp(b*log) - lower
		survived += s.counts[i] * lower
		allWidths += s.counts[i] * widths[i]
		count += s.counts[i]
	}
	// The slope is convex and this start is left of its root, so Newton's steps rise to the root.
	theta := count / (survived + allWidths/2)
	for range 100 {
		slope, curvature := -survived, 0.0
		for i, w := range widths {
			odds := 1 / math.Expm1(theta*w)
			slope += s.counts[i] * w * odds
			curvature += s.counts[i] * w * w * odds * (1 + odds)
		}
		step := slope / curvature
		theta += step
		if step < 1e-7*theta {
			break
		}
	}
	logLik := -theta * survived
	for i, w := range widths {
		logLik += s.counts[i] * math.Log(-math.Expm1(-theta*w))
	}
	return logLik
}

// maximize returns the height of f's one peak between a and b, by golden section.
func maximize(f func(float64) float64, a, b float64) float64 {
	const ratio = 1 / math.Phi
	left, right := b-ratio*(b-a), a+ratio*(b-a)
	atLeft := f(left)
	atRight := f(right)
	for b-a > 1e-6 {
		if atLeft > atRight {
			b = right
			right = left
			atRight = atLeft
			left = b - ratio*(b-a)
			atLeft = f(left)
		} else {
			a = left
			left = right
			atLeft = atRight
			right = a + ratio*(b-a)
			atRight = f(right)
		}
	}
	return max(atLeft, atRight)
}
