package entrywise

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

// pairAsset is an asset on one day, with the diagonal entry q.
type pairAsset struct {
	factor float64 // 1/√q
	z      float64 // its residual over its standard deviation
	slope  float64 // q times the derivative in q
}

func newPairDay(g *pairGroup, nu float64) *pairDay {
	return &pairDay{
		Density:     ellipse.NewDensity(2, nu),
		pairs:       g.entries[len(g.assets):],
		correlation: g.correlation,
		q:           make([]float64, len(g.entries)),
		slopes:      make([]float64, len(g.entries)),
		assets:      make([]pairAsset, len(g.assets)),
	}
}

// evaluate returns the sum at the residuals x and its derivative in nu, and sets the slopes if asked.
// A pair with the correlation ρ and the standardized residuals u and v has the determinant d = 1 − ρ² and
// the distance m = (u² + v² − 2ρuv)/d. The derivative in ρ is (ρ + weight·(uv − ρm))/d.
func (p *pairDay) evaluate(x []float64, derivatives bool) (value, nuSlope float64) {
	assets := p.assets
	student := !math.IsInf(p.Nu, 1)
	for k, v := range x {
		assets[k] = pairAsset{factor: 1 / math.Sqrt(p.q[k]), z: v}
		if !p.correlation {
			assets[k].z *= assets[k].factor
		}
	}
	determinants := logProduct{value: 1}
	tails := logProduct{value: 1}
	distances := 0.0
	spread := 1 / (p.Nu - 2)
	q := p.q[len(x):][:len(p.pairs)]
	slopes := p.slopes[len(x):][:len(p.pairs)]
	for k, pair := range p.pairs {
		a, b := &assets[pair[0]], &assets[pair[1]]
		scale := a.factor * b.factor
		cross := a.z * b.z
		rho := q[k] * scale
		d := 1 - rho*rho
		inverse := 1 / d
		m := (a.z*a.z + b.z*b.z - 2*rho*cross) * inverse
		determinants.times(d)
		weight := 1.0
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
			a.slope -= slope * rho / 2
			b.slope -= slope * rho / 2
		}
	}
	for k, a := range assets {
		p.slopes[k] = a.slope * a.factor * a.factor
	}
	return p.Sum(len(p.pairs), determinants.log(), tails.log(), distances)
}

// logProduct sums the logarithms of many factors, and takes only a few. It is NaN once one is negative.
type logProduct struct{ value, logs float64 }

func (p *logProduct) times(factor float64) {
	p.value *= factor
	if p.value < 1e-100 || p.value > 1e100 {
		p.logs = p.log()
		p.value = 1
	}
}

func (p *logProduct) log() float64 { return p.logs + math.Log(p.value) }
