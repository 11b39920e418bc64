package contract

import (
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

// UnmarshalJSONFrom reads an object.
func (m *Members[V]) UnmarshalJSONFrom(dec *jsontext.Decoder) error {
	if err := expect(dec, '{', "an object"); err != nil {
		return err
	}
	*m = nil
	for dec.PeekKind() != '}' {
		name, err := dec.ReadToken()
		if err != nil {
			return err
		}
		if len(*m) == maxMembers {
			return tooMany(dec, maxMembers)
		}
		member := Member[V]{Name: name.String()}
		if err := json.UnmarshalDecode(dec, &member.Value); err != nil {
			return err
		}
		*m = append(*m, member)
	}
	_, err := dec.ReadToken()
	return err
}
