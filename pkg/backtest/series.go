package backtest

import (
	"cmp"
	"fmt"
	"math"
	"slices"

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

func (s *Series) validate() error {
	if err := checkSize("outcomes", len(s.Outcomes), len(s.Levels)); err != nil {
		return err
	}
	if len(s.Levels) > 0 || len(s.RiskTheoreticalPnL) == 0 {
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
		if err := s.checkLevel(fmt.Sprintf("levels[%d]", i), level); err != nil {
			return err
		}
	}
	return cmp.Or(
		s.checkColumn("outcomes", s.Outcomes, -largestValue, largestValue),
		s.checkColumn("mean", s.Mean, -largestValue, largestValue),
		s.checkColumn("volatility", s.Volatility, 0, largestValue),
		s.checkColumn("cdf", s.CDF, 0, 1),
		s.checkColumn("realized_variance", s.RealizedVariance, 0, largestValue*largestValue),
		s.checkColumn("actual_pnl", s.ActualPnL, -largestValue, largestValue),
		s.checkColumn("risk_theoretical_pnl", s.RiskTheoreticalPnL, -largestValue, largestValue),
	)
}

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

func (s *Series) checkLevel(field string, level Level) error {
	if len(level.VaR) == 0 {
		return fault.Errorf(fault.InvalidValue, field+".var",
			"needs a value for each of the %d outcomes", len(s.Outcomes))
	}
	if err := cmp.Or(s.checkColumn(field+".var", level.VaR, -largestValue, largestValue),
		s.checkColumn(field+".cvar", level.CVaR, -largestValue, largestValue)); err != nil {
		return err
	}
	for t, cvar := range level.CVaR {
		if cvar < level.VaR[t] {
			return fault.Errorf(fault.InvalidValue, fmt.Sprintf("%s.cvar[%d]", field, t),
				"%v is below the day's VaR of %v. Both are positive for a loss, and CVaR is the larger",
				cvar, level.VaR[t])
		}
	}
	return nil
}

func (s *Series) checkColumn(field string, c Column, least, most float64) error {
	if len(c) > 0 && len(c) != len(s.Outcomes) {
		return fault.Errorf(fault.InvalidValue, field, "has %d values for %d outcomes", len(c), len(s.Outcomes))
	}
	if t := slices.IndexFunc(c, func(v float64) bool { return v < least || v > most }); t >= 0 {
		return fault.Errorf(fault.InvalidValue, fmt.Sprintf("%s[%d]", field, t),
			"%v is not from %g to %g", c[t], least, most)
	}
	return nil
}

// sample is the days of one level that the tests take, as if they were consecutive.
type sample struct {
	*Series
	Level
	// alpha is the chance of a breach.
	alpha float64
	// days index the columns. hits says which of them are breaches, and breaches lists those days.
	days     []int
	hits     []bool
	breaches []int
}

// newSample takes every stride-th day, if it has an outcome and a VaR.
func newSample(s *Series, level Level, stride int) *sample {
	x := &sample{Series: s, Level: level, alpha: 1 - level.Confidence}
	for t := 0; t < len(s.Outcomes); t += stride {
		if !s.Outcomes.has(t) || !level.VaR.has(t) {
			continue
		}
		hit := s.Outcomes[t] < -level.VaR[t]
		x.days = append(x.days, t)
		x.hits = append(x.hits, hit)
		if hit {
			x.breaches = append(x.breaches, t)
		}
	}
	return x
}

// needPositive says why a column cannot be divided by on those days, or returns nil.
func needPositive(name string, c Column, days []int) error {
	if len(c) == 0 {
		return fault.Errorf(NotGiven, "", "it needs %s", name)
	}
	for _, t := range days {
		if math.IsNaN(c[t]) {
			return fault.Errorf(MissingDays, "", "%s is missing on day %d", name, t)
		}
		if c[t] <= 0 {
			return fault.Errorf(fault.InvalidValue, "",
				"it needs a positive %s, and that of day %d is %v", name, t, c[t])
		}
	}
	return nil
}
