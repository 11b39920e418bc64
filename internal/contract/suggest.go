package contract

import (
	"reflect"
	"slices"
	"strings"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/pkg/fault"
)

// UnknownParameter refuses a query parameter that is not one of those known.
func UnknownParameter(name string, known []string) error {
	at := fault.Path{{Name: faults.Clip(name)}}
	if len(known) == 0 {
		return fault.ErrorAt(UnknownField, at, "is in the query, but this call takes no query parameters")
	}
	return fault.ErrorAt(UnknownField, at, "is not a query parameter here, where the parameters are %s%s",
		strings.Join(known, ", "), faults.DidYouMean(name, known))
}

// fieldNames lists the JSON names of a struct's fields.
func fieldNames(t reflect.Type) []string {
	var names []string
	for field := range t.Fields() {
		names = append(names, jsonName(field))
	}
	return names
}

func jsonName(field reflect.StructField) string {
	name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
	return name
}

// likelyPath returns where in the request a misplaced name belongs, or nil.
func likelyPath(root reflect.Type, name string) fault.Path {
	if path := findField(root, name); path != nil {
		return path
	}
	fixed := findField(root, "fixed")
	switch {
	case fixed != nil && slices.Contains(faults.UsualParameters, name):
		return fixed.Member(name)
	case name == "params" || name == "parameters":
		return fixed
	default:
		return nil
	}
}

// findField returns the path of a field of that name at any depth, or nil.
func findField(t reflect.Type, name string) fault.Path {
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	if t.Kind() != reflect.Struct {
		return nil
	}
	if slices.Contains(fieldNames(t), name) {
		return fault.PathOf(name)
	}
	for field := range t.Fields() {
		if path := findField(field.Type, name); path != nil {
			return slices.Concat(fault.PathOf(jsonName(field)), path)
		}
	}
	return nil
}
