package store

import (
	"reflect"
	"strings"
	"testing"
)

func TestKeyReplaysItsRequestAndRefusesAnother(t *testing.T) {
	onBoth(t, func(t *testing.T, cfg Config) {
		s := open(t, cfg)
		content := ModelContent{Name: "a", Document: []byte("first")}
		once := Idempotency{Key: strings.Repeat("\xff\x00", 5000), RequestHash: []byte{1}}
		other := Idempotency{Key: once.Key, RequestHash: []byte{2}}
		_, err := s.LookupModel(t.Context(), once)
		wantError(t, err, ErrNotFound)
		first, _, err := s.SaveModel(t.Context(), content, nil, once, nil)
		wantError(t, err, nil)

		content.Document = []byte("second")
		m, replayed, err := s.SaveModel(t.Context(), content, nil, once, nil)
		if err != nil || !replayed || !reflect.DeepEqual(m, first) {
			t.Errorf("repeated Save = %+v, %t, %v", m, replayed, err)
		}
		if m, err := s.LookupModel(t.Context(), once); err != nil || !reflect.DeepEqual(m, first) {
			t.Errorf("Lookup = %+v, %v", m, err)
		}
		_, _, err = s.SaveModel(t.Context(), content, nil, other, nil)
		wantError(t, err, ErrKeyConflict)
		_, err = s.LookupModel(t.Context(), other)
		wantError(t, err, ErrKeyConflict)

		// Deleting frees the key; neither the replay nor the conflict used up a version.
		remove(t, s, first)
		m, replayed, err = s.SaveModel(t.Context(), content, nil, other, nil)
		if err != nil || replayed || m.Version != 2 {
			t.Errorf("Save after Delete = %+v, %t, %v", m, replayed, err)
		}
	})
}

func TestConcurrentUsesOfAKeyStoreOneModel(t *testing.T) {
	onBoth(t, func(t *testing.T, cfg Config) {
		for _, name := range []string{"", "a"} {
			request := func(i int) int { return i % 3 }
			outcomes := race(t, cfg, func(i int) (ModelContent, Idempotency) {
				return ModelContent{Name: name, NObs: request(i)}, Idempotency{
					Key: "key" + name, RequestHash: []byte{byte(request(i))},
				}
			})
			stored := winner(t, outcomes)
			for i, o := range outcomes {
				if request(i) != stored.NObs {
					wantError(t, o.err, ErrKeyConflict)
				} else if o.err != nil || o.ID != stored.ID {
					t.Errorf("a repeat gave %s, %v; want %s", o.ID, o.err, stored.ID)
				}
			}
		}
		wantRows(t, open(t, cfg), "models", 2)
	})
}
