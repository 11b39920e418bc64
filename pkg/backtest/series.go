package backtest

import (
	"cmp"
	"slices"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/pkg/fault"
	valueatrisk "github.com/riskd/riskd/pkg/var"
)

// Series holds outcomes beside the forecasts that were made for them, all in the same units.
// Every column has the length of Outcomes or, if optional, may be empty.
type Series struct {
	// Outcomes are the holding's returns or its hypothetical P&L. A loss is negative.
	Outcomes Column `json:"outcomes"`
	// Horizon is the number of days that an outcome spans; the next begins one day later. 0 means 1.
	Horizon int `json:"horizon,omitzero"`
	// Levels may be empty only if RiskTheoreticalPnL is given.
	Levels []Level `json:"levels"`

	// Mean and Volatility, both optional, are the forecast mean and standard deviation.
	Mean       Column `json:"mean,omitempty"`
	Volatility Column `json:"volatility,omitempty"`
	// CDF, optional, is the forecast probability of an outcome at or below the one that came.
	// It may be missing on days without a breach.
	CDF Column `json:"cdf,omitempty"`
	// RealizedVariance, optional, replaces (outcome − mean)² as the target of QLIKE and RMSE.
	RealizedVariance Column `json:"realized_variance,omitempty"`

	// ActualPnL, optional, is the actual P&L. Traffic lights then take the larger count of breaches.
	ActualPnL Column `json:"actual_pnl,omitempty"`
	// RiskTheoreticalPnL, optional, is the P&L of the risk model's own pricing, for Attribution.
	RiskTheoreticalPnL Column `json:"risk_theoretical_pnl,omitempty"`
}

// Level holds the forecasts at one confidence. Both are positive for a loss, and CVaR is optional.
type Level struct {
	// Confidence is above 0.5 and below 1, such as 0.99.
	Confidence float64 `json:"confidence"`
	VaR        Column  `json:"var"`
	CVaR       Column  `json:"cvar,omitempty"`
}

// largestValue leaves room for the eighth powers in the variance of a squared error of variances.
const largestValue = 1e30

func (s *Series) horizon() int { return cmp.Or(s.Horizon, 1) }

// validate returns the first thing that is wrong with the series.
func (s *Series) validate() error {
	if err := checkSize("outcomes", len(s.Outcomes), len(s.Levels)); err != nil {
		return err
	}
	if len(s.Levels) > 0 || len(s.RiskTheoreticalPnL) == 0 {
		// The horizon and the confidences follow the rules of a VaR, by a method that takes any horizon.
		request := valueatrisk.Request{Method: valueatrisk.Historical, Horizon: s.Horizon}
		for _, level := range s.Levels {
			request.Confidence = append(request.Confidence, level.Confidence)
		}
		if err := request.Validate(); err != nil {
			return err
		}
	} else if s.horizon() != 1 {
		return fault.Errorf(fault.InvalidValue, "horizon", "P&L attribution takes one-day outcomes")
	}
	for i, level := range s.Levels {
		if err := s.checkLevel(level); err != nil {
			return faults.Nest(err, fault.PathOf("levels").Entry(i))
		}
	}
	return cmp.Or(
		s.checkAmounts("outcomes", s.Outcomes),
		s.checkAmounts("mean", s.Mean),
		s.checkColumn("volatility", s.Volatility, 0, largestValue),
		s.checkColumn("cdf", s.CDF, 0, 1),
		s.checkColumn("realized_variance", s.RealizedVariance, 0, largestValue*largestValue),
		s.checkAmounts("actual_pnl", s.ActualPnL),
		s.checkAmounts("risk_theoretical_pnl", s.RiskTheoreticalPnL),
	)
}

// checkSize bounds the days and the figures of a series. Errors call its days field.
func checkSize(field string, days, levels int) error {
	switch {
	case days < 1:
		return fault.Errorf(fault.TooFewObservations, field, "there is no day to test")
	case days > MaxDays:
		return fault.Errorf(fault.LimitExceeded, field, "%d days to test are above the limit of %d", days, MaxDays)
	case levels > MaxFigures/days:
		return fault.Errorf(fault.LimitExceeded, "confidence", "%d levels × %d days are above the limit of %d",
			levels, days, MaxFigures)
	}
	return nil
}

// checkLevel checks the forecasts at one confidence. The fields of its errors lie within the level.
func (s *Series) checkLevel(level Level) error {
	if len(level.VaR) == 0 {
		return fault.Errorf(fault.InvalidValue, "var", "needs a value for each of the %d outcomes", len(s.Outcomes))
	}
	if err := cmp.Or(s.checkAmounts("var", level.VaR), s.checkAmounts("cvar", level.CVaR)); err != nil {
		return err
	}
	for t, cvar := range level.CVaR {
		if cvar < level.VaR[t] {
			return fault.ErrorAt(fault.InvalidValue, fault.PathOf("cvar").Entry(t),
				"%v is below the day's VaR of %v. Both are positive for a loss, and CVaR is the larger",
				cvar, level.VaR[t])
		}
	}
	return nil
}

// checkAmounts is checkColumn for values of either sign.
func (s *Series) checkAmounts(field string, c Column) error {
	return s.checkColumn(field, c, -largestValue, largestValue)
}

// checkColumn refuses a column that is neither empty nor as long as the outcomes, or a value out of range.
func (s *Series) checkColumn(field string, c Column, least, most float64) error {
	if len(c) > 0 && len(c) != len(s.Outcomes) {
		return fault.Errorf(fault.InvalidValue, field, "has %d values for %d outcomes", len(c), len(s.Outcomes))
	}
	t := slices.IndexFunc(c, func(v float64) bool { return v < least || v > most })
	if t >= 0 {
		return fault.ErrorAt(fault.InvalidValue, fault.PathOf(field).Entry(t),
			"%v is not from %g to %g", c[t], least, most)
	}
	return nil
}
