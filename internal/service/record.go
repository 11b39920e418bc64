package service

import (
	"math"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/series"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// record is a fit with its provenance. Its JSON is the stored document, so later releases
// must go on reading these members.
type record struct {
	Model        *volatility.Model    `json:"model"`
	Data         contract.DataSummary `json:"data"`
	Calendar     series.Calendar      `json:"calendar,omitzero"`
	DataWarnings []fault.Warning      `json:"data_warnings,omitzero"`
	Build        contract.Build       `json:"build"`
}

// warnings returns a new list: those on the data, those on the fit, then more.
func (r *record) warnings(more ...fault.Warning) []fault.Warning {
	all := make([]fault.Warning, 0, len(r.DataWarnings)+len(r.Model.Warnings)+len(more))
	return append(append(append(all, r.DataWarnings...), r.Model.Warnings...), more...)
}

// show returns the fit as the API reports it.
func (r *record) show() (contract.Fit, error) {
	m := r.Model
	spec, err := showSpec(m.Spec)
	if err != nil {
		return contract.Fit{}, err
	}
	fit := contract.Fit{
		Spec:            spec,
		Inference:       contract.Inference(m.Inference),
		Nobs:            m.Observations,
		Loglik:          m.LogLik,
		Aic:             m.AIC(),
		Bic:             m.BIC(),
		Converged:       m.Converged,
		Iterations:      m.Iterations,
		Persistence:     m.Persistence,
		HalfLife:        orNull(m.HalfLife()),
		LongRunVariance: orNull(m.LongRunVariance()),
		ParamCovariance: m.Covariance,
		State:           contract.State{Returns: m.State.Returns, Residuals: m.State.Residuals, Variances: m.State.Variances},
		Data:            r.Data,
		Build:           r.Build,
		Warnings:        r.warnings(),
	}
	if fit.LongRunVariance != nil {
		fit.LongRunVolatility = new(math.Sqrt(*fit.LongRunVariance))
	}
	for _, p := range m.Params {
		fit.Params.Add(p.Name, p.Value)
		fit.ParamStatus.Add(p.Name, contract.ParamStatus(p.Status))
		if fit.Inference != contract.InferenceNone {
			fit.StdErrors.Add(p.Name, orNull(p.StdError, p.StdError > 0))
		}
	}
	return fit, nil
}

func orNull(x float64, defined bool) *float64 {
	if !defined {
		return nil
	}
	return &x
}
