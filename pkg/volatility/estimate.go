package volatility

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// Estimate is a parameter of a fitted model.
type Estimate struct {
	Name   string  `json:"name"`
	Value  float64 `json:"value"`
	Status Status  `json:"status"`
	// StdError is 0 where there is none.
	StdError float64 `json:"std_error,omitzero"`
}

// Status says where a parameter's value comes from.
type Status string

// The statuses.
const (
	Estimated Status = "estimated"
	// AtBound is estimated, and on the edge of the feasible set.
	AtBound Status = "at_bound"
	Fixed   Status = "fixed"
	// Derived follows from the others, as omega does under targeting.
	Derived Status = "derived"
)

// Significance tests a parameter against zero, by the normal approximation.
type Significance struct {
	// T is the estimate over its standard error, and PValue is two-sided.
	T, PValue float64
	// Lower and Upper bound the confidence interval. They may lie outside the feasible set.
	Lower, Upper float64
}

// Significance returns false if there is no standard error, or the confidence is not inside (0, 1).
func (e Estimate) Significance(confidence float64) (Significance, bool) {
	if !(e.StdError > 0 && confidence > 0 && confidence < 1) {
		return Significance{}, false
	}
	t := e.Value / e.StdError
	half := -distuv.UnitNormal.Quantile((1-confidence)/2) * e.StdError
	return Significance{
		T:      t,
		PValue: math.Erfc(math.Abs(t) / math.Sqrt2),
		Lower:  e.Value - half,
		Upper:  e.Value + half,
	}, true
}
