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
	if len(known) == 0 {
		return fault.Errorf(UnknownField, faults.Clip(name), "is in the query, but this call takes no query parameters")
	}
	return fault.Errorf(UnknownField, faults.Clip(name), "is not a query parameter here, where the parameters are %s%s",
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

// likelyPath returns where in the request a misplaced name belongs, or "".
func likelyPath(root reflect.Type, name string) string {
	if path := findField(root, name); path != "" {
		return path
	}
	fixed := findField(root, "fixed")
	switch {
	case fixed != "" && slices.Contains(faults.UsualParameters, name):
		return fixed + "." + name
	case name == "params" || name == "parameters":
		return fixed
	default:
		return ""
	}
}

// findField returns the path of a field of that name at any depth, or "".
func findField(t reflect.Type, name string) string {
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	if t.Kind() != reflect.Struct {
		return ""
	}
	if slices.Contains(fieldNames(t), name) {
		return name
	}
	for field := range t.Fields() {
		if path := findField(field.Type, name); path != "" {
			return jsonName(field) + "." + path
		}
	}
	return ""
}
