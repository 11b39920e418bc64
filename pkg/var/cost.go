package valueatrisk

import (
	"math"
	"slices"
	"time"

	"github.com/riskd/riskd/pkg/covariance"
)

// NeedsSample says whether Prepare will read Sample.
func (s Settings) NeedsSample() bool { return s.given().NeedsSample() }

// NeedsSample says whether ComputePortfolio will read Sample.
func (r PortfolioRequest) NeedsSample() bool {
	return r.Settings.NeedsSample() || slices.ContainsFunc(r.Stresses, func(s Stress) bool { return s.Replay != nil })
}

// Cost guesses the time that a valid request takes on one core, for a model with that spec and
// size. It is right to within a few times, and meant for schedulers.
func (r PortfolioRequest) Cost(spec covariance.Spec, assets, observations int) time.Duration {
	held, others := r.assetsInUse(r.Analysis)
	full := r.request()
	holdings := len(held) + len(others)
	if c := spec.Covariance; (c.Form == "" || c.Form == covariance.Scalar) && spec.Mean.Type != covariance.VectorAR &&
		c.Type != covariance.CholeskyBEKK && c.Type != covariance.CholeskyDCC {
		assets = holdings
	}
	k := float64(holdings)
	days := float64(observations)
	levels := float64(len(r.Confidence))
	valuations := 1 + min(1, float64(len(r.Trade))) + k*(count(r.Incremental)+count(r.StandAlone))
	simulation := r.simulationCost(spec, assets)
	passes := 1.0
	each, once := 500*levels, 0.0
	switch {
	case full.simulated():
		each, once = 10*float64(full.Paths), k*float64(full.Paths)
		passes = max(1, count(r.breaksDown())*math.Ceil(once/maxHeld))
	case !full.byFormula():
		each, once = 10*days, k*days
	case full.Method != Parametric:
		each = 0.2*k*k*days + float64(full.Cost(observations))
		once = (50*k + k*k) * days
	}
	nanoseconds := r.readingCost(spec, assets, observations) + passes*simulation + once + valuations*each
	for _, s := range r.Stresses {
		n := float64(assets + len(s.Shocks))
		nanoseconds += 20e3 + 5*n*days*count(s.Replay != nil) + 0.1*n*n*float64(len(s.Shocks))
		nanoseconds += count(s.scales())*(0.3*n*n*n+1.5*simulation+once+each) + count(s.Correlation != nil)*n*n*n
	}
	return time.Duration(nanoseconds)
}

// readingCost is that of the forecast and the residuals, in nanoseconds.
func (s Settings) readingCost(spec covariance.Spec, assets, observations int) float64 {
	r := s.request()
	n := float64(assets)
	days := float64(observations)
	nanoseconds := 20e3 + 6e3*n + 3*n*n + 5*n*days*count(r.method().sample)
	if r.method().sample && r.Method != Historical && !r.byFormula() {
		moves := assets <= covariance.MaxFactored && spec.Covariance.Type != covariance.CCC
		nanoseconds += days * (50*n + 0.1*n*n + count(moves)*(2*n*n+0.03*n*n*n))
	}
	return nanoseconds
}

// simulationCost is that of one pass over the paths, in nanoseconds.
func (s Settings) simulationCost(spec covariance.Spec, assets int) float64 {
	r := s.request()
	n := float64(assets)
	moves := !s.holds(assets) && assets <= covariance.MaxFactored && spec.Covariance.Type != covariance.CCC
	path := float64(r.steps())*(50+30*n+0.06*n*n) + count(moves)*float64(r.steps()-1)*(50*n+2*n*n+0.03*n*n*n)
	return count(r.simulated()) * float64(r.Paths) * path
}

// holds says whether a simulation of so many assets keeps the next day's matrix.
func (s Settings) holds(assets int) bool {
	const mostExact = 50
	if s.HoldMatrix != nil {
		return *s.HoldMatrix
	}
	return assets > mostExact
}

func count(yes bool) float64 {
	if yes {
		return 1
	}
	return 0
}
