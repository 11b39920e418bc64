package volatility

import (
	"math"
	"slices"

	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/internal/num/optimize"
	"github.com/riskd/riskd/pkg/fault"
)

// region is the bounds and constraints in x, with what holds on each constraint's edge.
type region struct {
	problem optimize.Problem
	edges   []string
}

// inside reports whether variable k of x is off its bounds.
func (r *region) inside(x []float64, k int) bool {
	return r.problem.Lower[k] < x[k] && x[k] < r.problem.Upper[k]
}

// feasibleSet returns the region of the search, and checks the constraints that only fixed parameters
// enter. Any x within the bounds will do. A set with straight edges is the same for all data, so the layout
// keeps it.
func (c *coordinates) feasibleSet(x []float64) (*region, error) {
	if r := c.linearRegion.Load(); r != nil {
		return r, nil
	}
	n := len(c.axes)
	bounds := make([]float64, 2*n)
	r := &region{problem: optimize.Problem{Lower: bounds[:n], Upper: bounds[n:], Cone: c.cone()}}
	problem := &r.problem
	for k, a := range c.axes {
		problem.Lower[k], problem.Upper[k] = a.lower, a.upper
		if a.reciprocal {
			problem.Lower[k], problem.Upper[k] = 1/a.upper, 1/a.lower
		}
	}
	constraints := c.constraints
	if c.Volatility.Targeting && len(c.variance) > 0 && c.omegaParameter().lower > 0 { // Omega has no axis to bound.
		constraints = append(slices.Clone(constraints),
			constraint{"omega is at its floor", func(p jetParams) jet.Jet {
				unit, _ := c.stateScale(p)
				return p.omega[0].Div(unit).Plus(-leastOmega)
			}})
	}
	p := c.theta(x, true)
	for _, constraint := range constraints {
		slack := constraint.slack(p)
		if len(slack.Vars) > 0 {
			problem.Constraints = append(problem.Constraints, c.inVariables(constraint, slack, x))
			r.edges = append(r.edges, constraint.edge)
		} else if !(slack.Float() >= -2*margin) || math.IsInf(slack.Float(), 0) {
			return nil, errPastEdge(constraint.edge, slack.Float())
		}
	}
	if !slices.ContainsFunc(problem.Constraints, func(c optimize.Constraint) bool { return !c.Linear }) {
		c.linearRegion.Store(r)
	}
	return r, nil
}

// cone returns the shape of the likelihood in a single beta: the state's level is omega/(1 − beta),
// and the news is summed over about 1/(1 − beta) days.
func (c *coordinates) cone() *optimize.Cone {
	allEstimated := c.estimates(omegaGroup, betaGroup) >= c.sizes[alphaGroup]+c.sizes[gammaGroup]+2
	if c.newsWidth == 0 || c.sizes[betaGroup] != 1 || !allEstimated {
		return nil
	}
	cone := &optimize.Cone{Widths: make([]optimize.Width, 0, len(c.axes))}
	for k := range c.axes {
		a := &c.axes[k]
		switch {
		case a.group == betaGroup:
			cone.Axis = k
		case a.inState():
			cone.Widths = append(cone.Widths, optimize.Width{Variable: k, Power: 1})
		case a.group == alphaGroup || a.group == gammaGroup:
			cone.Widths = append(cone.Widths, optimize.Width{Variable: k, Power: c.newsWidth})
		}
	}
	return cone
}

// errPastEdge refuses fixed values at which a constraint has that negative slack.
func errPastEdge(edge string, slack float64) error {
	if edge == persistenceEdge {
		return fault.Errorf(fault.InvalidValue, "spec.fixed",
			"the fixed values give a persistence of %.6g, and above 1 the expected variance grows without end. "+
				"Lower a beta by the excess, or leave one out to have it estimated", 1-slack)
	}
	return fault.Errorf(fault.InvalidValue, "spec.fixed",
		"the fixed values are outside the feasible set, past the edge where %s", edge)
}

// inVariables turns a constraint on θ into one on x, given its slack at the point from.
func (c *coordinates) inVariables(constraint constraint, slack jet.Jet, from []float64) optimize.Constraint {
	if !slack.Linear() {
		return optimize.Constraint{Evaluate: func(x []float64, derivatives bool, out *jet.Expansion) {
			out.Clear()
			out.Add(1, constraint.slack(c.theta(x, derivatives)))
		}}
	}
	offset := slack.Float()
	for a, v := range slack.Vars {
		offset -= slack.First[a].Scale * from[v]
	}
	return optimize.Constraint{Linear: true, Evaluate: func(x []float64, derivatives bool, out *jet.Expansion) {
		if derivatives {
			out.Clear()
			out.Add(1, slack)
		}
		out.Value = offset
		for a, v := range slack.Vars {
			out.Value += slack.First[a].Scale * x[v]
		}
	}}
}
