package contract

import (
	"bytes"
	"errors"
	"io"
	"reflect"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/pkg/fault"
)

// Codes of requests that do not fit the contract.
const (
	MalformedJSON  fault.Code = "malformed_json"
	UnknownField   fault.Code = "unknown_field"
	DuplicateField fault.Code = "duplicate_field"
)

// explain turns an error from decoding text into root into one for the person who wrote the text.
func explain(err error, text []byte, root reflect.Type) error {
	// Decoding stops at the first fault, but broken syntax further on matters more.
	if err := checkSyntax(text); err != nil {
		return err
	}
	if refusal, ok := errors.AsType[*fault.Error](err); ok {
		return refusal
	}
	if syntactic, ok := errors.AsType[*jsontext.SyntacticError](err); ok {
		return fault.Errorf(DuplicateField, fieldPath(syntactic.JSONPointer), "is given twice")
	}
	semantic, ok := errors.AsType[*json.SemanticError](err)
	switch {
	case !ok:
		return err
	case errors.Is(err, json.ErrUnknownName):
		return unknownField(semantic.JSONPointer, semantic.GoType, root)
	case errors.Is(err, strconv.ErrRange):
		return fault.Errorf(fault.InvalidValue, fieldPath(semantic.JSONPointer), "is too large a number")
	default:
		return wrongType(semantic.JSONPointer, describeType(semantic.GoType), semantic.JSONKind)
	}
}

// checkSyntax refuses text that is not exactly one JSON value.
func checkSyntax(text []byte) error {
	dec := jsontext.NewDecoder(bytes.NewBuffer(text), jsontext.AllowDuplicateNames(true))
	_, err := dec.ReadValue()
	if err == nil {
		end := dec.InputOffset()
		if _, err := dec.ReadToken(); !errors.Is(err, io.EOF) {
			return fault.Errorf(MalformedJSON, "", "the body goes on after its JSON value ends, at byte %d", end)
		}
		return nil
	}
	syntactic, ok := errors.AsType[*jsontext.SyntacticError](err)
	if !ok {
		return fault.Errorf(MalformedJSON, "", "the body holds no JSON value")
	}
	hint := ""
	rest := bytes.TrimPrefix(text[min(int(syntactic.ByteOffset), len(text)):], []byte("-"))
	if bytes.HasPrefix(rest, []byte("NaN")) || bytes.HasPrefix(rest, []byte("Inf")) {
		hint = "; JSON has no NaN or Infinity, so write null for a gap"
	}
	if bytes.HasPrefix(text, []byte("\xff\xfe")) || bytes.HasPrefix(text, []byte("\xfe\xff")) {
		hint = "; it is UTF-16, so save it as UTF-8"
	}
	if bytes.HasSuffix(text, []byte(".json")) {
		hint = "; it looks like a file's name, so with curl write @ before it"
	}
	return fault.Errorf(MalformedJSON, fieldPath(syntactic.JSONPointer),
		"the body is not valid JSON at byte %d: %v%s", syntactic.ByteOffset, syntactic.Err, hint)
}

func unknownField(at jsontext.Pointer, parent, root reflect.Type) error {
	name := at.LastToken()
	known := fieldNames(parent)
	hint := faults.DidYouMean(name, known)
	if path := likelyPath(root, name); path != "" && (hint == "" || strings.HasSuffix(path, "."+name)) {
		hint = faults.Offer(path)
	}
	return fault.Errorf(UnknownField, fieldPath(at), "is not a field here, where the fields are %s%s",
		strings.Join(known, ", "), hint)
}

func wrongType(at jsontext.Pointer, want string, got jsontext.Kind) error {
	subject := ""
	if at == "" {
		subject = "the body "
	}
	return fault.Errorf(faults.WrongType, fieldPath(at), "%smust be %s, not %s", subject, want, describeKind(got))
}

func outOfRange(dec *jsontext.Decoder) error {
	return fault.Errorf(fault.InvalidValue, fieldPath(dec.StackPointer()), "is too large a number")
}

// tooMany refuses the list or object whose entry was read last.
func tooMany(dec *jsontext.Decoder, limit int) error {
	return fault.Errorf(fault.LimitExceeded, fieldPath(dec.StackPointer().Parent()),
		"has more than the limit of %d entries", limit)
}

func describeType(t reflect.Type) string {
	switch t.Kind() {
	case reflect.Slice:
		return "a list in square brackets"
	case reflect.String:
		return "a string"
	case reflect.Int, reflect.Uint64:
		return "a whole number"
	case reflect.Float64:
		return "a number"
	case reflect.Bool:
		return "true or false"
	case reflect.Struct:
		if _, typed := t.FieldByName("Type"); typed {
			return `an object, such as {"type": "…"}`
		}
		return "an object"
	default:
		return "an object"
	}
}

func describeKind(kind jsontext.Kind) string {
	switch kind {
	case '"':
		return "a string"
	case '0':
		return "a number"
	case '[':
		return "a list"
	case '{':
		return "an object"
	default:
		return kind.String()
	}
}

// fieldPath spells /data/returns/3 as data.returns[3], cut short if it is long.
func fieldPath(pointer jsontext.Pointer) string {
	const maxBytes = 100
	var path strings.Builder
	for token := range pointer.Tokens() {
		if path.Len() > maxBytes {
			return path.String() + "…"
		}
		if _, err := strconv.ParseUint(token, 10, 32); err == nil {
			path.WriteString("[" + faults.Clip(token) + "]")
			continue
		}
		if path.Len() > 0 {
			path.WriteByte('.')
		}
		path.WriteString(faults.Clip(token))
	}
	return path.String()
}
