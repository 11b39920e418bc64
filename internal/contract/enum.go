package contract

import (
	"reflect"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/pkg/fault"
)

// enum is what the generator gives each string type with a fixed set of values.
type enum interface {
	// values are sorted.
	values() []string
}

// Enum is a string type with a fixed set of values.
type Enum interface {
	~string
	enum
}

// CheckEnum refuses a value, not read from JSON, that is neither empty nor in its set.
func CheckEnum[E Enum](field string, value E) error {
	if value == "" || slices.Contains(value.values(), string(value)) {
		return nil
	}
	return notInEnum(fault.PathOf(field), string(value), value.values())
}

// decodeEnum reads a string into the enum that target points to.
func decodeEnum(dec *jsontext.Decoder, target enum) error {
	token, err := dec.ReadToken()
	if err != nil {
		return err
	}
	value := token.String()
	if !slices.Contains(target.values(), value) {
		return notInEnum(pathAt(dec.StackPointer()), value, target.values())
	}
	reflect.ValueOf(target).Elem().SetString(value)
	return nil
}

func notInEnum(at fault.Path, value string, values []string) error {
	return fault.ErrorAt(fault.InvalidValue, at, "%s is not one of %s%s",
		faults.Quote(value), strings.Join(values, ", "), faults.DidYouMean(value, values))
}
