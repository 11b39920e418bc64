package covariance

import (
	"slices"

	"github.com/riskd/riskd/internal/base/lists"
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
	order       []int
	row, square []float64
}

func (c *choleskyEquation) process(theta, targets []float64) process {
	a := c.arrange(targets)
	return &choleskyProcess{
		spherical.NewProcess(c.spec, lists.Pick(theta, a.places), a.target), a.order,
		make([]float64, c.n), make([]float64, c.n*c.n),
	}
}

func (p *choleskyProcess) start(state []float64) { p.Start(state) }

func (p *choleskyProcess) matrix(state, dst []float64) {
	p.Matrix(state, p.square)
	for k, i := range p.order {
		for l, j := range p.order[:k+1] {
			dst[at(i, j)] = p.square[k*p.N+l]
		}
	}
}

func (p *choleskyProcess) observe(state, x []float64) {
	for k, i := range p.order {
		p.row[k] = x[i]
	}
	p.Observe(state, p.row)
}

func (p *choleskyProcess) expect(state, moment []float64) {
	p.Expect(state, Matrix(restrict(moment, p.N, p.order)).square())
}

func choleskyRepairs(state []float64) int { return spherical.HealthOf(state).RepairedDays }

// repairWarning tells of count repairs, if there were any. what says what was counted.
func repairWarning(count int, what string) []fault.Warning {
	if count <= 0 {
		return nil
	}
	return []fault.Warning{fault.Warnf(LeftFeasibleSet,
		"on %d of the %s, the recursion took an angle outside (0, π) or a "+
			"deviation below zero, and the window's own value was used in its place. "+
			"The parameters do not suit such days: "+
			"refit, or use dcc or bekk", count, what)}
}

// choleskyWarnings replaces the warnings that describe a model's state by those of the present one.
func choleskyWarnings(m *Model) []fault.Warning {
	health := spherical.HealthOf(m.State)
	warnings := repairWarning(health.RepairedDays, "days so far")
	if health.NearEdge {
		warnings = append(warnings,
			fault.Warnf(NearSingular, "the recursion puts the next day's matrix at or near the edge "+
				"of the positive definite ones, though the window's is not, so the risk of some portfolios may be "+
				"far too low. "+
				"Refit, or use dcc or bekk"))
	}
	if health.SingularWindows > 0 {
		warnings = append(warnings,
			fault.Warnf(SingularWindow, "%d of the windows have a singular matrix, and the sample's "+
				"angles stand in for theirs. Look for stale prices, or use a longer window", health.SingularWindows))
	}
	if m.Persistence >= 1 {
		warnings = append(warnings, fault.Warnf(Explosive, "the persistence is %.7g, so forecasts drift away from the "+
			"sample's matrix. Use short horizons only, or the scalar form, dcc or bekk", m.Persistence))
	}
	return append(warnings, slices.DeleteFunc(slices.Clone(m.Warnings), func(w fault.Warning) bool {
		return slices.Contains([]fault.Code{LeftFeasibleSet, NearSingular, SingularWindow, Explosive}, w.Code)
	})...)
}
