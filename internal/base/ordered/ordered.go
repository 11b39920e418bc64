// Package ordered holds a JSON object that keeps the order of its members, for the wire and for what is stored.
//
// It imports nothing of riskd.
package ordered

import (
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

// Members is a JSON object that keeps its order, which a map would lose.
type Members[V any] []Member[V]

// Member is one name and value of an object.
type Member[V any] struct {
	Name  string
	Value V
}

// Add appends a member.
func (m *Members[V]) Add(name string, value V) {
	*m = append(*m, Member[V]{Name: name, Value: value})
}

// Names returns those of the members, in their order.
func (m Members[V]) Names() (names []string) {
	for _, member := range m {
		names = append(names, member.Name)
	}
	return names
}

// Map returns the values by name.
func (m Members[V]) Map() map[string]V {
	values := make(map[string]V, len(m))
	for _, member := range m {
		values[member.Name] = member.Value
	}
	return values
}

// Sorted returns a copy in the order of the names.
func (m Members[V]) Sorted() Members[V] {
	return slices.SortedFunc(slices.Values(m), func(a, b Member[V]) int { return strings.Compare(a.Name, b.Name) })
}

// MarshalJSONTo writes the members as an object.
func (m Members[V]) MarshalJSONTo(enc *jsontext.Encoder) error {
	if err := enc.WriteToken(jsontext.BeginObject); err != nil {
		return err
	}
	for i := range m {
		if err := enc.WriteToken(jsontext.String(m[i].Name)); err != nil {
			return err
		}
		if err := json.MarshalEncode(enc, &m[i].Value); err != nil {
			return err
		}
	}
	return enc.WriteToken(jsontext.EndObject)
}

// Errors of DecodeAtMost.
var (
	ErrNotObject = errors.New("not a JSON object")
	ErrTooMany   = errors.New("the object has too many members")
)

// Object is a pointer to Members of any type.
type Object interface {
	DecodeAtMost(dec *jsontext.Decoder, limit int) error
}

// UnmarshalJSONFrom reads an object.
func (m *Members[V]) UnmarshalJSONFrom(dec *jsontext.Decoder) error {
	return m.DecodeAtMost(dec, math.MaxInt)
}

// DecodeAtMost reads an object, and stops at the first name past the limit.
func (m *Members[V]) DecodeAtMost(dec *jsontext.Decoder, limit int) error {
	opening, err := dec.ReadToken()
	if err != nil {
		return err
	}
	if opening.Kind() != '{' {
		return ErrNotObject
	}
	*m = nil
	for dec.PeekKind() != '}' {
		name, err := dec.ReadToken()
		if err != nil {
			return err
		}
		if len(*m) == limit {
			return ErrTooMany
		}
		member := Member[V]{Name: name.String()}
		if err := json.UnmarshalDecode(dec, &member.Value); err != nil {
			return err
		}
		*m = append(*m, member)
	}
	_, err = dec.ReadToken()
	return err
}
