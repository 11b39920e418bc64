package volatility

import (
	"math"

	"github.com/riskd/riskd/internal/num/jet"
)

// margin keeps estimates inside the open sets of stationarity and invertibility.
const margin = 1e-6

// leastOmega is omega's lower bound, as a share of the sample variance.
const leastOmega = 1e-8

var unbounded = math.Inf(1)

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

// parameter is one entry of θ.
type parameter struct {
	name         string
	group        group
	lower, upper float64 // for returns and regressors of unit size
	status       Status  // Estimated, Fixed or Derived
	value        float64 // if Fixed
	// preset says that the equation's presolve estimates it before the search.
	preset bool
}

// constraint is an inequality that the parameters must meet, beyond their bounds.
type constraint struct {
	// edge says, for a message, what holds when the slack is zero.
	edge string
	// slack must not be negative.
	slack func(p jetParams) jet.Jet
}

// params is θ, with a view of each group.
type params[T any] struct {
	all                                   []T
	mu, ar, ma, inMean, meanRegressors    []T
	omega, alpha, gamma, beta, own, delta []T
	varianceRegressors, distributionShape []T
}

// θ as plain numbers, and with its derivatives.
type (
	floatParams = *params[float64]
	jetParams   = *params[jet.Jet]
)

// newParams returns zeros for the layout's parameters.
func newParams[T any](l *layout) *params[T] {
	p := &params[T]{all: make([]T, len(l.parameters))}
	views := [groups]*[]T{
		&p.mu, &p.ar, &p.ma, &p.inMean, &p.meanRegressors,
		&p.omega, &p.alpha, &p.gamma, &p.beta, &p.own, &p.delta, &p.varianceRegressors, &p.distributionShape,
	}
	rest := p.all
	for g, size := range l.sizes {
		*views[g] = rest[:size:size]
		rest = rest[size:]
	}
	return p
}

// at returns the i-th of a list, or zero past its end. So a parameter that a model lacks counts as 0.
func at[T any](list []T, i int) (value T) {
	if i < len(list) {
		return list[i]
	}
	return value
}

func oneMinus(j jet.Jet) jet.Jet { return j.Times(-1).Plus(1) }

// inVariance reports whether the group belongs to the variance equation.
func (g group) inVariance() bool { return omegaGroup <= g && g < shapeGroup }
