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
	err = refusalFor(err, text, root)
	if refusal, ok := errors.AsType[*fault.Error](err); ok {
		return fault.ErrorAt(refusal.Code, withNames(refusal.Path(), text), "%s", refusal.Message)
	}
	return err
}

// refusalFor is explain, but with every name of digits as a position.
func refusalFor(err error, text []byte, root reflect.Type) error {
	// Decoding stops at the first fault, but broken syntax further on matters more.
	if err := checkSyntax(text); err != nil {
		return err
	}
	if refusal, ok := errors.AsType[*fault.Error](err); ok {
		return refusal
	}
	if syntactic, ok := errors.AsType[*jsontext.SyntacticError](err); ok {
		// A repeated name is the one fault of syntax that checkSyntax lets pass.
		return fault.ErrorAt(DuplicateField, pathAt(syntactic.JSONPointer), "is given twice")
	}
	semantic, ok := errors.AsType[*json.SemanticError](err)
	switch {
	case !ok:
		return err
	case errors.Is(err, json.ErrUnknownName):
		return unknownField(semantic.JSONPointer, semantic.GoType, root)
	case errors.Is(err, strconv.ErrRange):
		return tooLarge(semantic.JSONPointer)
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
	hint := syntaxHint(text, int(syntactic.ByteOffset))
	return fault.ErrorAt(MalformedJSON, pathAt(syntactic.JSONPointer),
		"the body is not valid JSON at byte %d: %v%s", syntactic.ByteOffset, syntactic.Err, hint)
}

// syntaxHint returns a clause on the usual cause of text that stops being JSON at the offset, or "".
func syntaxHint(text []byte, offset int) string {
	rest := bytes.TrimPrefix(text[min(offset, len(text)):], []byte("-"))
	switch {
	case bytes.HasSuffix(text, []byte(".json")):
		return "; it looks like a file's name, so with curl write @ before it"
	case bytes.HasPrefix(text, []byte("\xff\xfe")), bytes.HasPrefix(text, []byte("\xfe\xff")):
		return "; it is UTF-16, so save it as UTF-8"
	case bytes.HasPrefix(rest, []byte("NaN")), bytes.HasPrefix(rest, []byte("Inf")):
		return "; JSON has no NaN or Infinity, so write null for a gap"
	}
	return ""
}

// unknownField refuses a member that parent lacks. It offers a like name, or this name's place within root.
func unknownField(at jsontext.Pointer, parent, root reflect.Type) error {
	name := at.LastToken()
	known := fieldNames(parent)
	hint := faults.DidYouMean(name, known)
	likely := likelyPath(root, name)
	misplaced := len(likely) > 1 && likely[len(likely)-1].Name == name
	if misplaced || likely != nil && hint == "" {
		hint = faults.Offer(likely.String())
	}
	return fault.ErrorAt(UnknownField, pathAt(at), "is not a field here, where the fields are %s%s",
		strings.Join(known, ", "), hint)
}

// wrongType refuses a value of the kind got, where the field takes what want describes.
func wrongType(at jsontext.Pointer, want string, got jsontext.Kind) error {
	subject := ""
	if at == "" {
		subject = "the body "
	}
	return fault.ErrorAt(faults.WrongType, pathAt(at), "%smust be %s, not %s", subject, want, describeKind(got))
}

// outOfRange refuses the number that was read last.
func outOfRange(dec *jsontext.Decoder) error { return tooLarge(dec.StackPointer()) }

func tooLarge(at jsontext.Pointer) error {
	return fault.ErrorAt(fault.InvalidValue, pathAt(at), "is too large a number")
}

// tooMany refuses the list or object whose entry was read last.
func tooMany(dec *jsontext.Decoder, limit int) error {
	return fault.ErrorAt(fault.LimitExceeded, pathAt(dec.StackPointer().Parent()),
		"has more than the limit of %d entries", limit)
}

// describeType says what a Go type takes in JSON.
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
	default:
	}
	return "an object"
}

// describeKind names a kind of JSON value.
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
