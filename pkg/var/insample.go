package valueatrisk

import (
	"cmp"
	"context"
	"math"

	"github.com/riskd/riskd/internal/num"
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
	sign := side.sign()
	all := make([]Daily, len(confidence))
	for i, c := range confidence {
		d := Daily{Confidence: c, VaR: make([]float64, days), CVaR: make([]float64, days)}
		var level, beyond float64
		for t, mean := range series.Means {
			if t == 0 || series.Regimes != nil { // only a mixture of regimes changes its shape
				z, err := model.InnovationOn(series, t)
				if err = cmp.Or(err, ctx.Err()); err != nil {
					return nil, err
				}
				level = fitted{z, side}.exceeded(1 - c)
				beyond = fitted{z, side}.meanBeyond(1 - c)
			}
			deviation := math.Sqrt(series.Variances[t])
			d.VaR[t], d.CVaR[t] = sign*mean+deviation*level, sign*mean+deviation*beyond
			if !num.IsFinite(d.CVaR[t]) {
				return nil, errNoFiniteLoss(i, c)
			}
			if sign*(mean+series.Residuals[t]) > d.VaR[t] {
				d.BreachDays = append(d.BreachDays, t)
			}
		}
		all[i] = d
	}
	return all, nil
}
