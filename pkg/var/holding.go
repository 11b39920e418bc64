package valueatrisk

import (
	"math"

	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/pricing"
	"github.com/riskd/riskd/internal/risk/pnl"
	"github.com/riskd/riskd/internal/risk/scenario"
	"github.com/riskd/riskd/pkg/fault"
)

// Units are the units of a model's returns.
type Units string

// A gain of one hundredth is 1 in Percent and 0.01 in Fraction.
// Absolute returns are differences of the price, in its own units.
const (
	Percent  Units = "percent"
	Fraction Units = "fraction"
	Absolute Units = "absolute"
)

// scale is the return that stands for all of a holding, or for one unit of the price.
func (u Units) scale() float64 { return market.Units(u).Scale() }

// ReturnType says how a return follows from two prices.
type ReturnType string

// Over several periods Log returns and Differences add, and Simple returns compound.
const (
	Log        ReturnType = "log"
	Simple     ReturnType = "simple"
	Difference ReturnType = "difference"
)

// Side says which way a holding faces.
type Side string

// A Long holding loses when the price falls, and a Short one when it rises.
const (
	Long  Side = "long"
	Short Side = "short"
)

// lossSign is the loss that a return of 1 brings.
func (s Side) lossSign() float64 {
	if s == Short {
		return 1
	}
	return -1
}

func (s Side) opposite() Side {
	if s == Short {
		return Long
	}
	return Short
}

func (s Side) check() error {
	if s != Long && s != Short {
		return fault.Errorf(fault.InvalidValue, "side", "must be long or short")
	}
	return nil
}

// sideOf returns the way that a holding of this size faces.
func sideOf(size float64) Side {
	if size < 0 {
		return Short
	}
	return Long
}

// compounding returns the rule that joins the returns of so many periods. That of one period stays as it is.
func (p *plan) compounding(periods int) scenario.Compounding {
	if periods == 1 {
		return scenario.Compounding{}
	}
	return scenario.CompoundingOf(market.ReturnType(p.ReturnType), market.Units(p.Units))
}

// compounds says that the returns over the steps are compounded, and so stop at a total loss.
func (p *plan) compounds() bool { return p.ReturnType == Simple && p.steps() > 1 }

// revalue turns a side's loss in log returns into its loss in simple returns.
func (p *plan) revalue(side Side, loss float64) float64 {
	sign := side.lossSign()
	return sign * pricing.SimpleReturn(sign*loss, market.Units(p.Units))
}

// amount converts a loss to money, linearly. It is 0 without a Value.
func (p *plan) amount(loss float64) float64 {
	if p.Value == nil {
		return 0
	}
	return math.Abs(*p.Value) * (loss / p.Units.scale())
}

// figures returns a risk in the units of the returns, with amounts that are in proportion.
func (p *plan) figures(risk pnl.Risk) Figures {
	f := Figures{VaR: risk.VaR, CVaR: risk.ES, VaRAmount: p.amount(risk.VaR), CVaRAmount: p.amount(risk.ES)}
	if p.ReturnType != Log { // These amounts are exact as they stand.
		p.takeExact(&f, f)
	}
	return f
}
