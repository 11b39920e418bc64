package store

import (
	"errors"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
)

func saveData(t *testing.T, s *Store, content ModelContent, data string) Model {
	t.Helper()
	m, _, err := s.SaveModel(t.Context(), content, []byte(data), Idempotency{}, nil)
	assert.ErrorIs(t, err, nil)
	return m
}

func wantData(t *testing.T, s *Store, m Model, want string) {
	t.Helper()
	if got, err := s.ModelData(t.Context(), m.ID); err != nil || string(got) != want {
		t.Errorf("version %d has %q, error %v; want %q", m.Version, got, err, want)
	}
}

func TestAVersionStoresOnlyWhatItAdds(t *testing.T) {
	onBoth(t, func(t *testing.T, cfg Config) {
		s := open(t, cfg)
		first := saveData(t, s, ModelContent{}, "history")
		second := saveData(t, s, ModelContent{Parent: first.ID}, "history+")
		wantRows(t, s, "model_data WHERE length(data) = 1", 1)
		remove(t, s, first)
		wantData(t, s, second, "history+")
		remove(t, s, second)
		wantRows(t, s, "model_data", 0)
	})
}

func TestEveryVersionKeepsItsDataThroughSavesAndDeletes(t *testing.T) {
	onBoth(t, func(t *testing.T, cfg Config) {
		s, random := open(t, cfg), rand.New(rand.NewPCG(3, 4))
		var live []Model
		data := map[int64]string{}
		for step := range 120 {
			content, next := ModelContent{Name: "a"}, string(rune('0'+step%64))
			switch choice := random.IntN(10); {
			case len(live) == 0 || choice == 0:
			case choice < 5:
				i := max(random.IntN(len(live)), choice%2*(len(live)-1))
				remove(t, s, live[i])
				live, next = slices.Delete(live, i, i+1), ""
			default:
				parent := live[len(live)-1]
				before := data[parent.Version]
				content.Parent, next = parent.ID, []string{before, before[1:] + next, before + next}[min(choice-5, 2)]
			}
			if next != "" {
				m := saveData(t, s, content, next)
				live, data[m.Version] = append(live, m), next
			}
			for _, m := range live {
				wantData(t, s, m, data[m.Version])
			}
		}
		for _, m := range live {
			remove(t, s, m)
		}
		wantRows(t, s, "model_data", 0)
	})
}

func TestDeletesThatRaceASaveLoseNoDataAndLeaveNone(t *testing.T) {
	onBoth(t, func(t *testing.T, cfg Config) {
		s, other := open(t, cfg), open(t, cfg)
		for range 30 {
			first := saveData(t, s, ModelContent{}, "a")
			second := saveData(t, s, ModelContent{Parent: first.ID}, "ab")
			var deletes sync.WaitGroup
			for _, m := range []Model{first, second} {
				deletes.Go(func() {
					_, err := other.DeleteModel(t.Context(), ModelRef{ID: m.ID})
					assert.ErrorIs(t, err, nil)
				})
			}
			third, _, err := s.SaveModel(t.Context(), ModelContent{Parent: second.ID},
				[]byte("abc"), Idempotency{}, nil)
			deletes.Wait()
			if !errors.Is(err, ErrNotFound) {
				assert.ErrorIs(t, err, nil)
				wantData(t, s, third, "abc")
				remove(t, s, third)
			}
			wantRows(t, s, "model_data", 0)
		}
	})
}
