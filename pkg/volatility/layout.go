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

// layout is a checked Spec with its parameters laid out. Models share it, so it never changes once made.
type layout struct {
	Spec
	family     *family
	equation   equation
	parameters []parameter
	sizes      [groups]int // how many parameters each group has
	columns    []string    // as Spec.Columns gives them
	stages     []smoothing // of a search
	// linearRegion keeps a feasible set that is the same for all data.
	linearRegion atomic.Pointer[region]

	// The equation's declare sets the rest.

	constraints []constraint
	// starts are those of the variance, the likeliest first. There is at least one.
	starts []start
	// derive, if set, computes the Derived parameters from the others.
	derive func(p jetParams)
	// power is δ in the state s = √h^δ, unless that is a parameter. It is varianceLink by default.
	power float64
	// integrated says that the persistence is 1 by construction.
	integrated bool
	// hyperbolic says that shocks fade as a power of the lag, which counts as a persistence of 1.
	hyperbolic bool
	// kinked says that the news has a corner at e = 0.
	kinked bool
	// newsWidth is the power of 1 − beta that the likely sizes of alpha and gamma follow. If it is 0,
	// the search makes no use of that.
	newsWidth float64
}

// newLayout checks a spec that has its defaults filled in, and lays it out.
func newLayout(spec Spec) (*layout, error) {
	family := spec.Volatility.Type.family()
	if family == &unknownFamily {
		return nil, faults.CheckChoice("spec.volatility.type", spec.Volatility.Type, Types()...)
	}
	if err := cmp.Or(
		spec.Mean.check(),
		family.check(spec),
		spec.Seasonality.check(),
		faults.CheckChoice("spec.presample", spec.Presample, SampleVariance, MeanSquare, Backcast),
	); err != nil {
		return nil, err
	}
	if spec.Distribution.New == nil {
		return nil, fault.Errorf(fault.InvalidValue, "spec.distribution", "the family has no New function")
	}
	l := &layout{Spec: spec, family: family, equation: family.equation, power: varianceLink}
	l.parameters = make([]parameter, 0, 8)
	l.declareMean()
	if err := l.equation.declare(l); err != nil {
		return nil, err
	}
	for _, name := range spec.Volatility.Regressors {
		// Where omega must be positive, so must all that is added to it.
		l.add(varianceRegressorGroup, "variance_"+name, min(l.omegaParameter().lower, 0), unbounded)
	}
	for _, shape := range spec.Distribution.Shape {
		if l.find(shape.Name) >= 0 || !(shape.Lower <= shape.Start && shape.Start <= shape.Upper) {
			return nil, fault.Errorf(fault.InvalidValue, "spec.distribution",
				"the parameter %q needs a name of its own and a start within its bounds", shape.Name)
		}
		l.add(shapeGroup, shape.Name, shape.Lower, shape.Upper)
	}
	if err := cmp.Or(l.checkFixed(), l.declareTargeting()); err != nil {
		return nil, err
	}
	l.stages = l.listStages()
	l.columns = spec.Columns()
	return l, nil
}

// declareMean adds the parameters of the mean.
func (l *layout) declareMean() {
	if l.Mean.Type != ZeroMean {
		l.addUnbounded(muGroup, "mu")
	}
	l.addStableLags(arGroup, "ar", l.Mean.AR, func(p jetParams) []jet.Jet { return p.ar })
	l.addStableLags(maGroup, "ma", l.Mean.MA, func(p jetParams) []jet.Jet {
		negated := make([]jet.Jet, len(p.ma))
		for i, ma := range p.ma {
			negated[i] = ma.Times(-1)
		}
		return negated
	})
	if l.Mean.InMean != "" {
		l.addUnbounded(inMeanGroup, "in_mean")
	}
	for _, name := range l.Mean.Regressors {
		l.addUnbounded(meanRegressorGroup, "mean_"+name)
	}
}

// declareTargeting makes omega a derived parameter, if the spec asks for that.
func (l *layout) declareTargeting() error {
	if !l.Volatility.Targeting {
		return nil
	}
	omega := l.omegaParameter()
	switch {
	case l.integrated:
		return fault.Errorf(fault.UnusedOption, "spec.volatility.targeting",
			"%s has no long-run variance to target", l.Volatility.Type)
	case omega.status == Fixed:
		return fault.Errorf(fault.UnusedOption, "spec.fixed.omega",
			"targeting derives omega: leave out one or the other")
	}
	omega.status = Derived
	return nil
}

