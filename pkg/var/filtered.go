package valueatrisk

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/risk/scenario"
	"github.com/riskd/riskd/pkg/covariance"
)

// filteredScenarios gives each standardized residual of one series the next period's mean and variance or, over
// several periods, simulates paths whose innovations are drawn from them.
//
// See Barone-Adesi, Giannopoulos and Vosper (1999), "VaR without correlations for portfolios of derivative
// securities", Journal of Futures Markets 19(5).
func (s *series) filteredScenarios(ctx context.Context) ([]float64, error) {
	z, err := s.residuals(ctx)
	if err != nil {
		return nil, err
	}
	if err := s.checkResiduals(len(z)); err != nil {
		return nil, err
	}
	if s.simulated() {
		return s.simulate(ctx, func(rng *rand.Rand, draws []float64) {
			for i := range draws {
				draws[i] = z[rng.IntN(len(z))]
			}
		})
	}
	mean, deviation, err := s.forecast(ctx)
	if err != nil {
		return nil, err
	}
	for i := range z {
		z[i] = mean + deviation*z[i]
	}
	return z, nil
}

// checkResiduals refuses too few residuals to reach the tail, for which more paths cannot make up.
func (c *calculation) checkResiduals(days int) error {
	if c.simulated() {
		c.warnOfThinTail(days, "residuals")
	}
	return c.checkScenarios(days, c.sampleField(), moreHistory)
}

func (m *Market) prepareFiltered(ctx context.Context, c *calculation) error {
	if err := c.checkResiduals(c.report.Observations); err != nil {
		return err
	}
	return m.decorrelate(ctx, c)
}

// decorrelate finds the residuals u of the days in use, freed of each day's own variances and correlations.
func (m *Market) decorrelate(ctx context.Context, c *calculation) error {
	options := covariance.FilterOptions{Decorrelate: true, Runner: c.Runner}
	filtered, err := m.model.Filter(ctx, m.settings.Sample, options)
	if err != nil {
		return err
	}
	// Noise in each day's own matrix inflates its inverse, and so u, the more so the more assets.
	noisy := factorsDaily(m.model.Spec, len(m.assets))
	for i, u := range filtered.Decorrelated {
		if noisy {
			z := filtered.Assets[i].Standardized
			floats.Scale(math.Sqrt(kernel.Dot(z, z)/kernel.Dot(u, u)), u)
		}
		m.decorrelated = append(m.decorrelated, last(u, c.report.Observations))
	}
	c.adopt(filtered.Warnings)
	return nil
}

// factorsDaily says whether a model of so many assets factors a new correlation matrix for each day.
func factorsDaily(spec covariance.Spec, assets int) bool {
	return !spec.Traits().Constant && assets <= covariance.MaxFactored
}

// filteredScenarios gives each day's decorrelated residuals the next period's means and covariances.
func (m *Market) filteredScenarios() (scenario.Set, error) {
	root, err := cholesky(m.matrix(), m.model.Order)
	if err != nil {
		return nil, err
	}
	return scenario.Filtered(m.decorrelated, nil, root.Pack(), m.model.Order, m.next.Means), nil
}

func (v *valuation) filteredSampler(context.Context) (sampler, error) {
	return v.market.resampler(), nil
}

// resampler draws whole days of decorrelated residuals. It is nil if the method has read none.
func (m *Market) resampler() sampler {
	if m.decorrelated == nil {
		return nil
	}
	return func(rng *rand.Rand, u [][]float64) { m.decorrelated.Resample(rng, u) }
}
