package store

import (
	"bytes"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/riskd/riskd/internal/testing/assert"
)

func TestModelComesBackUnchangedFromAnotherStore(t *testing.T) {
	onBoth(t, func(t *testing.T, cfg Config) {
		content := ModelContent{
			Name: "dem-gbp", Volatility: "gjr", Distribution: "t", NObs: 1974, Converged: true,
			Document: []byte("{\"b\": 1.0e0,  \"a\": \"\x00\xff\"}"),
		}
		first := open(t, cfg)
		saved, _, err := first.SaveModel(t.Context(), content, []byte("abc"), Idempotency{}, nil)
		const sha256OfABC = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"
		if err != nil || saved.Version != 1 || saved.DataHash != sha256OfABC ||
			!reflect.DeepEqual(saved.ModelContent, content) {
			t.Fatalf("Save = %+v, %v", saved, err)
		}
		assert.ErrorIs(t, first.Close(), nil)

		second := open(t, cfg)
		assert.ErrorIs(t, second.Ping(t.Context()), nil)
		for _, ref := range []ModelRef{{ID: saved.ID}, {Name: "dem-gbp"}, {Name: "dem-gbp", Version: 1}} {
			wantModel(t, second, ref, saved)
		}
	})
}

func TestDataComesBackUnchanged(t *testing.T) {
	onBoth(t, func(t *testing.T, cfg Config) {
		s := open(t, cfg)
		millionReturns := make([]byte, 8e6)
		_, _ = rand.NewChaCha8([32]byte{}).Read(millionReturns)
		for _, data := range [][]byte{nil, {0}, millionReturns} {
			m, _, err := s.SaveModel(t.Context(), ModelContent{}, data, Idempotency{}, nil)
			assert.ErrorIs(t, err, nil)
			if got, err := s.ModelData(t.Context(), m.ID); err != nil || !bytes.Equal(got, data) {
				t.Errorf("%d bytes came back as %d, error %v", len(data), len(got), err)
			}
		}
	})
}

func TestDamagedDataIsRefused(t *testing.T) {
	onBoth(t, func(t *testing.T, cfg Config) {
		s := open(t, cfg)
		m := save(t, s, ModelContent{})
		execute(t, s, `UPDATE model_data SET data = $1`, []byte("dada"))
		if data, err := s.ModelData(t.Context(), m.ID); err == nil || !strings.Contains(err.Error(), "hash") {
			t.Errorf("Data = %q, %v", data, err)
		}
	})
}

func TestMissingModelIsNotFound(t *testing.T) {
	onBoth(t, func(t *testing.T, cfg Config) {
		s := open(t, cfg)
		save(t, s, ModelContent{Name: "a"})
		save(t, s, ModelContent{})
		for _, ref := range []ModelRef{
			{}, {ID: uuid.New()}, {Name: "A"}, {Name: "%"}, {Name: "a\x00"}, {Name: "\xff"},
			{Name: "a", Version: 2}, {Name: "a", Version: -1}, {Name: "a", Version: 1 << 62},
		} {
			_, err := s.GetModel(t.Context(), ref)
			assert.ErrorIs(t, err, ErrNotFound)
			_, err = s.DeleteModel(t.Context(), ref)
			assert.ErrorIs(t, err, ErrNotFound)
		}
		_, err := s.ModelData(t.Context(), uuid.New())
		assert.ErrorIs(t, err, ErrNotFound)
		wantRows(t, s, "models", 2)
	})
}

func TestNamesStayText(t *testing.T) {
	onBoth(t, func(t *testing.T, cfg Config) {
		s := open(t, cfg)
		id := save(t, s, ModelContent{}).ID
		longest := strings.Repeat("x", maxNameBytes)
		for _, name := range []string{"a", "A", "a ", "1", "01", `O'Neil "$1"; --`,
			"日経", longest, id.String(), unnamedLine(id)} {
			wantModel(t, s, ModelRef{Name: name, Version: 1}, save(t, s, ModelContent{Name: name}))
		}
		for _, name := range []string{"a\x00", "\xff", longest + "x"} {
			_, _, err := s.SaveModel(t.Context(), ModelContent{Name: name}, nil, Idempotency{}, nil)
			assert.ErrorIs(t, err, ErrBadName)
		}
	})
}

func TestDeleteRemovesOneVersionAndNeverFreesItsNumber(t *testing.T) {
	onBoth(t, func(t *testing.T, cfg Config) {
		s := open(t, cfg)
		first, second := save(t, s, ModelContent{Name: "a"}), save(t, s, ModelContent{Name: "a"})
		wantModel(t, s, ModelRef{Name: "a"}, second)
		if id, err := s.DeleteModel(t.Context(), ModelRef{Name: "a"}); err != nil || id != second.ID {
			t.Errorf("Delete = %s, %v; want the latest", id, err)
		}
		wantModel(t, s, ModelRef{Name: "a"}, first)
		remove(t, s, first)
		wantRows(t, s, "model_data", 0)
		if third := save(t, s, ModelContent{Name: "a"}); third.Version != 3 {
			t.Errorf("the next version is %d, want 3", third.Version)
		}
	})
}

func TestConcurrentSavesGetConsecutiveVersions(t *testing.T) {
	onBoth(t, func(t *testing.T, cfg Config) {
		byVersion := map[int64]Model{}
		for _, o := range race(t, cfg, func(int) (ModelContent, Idempotency) {
			return ModelContent{Name: "a"}, Idempotency{}
		}) {
			assert.ErrorIs(t, o.err, nil)
			byVersion[o.Version] = o.Model
		}
		for v := range int64(racers) {
			if m, ok := byVersion[v+1]; !ok || m.CreatedAt.Before(byVersion[v].CreatedAt) {
				t.Errorf("version %d is missing, or older than the one before: %+v", v+1, m)
			}
		}
	})
}

func TestFailedSaveLeavesNothing(t *testing.T) {
	onBoth(t, func(t *testing.T, cfg Config) {
		s := open(t, cfg)
		save(t, s, ModelContent{Name: "a"})
		execute(t, s, `CREATE UNIQUE INDEX fails_the_last_step ON model_data (data)`)
		if _, _, err := s.SaveModel(t.Context(), ModelContent{Name: "a"}, []byte("data"),
			Idempotency{}, nil); err == nil {
			t.Fatal("the save succeeded")
		}
		wantRows(t, s, "models", 1)
		wantRows(t, s, "model_lines WHERE last_version = 1", 1)
	})
}
