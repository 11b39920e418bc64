package contract

import (
	"fmt"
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
// A pointer does not tell a position from a name of digits, so both count as positions.
func pathAt(pointer jsontext.Pointer) fault.Path {
	const maxBytes = 100
	var path fault.Path
	for token := range pointer.Tokens() {
		if len(path.String()) > maxBytes {
			return withSuffix(path, "…")
		}
		index, err := strconv.ParseUint(token, 10, 32)
		switch {
		case err == nil && fmt.Sprint(index) == token:
			path = path.Entry(int(index))
		case err == nil: // A position would lose the leading zeros.
			path = withSuffix(path, "["+faults.Clip(token)+"]")
		case token != "" || path != nil:
			path = path.Member(faults.Clip(token))
		}
	}
	return path
}

// withSuffix returns the path that is spelt as this one and then the suffix, which its last name takes in.
func withSuffix(path fault.Path, suffix string) fault.Path {
	last := max(len(path)-1, 0)
	for last > 0 && path[last].IsEntry {
		last--
	}
	return path[:last].Member(path[last:].String() + suffix)
}
