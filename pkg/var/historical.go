package valueatrisk

import (
	"context"

	"github.com/riskd/riskd/internal/risk/scenario"
)

const moreHistory = "Use a longer history, or evt"

// historicalScenarios returns the past return of one series over each run of days as long as the steps.
func (s *series) historicalScenarios(context.Context) ([]float64, error) {
	returns, err := s.returns()
	if err != nil {
		return nil, err
	}
	if err := s.checkRuns(); err != nil {
		return nil, err
	}
	return s.compounding(s.steps()).Overlapping(returns, s.steps()), nil
}

func (m *Market) prepareHistorical(_ context.Context, c *calculation) error { return c.checkRuns() }

// historicalScenarios returns the past returns of all assets over each such run.
func (m *Market) historicalScenarios() (scenario.Set, error) {
	steps := m.plan.steps()
	runs := make(scenario.Set, len(m.returns))
	for i, returns := range m.returns {
		runs[i] = m.plan.compounding(steps).Overlapping(returns, steps)
	}
	return runs, nil
}

// checkRuns refuses days in use that give too few runs, and warns that the runs overlap.
func (c *calculation) checkRuns() error {
	days, steps := c.report.Observations, c.steps()
	if steps > 1 {
		c.warn(OverlappingWindows, "the %d-period returns overlap, and hold only %d independent ones: the figures are "+
			"less sure than their count suggests, and tend to be too low. Consider filtered_historical",
			steps, days/steps)
	}
	return c.checkScenarios(max(0, days-steps+1), c.sampleField(), moreHistory)
}
