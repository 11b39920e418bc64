package volatility

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"sync/atomic"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/pkg/fault"
)

// margin keeps estimates inside the open sets of stationarity and invertibility.
const margin = 1e-6

// form is a checked Spec with its parameters laid out.
type form struct {
	Spec
	family      *family
	equation    equation
	parameters  []parameter
	sizes       [groups]int // how many parameters each group has
	constraints []constraint
	columns     []string
	// derive, if set, computes the Derived parameters from the others.
	derive func(p *params[jet.Jet])
	// power is δ in the state s = √h^δ, unless that is a parameter. It is 0 for s = ln h.
	power float64
	// integrated says that the persistence is 1 by construction.
	integrated bool
	// sketches are the starts of the variance: the usual ones unless the family sets them, and then
	// ownSketches.
	sketches, ownSketches []sketch
	stages                []smoothing // of a search
	// kinked says that the news has a corner at e = 0.
	kinked bool
	// newsWidth is the power of 1 − beta that the likely sizes of alpha and gamma follow. If it is 0,
	// the search makes no use of that.
	newsWidth      float64
	straightRegion atomic.Pointer[region]
}

// group is a kind of parameter. Parameters are listed in this order.
type group int

const (
	muGroup group = iota
	arGroup
	maGroup
	inMeanGroup
	meanRegressorGroup
	omegaGroup
	alphaGroup
	gammaGroup
	betaGroup
	ownGroup // of one family alone
	deltaGroup
	varianceRegressorGroup
	shapeGroup
	groups
)

type parameter struct {
	name         string
	group        group
	lower, upper float64 // for returns and regressors of unit size
	status       Status  // Estimated, Fixed or Derived
	value        float64 // if Fixed
	// preset says that least squares estimates it before the search.
	preset bool
}

// constraint is a function of the parameters that must not be negative.
type constraint struct {
	// edge says what holds when it is zero.
	edge string
	room func(p *params[jet.Jet]) jet.Jet
}

// params is a view of all parameters by group, as numbers or as jets.
type params[T any] struct {
	all                                   []T
	mu, ar, ma, inMean, meanRegressors    []T
	omega, alpha, gamma, beta, own, delta []T
	varianceRegressors, distributionShape []T
}

func newParams[T any](f *form) *params[T] {
	p := &params[T]{all: make([]T, len(f.parameters))}
	rest := p.all
	for g, view := range [groups]*[]T{
		&p.mu, &p.ar, &p.ma, &p.inMean, &p.meanRegressors,
		&p.omega, &p.alpha, &p.gamma, &p.beta, &p.own, &p.delta, &p.varianceRegressors, &p.distributionShape,
	} {
		*view, rest = rest[:f.sizes[g]:f.sizes[g]], rest[f.sizes[g]:]
	}
	return p
}

// at returns the i-th of a group, or zero if the model has none.
func at[T any](group []T, i int) (value T) {
	if i < len(group) {
		return group[i]
	}
	return value
}

// layOut takes a spec with its defaults filled in.
func layOut(spec Spec) (*form, error) {
	family := spec.Volatility.Type.family()
	if family == &unknownFamily {
		return nil, faults.CheckChoice("spec.volatility.type", spec.Volatility.Type, Types()...)
	}
	if err := cmp.Or(spec.Mean.check(), family.check(spec), spec.Seasonality.check(),
		faults.CheckChoice("spec.presample", spec.Presample, SampleVariance, MeanSquare, Backcast)); err != nil {
		return nil, err
	}
	if spec.Distribution.New == nil {
		return nil, fault.Errorf(fault.InvalidValue, "spec.distribution", "the family has no New function")
	}
	f := &form{Spec: spec, family: family, equation: family.equation, power: 2, parameters: make([]parameter, 0, 8)}
	f.declareMean()
	if err := f.equation.declare(f); err != nil {
		return nil, err
	}
	for _, name := range spec.Volatility.Regressors {
		// Where omega must be positive, so must all that is added to it.
		f.add(varianceRegressorGroup, "variance_"+name, min(f.group(omegaGroup)[0].lower, 0), math.Inf(1))
	}
	for _, shape := range spec.Distribution.Shape {
		if f.find(shape.Name) >= 0 || !(shape.Lower <= shape.Start && shape.Start <= shape.Upper) {
			return nil, fault.Errorf(fault.InvalidValue, "spec.distribution",
				"the parameter %q needs a name of its own and a start within its bounds", shape.Name)
		}
		f.add(shapeGroup, shape.Name, shape.Lower, shape.Upper)
	}
	if err := cmp.Or(f.checkFixed(), f.declareTargeting()); err != nil {
		return nil, err
	}
	f.stages, f.sketches, f.columns = f.listStages(), f.listSketches(), spec.Columns()
	return f, nil
}

