package service

import (
	"math"
	"slices"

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

// intervalLevel is the confidence of the parameters' intervals.
const intervalLevel = 0.95

func newRecord(model *volatility.Model, clean *series.Series, build contract.Build) *record {
	return &record{Model: model, Data: clean.Summary, Calendar: clean.Calendar, DataWarnings: clean.Warnings, Build: build}
}

// following returns the dates of the next n periods, or empty strings if the data has no dates.
func (r *record) following(n int) []string { return r.Calendar.Following(r.Data.LastDate, n) }

// warnings returns a new list: those on the data, those on the fit, then more.
func (r *record) warnings(more ...fault.Warning) []fault.Warning {
	if r.Model == nil { // Historical VaR needs none.
		return slices.Concat(r.DataWarnings, more)
	}
	return slices.Concat(r.DataWarnings, r.Model.Warnings, more)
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
		NobsEstimated:   m.Estimated,
		Params:          showParams(m),
		Loglik:          m.LogLik,
		Aic:             m.AIC(),
		Bic:             m.BIC(),
		HannanQuinn:     m.HannanQuinn(),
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
		fit.ParamNames = append(fit.ParamNames, p.Name)
		fit.ParamStatus.Add(p.Name, contract.ParamStatus(p.Status))
		if fit.Inference == contract.InferenceNone {
			continue
		}
		test, known := p.Significance(intervalLevel)
		fit.StdErrors.Add(p.Name, orNull(p.StdError, known))
		fit.TStatistics.Add(p.Name, orNull(test.T, known))
		fit.PValues.Add(p.Name, orNull(test.PValue, known))
		fit.ConfidenceIntervals.Add(p.Name, orNull(contract.Interval{Lower: test.Lower, Upper: test.Upper}, known))
	}
	return fit, nil
}

func showParams(m *volatility.Model) (params contract.Params) {
	for _, p := range m.Params {
		params.Add(p.Name, p.Value)
	}
	return params
}

func showReason(reason *fault.Error) contract.Reason {
	return contract.Reason{Code: string(reason.Code), Message: reason.Message}
}

func orNull[T any](x T, defined bool) *T {
	if !defined {
		return nil
	}
	return &x
}
