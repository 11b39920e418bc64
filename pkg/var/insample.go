package valueatrisk

import (
	"cmp"
	"context"
	"math"

	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/risk/pnl"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// MaxDailyFigures bounds days × confidences in InSample.
const MaxDailyFigures = 20_000_000

// Daily holds the one-period figures of each day at one confidence, in the units of the returns.
type Daily struct {
	Confidence float64
	// VaR and CVaR have one value a day, made from the days before it.
	VaR, CVaR []float64
	// BreachDays lists the days, counted from 0, whose loss was above their VaR.
	BreachDays []int
}

// InSample returns the Parametric figures of each day of a series that the model's Filter gave,
// in the order of the confidences. An empty side is Long. The parameters have seen these days, so
// the breaches describe the fit and are no backtest.
func InSample(
	ctx context.Context, model *volatility.Model, series *volatility.Series, confidence []float64, side Side,
) ([]Daily, error) {
	side = cmp.Or(side, Long)
	if err := cmp.Or(checkConfidence(confidence), side.check()); err != nil {
		return nil, err
	}
	if model == nil || series == nil || len(series.Variances) != len(series.Means) ||
		len(series.Residuals) != len(series.Means) {
		return nil, fault.Errorf(fault.InvalidValue, "",
			"in-sample VaR needs a model and a series with a mean, a variance and a residual for each day")
	}
	days := len(series.Means)
	if days > MaxDailyFigures/len(confidence) {
		return nil, fault.Errorf(fault.LimitExceeded, "confidence", "%d levels × %d days are above the limit of %d",
			len(confidence), days, MaxDailyFigures)
	}
	sign := side.lossSign()
	all := make([]Daily, len(confidence))
	for i, level := range confidence {
		daily := Daily{Confidence: level, VaR: make([]float64, days), CVaR: make([]float64, days)}
		var standard pnl.Risk
		for t, mean := range series.Means {
			if t == 0 || series.Regimes != nil { // only a mixture of regimes changes its shape
				z, err := model.InnovationOn(series, t)
				if err := cmp.Or(err, ctx.Err()); err != nil {
					return nil, err
				}
				x := fitted{z, side}
				standard = pnl.Risk{VaR: x.exceeded(1 - level), ES: x.meanBeyond(1 - level)}
			}
			deviation := math.Sqrt(series.Variances[t])
			daily.VaR[t] = sign*mean + deviation*standard.VaR
			daily.CVaR[t] = sign*mean + deviation*standard.ES
			if !num.IsFinite(daily.CVaR[t]) {
				return nil, errNoFiniteLoss(i, level)
			}
			if sign*(mean+series.Residuals[t]) > daily.VaR[t] {
				daily.BreachDays = append(daily.BreachDays, t)
			}
		}
		all[i] = daily
	}
	return all, nil
}