func (f *form) declareMean() {
	if f.Mean.Type != ZeroMean {
		f.addUnbounded(muGroup, "mu")
	}
	f.addStableLags(arGroup, "ar", f.Mean.AR, func(p *params[jet.Jet]) []jet.Jet { return p.ar })
	f.addStableLags(maGroup, "ma", f.Mean.MA, func(p *params[jet.Jet]) []jet.Jet {
		negated := make([]jet.Jet, len(p.ma))
		for i, ma := range p.ma {
			negated[i] = ma.Times(-1)
		}
		return negated
	})
	if f.Mean.InMean != "" {
		f.addUnbounded(inMeanGroup, "in_mean")
	}
	for _, name := range f.Mean.Regressors {
		f.addUnbounded(meanRegressorGroup, "mean_"+name)
	}
}

func (f *form) declareTargeting() error {
	if !f.Volatility.Targeting {
		return nil
	}
	omega := &f.group(omegaGroup)[0]
	switch {
	case f.integrated:
		return fault.Errorf(fault.UnusedOption, "spec.volatility.targeting",
			"%s has no long-run variance to target", f.Volatility.Type)
	case omega.status == Fixed:
		return fault.Errorf(fault.UnusedOption, "spec.fixed.omega",
			"targeting derives omega: leave out one or the other")
	}
	omega.status = Derived
	return nil
}

// add appends a parameter. Groups must come in order.
func (f *form) add(g group, name string, lower, upper float64) {
	p := parameter{name: name, group: g, lower: lower, upper: upper, status: Estimated}
	if i := slices.IndexFunc(f.Fixed, func(fixed Param) bool { return fixed.Name == name }); i >= 0 {
		p.status, p.value = Fixed, f.Fixed[i].Value
	}
	f.parameters = append(f.parameters, p)
	f.sizes[g]++
}

func (f *form) addUnbounded(g group, name string) { f.add(g, name, math.Inf(-1), math.Inf(1)) }

func (f *form) addZeroIntercept() {
	f.add(omegaGroup, "omega", 0, 0)
	if omega := &f.group(omegaGroup)[0]; omega.status != Fixed {
		omega.status = Derived
	}
}

func (f *form) addLags(g group, prefix string, order int, lower, upper float64) {
	for i := range order {
		f.add(g, lagName(prefix, i), lower, upper)
	}
}

func lagName(prefix string, lag int) string { return prefix + strconv.Itoa(lag+1) }

func (f *form) require(edge string, room func(p *params[jet.Jet]) jet.Jet) {
	f.constraints = append(f.constraints, constraint{edge, room})
}

func (f *form) group(g group) []parameter {
	from := 0
	for _, size := range f.sizes[:g] {
		from += size
	}
	return f.parameters[from : from+f.sizes[g]]
}

func (f *form) find(name string) int {
	return slices.IndexFunc(f.parameters, func(p parameter) bool { return p.name == name })
}

// estimates counts the estimated parameters in the groups from first to last.
func (f *form) estimates(first, last group) int {
	count := 0
	for i := range f.parameters {
		if p := &f.parameters[i]; p.status == Estimated && !p.preset && first <= p.group && p.group <= last {
			count++
		}
	}
	return count
}

// residualsVary reports whether the residuals depend on any estimate.
func (f *form) residualsVary() bool {
	return f.estimates(muGroup, meanRegressorGroup) > 0 || f.Mean.InMean != ""
}

func (s *Spec) meanLags() int  { return max(s.Mean.AR, s.Mean.MA) }
func (s *Spec) shockLags() int { return max(s.Volatility.Arch, s.Volatility.Asym) }
func (s *Spec) stateLags() int { return max(s.shockLags(), s.Volatility.Garch) }
func (s *Spec) lags() int      { return max(s.meanLags(), s.stateLags()) }

func (f *form) checkFixed() error {
	for i, fixed := range f.Fixed {
		place := f.find(fixed.Name)
		field := member("spec.fixed", fixed.Name)
		if place < 0 {
			names := make([]string, len(f.parameters))
			for k, p := range f.parameters {
				names[k] = p.name
			}
			return fault.Errorf(fault.UnusedOption, field, "the model has no such parameter; it has %v", names)
		}
		if slices.ContainsFunc(f.Fixed[:i], func(p Param) bool { return p.Name == fixed.Name }) {
			return fault.Errorf(fault.InvalidValue, field, "is fixed twice")
		}
		p := f.parameters[place]
		if p.group != shapeGroup { // a fixed value may lie on the edge that estimates stop short of
			p.lower = math.Round(p.lower*1e4) / 1e4
			p.upper = math.Round(p.upper*1e4) / 1e4
		}
		if !(p.lower <= fixed.Value && fixed.Value <= p.upper && num.IsFinite(fixed.Value)) {
			return fault.Errorf(fault.InvalidValue, field, "%v is not a finite number from %v to %v",
				fixed.Value, p.lower, p.upper)
		}
	}
	return nil
}
