package store

import (
	"context"
	"errors"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
)

func TestAModelAndItsCompanionAreStoredTogetherOrNotAtAll(t *testing.T) {
	onBoth(t, func(t *testing.T, cfg Config) {
		s := open(t, cfg)
		ctx := t.Context()
		broken := errors.New("broken")
		child := ModelContent{Parent: save(t, s, ModelContent{Name: "m"}).ID}
		once := Idempotency{Key: "k", RequestHash: []byte("r")}
		calls := 0
		commits := 0
		recording := func(outcome error) Companion {
			return func(ctx context.Context, tx *Tx, m Model) error {
				calls++
				tx.AfterCommit(func() { commits++ })
				_, err := record(tx.Enclose(ctx), s, NewEvent{
					Key: m.ID.String(), Type: EventVaRBreach, Subject: m.Name, Document: []byte("{}"),
				})
				return errors.Join(err, outcome)
			}
		}
		_, _, err := s.SaveModel(ctx, child, nil, once, recording(broken))
		assert.ErrorIs(t, err, broken)
		wantRows(t, s, "models", 1)
		wantRows(t, s, "events", 0)

		for _, wantReplay := range []bool{false, true} {
			m, replayed, err := s.SaveModel(ctx, child, nil, once, recording(nil))
			if err != nil || replayed != wantReplay || m.Version != 2 {
				t.Errorf("version %d, replayed %t, error %v; want 2, %t", m.Version, replayed, err, wantReplay)
			}
		}
		wantRows(t, s, "events", 1)
		if calls != 2 || commits != 1 {
			t.Errorf("%d calls and %d commits, want 2 and 1", calls, commits)
		}
	})
}