// add appends a parameter, which is Estimated unless the spec fixes it. Groups must come in order.
func (l *layout) add(g group, name string, lower, upper float64) {
	p := parameter{name: name, group: g, lower: lower, upper: upper, status: Estimated}
	if value, ok := valueOf(l.Fixed, name); ok {
		p.status = Fixed
		p.value = value
	}
	l.parameters = append(l.parameters, p)
	l.sizes[g]++
}

// addPositiveIntercept adds an omega that keeps the state above 0.
func (l *layout) addPositiveIntercept() { l.add(omegaGroup, "omega", leastOmega, unbounded) }

func (l *layout) addUnbounded(g group, name string) { l.add(g, name, -unbounded, unbounded) }

// addZeroIntercept adds an omega that is always 0.
func (l *layout) addZeroIntercept() {
	l.add(omegaGroup, "omega", 0, 0)
	if l.omegaParameter().status != Fixed {
		l.omegaParameter().status = Derived
	}
}

// addLags adds prefix1, prefix2 and so on, all with the same bounds.
func (l *layout) addLags(g group, prefix string, order int, lower, upper float64) {
	for i := range order {
		l.add(g, lagName(prefix, i), lower, upper)
	}
}

// lagName returns a name such as alpha1, for a lag that counts from 0.
func lagName(prefix string, lag int) string { return prefix + strconv.Itoa(lag+1) }

// require adds a constraint.
func (l *layout) require(edge string, slack func(p jetParams) jet.Jet) {
	l.constraints = append(l.constraints, constraint{edge, slack})
}

// group returns the parameters of one group.
func (l *layout) group(g group) []parameter {
	from := 0
	for _, size := range l.sizes[:g] {
		from += size
	}
	return l.parameters[from : from+l.sizes[g]]
}

// omegaParameter returns the intercept of the state, which every equation has.
func (l *layout) omegaParameter() *parameter { return &l.group(omegaGroup)[0] }

// find returns the place of a parameter in θ, or −1.
func (l *layout) find(name string) int {
	return slices.IndexFunc(l.parameters, func(p parameter) bool { return p.name == name })
}

// estimates counts the parameters that the search estimates in the groups from first to last.
func (l *layout) estimates(first, last group) int {
	count := 0
	for i := range l.parameters {
		p := &l.parameters[i]
		if p.status == Estimated && !p.preset && first <= p.group && p.group <= last {
			count++
		}
	}
	return count
}

// residualsVary reports whether the residuals depend on any estimate.
func (l *layout) residualsVary() bool {
	return l.estimates(muGroup, meanRegressorGroup) > 0 || l.Mean.InMean != ""
}

// checkFixed refuses a fixed parameter that the model lacks, that comes twice or that is out of bounds.
func (l *layout) checkFixed() error {
	for i, fixed := range l.Fixed {
		refuse := func(code fault.Code, format string, args ...any) error {
			return fault.ErrorAt(code, member(fault.PathOf("spec.fixed"), fixed.Name), format, args...)
		}
		place := l.find(fixed.Name)
		if place < 0 {
			names := make([]string, len(l.parameters))
			for k, p := range l.parameters {
				names[k] = p.name
			}
			return refuse(fault.UnusedOption, "the model has no such parameter; it has %v", names)
		}
		if _, twice := valueOf(l.Fixed[:i], fixed.Name); twice {
			return refuse(fault.InvalidValue, "is fixed twice")
		}
		p := l.parameters[place]
		if p.group != shapeGroup { // a fixed value may lie on the edge that estimates stop short of
			p.lower = math.Round(p.lower*1e4) / 1e4
			p.upper = math.Round(p.upper*1e4) / 1e4
		}
		if !(p.lower <= fixed.Value && fixed.Value <= p.upper && num.IsFinite(fixed.Value)) {
			return refuse(fault.InvalidValue, "%v is not a finite number from %v to %v", fixed.Value, p.lower, p.upper)
		}
	}
	return nil
}
