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

// generator draws the values of one request from the contract's schemas.
type generator struct {
	*rand.Rand
	// extreme is the chance that a value is extreme, though of the right type.
	extreme float64
	// optional is the chance that an optional member is given.
	optional float64
	// joint says whether the request is about several series, and rows how long its lists are.
	joint bool
	rows  int
	// allFixed says that its spec is the default one, with every parameter fixed.
	allFixed bool
	// dates, unless nil, gives the dates of so many rows.
	dates func(int) []string
}

// newGenerator draws the character of a request.
func newGenerator(rng *rand.Rand) *generator {
	g := &generator{Rand: rng}
	g.extreme = pick(g, 0, 0, 0.1, 0.4)
	g.optional = pick(g, 0.05, 0.15, 0.3)
	g.joint = g.chance(0.4)
	g.rows = pick(g, 120, 300, 300)
	g.allFixed = g.chance(0.1)
	g.dates = pick(g, nil, nil, apitest.Weekdays, apitest.Weekdays, barTimes)
	if g.chance(g.extreme / 2) {
		g.rows = pick(g, 0, 1, 2, 3, 5, 12, 30)
	}
	return g
}

// pick draws one of its arguments. One that is repeated is the likelier.
func pick[T any](g *generator, among ...T) T { return among[g.IntN(len(among))] }

func (g *generator) chance(p float64) bool { return g.Float64() < p }

var (
	extremeNumbers = []float64{
		0, math.Copysign(0, -1), 1, -1, 1e-9, 1e9, -1e9, 1e-160, 1e160, -1e160, 1e300, 1e-300,
		math.MaxFloat64, -math.MaxFloat64, math.SmallestNonzeroFloat64,
	}
	extremeIntegers = []int64{
		0, -1, 1, 2, 1000, math.MaxInt32, math.MaxInt32 + 1, math.MaxInt64, math.MaxInt64 - 1, math.MinInt64,
	}
	oddTexts = []string{
		"", " ", "a\x00b", "é漢🙂", "a@0", "a@99999999999999999999", "@", "%", "a/b", `"'\`, "<b>", "a\nb", "-1",
		"0000-00-00", "0001-01-01", "9999-12-31", "2024-02-30",
		"9999-12-31T23:59:59-23:59", "0000-01-01T00:00:00+23:59",
		"00000000-0000-0000-0000-000000000000", strings.Repeat("long", 2000),
	}
)

// value draws for a member or parameter of a name.
func (g *generator) value(name string, ref *openapi3.SchemaRef) any {
	schema := ref.Value
	if schema.Type.Is("string") && g.chance(g.extreme/3) {
		return pick(g, oddTexts...)
	}
	plausible := g.plausible(path.Base(ref.Ref), name, schema)
	if plausible != nil {
		return plausible
	}
	switch {
	case len(schema.Enum) > 0:
		return pick(g, schema.Enum...)
	case len(schema.OneOf) > 0:
		return g.value(name, pick(g, schema.OneOf...))
	case len(schema.AllOf) == 1:
		return g.value(name, schema.AllOf[0])
	case schema.Type.Is("boolean"):
		return g.chance(0.5)
	case schema.Type.Is("integer"):
		return g.integer(schema)
	case schema.Type.Is("number"):
		return g.number(schema)
	case schema.Type.Is("string"):
		return pick(g, assets...)
	case schema.Type.Is("array"):
		list := make([]any, pick(g, 1, 1, 2, 3))
		for i := range list {
			list[i] = g.value(name, schema.Items)
		}
		if g.chance(g.extreme / 3) {
			return list[:0]
		}
		return list
	default:
		return g.object(schema)
	}
}

// object draws the required members, some optional ones, and of a map an entry for some assets.
func (g *generator) object(schema *openapi3.Schema) object {
	drawn := object{}
	for _, name := range slices.Sorted(maps.Keys(schema.Properties)) {
		if slices.Contains(schema.Required, name) || g.wants(name, schema) {
			drawn[name] = g.value(name, schema.Properties[name])
		}
	}
	if values := schema.AdditionalProperties.Schema; values != nil {
		for _, asset := range assets[:1+g.IntN(len(assets))] {
			drawn[asset] = g.value("", values)
		}
	}
	return drawn
}

// integer draws near the minimum, and at times at or beyond a bound.
func (g *generator) integer(schema *openapi3.Schema) int64 {
	low, high := int64(0), int64(1<<40)
	if schema.Min != nil {
		low = int64(*schema.Min)
	}
	if schema.Max != nil {
		high = int64(*schema.Max)
	}
	switch {
	case g.chance(g.extreme / 2):
		return pick(g, extremeIntegers...)
	case g.chance(g.extreme):
		return pick(g, low, low-1, min(high, 2000), high+1) // The largest sizes belong to the tests of limits.
	}
	return min(high, low+pick[int64](g, 0, 1, 1, 2, g.Int64N(min(high, 300)/5+1)))
}

// number draws between the bounds, and at times at or beyond one.
func (g *generator) number(schema *openapi3.Schema) float64 {
	low, high := 0.0, 1e6
	if schema.Min != nil {
		low = *schema.Min
	}
	if schema.Max != nil {
		high = *schema.Max
	}
	if g.chance(g.extreme) {
		return pick(g, low, high, math.Nextafter(low, high), math.Nextafter(high, low), pick(g, extremeNumbers...))
	}
	return low + (high-low)*g.Float64()
}

// orExtreme returns usual, or at times an extreme number.
func (g *generator) orExtreme(usual float64) float64 {
	if g.chance(g.extreme) {
		return pick(g, extremeNumbers...)
	}
	return usual
}

// breakSchema breaks the schema at one place of a value.
func (g *generator) breakSchema(value any) any {
	if g.chance(0.85) {
		switch value := value.(type) {
		case object:
			name := pick(g, append(slices.Sorted(maps.Keys(value)), "unheard_of")...)
			value[name] = g.breakSchema(value[name])
			if g.chance(0.2) {
				delete(value, name)
			}
			return value
		case []any:
			if len(value) > 0 {
				i := g.IntN(len(value))
				value[i] = g.breakSchema(value[i])
				return pick(g, value, value[i:], append(value, value[0]))
			}
		}
	}
	return pick[any](g, nil, nil, true, 0.5, -1, 1e308, "text", object{}, []any{},
		[]any{nil}, []any{[]any{1}}, object{"": nil})
}

// makeOneExtreme makes one number or series of a value extreme, and leaves the rest plausible.
func (g *generator) makeOneExtreme(value any) {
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
			changes = append(changes, func() { g.distort(value) })
		case float64:
			changes = append(changes, func() { set(pick(g, extremeNumbers...)) })
		case int64:
			changes = append(changes, func() { set(pick(g, extremeIntegers...)) })
		}
	}
	visit(value, nil)
	if len(changes) > 0 {
		pick(g, changes...)()
	}
}
