package models

import (
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/risk/model"
	"github.com/riskd/riskd/internal/service/document"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/backtest"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// Model is a fit with its provenance. Under historical simulation it has the data's account and no fit.
// Requests share a stored one, and none may change it.
type Model struct {
	document.Model
	// ID and Reply are zero until it has been stored.
	ID    uuid.UUID
	Reply contract.Model
}

// NewModel puts a fit beside the account of its data.
func NewModel(fit model.Model, data *returns.Panel, build document.Build) *Model {
	return &Model{Model: document.Model{Single: fit.Single, Joint: fit.Joint, Data: data.Account(), Build: build}}
}

// Decode reads a stored model, but for its Reply.
func Decode(row store.Model) (*Model, error) {
	what := "model " + row.ID.String()
	stored, err := document.Decode[document.Model](what, row.Document)
	if err != nil {
		return nil, err
	}
	m := &Model{Model: stored, ID: row.ID}
	if !m.isComplete() {
		return nil, document.Unreadable(what, "it holds no fit")
	}
	return m, nil
}

// isComplete reports whether a decoded model has all that its report needs.
func (m *Model) isComplete() bool {
	broken := func(margin *volatility.Model) bool { return margin == nil || margin.Spec.Distribution == nil }
	if m.Joint == nil {
		return !broken(m.Single)
	}
	_, err := m.Joint.Innovation()
	return err == nil && len(m.Data.Members) == len(m.Joint.Assets) && !slices.ContainsFunc(m.Joint.Margins, broken)
}

// Fit returns the model as the risk engine takes it.
func (m *Model) Fit() model.Model {
	return model.Model{Single: m.Single, Asset: m.Data.Summary.Name, Joint: m.Joint}
}

// Following returns the dates of the next n periods, or empty strings if the data has no dates.
func (m *Model) Following(n int) []string {
	return m.Data.Calendar.Following(m.Data.Summary.LastDate, n)
}

// Warnings returns a new list: those on the data, those on the fit, then more.
func (m *Model) Warnings(more ...fault.Warning) []fault.Warning {
	return slices.Concat(m.Data.Warnings, m.Fit().Warnings(), m.Notes, more)
}

// FutureRegressors returns the given regressors or else, for so many steps, those that the data made known.
func (m *Model) FutureRegressors(
	given contract.FutureRegressors, steps int,
) (regressors []volatility.Regressor, warnings []fault.Warning) {
	if len(given) > 0 {
		return request.Regressors(given), nil
	}
	for _, next := range m.Data.Summary.NextRegressors {
		values := slices.Repeat([]float64{next.Value}, steps)
		regressors = append(regressors, volatility.Regressor{Name: next.Name, Values: values})
	}
	if steps > 1 && regressors != nil {
		warnings = append(warnings, fault.Warnf(backtest.HeldRegressors,
			"the regressors are known for the first step only, and were kept for all %d; give others in regressors",
			steps))
	}
	return regressors, warnings
}

// ChooseAssets returns those that a request names, by default all, and their places in a model of several series.
func (m *Model) ChooseAssets(given []string) (assets []string, places []int, err error) {
	if given == nil {
		given = m.Joint.Assets
	}
	if len(given) == 0 {
		return nil, nil, fault.Errorf(fault.InvalidValue, "assets", "is empty; name an asset, or leave it out")
	}
	placeOf := lists.Places(m.Joint.Assets)
	assets = rejoinNames(given, placeOf)
	chosen := make([]bool, len(m.Joint.Assets))
	for k, name := range assets {
		place, known := placeOf[name]
		switch {
		case !known:
			return nil, nil, faults.UnknownAsset(fault.PathOf("assets").Entry(k), name, m.Joint.Assets)
		case chosen[place]:
			return nil, nil, fault.ErrorAt(fault.InvalidValue, fault.PathOf("assets").Entry(k),
				"%s is listed twice", faults.Quote(name))
		}
		chosen[place] = true
		places = append(places, place)
	}
	return assets, places, nil
}

// rejoinNames mends the names that a query has split at their own commas, if any piece is unknown.
// It takes the longest known name, and leaves the pieces after an unknown one as they are.
func rejoinNames(pieces []string, known map[string]int) (names []string) {
	unknown := func(name string) bool {
		_, found := known[name]
		return !found
	}
	if !slices.ContainsFunc(pieces, unknown) {
		return pieces
	}
	for len(pieces) > 0 {
		used, joined := 1, pieces[0]
		for n := 2; n <= len(pieces) && len(joined)+len(pieces[n-1]) < returns.MaxNameBytes; n++ {
			joined += "," + pieces[n-1]
			if !unknown(joined) {
				used = n
			}
		}
		name := strings.Join(pieces[:used], ",")
		names = append(names, name)
		pieces = pieces[used:]
		if unknown(name) {
			return append(names, pieces...)
		}
	}
	return names
}
