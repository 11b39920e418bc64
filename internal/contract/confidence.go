package contract

import (
	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/riskd/riskd/pkg/fault"
)

// The contract gives each confidence one plain type, which is what a generated client sends and what
// a response has. A request may use the other form.
type (
	// ConfidenceList is also read from a single number.
	ConfidenceList []float64
	// OneConfidence is also read from a list of one number.
	OneConfidence float64
)

// UnmarshalJSONFrom reads a list of numbers, or one number.
func (c *ConfidenceList) UnmarshalJSONFrom(dec *jsontext.Decoder) error {
	switch dec.PeekKind() {
	case '[':
		return json.UnmarshalDecode(dec, (*[]float64)(c))
	case '0':
		*c = ConfidenceList{0}
		return json.UnmarshalDecode(dec, &(*c)[0])
	default:
		token, err := dec.ReadToken()
		if err != nil {
			return err
		}
		return wrongType(dec.StackPointer(), "a number or a list of numbers", token.Kind())
	}
}

// UnmarshalJSONFrom reads a number, or a list of one.
func (c *OneConfidence) UnmarshalJSONFrom(dec *jsontext.Decoder) error {
	if dec.PeekKind() != '[' {
		return json.UnmarshalDecode(dec, (*float64)(c))
	}
	var list []float64
	if err := json.UnmarshalDecode(dec, &list); err != nil {
		return err
	}
	if len(list) == 1 {
		*c = OneConfidence(list[0])
		return nil
	}
	at := dec.StackPointer()
	hint := ""
	if at == "/confidence" && len(list) > 1 { // Only an evaluation has one at the top.
		hint = "; for several, give each with its own var in levels"
	}
	return fault.ErrorAt(fault.InvalidValue, pathAt(at), "takes exactly one confidence here, not %d%s", len(list), hint)
}
