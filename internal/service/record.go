package service

import (
	"slices"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/service/wire"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// record is a fit with its provenance. Its JSON is the stored document, so later releases
// must go on reading these members.
type record struct {
	estimate
	Data  returns.Account `json:"data"`
	Build contract.Build  `json:"build"`
	// Added counts the returns that its parent had not seen.
	Added int `json:"added,omitzero"`
	// Notes are warnings on the call that made this version. Later versions do not inherit them.
	Notes []fault.Warning `json:"notes,omitzero"`
}

// estimate has one of its members, or for historical VaR neither.
type estimate struct {
	Model *volatility.Model `json:"model,omitzero"`
	Joint *covariance.Model `json:"joint,omitzero"`
}

func (r *record) fitted() fitted {
	if r.Joint != nil {
		return joint{r}
	}
	return single{r}
}

// whole reports whether a decoded record can be shown.
func (r *record) whole() bool {
	broken := func(m *volatility.Model) bool { return m == nil || m.Spec.Distribution == nil }
	if m := r.Joint; m != nil {
		_, malformed := m.Innovation()
		return malformed == nil && len(r.Data.Members) == len(m.Assets) && !slices.ContainsFunc(m.Margins, broken)
	}
	return !broken(r.Model)
}

// estimatesAny reports whether the data decided anything. A joint model always takes its targets from it.
func (r *record) estimatesAny() bool {
	free := func(p volatility.Estimate) bool {
		return p.Status == volatility.Estimated || p.Status == volatility.AtBound
	}
	return r.Joint != nil || r.Model.Spec.Volatility.Targeting || slices.ContainsFunc(r.Model.Params, free)
}

// following returns the dates of the next n periods, or empty strings if the data has no dates.
func (r *record) following(n int) []string {
	return r.Data.Calendar.Following(r.Data.Summary.LastDate, n)
}

// warnings returns a new list: those on the data, those on the fit, then more.
func (r *record) warnings(more ...fault.Warning) []fault.Warning {
	if r.estimate == (estimate{}) {
		return slices.Concat(r.Data.Warnings, more)
	}
	return slices.Concat(r.Data.Warnings, r.fitted().doubts(), r.Notes, more)
}

// show returns the fit as the API reports it.
func (r *record) show() (contract.Fit, error) {
	fit, err := r.fitted().show()
	fit.Data, fit.Alignment, fit.Build, fit.Warnings = wire.ToSummary(r.Data.Summary), wire.ToAlignment(r.Data.Alignment), r.Build, r.warnings()
	return fit, err
}

// showEstimates starts a fit with its parameters and what is inferred of them.
func showEstimates(params []volatility.Estimate, covariance [][]float64, inference volatility.Inference) contract.Fit {
	const intervalLevel = 0.95
	fit := contract.Fit{Inference: contract.Inference(inference), Params: showParams(params)}
	if len(covariance) > 0 {
		fit.ParamCovariance = covariance
	}
	for _, p := range params {
		fit.ParamNames = append(fit.ParamNames, p.Name)
		fit.ParamStatus.Add(p.Name, contract.ParamStatus(p.Status))
		if inference == volatility.NoInference {
			continue
		}
		test, known := p.Significance(intervalLevel)
		fit.StdErrors.Add(p.Name, orNull(p.StdError, known))
		fit.TStatistics.Add(p.Name, orNull(test.T, known))
		fit.PValues.Add(p.Name, orNull(test.PValue, known))
		fit.ConfidenceIntervals.Add(p.Name, orNull(contract.Interval{Lower: test.Lower, Upper: test.Upper}, known))
	}
	return fit
}

func showParams(estimates []volatility.Estimate) (params contract.Params) {
	for _, p := range estimates {
		params.Add(p.Name, p.Value)
	}
	return params
}

func decodeRecord(row store.Model) (record, error) {
	what := "model " + row.ID.String()
	rec, err := decodeStored[record](what, row.Document)
	if err == nil && !rec.whole() {
		err = errUnreadable(what, "it holds no fit")
	}
	return rec, err
}
