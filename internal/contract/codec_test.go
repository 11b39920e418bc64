package contract

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/fault"
)

// refusalOf reads a request that must be refused.
func refusalOf(t *testing.T, text string) *fault.Error {
	t.Helper()
	err := Codec{}.Unmarshal([]byte(text), new(FitVarRequest))
	refusal, ok := errors.AsType[*fault.Error](err)
	if !ok {
		t.Fatalf("%s: the error is %v, want a refusal", text, err)
	}
	return refusal
}

func TestRefusalsNameTheFieldAndTheCause(t *testing.T) {
	for _, c := range []struct {
		text          string
		code          fault.Code
		field, phrase string
	}{
		{`{"data": {`, MalformedJSON, "data", "not valid JSON"},
		{`{} {}`, MalformedJSON, "", "goes on"},
		{`{"nonsense": 1, `, MalformedJSON, "", "not valid JSON"},
		{`{"value": -Infinity}`, MalformedJSON, "value", "no NaN or Infinity"},
		{"\xff\xfe{\x00}\x00", MalformedJSON, "", "UTF-16"},
		{"examples/var.json", MalformedJSON, "", "write @"},
		{`[1, 2]`, faults.WrongType, "", "the body must be an object, not a list"},
		{`null`, faults.WrongType, "", "null"},
		{`{"value": 1, "value": 2}`, DuplicateField, "value", "twice"},
		{`{"spec": {"fixed": {"nu": 5, "nu": 6}}}`, DuplicateField, "spec.fixed.nu", "twice"},
		{`{"Horizon": 1}`, UnknownField, "Horizon", `did you mean "horizon"?`},
		{`{"data": {"returnType": "log"}}`, UnknownField, "data.returnType", `did you mean "return_type"?`},
		{`{"distribution": "t"}`, UnknownField, "distribution", `did you mean "spec.distribution"?`},
		{`{"spec": {"volatility": {"p": 1}}}`, UnknownField, "spec.volatility.p", "type, arch"},
		{`{"spec": {"volatility": "gjr"}}`, faults.WrongType, "spec.volatility", `an object, such as {"type": `},
		{`{"spec": {"volatility": {"arch": null}}}`, faults.WrongType, "spec.volatility.arch", "null"},
		{`{"spec": {"fixed": [5]}}`, faults.WrongType, "spec.fixed", "an object"},
		{`{"spec": {"fixed": {"nu": "5"}}}`, faults.WrongType, "spec.fixed.nu", "a number, not a string"},
		{`{"spec": {"presample": ""}}`, fault.InvalidValue, "spec.presample", "backcast"},
		{`{"data": {"units": "percentage"}}`, fault.InvalidValue, "data.units", `did you mean "percent"?`},
		{`{"data": {"units": 1}}`, faults.WrongType, "data.units", "a string"},
		{`{"data": {"returns": null}}`, faults.WrongType, "data.returns", "null"},
		{`{"data": {"returns": [1, "2"]}}`, faults.WrongType, "data.returns[1]", "not a string"},
		{`{"data": {"returns": [[1]]}}`, faults.WrongType, "data.returns[0]", "not a list"},
		{`{"data": {"returns": [1, 1e999]}}`, fault.InvalidValue, "data.returns[1]", "too large"},
		{`{"data": {"dates": ["2024-01-02", null]}}`, faults.WrongType, "data.dates[1]", "null"},
		{`{"horizon": 1.5}`, faults.WrongType, "horizon", "whole number"},
		{`{"horizon": 1e30}`, fault.InvalidValue, "horizon", "too large"},
		{`{"value": 1e999}`, fault.InvalidValue, "value", "too large"},
	} {
		got := refusalOf(t, c.text)
		if got.Code != c.code || got.Field != c.field || !strings.Contains(got.Message, c.phrase) {
			t.Errorf("%s: got %#v; want %s at %q, saying %q", faults.Clip(c.text), got, c.code, c.field, c.phrase)
		}
	}
}

func TestHarmlessSpellingsAreRead(t *testing.T) {
	var req FitVarRequest
	const text = "\uFEFF{\r\n" + `"spec": {"volatility": {"arch": 2.0, "garch": 0}}}`
	assert.NoError(t, Codec{}.Unmarshal([]byte(text), &req))
	if v := req.Spec.Volatility; *v.Arch != 2 || *v.Garch != 0 || v.Asym != nil {
		t.Errorf("read %+v", v)
	}
}

func TestASeriesKeepsEveryBitAndEveryGap(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		sent := Data{Returns: rapid.SliceOf(rapid.OneOf(rapid.Float64(), rapid.Just(math.NaN()))).Draw(t, "values")}
		text, err := Codec{}.Marshal(sent)
		var got Data
		if err := errors.Join(err, Codec{}.Unmarshal(text, &got)); err != nil {
			t.Fatal(err)
		}
		if !slices.EqualFunc(got.Returns, sent.Returns, func(a, b float64) bool {
			return math.Float64bits(a) == math.Float64bits(b)
		}) {
			t.Fatalf("%s was read as %v", text, got.Returns)
		}
	})
}

func TestNoResponseHoldsNaNOrInfinity(t *testing.T) {
	for _, x := range []float64{math.NaN(), math.Inf(1)} {
		for _, response := range []any{
			RiskResult{Var: x},
			Params{{Name: "mu", Value: x}},
			StdErrors{{Name: "mu", Value: &x}},
		} {
			if text, err := (Codec{}).Marshal(response); err == nil {
				t.Errorf("wrote %s", text)
			}
		}
	}
}

func FuzzAnyTextIsReadOrRefused(f *testing.F) {
	f.Add(`{"data":{"prices":[1,null,2e3],"dates":["2024-01-02"],"missing":"drop"},"confidence":[0.99],"value":-1,` +
		`"horizon":1,"spec":{"mean":{"type":"zero"},"volatility":{"type":"gjr","arch":2},"fixed":{"nu":5}}}`)
	f.Fuzz(func(t *testing.T, text string) {
		err := Codec{}.Unmarshal([]byte(text), new(FitVarRequest))
		if err != nil && (!errors.As(err, new(*fault.Error)) || len(err.Error()) > 1000) {
			t.Fatalf("%T: %v", err, err)
		}
	})
}
