package valueatrisk

import (
	"context"
	"math/rand/v2"
)

const moreHistory = "Use a longer history, or evt"

func (j *job) historical(ctx context.Context) error {
	returns, err := j.returns()
	if err != nil {
		return err
	}
	if err := j.checkRuns(len(returns)); err != nil {
		return err
	}
	if err := j.fromReturns(overlapping(returns, j.steps(), j.join())); err != nil {
		return err
	}
	return ctx.Err()
}

// checkRuns judges the runs over the horizon that so many days give.
func (j *job) checkRuns(days int) error {
	steps := j.steps()
	if steps > 1 {
		j.warn(OverlappingWindows, "the %d-period returns overlap, and hold only %d independent ones: the figures are "+
			"less sure than their count suggests, and tend to be too low. Consider filtered_historical",
			steps, days/steps)
	}
	return j.checkScenarios(max(0, days-steps+1), j.sampleField(), moreHistory)
}

// checkResiduals judges a sample of so many. More paths cannot make up for one that does not reach the tail.
func (j *job) checkResiduals(days int) error {
	if j.simulated() {
		j.warnOfThinTail(days, "residuals")
	}
	return j.checkScenarios(days, j.sampleField(), moreHistory)
}

// overlapping joins each run of so many consecutive returns. A run is the end of one stretch of
// that length and the start of the next, so the time is linear and nothing is ever subtracted.
func overlapping(returns []float64, steps int, join func(a, b float64) float64) []float64 {
	runs := make([]float64, len(returns))
	count := len(returns) - steps + 1
	for start := 0; start < count; start += steps {
		end := start + steps
		runs[end-1] = returns[end-1]
		for t := end - 2; t >= start; t-- {
			runs[t] = join(returns[t], runs[t+1])
		}
		next := 0.0
		for t := start + 1; t < min(end, count); t++ {
			next = join(next, returns[t+steps-1])
			runs[t] = join(runs[t], next)
		}
	}
	return runs[:count]
}

func (j *job) filteredHistorical(ctx context.Context) error {
	z, err := j.residuals(ctx)
	if err != nil {
		return err
	}
	if err := j.checkResiduals(len(z)); err != nil {
		return err
	}
	if j.simulated() {
		return j.simulate(ctx, func(rng *rand.Rand, draws []float64) {
			for i := range draws {
				draws[i] = z[rng.IntN(len(z))]
			}
		})
	}
	a, b, err := j.nextLoss(ctx)
	if err != nil {
		return err
	}
	b *= j.Side.sign()
	for i := range z {
		z[i] = a + b*z[i]
	}
	return j.fromLosses(z)
}
