package contract

import (
	"bytes"
	"errors"
	"io"
	"math"
	"reflect"
	"slices"
	"strconv"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/base/ordered"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// Limits that apply while a request is read, before it can take much memory.
const (
	// maxEntries bounds a series or its dates. Prices are one more than the returns that they give.
	maxEntries = volatility.MaxObservations + 1
	// maxListed bounds any other list than one of values by day, and any object.
	maxListed = 100_000
	// maxMembers bounds an object of values by name, in their order.
	maxMembers = 5000
	// maxObjects bounds a list of series or of specs.
	maxObjects = 5000
	// MaxBatchPortfolios bounds the list of a batch's portfolios.
	MaxBatchPortfolios = 100_000
)

// Codec is the JSON form of requests and responses.
type Codec struct{}

// Marshal returns a response, with a newline at its end. It fails on NaN and infinities, so no response
// can hold one.
func (Codec) Marshal(v any) ([]byte, error) {
	text, err := json.Marshal(v)
	return append(text, '\n'), err
}

// MarshalCanonical writes a request so that the order of its objects' members does not show.
func MarshalCanonical(w io.Writer, request any) error {
	return json.MarshalWrite(w, request, json.Deterministic(true), json.WithMarshalers(json.JoinMarshalers(
		json.MarshalToFunc(marshalSorted[float64]), json.MarshalToFunc(marshalSorted[Series]),
		json.MarshalToFunc(marshalGap),
	)))
}

// marshalGap writes NaN as null, and hands any other number on to the default.
func marshalGap(enc *jsontext.Encoder, x float64) error {
	if math.IsNaN(x) {
		return enc.WriteToken(jsontext.Null)
	}
	return errors.ErrUnsupported
}

func marshalSorted[V any](enc *jsontext.Encoder, m ordered.Members[V]) error {
	return m.Sorted().MarshalJSONTo(enc)
}

// The options with which a request is read, and those for a batch's.
var (
	strictly   = json.JoinOptions(json.RejectUnknownMembers(true), json.WithUnmarshalers(json.UnmarshalFromFunc(guard)))
	forBatches = json.JoinOptions(strictly, json.WithUnmarshalers(json.UnmarshalFromFunc(guardBatch)))
)

// guardBatch reads a null among a portfolio's amounts as NaN, so that this portfolio can fail alone.
func guardBatch(dec *jsontext.Decoder, target any) error {
	const depth = 4 // the request, its portfolios, one of them, and its amounts
	amount, isNumber := target.(*float64)
	if isNumber && dec.PeekKind() == 'n' && dec.StackDepth() == depth {
		path := slices.Collect(dec.StackPointer().Tokens())
		ofAmounts := slices.Contains([]string{"positions", "weights", "reference", "actual_pnl"}, path[2])
		if path[0] == "portfolios" && ofAmounts {
			*amount = math.NaN()
			return dec.SkipValue()
		}
	}
	return guard(dec, target)
}

// Unmarshal reads a request into the struct that v points to. It refuses, with a *fault.Error,
// whatever it cannot take at its word.
func (Codec) Unmarshal(text []byte, v any) error {
	text = bytes.TrimPrefix(text, []byte("\uFEFF")) // Windows editors start a file with this mark.
	options := strictly
	if _, batch := v.(*BatchRequest); batch {
		options = forBatches
	}
	if err := json.Unmarshal(text, v, options); err != nil {
		return explain(err, text, reflect.TypeOf(v).Elem())
	}
	return nil
}

// guard sees each value before the default decoding, to which errors.ErrUnsupported hands it on.
func guard(dec *jsontext.Decoder, target any) error {
	kind := dec.PeekKind()
	most := maxEntries
	if _, listed := target.(*BatchPortfolio); listed {
		most = MaxBatchPortfolios
	} else if kind == '{' {
		most = maxObjects
	}
	if err := checkLength(dec, most); err != nil {
		return err
	}
	if kind == 'n' {
		// The default would read it as zero.
		if _, err := dec.ReadToken(); err != nil {
			return err
		}
		return fault.ErrorAt(faults.WrongType, pathAt(dec.StackPointer()),
			"must not be null: give a value, or leave it out")
	}
	switch target := target.(type) {
	case *int:
		if kind == '0' {
			return decodeInteger(dec, target)
		}
	case *uint64:
		if kind == '0' {
			return decodeSeed(dec, target)
		}
	case *BatchPortfolio:
		if kind == '"' { // A name alone stands for an object with that name.
			return json.UnmarshalDecode(dec, &target.Name)
		}
	case ordered.Object:
		return decodeMembers(dec, target, kind)
	case enum:
		if kind == '"' && reflect.TypeOf(target).Elem().Kind() == reflect.String {
			return decodeEnum(dec, target)
		}
	}
	return errors.ErrUnsupported
}

// decodeMembers reads an object of values by name, from a JSON value of the given kind.
func decodeMembers(dec *jsontext.Decoder, target ordered.Object, kind jsontext.Kind) error {
	err := target.DecodeAtMost(dec, maxMembers)
	switch {
	case errors.Is(err, ordered.ErrNotObject):
		return wrongType(dec.StackPointer(), "an object", kind)
	case errors.Is(err, ordered.ErrTooMany):
		return tooMany(dec, maxMembers)
	}
	return err
}

// checkLength refuses the next entry of a list that already has the most, or of an object that is full.
func checkLength(dec *jsontext.Decoder, most int) error {
	within, length := dec.StackIndex(dec.StackDepth())
	switch {
	case within == '{' && length > 2*maxListed: // It counts names and values.
		return tooMany(dec, maxListed)
	case within == '[' && length >= int64(most):
		return tooMany(dec, most)
	case within == '[' && length == maxListed && !isByDay(dec.StackPointer().Parent()):
		return tooMany(dec, maxListed)
	}
	return nil
}

// isByDay reports whether a list has an entry for each day of a series, and so may be as long as one.
func isByDay(list jsontext.Pointer) bool {
	return list.LastToken() == "dates" || list.Parent().LastToken() == "regressors"
}

// decodeInteger reads a whole number. It also takes 1.0, which is how languages without an integer type write 1.
func decodeInteger(dec *jsontext.Decoder, target *int) error {
	token, err := dec.ReadToken()
	if err != nil {
		return err
	}
	x, err := token.Float()
	if err != nil || math.Abs(x) > math.MaxInt32 {
		return outOfRange(dec)
	}
	if x != math.Trunc(x) {
		return fault.ErrorAt(faults.WrongType, pathAt(dec.StackPointer()), "must be a whole number, not %g", x)
	}
	*target = int(x)
	return nil
}

// decodeSeed reads a seed. It keeps all 64 bits of one that is written in digits alone.
func decodeSeed(dec *jsontext.Decoder, target *uint64) error {
	token, err := dec.ReadToken()
	if err != nil {
		return err
	}
	*target, err = strconv.ParseUint(token.String(), 10, 64)
	if err == nil {
		return nil
	}
	const exactInFloat = 1 << 53
	x, err := token.Float()
	if err != nil || x < 0 || x > exactInFloat || x != math.Trunc(x) {
		return fault.ErrorAt(fault.InvalidValue, pathAt(dec.StackPointer()),
			"must be a whole number from 0 to 2⁶⁴ − 1")
	}
	*target = uint64(x)
	return nil
}

// expect reads the token that opens a list or an object.
func expect(dec *jsontext.Decoder, kind jsontext.Kind, want string) error {
	token, err := dec.ReadToken()
	if err != nil {
		return err
	}
	if token.Kind() != kind {
		return wrongType(dec.StackPointer(), want, token.Kind())
	}
	return nil
}
