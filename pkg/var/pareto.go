package valueatrisk

import (
	"context"
	"math"
	"slices"
)

// paretoTail is the lossDistribution of a Tail that holds the given share of the probability.
type paretoTail struct {
	Tail
	share float64
}

// level returns what a loss in the tail exceeds with probability exp(−depth).
func (t paretoTail) level(depth float64) float64 {
	if t.Shape == 0 {
		return t.Threshold + t.Scale*depth
	}
	return t.Threshold + t.Scale*math.Expm1(t.Shape*depth)/t.Shape
}

func (t paretoTail) exceeded(p float64) float64 { return t.level(math.Log(t.share / p)) }

func (t paretoTail) meanBeyond(p float64) float64 {
	return (t.exceeded(p) + t.Scale - t.Shape*t.Threshold) / (1 - t.Shape)
}

func (t paretoTail) fallsFasterThan(rate float64) bool {
	return t.Shape < 0 || t.Shape == 0 && rate*t.Scale < 1
}

// fitPareto returns the generalized Pareto distribution of greatest likelihood for positive excesses y.
// The shape is kept at or above −1, below which the likelihood is unbounded.
//
// Given θ = shape/scale, the best shape is the mean of ln(1 + θ·y). That leaves a search over
// t = ln(1 + θ·max y), which is free of bounds and units. A scan brackets each local maximum, and bisection finds it.
//
// See Grimshaw (1993), "Computing maximum likelihood estimates for the generalized Pareto distribution",
// Technometrics 35(2).
func fitPareto(ctx context.Context, y []float64) (shape, scale float64, err error) {
	// The scan avoids t = 0, where the slope is 0/0, and so do the midpoints.
	const first, cells = -20 - 1.0/3, 60
	p := profile{y, slices.Max(y)}
	best := paretoFit{shape: -1, scale: p.largest, loglik: -math.Log(p.largest)} // the uniform distribution
	before := p.at(first)
	for cell := range cells {
		low := first + float64(cell)
		after := p.at(low + 1)
		if before.rising && (!after.rising || cell == cells-1) {
			peak := p.peak(ctx, low)
			if peak.shape > -1 && peak.loglik > best.loglik {
				best = peak
			}
		}
		if err := ctx.Err(); err != nil {
			return 0, 0, err
		}
		before = after
	}
	return best.shape, best.scale, nil
}

// profile is the likelihood of the excesses y as a function of t alone, with the best shape at each.
type profile struct {
	y       []float64
	largest float64
}

// paretoFit is one point of a profile.
type paretoFit struct {
	shape, scale float64
	loglik       float64 // per excess
	rising       bool    // the likelihood grows with t
}

// peak finds the maximum between low and low + 1 by bisection. It gives up when the context ends.
func (p profile) peak(ctx context.Context, low float64) paretoFit {
	const bisections = 36
	var middle paretoFit
	width := 1.0
	for range bisections {
		if ctx.Err() != nil {
			break
		}
		width /= 2
		middle = p.at(low + width)
		if middle.rising {
			low += width
		}
	}
	return middle
}

// at returns the best fit at t. The sign of the slope there follows from w, the mean of θ·y/(1 + θ·y).
func (p profile) at(t float64) paretoFit {
	theta := math.Expm1(t) / p.largest
	n := float64(len(p.y))
	var shape, w float64
	for _, y := range p.y {
		shape += math.Log1p(theta * y)
		w += theta * y / (1 + theta*y)
	}
	shape /= n
	w /= n
	scale := shape / theta
	return paretoFit{shape: shape, scale: scale, loglik: -math.Log(scale) - shape - 1, rising: shape-w > shape*w}
}
