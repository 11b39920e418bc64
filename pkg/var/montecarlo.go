package valueatrisk

import "context"

// monteCarloScenarios simulates one series with innovations from its fitted distribution.
func (s *series) monteCarloScenarios(ctx context.Context) ([]float64, error) {
	s.warnOfUnboundedMean(s.model, s.Side, fitted{s.innovation, s.Side}, fitted{s.innovation, s.Side.opposite()})
	return s.simulate(ctx, nil)
}

// monteCarloSampler leaves the innovations of a portfolio's paths to the joint distribution, which is symmetric.
func (v *valuation) monteCarloSampler(context.Context) (sampler, error) {
	x := fitted{v.innovation, Long}
	v.warnOfUnboundedMeans(x, x)
	return nil, nil
}
