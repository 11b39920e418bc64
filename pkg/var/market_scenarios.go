package valueatrisk

import (
	"context"
	"math/rand/v2"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/risk/scenario"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/fault"
)

// views holds the same scenarios of returns over the horizon, once or twice. The first view has the returns as
// they are, and gives VaR and CVaR. A second, of simple returns, gives the exact amounts of log returns.
type views []scenario.Set

// viewCount is the length of the plan's views.
func (p *plan) viewCount() int {
	if p.needsExact() {
		return 2
	}
	return 1
}

// limitedViews is the number of views that count against the limit on passes. ExactAmounts is never refused, so
// its view doubles the passes instead.
func (p *plan) limitedViews() int {
	if p.revalues() {
		return 2
	}
	return 1
}

// viewsOf returns the views of returns over the plan's steps, which it overwrites.
func (p *plan) viewsOf(returns scenario.Set) views {
	if p.SqrtTime {
		for _, row := range returns {
			floats.Scale(p.timeScale(), row)
		}
	}
	if p.needsExact() {
		return views{returns, returns.Revalued(market.Units(p.Units))}
	}
	return views{returns}
}

// tabulate keeps the scenarios, if the plan has some that need no simulation.
func (m *Market) tabulate(ctx context.Context) error {
	if m.plan.byFormula() || m.plan.simulated() {
		return nil
	}
	returns, err := m.plan.method.tabulate(m)
	if err != nil {
		return err
	}
	m.kept = m.plan.viewsOf(returns)
	return ctx.Err()
}

// sampler fills in one step's uncorrelated innovations, by asset and path. nil is the model's distribution.
type sampler = func(rng *rand.Rand, u [][]float64)

// simulate shows visit the scenarios of each block of paths, once. Visits may overlap in time.
func (m *Market) simulate(
	ctx context.Context, draw sampler, visit func(firstPath int, block views),
) ([]fault.Warning, error) {
	p := &m.plan
	options := covariance.SimulateOptions{
		Horizon:    p.steps(),
		Paths:      p.Paths,
		Seed:       p.simulation().Seed,
		HoldMatrix: m.settings.holdsMatrix(len(m.assets)),
		Regressors: p.Regressors,
		Draw:       draw,
		Runner:     p.Runner,
	}
	joinDays := scenario.Stream(p.compounding(p.steps()), p.steps(), func(firstPath int, block scenario.Set) {
		visit(firstPath, p.viewsOf(block))
	})
	return m.model.Simulate(ctx, options, func(day covariance.Block) {
		if m.stressed != nil {
			day.Returns = scenario.Filtered(day.Returns, m.next.Means, m.stressed.shift, m.model.Order, m.next.Means)
		}
		joinDays(day)
	})
}

// keepPaths simulates once for all portfolios, if the plan simulates and they can share the paths.
func (m *Market) keepPaths(ctx context.Context) error {
	p := &m.plan
	if !p.simulated() || p.method.ownPaths {
		return nil
	}
	assets := len(m.assets)
	most := MaxPrepared / (assets * p.viewCount())
	if p.Paths > most {
		return fault.Errorf(fault.LimitExceeded, "paths",
			"at most %d paths of %d assets can be kept for many portfolios, not %d", most, assets, p.Paths)
	}
	allocate := sync.OnceFunc(func() { // only after the simulation has passed its own limits
		for range p.viewCount() {
			m.kept = append(m.kept, scenario.NewSet(assets, p.Paths))
		}
	})
	warnings, err := m.simulate(ctx, m.resampler(), func(firstPath int, block views) {
		allocate()
		for view, set := range block {
			for i, row := range set {
				copy(m.kept[view][i][firstPath:], row)
			}
		}
	})
	m.warnings = append(m.warnings, warnings...)
	return err
}
