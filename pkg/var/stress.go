package valueatrisk

import (
	"github.com/riskd/riskd/pkg/fault"
)

// Stress is one stress test: a Replay alone, or any of the other fields together.
type Stress struct {
	// Shocks fix some assets' next returns. The other assets follow conditionally.
	Shocks []Shock
	// Volatility multiplies every standard deviation, and Correlation every correlation. Nil means 1.
	Volatility, Correlation *float64
	// Replay applies the returns of some rows of the Sample.
	Replay *ReplayPeriod
}

// Shock is an asset's return over the next period, in the units of the returns.
type Shock struct {
	Asset  string
	Return float64
}

// ReplayPeriod is a range of rows of the Sample, counted from 0, with both ends included.
type ReplayPeriod struct{ First, Last int }

// StressResult answers a Stress.
type StressResult struct {
	// Results are the risk under the stress. After Shocks they are always Parametric, for one
	// period, and include the shocks' own loss. A Replay has none.
	Results []Result
	// Total and Holdings are the outcome of Shocks or a Replay, the latter in the portfolio's order.
	Total    *StressOutcome
	Holdings []StressOutcome
}

// StressOutcome is the profit of a holding or of the portfolio under a stress, negative for a loss.
type StressOutcome struct {
	// Asset is empty for the portfolio.
	Asset string
	// Return is the asset's own, or the portfolio's.
	Return float64
	// Profit is weight × Return, in the units of the returns. ProfitAmount is the profit in money,
	// and 0 where no value is known. In a Replay both are those of the prices: a Log return r counts as eʳ − 1.
	Profit, ProfitAmount float64
	// ProfitAmountExact is the profit in money that the prices give, if ExactAmounts asked for it.
	ProfitAmountExact *float64
}

func stressPath(i int) fault.Path { return fault.PathOf("stress").Entry(i) }

// check checks a stress test by itself and against the plan.
func (s Stress) check(at fault.Path, p *plan) error {
	switch {
	case s.Replay != nil:
		return s.checkReplay(at.Member("replay"), p)
	case len(s.Shocks) == 0 && !s.scales():
		return fault.ErrorAt(fault.InvalidValue, at,
			"needs shocks, a multiplier of volatility or correlation, or a period to replay")
	case s.Volatility != nil && !(*s.Volatility >= 1.0/maxMultiplier && *s.Volatility <= maxMultiplier):
		return fault.ErrorAt(fault.InvalidValue, at.Member("volatility"),
			"is a multiplier from %v to %v, such as 2, not %v", 1.0/maxMultiplier, maxMultiplier, *s.Volatility)
	case s.Correlation != nil && !(*s.Correlation >= 0 && *s.Correlation <= maxMultiplier):
		return fault.ErrorAt(fault.InvalidValue, at.Member("correlation"),
			"is a multiplier from 0 to %v, such as 1.2, not %v", maxMultiplier, *s.Correlation)
	case len(s.Shocks) == 0 && p.method.withoutModel:
		return fault.ErrorAt(fault.InvalidValue, at,
			"scales the model's matrix, which %s does not use. Set method to filtered_historical", p.Method)
	}
	shocks := at.Member("shocks")
	for _, shock := range s.Shocks {
		if p.ReturnType == Simple && p.Units != "" && shock.Return < -p.Units.scale() {
			return fault.ErrorAt(fault.InvalidValue, assetPath(shocks, shock.Asset),
				"%v is a fall of over 100%%: the units are %s", shock.Return, p.Units)
		}
	}
	return checkHoldings(shocks, s.shocked())
}

// checkReplay is check for a stress test that has a Replay.
func (s Stress) checkReplay(at fault.Path, p *plan) error {
	switch {
	case len(s.Shocks) > 0 || s.scales():
		return fault.ErrorAt(fault.InvalidValue, at,
			"takes the returns as they were, so it goes with no shocks and no multiplier")
	case s.Replay.First < 0 || s.Replay.Last < s.Replay.First:
		return fault.ErrorAt(fault.InvalidValue, at,
			"needs a first row of 0 or more, and a last row that is not before it")
	case s.Replay.Last > s.Replay.First && p.ReturnType == Simple && p.Units == "":
		return fault.ErrorAt(UnitsUnknown, at,
			"simple returns compound, which needs their units: fit with data.units set to percent or fraction")
	}
	return nil
}

// scales says that the test has a multiplier.
func (s Stress) scales() bool { return s.Volatility != nil || s.Correlation != nil }

// shocked lists the shocks as holdings, whose sizes are the returns.
func (s Stress) shocked() []Holding {
	list := make([]Holding, len(s.Shocks))
	for i, shock := range s.Shocks {
		list[i] = Holding{Asset: shock.Asset, Size: shock.Return}
	}
	return list
}
