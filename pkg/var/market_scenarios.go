package valueatrisk

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/num/linalg"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/fault"
)

// views hold returns over the horizon, by view, asset and scenario. The first view has them as they
// are. Under exact revaluation a second has the simple returns, which give the amounts.
type views [][][]float64

// drawer fills in one step's uncorrelated errors, by asset and path. nil is the model's distribution.
type drawer = func(rng *rand.Rand, u [][]float64)

// prepareScenarios reads the history that scenarios come from, and keeps those that need no simulation.
func (m *Market) prepareScenarios(ctx context.Context, j *job) error {
	days := j.report.Observations
	switch j.Method {
	case Historical:
		if err := j.checkRuns(days); err != nil {
			return err
		}
	case FilteredHistorical:
		if err := j.checkResiduals(days); err != nil {
			return err
		}
		fallthrough
	case EVT:
		if err := m.decorrelate(ctx, j); err != nil {
			return err
		}
	default:
	}
	if j.simulated() {
		j.report.Simulation = &Simulation{Paths: j.Paths, Seed: j.seed()}
		return nil
	}
	return m.tabulateDays(ctx)
}

func (m *Market) decorrelate(ctx context.Context, j *job) error {
	series, err := m.model.Filter(ctx, m.settings.Sample, covariance.FilterOptions{Decorrelate: true, Runner: j.Runner})
	if err != nil {
		return err
	}
	// Noise in each day's own matrix inflates its inverse, and so u, the more so the more assets.
	noisy := m.model.Spec.Covariance.Type != covariance.CCC && len(m.assets) <= covariance.MaxFactored
	for i, u := range series.Decorrelated {
		if z := series.Assets[i].Standardized; noisy {
			kernel.Mix(u, math.Sqrt(kernel.Dot(z, z)/kernel.Dot(u, u)), u, 0, u)
		}
		m.decorrelated = append(m.decorrelated, last(u, j.report.Observations))
	}
	j.adopt(series.Warnings, "")
	return nil
}

// tabulateDays makes a scenario of each day, or of each run of days.
func (m *Market) tabulateDays(ctx context.Context) error {
	r := m.request
	rows := make([][]float64, len(m.assets))
	if r.Method == Historical {
		for i, returns := range m.returns {
			rows[i] = overlapping(returns, r.steps(), r.join())
		}
	} else {
		root, err := factor(m.matrix(), m.model.Order)
		if err != nil {
			return err
		}
		rows = m.transform(root.Pack(), m.decorrelated, nil)
	}
	m.table = m.viewsOf(rows)
	return ctx.Err()
}

// transform returns m + l·(x − centre) for each column of x, where m is the next mean and l takes
// the assets in the model's order. A nil centre is zero.
func (m *Market) transform(l linalg.Packed, x [][]float64, centre []float64) [][]float64 {
	n, count := len(x), len(x[0])
	in := linalg.Dense(make([]float64, n*count), n, count)
	out := linalg.Dense(make([]float64, n*count), n, count)
	ones := slices.Repeat([]float64{1}, count)
	rows := make([][]float64, n)
	for k, i := range m.model.Order {
		copy(in.Row(k), x[i])
		if centre != nil {
			kernel.Mix(in.Row(k), 1, x[i], -centre[i], ones)
		}
	}
	l.Multiply(out, in)
	for k, i := range m.model.Order {
		rows[i] = out.Row(k)
		kernel.Mix(rows[i], 1, rows[i], m.next.Means[i], ones)
	}
	return rows
}

// viewsOf takes returns over the method's steps, and overwrites them.
func (m *Market) viewsOf(rows [][]float64) views {
	if m.request.SqrtTime {
		for _, row := range rows {
			kernel.Mix(row, -m.request.lossPerReturn(), row, 0, row)
		}
	}
	if !m.exact {
		return views{rows}
	}
	simple := newRows(len(rows), len(rows[0]))
	for i, row := range rows {
		for s, r := range row {
			simple[i][s] = m.simpleReturn(r)
		}
	}
	return views{rows, simple}
}

func (m *Market) simpleReturn(log float64) float64 { return -m.request.revalue(-log) }

func (m *Market) viewCount() int { return 1 + int(count(m.exact)) }

// simulate shows visit each block of paths once, at its last step. Visits may overlap.
func (m *Market) simulate(
	ctx context.Context, draw drawer, visit func(first int, block views),
) ([]fault.Warning, error) {
	r := m.request
	var running sync.Map // the returns so far of each block under way, by its first path
	return m.model.Simulate(ctx, covariance.SimulateOptions{
		Horizon: r.steps(), Paths: r.Paths, Seed: r.seed(), HoldMatrix: m.settings.holds(len(m.assets)),
		Regressors: r.Regressors, Draw: draw, Runner: r.Runner,
	}, func(b covariance.Block) {
		returns := b.Returns
		if m.scaling != nil {
			returns = m.transform(m.scaling.shift, returns, m.next.Means)
		}
		if b.Step == 0 {
			running.Store(b.FirstPath, newRows(len(returns), len(returns[0])))
		}
		stored, _ := running.Load(b.FirstPath)
		totals := stored.([][]float64)
		for i, row := range totals {
			r.extend(row, returns[i])
		}
		if b.Step == r.steps()-1 {
			running.Delete(b.FirstPath)
			visit(b.FirstPath, m.viewsOf(totals))
		}
	})
}

// resampler draws whole days of decorrelated residuals, if the method does.
func (m *Market) resampler() drawer {
	if m.decorrelated == nil {
		return nil
	}
	return func(rng *rand.Rand, u [][]float64) { m.drawDays(rng, u) }
}

func (m *Market) drawDays(rng *rand.Rand, u [][]float64) []int {
	days := make([]int, len(u[0]))
	for p := range days {
		days[p] = rng.IntN(len(m.decorrelated[0]))
	}
	for i, history := range m.decorrelated {
		for p, t := range days {
			u[i][p] = history[t]
		}
	}
	return days
}

// keepScenarios simulates once for all portfolios. EVT cannot: its paths follow each one's tails.
func (m *Market) keepScenarios(ctx context.Context) error {
	r, n := m.request, len(m.assets)
	if !r.simulated() || r.Method == EVT {
		return nil
	}
	if most := MaxPrepared / (n * m.viewCount()); r.Paths > most {
		return fault.Errorf(fault.LimitExceeded, "paths",
			"at most %d paths of %d assets can be kept for many portfolios, not %d", most, n, r.Paths)
	}
	table := make(views, m.viewCount())
	var allocate sync.Once // only after the simulation has passed its own limits
	warnings, err := m.simulate(ctx, m.resampler(), func(first int, block views) {
		allocate.Do(func() {
			for view := range table {
				table[view] = newRows(n, r.Paths)
			}
		})
		for view, rows := range block {
			for i, row := range rows {
				copy(table[view][i][first:], row)
			}
		}
	})
	m.table = table
	m.shared.Warnings = append(m.shared.Warnings, warnings...)
	return err
}

func newRows(rows, columns int) [][]float64 {
	return slices.Collect(slices.Chunk(make([]float64, rows*columns), columns))
}
