package volatility

import (
	"math"
	"slices"

	"github.com/riskd/riskd/internal/jet"
	"github.com/riskd/riskd/internal/optimize"
	"github.com/riskd/riskd/pkg/fault"
)

// coordinates map the optimizer's variables x to the parameters θ. The data keep their units;
// x is what the estimated parameters would be for data of unit size, so no search depends on scale.
type coordinates struct {
	*form
	*sample
	axes []axis
	// target is the variance that the state is measured against, and that targeting aims at.
	target float64
	// regressorMeans are those of the variance's regressors.
	regressorMeans []float64
	jets           *params[jet.Jet] // what theta last returned
}

// axis is one variable: θ = unit·x, or θ = 1/x for a positive shape, in which the likelihood is
// much nearer to quadratic.
type axis struct {
	*parameter
	place      int // in θ
	unit       float64
	reciprocal bool
}

func newCoordinates(f *form, s *sample, target float64) *coordinates {
	c := &coordinates{form: f, sample: s, target: target, axes: make([]axis, 0, len(f.parameters))}
	for _, column := range s.variance {
		c.regressorMeans = append(c.regressorMeans, average(column))
	}
	k := 0 // place in the group
	for i := range f.parameters {
		p := &f.parameters[i]
		if k++; i == 0 || p.group != f.parameters[i-1].group {
			k = 0
		}
		if p.status != Estimated {
			continue
		}
		a := axis{parameter: p, place: i, unit: 1, reciprocal: p.group == shapeGroup && p.lower > 0}
		switch {
		case p.group == muGroup:
			a.unit = s.sampleSD
		case p.group == inMeanGroup && f.Mean.InMean == VarianceInMean:
			a.unit = 1 / s.sampleSD
		case p.group == meanRegressorGroup:
			a.unit = s.sampleSD / size(s.mean[k])
		case p.group == varianceRegressorGroup:
			a.unit = 1 / size(s.variance[k])
		}
		c.axes = append(c.axes, a)
	}
	return c
}

// at returns θ and its two derivatives in x.
func (a *axis) at(x float64) (value, first, second float64) {
	if !a.reciprocal {
		return a.unit * x, a.unit, 0
	}
	switch value = 1 / x; x {
	case 1 / a.lower:
		value = a.lower
	case 1 / a.upper:
		value = a.upper
	}
	return value, -value * value, 2 * value * value * value
}

// variable is the inverse of at.
func (a *axis) variable(value float64) float64 {
	if a.reciprocal {
		return 1 / value
	}
	return value / a.unit
}

// inState reports whether the parameter is added to the state, and so has the state's units.
func (a *axis) inState() bool { return a.group == omegaGroup || a.group == varianceRegressorGroup }

// theta returns the parameters at x, as constants or with their derivatives. The next call
// overwrites them.
func (c *coordinates) theta(x []float64, derivatives bool) *params[jet.Jet] {
	if c.jets == nil {
		c.jets = newParams[jet.Jet](c.form)
	}
	p := c.jets
	for i := range c.parameters {
		p.all[i] = jet.Constant(c.parameters[i].value)
	}
	for k := range c.axes {
		a := &c.axes[k]
		switch value, _, _ := a.at(x[k]); {
		case !derivatives:
			p.all[a.place] = jet.Constant(value)
		case a.reciprocal:
			p.all[a.place] = jet.Variable(jet.Var(k), x[k]).Map(a.at)
		default:
			p.all[a.place] = jet.Variable(jet.Var(k), x[k]).Times(a.unit)
		}
	}
	if c.derive != nil {
		c.derive(p)
	}
	unit, origin := c.stateScale(p)
	for k := range c.axes {
		if a := &c.axes[k]; a.inState() && len(unit.Vars) == 0 {
			p.all[a.place] = p.all[a.place].Times(unit.Float())
		} else if a.inState() {
			p.all[a.place] = p.all[a.place].Mul(unit)
		}
	}
	switch {
	case c.Variance.Targeting:
		p.omega[0] = c.targetOmega(p)
	case c.group(omegaGroup)[0].status == Estimated && !origin.Value.Zero():
		p.omega[0] = p.omega[0].Add(origin)
	}
	return p
}

