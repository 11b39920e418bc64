package store

import (
	"bytes"
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/riskd/riskd/internal/testing/assert"
)

func pick[T any](rng *rand.Rand, values ...T) T { return values[rng.IntN(len(values))] }

// listAll walks the pages of a query, calling between after each.
func listAll(t *testing.T, s *Store, q ModelQuery, between func([]Model)) (ids []uuid.UUID) {
	t.Helper()
	for {
		page, next, err := s.ListModels(t.Context(), q)
		size := len(page)
		if err != nil || size > q.Limit || next != "" && size < q.Limit || q.Cursor != "" && size == 0 {
			t.Fatalf("List(%+v) gave %d models, next %q, error %v", q, size, next, err)
		}
		for _, m := range page {
			ids = append(ids, m.ID)
		}
		if next == "" {
			return ids
		}
		between(page)
		q.Cursor = next
	}
}

func passes(q ModelQuery, m Model) bool {
	return cmp.Or(q.Name, m.Name) == m.Name &&
		cmp.Or(q.Volatility, m.Volatility) == m.Volatility &&
		cmp.Or(q.Distribution, m.Distribution) == m.Distribution &&
		(q.Converged == nil || *q.Converged == m.Converged) &&
		m.CreatedAt.After(q.CreatedAfter) &&
		(q.CreatedBefore.IsZero() || m.CreatedAt.Before(q.CreatedBefore))
}

func TestListAgreesWithAFilterInMemory(t *testing.T) {
	onBoth(t, func(t *testing.T, cfg Config) {
		s, rng := open(t, cfg), rand.New(rand.NewPCG(1, 2))
		epoch := time.Date(2026, 3, 1, 0, 0, 0, 0, time.FixedZone("", 9*3600))
		models := make([]Model, 40)
		for i := range models {
			m := save(t, s, ModelContent{
				Name: pick(rng, "", "a", "b"), Volatility: pick(rng, "garch", "gjr"),
				Distribution: pick(rng, "normal", "t"), Converged: pick(rng, true, false),
			})
			m.CreatedAt = epoch.Add(time.Duration(rng.IntN(8)) * time.Microsecond) // many ties
			execute(t, s, `UPDATE models SET created_at = $1 WHERE id = $2`, m.CreatedAt, m.ID)
			models[i] = m
		}
		slices.SortFunc(models, func(a, b Model) int {
			return cmp.Or(b.CreatedAt.Compare(a.CreatedAt), bytes.Compare(b.ID[:], a.ID[:]))
		})
		bound := func() time.Time {
			return pick(rng, time.Time{}, epoch.Add(time.Duration(rng.IntN(16))*time.Microsecond/2))
		}
		for range 200 {
			q := ModelQuery{
				Name: pick(rng, "", "", "", "a", "b", "\x00"), Volatility: pick(rng,
					"", "gjr"), Distribution: pick(rng, "", "t"),
				Converged: pick(rng, nil, new(true), new(false)), CreatedAfter: bound(), CreatedBefore: bound(),
				Page: Page{Limit: pick(rng, 1, 2, 7, MaxPageSize)},
			}
			var want []uuid.UUID
			for _, m := range models {
				if passes(q, m) {
					want = append(want, m.ID)
				}
			}
			if got := listAll(t, s, q, func([]Model) {}); !slices.Equal(got, want) {
				t.Fatalf("%+v:\n got %v\nwant %v", q, got, want)
			}
		}
	})
}

func TestWritesBetweenPagesDisturbNoOtherModel(t *testing.T) {
	onBoth(t, func(t *testing.T, cfg Config) {
		s := open(t, cfg)
		var want []uuid.UUID
		for range 9 {
			want = slices.Insert(want, 0, save(t, s, ModelContent{}).ID)
		}
		got := listAll(t, s, ModelQuery{Page: Page{Limit: 2}}, func(page []Model) {
			remove(t, s, page[1]) // the one that the cursor points at
			save(t, s, ModelContent{})
			save(t, s, ModelContent{})
		})
		if !slices.Equal(got, want) {
			t.Errorf("got %v\nwant %v", got, want)
		}
	})
}

func TestListRefusesBadPaging(t *testing.T) {
	s := open(t, Config{DataDir: t.TempDir()})
	good := encodeCursor(time.Now(), uuid.New())
	cursors := []string{"?", good[1:], good + "A", encodeCursor(time.Unix(1<<40, 0), uuid.Nil)}
	for i := range good {
		mangled := []byte(good)
		mangled[i] ^= 1
		cursors = append(cursors, string(mangled))
	}
	for _, cursor := range cursors {
		_, _, err := s.ListModels(t.Context(), ModelQuery{Page: Page{Limit: 1, Cursor: cursor}})
		assert.ErrorIs(t, err, ErrBadCursor)
	}
	for _, limit := range []int{-1, 0, MaxPageSize + 1} {
		if _, _, err := s.ListModels(t.Context(), ModelQuery{Page: Page{Limit: limit}}); err == nil {
			t.Errorf("limit %d was accepted", limit)
		}
	}
}
