package covariance

import (
	"slices"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/estimate/packed"
	"github.com/riskd/riskd/internal/estimate/spherical"
	"github.com/riskd/riskd/pkg/fault"
)

// Codes of the Cholesky families' warnings.
const (
	// LeftFeasibleSet: on some day or path an angle left (0, π), or a deviation fell to zero.
	LeftFeasibleSet fault.Code = "left_feasible_set"
	// NearSingular: the next day's matrix is much nearer to singular than the recent days' was.
	NearSingular fault.Code = "near_singular"
	// SingularWindow: some window's matrix is singular, and has no angles.
	SingularWindow fault.Code = "singular_window"
	// Explosive: forecasts move away from the long-run matrix, not towards it.
	Explosive fault.Code = "explosive"
)

// choleskyProcess translates between the columns' order and the model's.
type choleskyProcess struct {
	*spherical.Process
	order []int
	// row and square are scratch memory in the model's order.
	row, square []float64
}

func (c *choleskyEquation) process(theta, targets []float64) process {
	t := c.readTargets(targets)
	return &choleskyProcess{
		Process: spherical.NewProcess(c.spec, lists.Pick(theta, t.places), t.coordinates),
		order:   t.order,
		row:     make([]float64, c.n),
		square:  make([]float64, c.n*c.n),
	}
}

func (p *choleskyProcess) Matrix(state, dst []float64) {
	p.Process.Matrix(state, p.square)
	for k, i := range p.order {
		for l, j := range p.order[:k+1] {
			dst[packed.Index(i, j)] = p.square[k*p.N+l]
		}
	}
}

func (p *choleskyProcess) Observe(state, x []float64) {
	for k, i := range p.order {
		p.row[k] = x[i]
	}
	p.Process.Observe(state, p.row)
}

func (p *choleskyProcess) Expect(state, moment []float64) {
	p.Process.Expect(state, packed.Square(moment, p.order))
}

// choleskyHealth reads the counts that package spherical keeps in a state.
type choleskyHealth struct{}

func (choleskyHealth) repairs(state []float64) int { return spherical.HealthOf(state).RepairedDays }

func (choleskyHealth) repairWarnings(count int, what string) []fault.Warning {
	if count <= 0 {
		return nil
	}
	return []fault.Warning{fault.Warnf(LeftFeasibleSet,
		"on %d of the %s, the recursion took an angle outside (0, π) or a deviation below zero, and the window's "+
			"own value was used in its place. The parameters do not suit such days: refit, or use dcc or bekk",
		count, what)}
}

// withStateWarnings puts the warnings about the present state first, and drops those about an earlier one.
func (h choleskyHealth) withStateWarnings(m *Model) []fault.Warning {
	health := spherical.HealthOf(m.State)
	warnings := h.repairWarnings(health.RepairedDays, "days so far")
	if health.NearEdge {
		warnings = append(warnings, fault.Warnf(NearSingular,
			"the recursion puts the next day's matrix at or near the edge of the positive definite ones, though "+
				"the window's is not, so the risk of some portfolios may be far too low. Refit, or use dcc or bekk"))
	}
	if health.SingularWindows > 0 {
		warnings = append(warnings, fault.Warnf(SingularWindow,
			"%d of the windows have a singular matrix, and the sample's angles stand in for theirs. "+
				"Look for stale prices, or use a longer window", health.SingularWindows))
	}
	if m.Persistence >= 1 {
		warnings = append(warnings, fault.Warnf(Explosive,
			"the persistence is %.7g, so forecasts drift away from the sample's matrix. "+
				"Use short horizons only, or the scalar form, dcc or bekk", m.Persistence))
	}
	replaced := []fault.Code{LeftFeasibleSet, NearSingular, SingularWindow, Explosive}
	for _, w := range m.Warnings {
		if !slices.Contains(replaced, w.Code) {
			warnings = append(warnings, w)
		}
	}
	return warnings
}
