package wire

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/ingest/dataset"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/service/document"
)

// The generator reports a field of a result that nothing fills, but not a field of a request that nothing reads.
func TestEveryFieldOfARequestHasAPlaceInWhatItBecomes(t *testing.T) {
	for _, c := range []struct {
		from   reflect.Type
		to     []reflect.Type
		except string
	}{
		{reflect.TypeFor[contract.Data](), []reflect.Type{reflect.TypeFor[dataset.Request]()}, ""},
		{
			reflect.TypeFor[contract.NamedSeries](),
			[]reflect.Type{reflect.TypeFor[returns.NamedSeries](), reflect.TypeFor[dataset.Choice]()}, "",
		},
		{reflect.TypeFor[contract.Spec](), []reflect.Type{reflect.TypeFor[document.Spec]()}, ""},
		{reflect.TypeFor[contract.SelectionRequest](), []reflect.Type{reflect.TypeFor[document.Selection]()}, "Data"},
	} {
		for field := range c.from.Fields() {
			has := func(to reflect.Type) bool { return hasField(t, field, to) }
			if field.Name != c.except && !slices.ContainsFunc(c.to, has) {
				t.Errorf("%s.%s is dropped", c.from, field.Name)
			}
		}
	}
}

// hasField reports whether a struct has a field of the same name. It checks a generated struct within it likewise.
func hasField(t *testing.T, field reflect.StructField, to reflect.Type) bool {
	t.Helper()
	twin, found := to.FieldByNameFunc(func(name string) bool { return strings.EqualFold(name, field.Name) })
	if !found {
		return false
	}
	inner := elementOf(field.Type)
	if inner.Kind() == reflect.Struct && inner != reflect.TypeFor[contract.NamedSeries]() {
		for member := range inner.Fields() {
			if !hasField(t, member, elementOf(twin.Type)) {
				t.Errorf("%s.%s is dropped", inner, member.Name)
			}
		}
	}
	return true
}

func elementOf(t reflect.Type) reflect.Type {
	for t.Kind() == reflect.Pointer || t.Kind() == reflect.Slice {
		t = t.Elem()
	}
	return t
}
