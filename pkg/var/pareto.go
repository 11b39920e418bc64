package valueatrisk

import (
	"context"
	"math"
	"slices"
)

// fitPareto returns the generalized Pareto law of greatest likelihood for positive excesses y.
// The shape is kept at or above −1, below which the likelihood is unbounded.
//
// Given θ = shape/scale, the best shape is the mean of ln(1 + θ·y) (Grimshaw, 1993). That leaves a
// search over t = ln(1 + θ·max y), which is free of bounds and units. A scan brackets each local
// maximum, and bisection finds it.
func fitPareto(ctx context.Context, y []float64) (shape, scale float64, err error) {
	// The scan avoids t = 0, where the slope is 0/0, and so do the midpoints.
	const first, cells, bisections = -20 - 1.0/3, 60, 36
	p := profile{y, slices.Max(y)}
	best := paretoFit{shape: -1, scale: p.largest, loglik: -math.Log(p.largest)} // the uniform law
	before := p.at(first)
	for cell := range cells {
		low := first + float64(cell)
		after := p.at(low + 1)
		if before.rising && (!after.rising || cell == cells-1) {
			var peak paretoFit
			for width, i := 0.5, 0; i < bisections && ctx.Err() == nil; width, i = width/2, i+1 {
				peak = p.at(low + width)
				if peak.rising {
					low += width
				}
			}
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

type profile struct {
	y       []float64
	largest float64
}

type paretoFit struct {
	shape, scale float64
	loglik       float64 // per excess
	rising       bool    // the likelihood grows with t
}

func (p profile) at(t float64) paretoFit {
	theta := math.Expm1(t) / p.largest
	n := float64(len(p.y))
	var shape, w float64
	for _, y := range p.y {
		shape += math.Log1p(theta * y)
		w += theta * y / (1 + theta*y)
	}
	shape, w = shape/n, w/n
	scale := shape / theta
	return paretoFit{shape, scale, -math.Log(scale) - shape - 1, shape-w > shape*w}
}