// stateScale returns how omega changes with the data's scale: it is origin + unit·x.
func (c *coordinates) stateScale(p *params[jet.Jet]) (unit, origin jet.Jet) {
	delta := c.equation.exponent(p)
	level := stateJet(delta, jet.Constant(c.target))
	if delta.Float() == 0 {
		return jet.Constant(1), jet.Sum(p.beta).Times(-1).Plus(1).Mul(level)
	}
	return level, jet.Jet{}
}

// targetOmega returns the omega at which the long-run state is that of the target variance.
func (c *coordinates) targetOmega(p *params[jet.Jet]) jet.Jet {
	persistence, drift := c.persistence(p)
	omega := persistence.Times(-1).Plus(1).Mul(stateJet(c.equation.exponent(p), jet.Constant(c.target))).Sub(drift)
	for k, mean := range c.regressorMeans {
		omega = omega.AddScaled(-mean, p.varianceRegressors[k])
	}
	return omega
}

// place returns x with the given parameters put in, as far as they are estimated here.
func (c *coordinates) place(x []float64, given []Param) []float64 {
	x = slices.Clone(x)
	put := func(inState bool, unit, origin float64) {
		for k := range c.axes {
			a := &c.axes[k]
			i := slices.IndexFunc(given, func(p Param) bool { return p.Name == a.name })
			if i < 0 || a.inState() != inState {
				continue
			}
			value := given[i].Value
			if a.group == omegaGroup {
				value -= origin
			}
			x[k] = a.variable(value / unit)
		}
	}
	put(false, 1, 0)
	unit, origin := c.stateScale(c.theta(x, false))
	put(true, unit.Float(), origin.Float())
	return x
}

// feasibleSet returns the bounds and constraints in x, with what holds on each constraint's edge.
// It checks here those that only fixed parameters enter. Any x within the bounds will do.
func (c *coordinates) feasibleSet(x []float64) (problem *optimize.Problem, edges []string, err error) {
	n := len(c.axes)
	bounds := make([]float64, 2*n)
	problem = &optimize.Problem{Lower: bounds[:n], Upper: bounds[n:]}
	for k, a := range c.axes {
		problem.Lower[k], problem.Upper[k] = a.lower, a.upper
		if a.reciprocal {
			problem.Lower[k], problem.Upper[k] = 1/a.upper, 1/a.lower
		}
	}
	constraints := c.constraints
	if c.Variance.Targeting && len(c.variance) > 0 && c.group(omegaGroup)[0].lower > 0 {
		constraints = append(slices.Clone(constraints), constraint{"omega is at its floor", func(p *params[jet.Jet]) jet.Jet {
			unit, _ := c.stateScale(p)
			return p.omega[0].Div(unit).Plus(-leastOmega)
		}})
	}
	p := c.theta(x, true)
	for _, constraint := range constraints {
		room := constraint.room(p)
		if len(room.Vars) > 0 {
			problem.Constraints, edges = append(problem.Constraints, c.inVariables(constraint, room, x)), append(edges, constraint.edge)
		} else if !(room.Float() >= -2*margin) || math.IsInf(room.Float(), 0) {
			return nil, nil, errPastEdge(constraint.edge, room.Float())
		}
	}
	return problem, edges, nil
}

func errPastEdge(edge string, room float64) error {
	if edge == persistenceEdge {
		return fault.Errorf(fault.InvalidValue, "spec.fixed", "the fixed values give a persistence of %.6g, and above 1 the "+
			"expected variance grows without end. Lower a beta by the excess, or leave one out to have it estimated", 1-room)
	}
	return fault.Errorf(fault.InvalidValue, "spec.fixed", "the fixed values are outside the feasible set, past the edge where %s", edge)
}

// inVariables turns a constraint on θ into one on x, given its room at the point from.
func (c *coordinates) inVariables(constraint constraint, room jet.Jet, from []float64) optimize.Constraint {
	if !room.Linear() {
		return optimize.Constraint{Evaluate: func(x []float64, derivatives bool, out *jet.Expansion) {
			out.Clear()
			out.Add(1, constraint.room(c.theta(x, derivatives)))
		}}
	}
	offset := room.Float()
	for a, v := range room.Vars {
		offset -= room.First[a].Scale * from[v]
	}
	return optimize.Constraint{Linear: true, Evaluate: func(x []float64, derivatives bool, out *jet.Expansion) {
		if derivatives {
			out.Clear()
			out.Add(1, room)
		}
		out.Value = offset
		for a, v := range room.Vars {
			out.Value += room.First[a].Scale * x[v]
		}
	}}
}
