package contract

import (
	"reflect"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/riskd/riskd/pkg/fault"
	valueatrisk "github.com/riskd/riskd/pkg/var"
)

// UnknownParameter refuses a query parameter that is not one of those known.
func UnknownParameter(name string, known []string) error {
	if len(known) == 0 {
		return fault.Errorf(UnknownField, Clip(name), "is in the query, but this call takes no query parameters")
	}
	return fault.Errorf(UnknownField, Clip(name), "is not a query parameter here, where the parameters are %s%s",
		strings.Join(known, ", "), DidYouMean(name, known))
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
	case fixed != "" && slices.Contains(UsualParameters, name):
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

// DidYouMean returns a clause that offers the known word nearest to word, or "" if none is near.
func DidYouMean(word string, known []string) string {
	word = strings.ToLower(Clip(word))
	for _, meant := range synonyms[strings.NewReplacer("-", "", "_", "", " ", "").Replace(word)] {
		if slices.Contains(known, meant) {
			return offer(meant)
		}
	}
	best, least := "", len(word)
	for _, candidate := range known {
		distance := levenshtein.ComputeDistance(word, candidate)
		shorter := min(len(word), len(candidate))
		near := distance <= min(2, shorter/2) ||
			shorter >= 3 && (strings.HasPrefix(candidate, word) || strings.HasPrefix(word, candidate))
		// Of two equally near, take the one that starts alike: a slip is seldom in the first letter.
		if near && (best == "" || distance < least || distance == least && strings.HasPrefix(word, candidate[:1])) {
			best, least = candidate, distance
		}
	}
	if best == "" {
		return ""
	}
	return offer(best)
}

func offer(word string) string { return `; did you mean "` + word + `"?` }

// UnknownAsset refuses a name that is not among the assets, and offers one that differs only by
// case or outer spaces.
func UnknownAsset(field, name string, assets []string) error {
	for _, asset := range assets {
		if strings.EqualFold(strings.TrimSpace(asset), strings.TrimSpace(name)) {
			return fault.Errorf(valueatrisk.UnknownAsset, field, "there is no asset %s%s", Quote(name), offer(asset))
		}
	}
	return fault.Errorf(valueatrisk.UnknownAsset, field, "there is no asset %s; the assets are %s",
		Quote(name), List(assets))
}
