package volatility

import (
	"slices"

	"github.com/riskd/riskd/internal/num/jet"
)

// coordinates map the optimizer's variables x to the parameters θ. The data keep their units;
// x is what the estimated parameters would be for data of unit size, so no search depends on scale.
type coordinates struct {
	*layout
	*sample
	axes []axis
	// values are those of the fixed and the preset parameters, and regression gave the latter.
	values     []float64
	regression *harRegression
	// target is the variance that the state is measured against, and that targeting aims at.
	target float64
	// regressorMeans are those of the variance's regressors.
	regressorMeans []float64
	jets           jetParams // what theta last returned
}

// axis is one variable: θ = unit·x, or θ = 1/x for a positive shape, in which the likelihood is
// much nearer to quadratic.
type axis struct {
	*parameter
	place      int // in θ
	unit       float64
	reciprocal bool
}

// newCoordinates gives each parameter that the search estimates an axis.
func newCoordinates(l *layout, s *sample, target float64) *coordinates {
	c := &coordinates{
		layout: l,
		sample: s,
		target: target,
		axes:   make([]axis, 0, len(l.parameters)),
		values: make([]float64, len(l.parameters)),
	}
	for _, column := range s.variance {
		c.regressorMeans = append(c.regressorMeans, average(column))
	}
	k := 0 // place in the group
	for i := range l.parameters {
		p := &l.parameters[i]
		k++
		if i == 0 || p.group != l.parameters[i-1].group {
			k = 0
		}
		c.values[i] = p.value
		if p.status != Estimated || p.preset {
			continue
		}
		a := axis{parameter: p, place: i, unit: 1, reciprocal: p.group == shapeGroup && p.lower > 0}
		switch {
		case p.group == muGroup:
			a.unit = s.sampleSD
		case p.group == inMeanGroup && l.Mean.InMean == VarianceInMean:
			a.unit = 1 / s.sampleSD
		case p.group == meanRegressorGroup:
			a.unit = s.sampleSD / rootMeanSquare(s.mean[k])
		case p.group == varianceRegressorGroup:
			a.unit = 1 / rootMeanSquare(s.variance[k])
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
	value = 1 / x
	switch x { // On a bound, θ is exactly that bound.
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
func (c *coordinates) theta(x []float64, derivatives bool) jetParams {
	if c.jets == nil {
		c.jets = newParams[jet.Jet](c.layout)
	}
	p := c.jets
	for i := range c.parameters {
		p.all[i] = jet.Constant(c.values[i])
	}
	for k := range c.axes {
		a := &c.axes[k]
		switch {
		case !derivatives:
			value, _, _ := a.at(x[k])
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
	unit, offset := c.stateScale(p)
	for k := range c.axes {
		a := &c.axes[k]
		switch {
		case !a.inState():
		case len(unit.Vars) == 0:
			p.all[a.place] = p.all[a.place].Times(unit.Float())
		default:
			p.all[a.place] = p.all[a.place].Mul(unit)
		}
	}
	switch {
	case c.Volatility.Targeting:
		p.omega[0] = c.targetOmega(p)
	case c.omegaParameter().status == Estimated && !offset.Value.Zero():
		p.omega[0] = p.omega[0].Add(offset)
	}
	return p
}

// processAt returns the process at x, without smoothing. It overwrites what theta last returned.
func (c *coordinates) processAt(x []float64) *process {
	return newProcess(c.layout, c.floats(c.theta(x, false)), kink{})
}

// stateScale returns how omega changes with the data's scale: it is offset + unit·x.
func (c *coordinates) stateScale(p jetParams) (unit, offset jet.Jet) {
	delta := c.exponent(p)
	level := stateJet(delta, jet.Constant(c.target))
	if delta.Float() == logLink {
		return jet.Constant(1), oneMinus(jet.Sum(p.beta)).Mul(level)
	}
	return level, jet.Jet{}
}

// targetOmega returns the omega at which the long-run state is that of the target variance.
func (c *coordinates) targetOmega(p jetParams) jet.Jet {
	persistence, drift := c.persistence(p)
	omega := oneMinus(persistence).Mul(stateJet(c.exponent(p), jet.Constant(c.target))).Sub(drift)
	for k, mean := range c.regressorMeans {
		omega = omega.AddScaled(-mean, p.varianceRegressors[k])
	}
	return omega
}

// place returns x with the given parameters put in, as far as they are estimated here.
func (c *coordinates) place(x []float64, given []Param) []float64 {
	x = slices.Clone(x)
	put := func(inState bool, unit, offset float64) {
		for k := range c.axes {
			a := &c.axes[k]
			value, found := valueOf(given, a.name)
			if !found || a.inState() != inState {
				continue
			}
			if a.group == omegaGroup {
				value -= offset
			}
			x[k] = a.variable(value / unit)
		}
	}
	put(false, 1, 0) // first those on which the scale of the state depends
	unit, offset := c.stateScale(c.theta(x, false))
	put(true, unit.Float(), offset.Float())
	return x
}
