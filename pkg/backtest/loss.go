package backtest

import (
	"math"

	"github.com/riskd/riskd/pkg/fault"
)

// Loss scores a day's forecast by its outcome r. Lower is better.
type Loss string

// The losses. I is 1 on a breach, α is 1 − confidence, h is the forecast variance, and v is
// Series.RealizedVariance or else (r − mean)².
const (
	// Quantile is (α − I)·(r + VaR).
	Quantile Loss = "quantile"
	// FZ0 is −I·(r + VaR)/(α·CVaR) + VaR/CVaR + ln CVaR − 1. See Patton, Ziegel and Chen (2019), "Dynamic
	// semiparametric models for expected shortfall (and Value-at-Risk)", Journal of Econometrics 211(2).
	FZ0 Loss = "fz0"
	// QLIKE is ln h + v/h.
	QLIKE Loss = "qlike"
	// RMSE is the root of the mean of (v − h)².
	RMSE Loss = "rmse"
)

// needsLevel reports whether the loss judges the forecasts at one confidence, and not the variance.
func (l Loss) needsLevel() bool { return l == Quantile || l == FZ0 }

// overall turns the mean of the daily losses into the figure that is reported.
func (l Loss) overall(mean float64) float64 {
	if l == RMSE {
		return math.Sqrt(mean)
	}
	return mean
}

// dailyLosses scores each day, and is missing on those that lack an input. A loss that is undefined on a day
// that has them is an error: to drop that day would reward the forecast.
func (s *Series) dailyLosses(loss Loss, level Level) (Column, error) {
	switch {
	case loss == FZ0 && len(level.CVaR) == 0:
		return nil, fault.Errorf(NotGiven, "", "it needs CVaR")
	case !loss.needsLevel() && len(s.Volatility) == 0:
		return nil, fault.Errorf(NotGiven, "", "it needs volatility")
	}
	losses := make(Column, len(s.Outcomes))
	alpha := 1 - level.Confidence
	for t, r := range s.Outcomes {
		var input float64 // r + VaR, or v
		if loss.needsLevel() {
			input = r + level.VaR[t]
		} else {
			surprise := r - s.Mean.or(t, 0)
			input = s.RealizedVariance.or(t, surprise*surprise)
		}
		losses[t] = input
		if math.IsNaN(input) {
			continue
		}
		switch loss {
		case Quantile:
			losses[t] = alpha*input - min(input, 0)
		case FZ0:
			cvar := level.CVaR[t]
			if cvar <= 0 {
				return nil, needPositive("CVaR", level.CVaR, []int{t})
			}
			losses[t] = (level.VaR[t]-min(input, 0)/alpha)/cvar + math.Log(cvar) - 1
		case QLIKE:
			h := s.Volatility[t] * s.Volatility[t]
			if h == 0 {
				return nil, fault.Errorf(fault.InvalidValue, "",
					"it needs a positive variance, and that of day %d is 0", t)
			}
			losses[t] = math.Log(h) + input/h
		case RMSE:
			miss := input - s.Volatility[t]*s.Volatility[t]
			losses[t] = miss * miss
		}
		if math.Abs(losses[t]) > 1e150 { // its square must be finite too
			return nil, errOverflow
		}
	}
	return losses, nil
}

// meanLoss returns the loss over all days that have one.
func (s *Series) meanLoss(loss Loss, level Level) (*float64, error) {
	losses, err := s.dailyLosses(loss, level)
	if err != nil {
		return nil, err
	}
	var sum, days float64
	for t, value := range losses {
		if losses.has(t) {
			sum += value
			days++
		}
	}
	if days == 0 {
		return nil, fault.Errorf(MissingDays, "", "no day has both an outcome and a forecast")
	}
	return new(loss.overall(sum / days)), nil
}
