package service

import (
	"context"
	"math"
	"time"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/platform/metrics"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// single is a record of one series.
type single struct{ *record }

func (m single) converged() bool         { return m.Model.Converged }
func (m single) doubts() []fault.Warning { return m.Model.Warnings }

func (m single) recipe() recipe {
	return singleRecipe{asset: m.Data.Summary.Name, spec: m.Model.Spec, inference: m.Model.Inference, start: m.Model}
}

func (m single) filterCost() time.Duration { return marginCost(m.Model) }

func marginCost(m *volatility.Model) time.Duration {
	const perReturn, perTerm = 20 * time.Nanosecond, 5 * time.Nanosecond
	const perRegime = 2 * time.Microsecond // Its quantiles are searched for.
	v := &m.Spec.Volatility
	return time.Duration(m.Observations) * (perReturn + perTerm*time.Duration(len(m.Params)+len(m.State.Memory)/50) +
		perRegime*time.Duration(v.Regimes))
}

func (m single) advance(ctx context.Context, added *returns.Panel, _ volatility.Runner) (after estimate, err error) {
	after.Model, err = m.Model.Advance(ctx, added.Series[0].Data)
	return after, err
}

func (m single) show() (fit contract.Fit, err error) {
	model := m.Model
	fit = showEstimates(model.Params, model.ParamCovariance, model.Inference)
	fit.Nobs = model.Observations
	fit.NobsEstimated = model.Estimated
	fit.Converged = model.Converged
	fit.Iterations = model.Iterations
	fit.Loglik = &model.LogLik
	fit.Aic = new(model.AIC())
	fit.Bic = new(model.BIC())
	fit.HannanQuinn = new(model.HannanQuinn())
	fit.Persistence, fit.HalfLife = model.Persistence, orNull(model.HalfLife())
	fit.LongRunVariance = orNull(model.LongRunVariance())
	if fit.LongRunVariance != nil {
		fit.LongRunVolatility = new(math.Sqrt(*fit.LongRunVariance))
	}
	fit.State = &contract.State{
		Returns:   model.State.Returns,
		Residuals: model.State.Residuals,
		Variances: model.State.Variances,
	}
	if p := model.Pattern; p != nil {
		fit.Pattern = &contract.Pattern{Clock: p.Times, Coefficients: p.Coefficients}
		for _, clock := range p.Times {
			fit.Pattern.Factors = append(fit.Pattern.Factors, p.Factor(clock))
		}
	}
	fit.Spec = showSpec(model.Spec)
	fit.Regimes, err = showRegimes(model)
	return fit, err
}

func showRegimes(model *volatility.Model) (shown []contract.Regime, err error) {
	regimes, err := model.Regimes()
	for _, r := range regimes {
		shown = append(shown, contract.Regime{
			Transitions: r.Transitions,
			Duration:    r.Duration,
			Share:       r.Share,
			Probability: r.Probability,
			Volatility:  math.Sqrt(r.Variance),
		})
	}
	return shown, err
}

type singleRecipe struct {
	// asset is empty if the series has no name.
	asset     string
	spec      volatility.Spec
	inference volatility.Inference
	// start is nil for a first fit.
	start *volatility.Model
}

func (r singleRecipe) labels() metrics.Model       { return labelsOf(r.spec) }
func (r singleRecipe) cost(rows int) time.Duration { return r.spec.Cost(rows) }

func (r singleRecipe) fit(
	ctx context.Context, data *returns.Panel, fitOne FitFunc, _ volatility.Runner,
) (found estimate, err error) {
	options := volatility.FitOptions{Inference: r.inference}
	if r.start != nil {
		options.Start = r.start.Values()
	}
	found.Model, err = fitOne(ctx, r.spec, data.Series[0].Data, options)
	return found, err
}
