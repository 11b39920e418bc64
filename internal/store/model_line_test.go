package store

import (
	"strings"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
)

// onLines runs a test on both databases, from the first version of a named and an unnamed line.
func onLines(t *testing.T, test func(t *testing.T, cfg Config, s *Store, root Model)) {
	t.Helper()
	onBoth(t, func(t *testing.T, cfg Config) {
		s := open(t, cfg)
		t.Run("named", func(t *testing.T) { test(t, cfg, s, save(t, s, ModelContent{Name: "a"})) })
		t.Run("unnamed", func(t *testing.T) { test(t, cfg, s, save(t, s, ModelContent{})) })
	})
}

func TestOnlyTheLatestVersionRollsForward(t *testing.T) {
	onLines(t, func(t *testing.T, _ Config, s *Store, root Model) {
		rollForward := func(parent Model, version int64) Model {
			t.Helper()
			child := save(t, s, ModelContent{Parent: parent.ID})
			if child.Version != version || child.Name != root.Name || child.Parent != parent.ID {
				t.Errorf("got %+v, want version %d of the line", child, version)
			}
			wantModel(t, s, ModelRef{ID: child.ID}, child)
			return child
		}
		refusal := func(parent Model) error {
			_, _, err := s.SaveModel(t.Context(), ModelContent{Parent: parent.ID}, nil, Idempotency{}, nil)
			return err
		}
		second := rollForward(root, 2)
		third := rollForward(second, 3)
		if err := refusal(second); err == nil || !strings.Contains(err.Error(), third.ID.String()) {
			t.Errorf("the refusal does not name the latest: %v", err)
		}

		remove(t, s, second)
		assert.ErrorIs(t, refusal(second), ErrNotFound)
		assert.ErrorIs(t, refusal(root), ErrNotLatest)
		if latest, err := s.LatestModel(t.Context(), root.ID); err != nil || latest.ID != third.ID {
			t.Errorf("Latest = %+v, %v", latest, err)
		}
		_, err := s.LatestModel(t.Context(), second.ID)
		assert.ErrorIs(t, err, ErrNotFound)

		remove(t, s, third) // which undoes a wrong update
		fourth := rollForward(root, 4)
		remove(t, s, root)
		rollForward(fourth, 5)
	})
}

func TestFreshFitOvertakesTheParent(t *testing.T) {
	onBoth(t, func(t *testing.T, cfg Config) {
		s := open(t, cfg)
		parent := save(t, s, ModelContent{Name: "a"})
		save(t, s, ModelContent{Name: "a"})
		_, _, err := s.SaveModel(t.Context(), ModelContent{Parent: parent.ID}, nil, Idempotency{}, nil)
		assert.ErrorIs(t, err, ErrNotLatest)
	})
}

func TestInsertRefusesALineThatMovedAfterItWasRead(t *testing.T) {
	onLines(t, func(t *testing.T, _ Config, s *Store, root Model) {
		row := pendingModel{Model: Model{ModelContent: ModelContent{Parent: root.ID}}}
		assert.ErrorIs(t, s.assignLine(t.Context(), &row), nil)
		save(t, s, ModelContent{Parent: root.ID})
		assert.ErrorIs(t, s.insert(t.Context(), &row), errLineMoved)
	})
}

func TestOneOfConcurrentChildrenWins(t *testing.T) {
	onLines(t, func(t *testing.T, cfg Config, _ *Store, parent Model) {
		for version := int64(2); version <= 3; version++ {
			outcomes := race(t, cfg, func(int) (ModelContent, Idempotency) {
				return ModelContent{Parent: parent.ID}, Idempotency{}
			})
			parent = winner(t, outcomes)
			if parent.Version != version {
				t.Errorf("the winner is version %d, want %d", parent.Version, version)
			}
			for _, o := range outcomes {
				if o.ID != parent.ID {
					assert.ErrorIs(t, o.err, ErrNotLatest)
				}
			}
		}
	})
}

func TestRepeatedChildIsReplayedNotRefused(t *testing.T) {
	onLines(t, func(t *testing.T, cfg Config, s *Store, root Model) {
		content, once := ModelContent{Parent: root.ID}, Idempotency{Key: root.ID.String()}
		outcomes := race(t, cfg, func(int) (ModelContent, Idempotency) { return content, once })
		child := winner(t, outcomes)
		remove(t, s, root)
		var late outcome
		late.Model, late.replayed, late.err = s.SaveModel(t.Context(), content, nil, once, nil)
		for _, o := range append(outcomes, late) {
			if o.err != nil || o.ID != child.ID {
				t.Errorf("got %s, %v; want %s", o.ID, o.err, child.ID)
			}
		}
	})
}
