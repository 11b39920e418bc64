package valueatrisk

import (
	"math"
	"time"

	"github.com/riskd/riskd/pkg/covariance"
)

// Cost guesses the time that a valid request takes on one core, for a model that has seen so many
// observations. It is right to within a few times, and meant for schedulers.
func (r Request) Cost(observations int) time.Duration {
	p := r.plan()
	levels, days := float64(len(p.Confidence)), float64(observations)
	nanoseconds := 5e3 + 3e3*levels
	if p.revalues() {
		nanoseconds += 300e3 * levels
	} else if p.needsExact() {
		nanoseconds += 5e3 * levels
	}
	if p.method.readsSample {
		nanoseconds += 40 * days
	}
	nanoseconds += p.method.tailCost * p.TailFraction * days
	if p.simulated() {
		nanoseconds += 20 * float64(p.Paths) * float64(p.steps()+1)
	}
	return time.Duration(nanoseconds)
}

// Cost guesses the time that a valid request takes on one core, for a model with that spec and
// size. It is right to within a few times, and meant for schedulers.
func (r PortfolioRequest) Cost(spec covariance.Spec, assets, observations int) time.Duration {
	p := r.plan()
	held, others := r.assetsInUse(r.Analysis)
	holdings := len(held) + len(others)
	if spec.Traits().Separable {
		assets = holdings
	}
	k, days := float64(holdings), float64(observations)

	// In nanoseconds: pricing all holdings once, measuring one portfolio, and one pass over the paths.
	var pricing, measuring, simulating float64
	passes := 1.0
	switch {
	case p.simulated():
		pricing = k * float64(p.Paths)
		measuring = 10 * float64(p.Paths)
		simulating = float64(p.Paths) * (r.pathCost(spec, assets, p.steps()) + 15*k*oneIf(p.needsExact()))
		if r.breaksDown() {
			passes = max(1, math.Ceil(float64(p.viewCount())*pricing/maxHeld))
		}
	case !p.byFormula():
		pricing = k * days
		measuring = 10 * days
	case p.method.readsSample:
		pricing = (50*k + k*k) * days
		measuring = 0.2*k*k*days + float64(p.Cost(observations))
	default:
		measuring = 500 * float64(len(p.Confidence))
	}
	portfolios := 1 + oneIf(len(r.Trade) > 0) + k*(oneIf(r.Incremental)+oneIf(r.StandAlone))
	nanoseconds := p.marketCost(spec, assets, days) + passes*simulating + pricing + portfolios*measuring
	for _, s := range r.Stresses {
		n := float64(assets + len(s.Shocks))
		nanoseconds += 20e3 + 5*n*days*oneIf(s.Replay != nil) + 0.1*n*n*float64(len(s.Shocks))
		if s.scales() {
			nanoseconds += 0.3*n*n*n + 1.5*simulating + pricing + measuring + oneIf(s.Correlation != nil)*n*n*n
		}
	}
	return time.Duration(nanoseconds)
}

// marketCost is that of the forecast and the residuals of so many assets, in nanoseconds.
func (p *plan) marketCost(spec covariance.Spec, assets int, days float64) float64 {
	n := float64(assets)
	nanoseconds := 20e3 + 6e3*n + 3*n*n + 5*n*days*oneIf(p.method.readsSample)
	if p.method.readsSample && p.method.usesModel() && !p.byFormula() { // It decorrelates each day.
		nanoseconds += days * (50*n + 0.1*n*n + oneIf(factorsDaily(spec, assets))*(2*n*n+0.03*n*n*n))
	}
	return nanoseconds
}

// pathCost is that of one simulated path of so many assets, in nanoseconds.
func (s Settings) pathCost(spec covariance.Spec, assets, steps int) float64 {
	n := float64(assets)
	nanoseconds := float64(steps) * (50 + 30*n + 0.06*n*n)
	if factorsDaily(spec, assets) && !s.holdsMatrix(assets) {
		nanoseconds += float64(steps-1) * (50*n + 2*n*n + 0.03*n*n*n)
	}
	return nanoseconds
}

func oneIf(yes bool) float64 {
	if yes {
		return 1
	}
	return 0
}
