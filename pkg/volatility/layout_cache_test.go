package volatility

import (
	"reflect"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/dist"
)

// eachOption visits every field of a struct that is not itself a struct.
func eachOption(v reflect.Value, path string, visit func(name string, field reflect.Value)) {
	for i := range v.NumField() {
		name := path + "." + v.Type().Field(i).Name
		if v.Field(i).Kind() == reflect.Struct {
			eachOption(v.Field(i), name, visit)
		} else {
			visit(name, v.Field(i))
		}
	}
}

// The test finds the fields by reflection, and so covers those that are added later.
func TestNoOptionIsServedTheLayoutOfAnotherSpec(t *testing.T) {
	var spec Spec
	eachOption(reflect.ValueOf(&spec).Elem(), "Spec", func(name string, field reflect.Value) {
		defer field.SetZero()
		switch field.Kind() {
		case reflect.Bool:
			field.SetBool(true)
		case reflect.String:
			field.SetString("x")
		case reflect.Slice:
			field.Set(reflect.MakeSlice(field.Type(), 1, 1))
		case reflect.Pointer:
			field.Set(reflect.New(field.Type().Elem()))
		default:
			field.Set(reflect.ValueOf(1).Convert(field.Type()))
		}
		if key, ok := keyOf(&spec); ok && !reflect.DeepEqual(key.spec(), spec) {
			t.Errorf("the key loses %s", name)
		}
	})
}

func TestCommonSpecsAreLaidOutOnce(t *testing.T) {
	spec := Spec{Volatility: GJR.Usual(), Distribution: dist.Normal, Fixed: []Param{}}
	first := assert.Must(layoutOf(spec))
	assert.Equal(t, "the second layout", assert.Must(layoutOf(spec)), first)
	assert.Equal(t, "allocations", testing.AllocsPerRun(10, func() { _ = spec.Validate() }), 0)
}
