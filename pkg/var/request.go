package valueatrisk

import (
	"fmt"
	"math"

	"github.com/riskd/riskd/pkg/fault"
)

// MaxConfidences is the most confidence levels in one Request.
const MaxConfidences = 100

// Method is a way to get from a model to the distribution of losses.
type Method string

// Parametric takes the quantile and tail mean of the fitted distribution. It is exact for one
// period, and does not apply to more: a sum of returns does not follow the one-period law.
const Parametric Method = "parametric"

// Request says which figures to compute.
type Request struct {
	// Confidence lists at least one level, each above 0.5 and below 1.
	Confidence []float64
	// Horizon is the holding period, in periods of the data. 0 means 1.
	Horizon int
	// Method defaults to Parametric.
	Method Method
	// Position, if set, gives the side and asks for amounts of money. Without it the side is long.
	Position *Position
}

// Validate returns the *fault.Error that Compute would, so that a caller can check before it fits.
func (r Request) Validate() error {
	if len(r.Confidence) == 0 {
		return fault.Errorf(fault.InvalidValue, "confidence", "needs at least one level, such as 0.99")
	}
	if len(r.Confidence) > MaxConfidences {
		return fault.Errorf(fault.LimitExceeded, "confidence", "has %d levels; the limit is %d",
			len(r.Confidence), MaxConfidences)
	}
	for i, c := range r.Confidence {
		if !isConfidence(c) {
			return fault.Errorf(fault.InvalidValue, fmt.Sprintf("confidence[%d]", i),
				"must be above 0.5 and below 1, not %v%s", c, likelyConfidence(c))
		}
	}
	if r.Method != "" && r.Method != Parametric {
		return fault.Errorf(fault.InvalidValue, "method", "must be %s", Parametric)
	}
	if r.Horizon != 0 && r.Horizon != 1 {
		return fault.Errorf(fault.InvalidValue, "horizon",
			"must be 1, not %d: parametric VaR holds for one period only", r.Horizon)
	}
	if r.Position != nil {
		return r.Position.validate()
	}
	return nil
}

func isConfidence(c float64) bool {
	return c > 0.5 && c < 1
}

// likelyConfidence reads c as a tail probability, a percentage, or both.
func likelyConfidence(c float64) string {
	for _, meant := range []float64{1 - c, c / 100, 1 - c/100} {
		if isConfidence(meant) && c != 0.5 {
			return fmt.Sprintf("; did you mean %.12g?", meant)
		}
	}
	return ""
}

// Units are the units of a model's returns.
type Units string

// A gain of one hundredth is 1 in Percent and 0.01 in Fraction.
// Absolute returns are differences of the price, in its own units.
const (
	Percent  Units = "percent"
	Fraction Units = "fraction"
	Absolute Units = "absolute"
)

// Position is a holding in the asset that a model describes.
type Position struct {
	// Value is its worth in money or, with Absolute units, the quantity held.
	// It is negative for a short position.
	Value float64
	Units Units
}

func (p *Position) validate() error {
	switch {
	case !isFinite(p.Value):
		return fault.Errorf(fault.InvalidValue, "value", "must be a finite number")
	case p.Units == "":
		return fault.Errorf(UnitsUnknown, "value",
			"amounts of money need the units of the returns: fit with data.units set to percent, "+
				"fraction or absolute, or leave value out")
	case p.Units != Percent && p.Units != Fraction && p.Units != Absolute:
		return fault.Errorf(fault.InvalidValue, "data.units", "must be percent, fraction or absolute")
	}
	return nil
}

// amount converts a loss in the units of the returns to money, linearly.
func (p *Position) amount(loss float64) float64 {
	if p.Units == Percent {
		loss /= 100
	}
	return math.Abs(p.Value) * loss
}
