//go:build unix

package faulttest

import (
	"maps"
	"math"
	"math/rand/v2"
	"path"
	"slices"
	"strings"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/riskd/riskd/internal/testing/apitest"
)

// object is a JSON object of no fixed shape.
type object = map[string]any

// drawer draws the values of one request from the contract's schemas.
type drawer struct {
	*rand.Rand
	// wild is the chance that a value is extreme, though of the right type. sparse is the chance that an
	// optional member is given.
	wild, sparse float64
	// joint says whether the request is about several series, and rows how long its lists are.
	joint bool
	rows  int
	// given says that its spec is the default one, with every parameter fixed.
	given bool
	// dates, unless nil, gives the dates of so many rows.
	dates func(int) []string
}

func newDrawer(rng *rand.Rand) *drawer {
	d := &drawer{Rand: rng}
	d.wild, d.sparse = pick(d, 0, 0, 0.1, 0.4), pick(d, 0.05, 0.15, 0.3)
	d.joint, d.rows = d.chance(0.4), pick(d, 120, 300, 300)
	d.given, d.dates = d.chance(0.1), pick(d, nil, nil, apitest.Weekdays, apitest.Weekdays, barTimes)
	if d.chance(d.wild / 2) {
		d.rows = pick(d, 0, 1, 2, 3, 5, 12, 30)
	}
	return d
}

func pick[T any](d *drawer, among ...T) T { return among[d.IntN(len(among))] }

func (d *drawer) chance(p float64) bool { return d.Float64() < p }

var (
	extremeNumbers = []float64{
		0, math.Copysign(0, -1), 1, -1, 1e-9, 1e9, -1e9, 1e-160, 1e160, -1e160, 1e300, 1e-300,
		math.MaxFloat64, -math.MaxFloat64, math.SmallestNonzeroFloat64,
	}
	extremeIntegers = []int64{0, -1, 1, 2, 1000, math.MaxInt32, math.MaxInt32 + 1,
		math.MaxInt64, math.MaxInt64 - 1, math.MinInt64}
	oddTexts = []string{
		"", " ", "a\x00b", "é漢🙂", "a@0", "a@99999999999999999999", "@", "%", "a/b",
		`"'\`, "<b>", "a\nb", "-1", "0000-00-00",
		"0001-01-01", "9999-12-31", "2024-02-30", "9999-12-31T23:59:59-23:59", "0000-01-01T00:00:00+23:59",
		"00000000-0000-0000-0000-000000000000", strings.Repeat("long", 2000),
	}
)

// value draws for a member or parameter of a name.
func (d *drawer) value(name string, ref *openapi3.SchemaRef) any {
	schema := ref.Value
	if schema.Type.Is("string") && d.chance(d.wild/3) {
		return pick(d, oddTexts...)
	}
	if plausible := d.plausible(path.Base(ref.Ref), name, schema); plausible != nil {
		return plausible
	}
	switch {
	case len(schema.Enum) > 0:
		return pick(d, schema.Enum...)
	case len(schema.OneOf) > 0:
		return d.value(name, pick(d, schema.OneOf...))
	case len(schema.AllOf) == 1:
		return d.value(name, schema.AllOf[0])
	case schema.Type.Is("boolean"):
		return d.chance(0.5)
	case schema.Type.Is("integer"):
		return d.integer(schema)
	case schema.Type.Is("number"):
		return d.number(schema)
	case schema.Type.Is("string"):
		return pick(d, assets...)
	case schema.Type.Is("array"):
		list := make([]any, pick(d, 1, 1, 2, 3))
		for i := range list {
			list[i] = d.value(name, schema.Items)
		}
		if d.chance(d.wild / 3) {
			return list[:0]
		}
		return list
	default:
		return d.object(schema)
	}
}

func (d *drawer) object(schema *openapi3.Schema) object {
	drawn := object{}
	for _, name := range slices.Sorted(maps.Keys(schema.Properties)) {
		if slices.Contains(schema.Required, name) || d.wants(name, schema) {
			drawn[name] = d.value(name, schema.Properties[name])
		}
	}
	if values := schema.AdditionalProperties.Schema; values != nil {
		for _, asset := range assets[:1+d.IntN(len(assets))] {
			drawn[asset] = d.value("", values)
		}
	}
	return drawn
}

func (d *drawer) integer(schema *openapi3.Schema) int64 {
	low, high := int64(0), int64(1<<40)
	if schema.Min != nil {
		low = int64(*schema.Min)
	}
	if schema.Max != nil {
		high = int64(*schema.Max)
	}
	switch {
	case d.chance(d.wild / 2):
		return pick(d, extremeIntegers...)
	case d.chance(d.wild):
		return pick(d, low, low-1, min(high, 2000), high+1) // The largest sizes belong to the tests of limits.
	}
	return min(high, low+pick[int64](d, 0, 1, 1, 2, d.Int64N(min(high, 300)/5+1)))
}

func (d *drawer) number(schema *openapi3.Schema) float64 {
	low, high := 0.0, 1e6
	if schema.Min != nil {
		low = *schema.Min
	}
	if schema.Max != nil {
		high = *schema.Max
	}
	if d.chance(d.wild) {
		return pick(d, low, high, math.Nextafter(low, high), math.Nextafter(high, low), pick(d, extremeNumbers...))
	}
	return low + (high-low)*d.Float64()
}

// or returns usual, or at times an extreme number.
func (d *drawer) or(usual float64) float64 {
	if d.chance(d.wild) {
		return pick(d, extremeNumbers...)
	}
	return usual
}

// spoil breaks the schema at one place of a value.
func (d *drawer) spoil(value any) any {
	if d.chance(0.85) {
		switch value := value.(type) {
		case object:
			name := pick(d, append(slices.Sorted(maps.Keys(value)), "unheard_of")...)
			value[name] = d.spoil(value[name])
			if d.chance(0.2) {
				delete(value, name)
			}
			return value
		case []any:
			if len(value) > 0 {
				i := d.IntN(len(value))
				value[i] = d.spoil(value[i])
				return pick(d, value, value[i:], append(value, value[0]))
			}
		}
	}
	return pick[any](d, nil, nil, true, 0.5, -1, 1e308, "text", object{}, []any{},
		[]any{nil}, []any{[]any{1}}, object{"": nil})
}

// strain makes one number or series of a value extreme, and leaves the rest plausible.
func (d *drawer) strain(value any) {
	var changes []func()
	var visit func(value any, set func(any))
	visit = func(value any, set func(any)) {
		switch value := value.(type) {
		case object:
			for _, name := range slices.Sorted(maps.Keys(value)) {
				visit(value[name], func(v any) { value[name] = v })
			}
		case []any:
			for i := range value {
				visit(value[i], func(v any) { value[i] = v })
			}
		case []float64:
			changes = append(changes, func() { d.distort(value) })
		case float64:
			changes = append(changes, func() { set(pick(d, extremeNumbers...)) })
		case int64:
			changes = append(changes, func() { set(pick(d, extremeIntegers...)) })
		}
	}
	visit(value, nil)
	if len(changes) > 0 {
		pick(d, changes...)()
	}
}
