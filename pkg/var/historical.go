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
	steps := j.steps()
	if err := j.checkScenarios(max(0, len(returns)-steps+1), j.sampleField(), moreHistory); err != nil {
		return err
	}
	join := func(a, b float64) float64 { return a + b }
	if j.compounds() {
		join = func(a, b float64) float64 { return compound(a, b, j.Units.whole()) }
	}
	if steps > 1 {
		j.warn(OverlappingWindows, "the %d-period returns overlap, and hold only %d independent ones: the figures are "+
			"less sure than their count suggests, and tend to be too low. Consider filtered_historical", steps, len(returns)/steps)
	}
	if err := j.fromReturns(overlapping(returns, steps, join)); err != nil {
		return err
	}
	return ctx.Err()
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
	// More paths cannot make up for a sample that does not reach the tail.
	if err := j.checkScenarios(len(z), j.sampleField(), moreHistory); err != nil {
		return err
	}
	if j.simulated() {
		j.warnOfThinTail(len(z), "residuals")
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
