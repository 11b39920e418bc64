package table

import (
	"math"

	"github.com/riskd/riskd/internal/market"
)

// enoughValues make a column's shape outweigh its heading.
const enoughValues = 20

// shape has the figures that tell prices, returns and other columns apart. A step leads from one value to the next.
type shape struct {
	count, negatives, positives int
	// rises and falls count the steps by direction.
	rises, falls int
	// tinySteps are under a tenth of the value before, and smallSteps under a quarter.
	tinySteps, smallSteps int
	// sum is that of the values, and distance that of the sizes of the steps.
	sum, distance float64
	last          float64
	// spread is the mean absolute deviation. Only shapeOf sets it.
	spread float64
}

// add takes the next value.
func (s *shape) add(x float64) {
	s.count++
	s.sum += x
	s.negatives += oneIf(x < 0)
	s.positives += oneIf(x > 0)
	if s.count > 1 {
		step := math.Abs(x - s.last)
		s.distance += step
		s.rises += oneIf(x > s.last)
		s.falls += oneIf(x < s.last)
		s.tinySteps += oneIf(step < s.last/10)
		s.smallSteps += oneIf(step < s.last/4)
	}
	s.last = x
}

func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// shapeOf returns the shape of a column, without its gaps.
func shapeOf(values []float64) shape {
	var s shape
	for _, x := range values {
		if !math.IsNaN(x) {
			s.add(x)
		}
	}
	mean := s.mean()
	for _, x := range values {
		if !math.IsNaN(x) {
			s.spread += math.Abs(x-mean) / float64(s.count)
		}
	}
	return s
}

func (s *shape) mean() float64 { return s.sum / float64(s.count) }

// holds tells prices from returns. It is empty where the values do not make that plain.
func (s *shape) holds() market.Holds {
	steps, enough := s.count-1, s.count >= enoughValues
	// The mean step over the spread is √2 for independent draws, and near 0 for a random walk.
	roughness := s.distance / float64(steps) / s.spread
	bothSigns := s.negatives > 0 && 10*min(s.negatives, s.positives) >= s.negatives+s.positives
	// Gross returns, such as 1.002, are positive and take small steps like prices, but do not wander.
	gross := enough && roughness > 1 && math.Abs(s.mean()-1) < 0.05
	switch {
	case bothSigns && (roughness > 0.7 || !enough):
		return market.Returns
	case enough && roughness < 0.35, steps > 0 && 10*s.smallSteps >= 8*steps && !gross:
		return market.Prices
	}
	return ""
}

// isLikeAsset holds for returns, which have both signs, and for prices, which take tiny steps up
// and down. A volume jumps, a variance mostly decays, and a dividend or a date stands still or climbs.
func (s *shape) isLikeAsset() bool {
	steps := s.count - 1
	returns := 10*min(s.negatives, s.positives) >= s.count
	prices := 10*s.tinySteps >= 9*steps && 100*min(s.rises, s.falls) >= 35*steps
	return s.count >= enoughValues && (returns || prices)
}
