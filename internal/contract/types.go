// Package contract is api/openapi.yaml in Go: the generated request and response types and
// routing, the few types that the generator cannot express, and their strict JSON form.
package contract

import (
	"math"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

// Model is a stored fit. Its two parts are one flat object in JSON.
type Model struct {
	Identity
	Fit
}

// Portfolio is a stored one. Its two parts are one flat object in JSON.
type Portfolio struct {
	PortfolioIdentity
	PortfolioContent
}

// ForecastStep has the figures of one series or those of several, in one flat object.
type ForecastStep struct {
	Step    int     `json:"step"`
	ForDate ForDate `json:"for_date,omitzero"`
	*SingleStep
	*JointStep
}

// The objects keyed by name.
type (
	// Params are the values of a model's parameters.
	Params = Members[float64]
	// FixedParams are the parameters that a spec holds at given values.
	FixedParams = Members[float64]
	// StdErrors are standard errors, nil where undefined.
	StdErrors = Members[*float64]
	// TStatistics are estimates over their standard errors, nil where undefined.
	TStatistics = Members[*float64]
	// PValues are those of the TStatistics.
	PValues = Members[*float64]
	// ConfidenceIntervals are those of the estimates, nil where undefined.
	ConfidenceIntervals = Members[*Interval]
	// ParamStatuses say how each parameter got its value.
	ParamStatuses = Members[ParamStatus]
	// Regressors are columns that go with the rows of the data.
	Regressors = Members[Series]
	// FutureRegressors are the values of regressors at the steps to come.
	FutureRegressors = Members[[]float64]
	// NextRegressors are the values of regressors at the next step.
	NextRegressors = Members[float64]
	// Positions are amounts by asset.
	Positions = Members[float64]
	// Weights are shares of a value, by asset.
	Weights = Members[float64]
	// Trade is a change of Weights or Positions.
	Trade = Members[float64]
	// Shocks are returns by asset.
	Shocks = Members[float64]
	// AssetClasses are those of positions.
	AssetClasses = Members[AssetClass]
	// Tests are the outcomes of diagnostic tests.
	Tests = Members[Test]
	// SkippedTests say why tests have no outcome.
	SkippedTests = Members[Reason]
)

// Interval is a confidence interval.
type Interval struct {
	Lower float64 `json:"lower"`
	Upper float64 `json:"upper"`
}

// Members is a JSON object that keeps its order, which a map would lose.
type Members[V any] []Member[V]

// Member is one name and value of an object.
type Member[V any] struct {
	Name  string
	Value V
}

// Add appends a member.
func (m *Members[V]) Add(name string, value V) {
	*m = append(*m, Member[V]{Name: name, Value: value})
}

// Sorted returns a copy in the order of the names.
func (m Members[V]) Sorted() Members[V] {
	return slices.SortedFunc(slices.Values(m), func(a, b Member[V]) int { return strings.Compare(a.Name, b.Name) })
}

// MarshalJSONTo writes the members as an object.
func (m Members[V]) MarshalJSONTo(enc *jsontext.Encoder) error {
	if err := enc.WriteToken(jsontext.BeginObject); err != nil {
		return err
	}
	for i := range m {
		if err := enc.WriteToken(jsontext.String(m[i].Name)); err != nil {
			return err
		}
		if err := json.MarshalEncode(enc, &m[i].Value); err != nil {
			return err
		}
	}
	return enc.WriteToken(jsontext.EndObject)
}

// UnmarshalJSONFrom reads an object.
func (m *Members[V]) UnmarshalJSONFrom(dec *jsontext.Decoder) error {
	if err := expect(dec, '{', "an object"); err != nil {
		return err
	}
	*m = nil
	for dec.PeekKind() != '}' {
		name, err := dec.ReadToken()
		if err != nil {
			return err
		}
		if len(*m) == maxMembers {
			return tooMany(dec, maxMembers)
		}
		member := Member[V]{Name: name.String()}
		if err := json.UnmarshalDecode(dec, &member.Value); err != nil {
			return err
		}
		*m = append(*m, member)
	}
	_, err := dec.ReadToken()
	return err
}

// Series is a list of numbers in which a gap, null in JSON, is NaN.
type Series []float64

// MarshalJSONTo writes the series with null for each gap.
func (s Series) MarshalJSONTo(enc *jsontext.Encoder) error {
	if err := enc.WriteToken(jsontext.BeginArray); err != nil {
		return err
	}
	for _, x := range s {
		token := jsontext.Float(x)
		if math.IsNaN(x) {
			token = jsontext.Null
		}
		if err := enc.WriteToken(token); err != nil {
			return err
		}
	}
	return enc.WriteToken(jsontext.EndArray)
}

// UnmarshalJSONFrom reads a list of numbers and nulls.
func (s *Series) UnmarshalJSONFrom(dec *jsontext.Decoder) error {
	if values, ok := scanSeries(dec.UnreadBuffer()); ok {
		*s = values
		_, err := dec.ReadValue()
		return err
	}
	// Token by token, a fault has its position.
	if err := expect(dec, '[', "a list of numbers"); err != nil {
		return err
	}
	values := Series{}
	for {
		token, err := dec.ReadToken()
		if err != nil {
			return err
		}
		x := math.NaN()
		switch token.Kind() {
		case ']':
			*s = values
			return nil
		case '0':
			if x, err = token.Float(); err != nil {
				return outOfRange(dec)
			}
		case 'n':
		default:
			return wrongType(dec.StackPointer(), "a number, or null for a gap", token.Kind())
		}
		if len(values) == maxEntries {
			return tooMany(dec, maxEntries)
		}
		values = append(values, x)
	}
}
