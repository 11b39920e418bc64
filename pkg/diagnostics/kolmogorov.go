package diagnostics

import (
	"context"
	"math"
	"slices"

	"github.com/riskd/riskd/pkg/fault"
)

// KolmogorovSmirnov tests that x is drawn from the continuous distribution with the given CDF. If that
// was fitted to x, the p-value is too high.
func KolmogorovSmirnov(ctx context.Context, x []float64, cdf func(float64) float64) (Test, error) {
	s, err := newSample(returnsPath, x)
	if err != nil {
		return Test{}, err
	}
	return s.kolmogorovSmirnov(ctx, cdf)
}

// kolmogorovSmirnov is KolmogorovSmirnov on a checked series.
func (s *sample) kolmogorovSmirnov(ctx context.Context, cdf func(float64) float64) (Test, error) {
	const slack = 1e-9 // for a CDF that is computed numerically
	const checkEvery = 512
	if cdf == nil {
		return Test{}, fault.Errorf(fault.InvalidValue, "cdf",
			"Kolmogorov-Smirnov needs a distribution to test against")
	}
	sorted := slices.Clone(s.x)
	slices.Sort(sorted)
	n := float64(len(sorted))
	var distance, reached float64
	for i, v := range sorted {
		if i%checkEvery == 0 && ctx.Err() != nil {
			return Test{}, ctx.Err()
		}
		p := cdf(v)
		if math.IsNaN(p) || p < reached-slack || p > 1+slack {
			return Test{}, fault.Errorf(fault.InvalidValue, "cdf",
				"must rise from 0 to 1, but gives %g at %g after %g", p, v, reached)
		}
		reached = max(reached, p)
		distance = max(distance, p-float64(i)/n, float64(i+1)/n-p)
	}
	// The shift brings the limiting distribution close to the exact one for small n.
	root := math.Sqrt(n)
	p := kolmogorovSurvival(root*distance + 1/(6*root) + (root*distance-1)/(4*n))
	return Test{Name: nameKolmogorov, Statistic: distance, PValue: p}.withConclusion(
		"The values do not follow the assumed distribution.",
		"The values are consistent with the assumed distribution, though the test is lenient if it was "+
			"fitted to them."), nil
}
