package covariance

import (
	"slices"

	"github.com/riskd/riskd/internal/estimate/bekk"
	"github.com/riskd/riskd/internal/estimate/ellipse"
	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// addWall gives the plan the form's wall, if it has one, and moves the starts inside it.
func (b *bekkEquation) addWall(p *plan, target Matrix) error {
	correlation := target.Correlation().square()
	barrier := bekk.NewLikelihood(b.spec, nil, correlation).Barrier()
	if barrier == nil {
		return nil
	}
	p.wall = &wall{barrier, "the persistence is at its cap", func(theta []float64) bool {
		return b.persistence(theta) > bekk.MaxPersistence-wallGap
	}}
	if b.spec.Targeting {
		p.wall.edge = "the intercept is as near to singular as it may be"
		p.wall.touches = func(theta []float64) bool {
			room := b.spec.Recursion(overUnits(theta, p.units), correlation).Intercept
			return !ellipse.Factor(make([]float64, len(room)),
				moved(room, bekk.MaxPersistence-1-wallGap, correlation), b.n)
		}
	}
	p.starts = slices.DeleteFunc(p.starts, func(theta []float64) bool { return !b.moveInside(theta, p) })
	if len(p.starts) == 0 {
		return fault.Errorf(fault.InvalidValue, "spec.covariance.fixed",
			"the fixed values leave no stationary model with a positive definite intercept")
	}
	return nil
}

// moveInside puts the fixed values into a start, and shrinks its other coefficients as needed.
func (b *bekkEquation) moveInside(theta []float64, p *plan) bool {
	var at jet.Expansion
	for shrink := 1e-9; shrink < 2; shrink *= 2 {
		for i, parameter := range b.parameters[:2*b.spec.Coefficients()] {
			if parameter.status == volatility.Fixed {
				theta[i] = parameter.value
			} else {
				theta[i] *= max(1-shrink, 0)
			}
		}
		p.wall.barrier(overUnits(theta, p.units), false, &at)
		if num.IsFinite(at.Value) {
			return true
		}
	}
	return false
}
