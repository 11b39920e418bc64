package contract

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/pkg/fault"
)

// PathStep is a step of a problem's path: in JSON a string for a name, and a number for a position.
type PathStep fault.Step

// MarshalJSONTo writes the name or the position.
func (s PathStep) MarshalJSONTo(enc *jsontext.Encoder) error {
	if s.IsEntry {
		return json.MarshalEncode(enc, s.Index)
	}
	return json.MarshalEncode(enc, s.Name)
}

// UnmarshalJSONFrom reads a name or a position.
func (s *PathStep) UnmarshalJSONFrom(dec *jsontext.Decoder) error {
	s.IsEntry = dec.PeekKind() == '0'
	if s.IsEntry {
		return json.UnmarshalDecode(dec, &s.Index)
	}
	return json.UnmarshalDecode(dec, &s.Name)
}

// ProblemOf puts a refusal in the API's words. It leaves out the members that belong to HTTP.
func ProblemOf(refusal *fault.Error) Problem {
	problem := Problem{Code: string(refusal.Code), Field: refusal.Field, Detail: refusal.Error()}
	for _, step := range refusal.Path() {
		problem.Path = append(problem.Path, PathStep(step))
	}
	return problem
}

// pathAt turns the pointer /data/returns/3 into the path data.returns[3], cut short if it is long.
// A pointer does not tell a position from a name of digits, so both count as positions until withNames.
func pathAt(pointer jsontext.Pointer) fault.Path {
	const maxBytes = 100
	var path fault.Path
	for token := range pointer.Tokens() {
		if len(path.String()) > maxBytes {
			return withSuffix(path, "…")
		}
		index, err := strconv.ParseUint(token, 10, 31)
		switch {
		case err == nil && fmt.Sprint(index) == token:
			path = path.Entry(int(index))
		case token != "" || path != nil:
			path = path.Member(faults.Clip(token))
		}
	}
	return path
}

// withNames returns a path into the text with a name for each position that is within an object, such as that of
// the asset 7203.
func withNames(path fault.Path, text []byte) fault.Path {
	path = slices.Clone(path)
	dec := jsontext.NewDecoder(bytes.NewBuffer(text), jsontext.AllowDuplicateNames(true))
	for i, step := range path {
		opening, err := dec.ReadToken()
		if err != nil {
			break
		}
		if step.IsEntry && opening.Kind() == '{' {
			path[i] = fault.Step{Name: strconv.Itoa(step.Index)}
		}
		if i == len(path)-1 || !skipTo(dec, path[i]) {
			break
		}
	}
	return path
}

// skipTo moves a decoder that has just opened a list or an object to the value at a step, if there is one.
func skipTo(dec *jsontext.Decoder, step fault.Step) bool {
	if step.IsEntry {
		for range step.Index {
			if dec.SkipValue() != nil {
				return false
			}
		}
		return true
	}
	for dec.PeekKind() == '"' {
		name, err := dec.ReadToken()
		if err == nil && name.String() == step.Name {
			return true
		}
		if err != nil || dec.SkipValue() != nil {
			return false
		}
	}
	return false
}

// withSuffix returns the path that is spelt as this one and then the suffix, which its last name takes in.
func withSuffix(path fault.Path, suffix string) fault.Path {
	last := max(len(path)-1, 0)
	for last > 0 && path[last].IsEntry {
		last--
	}
	return path[:last].Member(path[last:].String() + suffix)
}
