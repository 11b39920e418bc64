package contract

import (
	"reflect"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/pkg/fault"
)

// Enum is a string type with a fixed set of values.
type Enum interface {
	values() []string
}

// CheckEnum refuses a value, not read from JSON, that is neither empty nor in its set.
func CheckEnum[E interface {
	~string
	Enum
}](field string, value E) error {
	if value == "" || slices.Contains(value.values(), string(value)) {
		return nil
	}
	return notInEnum(field, string(value), value.values())
}

func decodeEnum(dec *jsontext.Decoder, target Enum) error {
	token, err := dec.ReadToken()
	if err != nil {
		return err
	}
	value := token.String()
	if !slices.Contains(target.values(), value) {
		return notInEnum(fieldPath(dec.StackPointer()), value, target.values())
	}
	reflect.ValueOf(target).Elem().SetString(value)
	return nil
}

func notInEnum(field, value string, values []string) error {
	return fault.Errorf(fault.InvalidValue, field, "%s is not one of %s%s",
		faults.Quote(value), strings.Join(values, ", "), faults.DidYouMean(value, values))
}
