package covariance

import (
	"math"

	"github.com/riskd/riskd/internal/estimate/ellipse"
)

// pairDay gives the sum of a group's bivariate log densities on one day.
type pairDay struct {
	ellipse.Density
	pairs       [][2]int
	correlation bool
	// q holds the group's entries, and slopes the sum's derivatives in them.
	q, slopes []float64
	assets    []pairAsset
}

// pairAsset is an asset on one day: 1/√q, its x over its deviation, and q times the slope in q.
type pairAsset struct{ factor, z, slope float64 }

func newPairDay(g *group, nu float64, correlation bool) *pairDay {
	return &pairDay{
		Density:     ellipse.NewDensity(2, nu),
		pairs:       g.entries[len(g.assets):],
		correlation: correlation,
		q:           make([]float64, len(g.entries)),
		slopes:      make([]float64, len(g.entries)),
		assets:      make([]pairAsset, len(g.assets)),
	}
}

// evaluate uses, for a pair with the correlation ρ, the determinant d = 1 − ρ² and the distance
// m = (u² + v² − 2ρuv)/d. The slope in ρ is (ρ + weight·(uv − ρm))/d.
func (p *pairDay) evaluate(x []float64, derivatives bool) (value, nuSlope float64) {
	assets := p.assets
	student := !math.IsInf(p.Nu, 1)
	for k, v := range x {
		assets[k] = (pairAsset{factor: 1 / math.Sqrt(p.q[k]), z: v})
		if !p.correlation {
			assets[k].z *= assets[k].factor
		}
	}
	determinants := product{value: 1}
	tails := product{value: 1}
	distances := 0.0
	spread := 1 / (p.Nu - 2)
	q, slopes := p.q[len(x):][:len(p.pairs)], p.slopes[len(x):][:len(p.pairs)]
	for k, pair := range p.pairs {
		a, b := &assets[pair[0]], &assets[pair[1]]
		scale, cross := a.factor*b.factor, a.z*b.z
		rho := q[k] * scale
		d := 1 - rho*rho
		inverse, weight := 1/d, 1.0
		m := (a.z*a.z + b.z*b.z - 2*rho*cross) * inverse
		determinants.times(d)
		if student {
			tails.times(1 + m*spread)
			weight = (p.Nu + 2) / (p.Nu - 2 + m)
		}
		distances += weight * m
		if !p.correlation {
			determinants.times(1 / (scale * scale))
			a.slope += (weight*(a.z*a.z-rho*cross)*inverse - 1) / 2
			b.slope += (weight*(b.z*b.z-rho*cross)*inverse - 1) / 2
		}
		if derivatives {
			slope := (rho + weight*(cross-rho*m)) * inverse
			slopes[k] = slope * scale
			a.slope = a.slope - slope*rho/2
			b.slope = b.slope - slope*rho/2
		}
	}
	for k, a := range assets {
		p.slopes[k] = a.slope * a.factor * a.factor
	}
	return p.Sum(len(p.pairs), determinants.log(), tails.log(), distances)
}

// product takes one logarithm for many factors. It is NaN once one is negative.
type product struct{ value, logs float64 }

func (p *product) times(factor float64) {
	p.value *= factor
	if p.value < 1e-100 || p.value > 1e100 {
		p.value, p.logs = 1, p.log()
	}
}

func (p *product) log() float64 { return p.logs + math.Log(p.value) }
