package store

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"
	"testing"

	"github.com/google/uuid"

	"github.com/riskd/riskd/internal/testing/assert"
)

func batchJob(t *testing.T, s *Store) (id uuid.UUID) {
	t.Helper()
	assert.ErrorIs(t, s.Transact(t.Context(), "submit", func(ctx context.Context, tx *Tx) error {
		job, _, err := tx.InsertJob(ctx, NewJob{Kind: "batch", Request: []byte("input")})
		id = job.ID
		return err
	}), nil)
	return id
}

func endBatch(t *testing.T, s *Store, id uuid.UUID, state JobState) {
	t.Helper()
	assert.ErrorIs(t, s.Transact(t.Context(), "finish", func(ctx context.Context, tx *Tx) error {
		if state == JobSucceeded {
			if err := tx.FinishBatch(ctx, Batch{ID: id, FinishedAt: Now(), Status: "complete"}); err != nil {
				return err
			}
		}
		_, err := tx.FinishJob(ctx, id, JobEnd{State: state})
		return err
	}), nil)
}

// storeUsable stores one thing of a kind, and returns the call that deletes it.
func storeUsable(t *testing.T, s *Store, kind Kind, n int) (Use, func() error) {
	t.Helper()
	ctx, name := t.Context(), fmt.Sprint("thing", n)
	switch kind {
	case KindModel:
		id := save(t, s, ModelContent{}).ID
		return Use{Kind: kind, Ref: id.String()}, func() error {
			_, err := s.DeleteModel(ctx, ModelRef{ID: id})
			return err
		}
	case KindPortfolio:
		_, _, err := s.PutPortfolio(ctx, name, nil, nil, nil)
		assert.ErrorIs(t, err, nil)
		return Use{kind, name, 1}, func() error { return s.DeletePortfolio(ctx, name, 0) }
	case KindDataset:
		id := hashData([]byte(name))
		_, err := s.SaveDataset(ctx, Dataset{ID: id}, 0, func(w io.Writer) error {
			_, err := io.WriteString(w, name)
			return err
		}, Idempotency{})
		assert.ErrorIs(t, err, nil)
		return Use{Kind: kind, Ref: id}, func() error { _, err := s.DeleteDataset(ctx, DatasetRef{ID: id}); return err }
	default:
		id := batchJob(t, s)
		assert.ErrorIs(t, s.OpenBatch(ctx, id, "2024-01-01", nil), nil)
		endBatch(t, s, id, JobSucceeded)
		return Use{Kind: kind, Ref: id.String()}, func() error { return s.DeleteBatch(ctx, id) }
	}
}

func TestOfABatchAndADeleteExactlyOneWins(t *testing.T) {
	onBoth(t, func(t *testing.T, cfg Config) {
		one, other := open(t, cfg), open(t, cfg)
		for n, kind := range slices.Repeat([]Kind{KindModel, KindPortfolio, KindDataset, KindBatch}, 8) {
			use, remove := storeUsable(t, one, kind, n)
			job := batchJob(t, other)
			var kept, removed error
			var wg sync.WaitGroup
			wg.Go(func() { kept = other.OpenBatch(t.Context(), job, "2024-01-02", []Use{use}) })
			wg.Go(func() { removed = remove() })
			wg.Wait()
			used, refused := errors.AsType[*UsedError](removed)
			if !(kept == nil && refused && used.Batch == job || removed == nil && errors.As(kept, new(*GoneError))) {
				t.Errorf("%s: keeping it gave %v, and deleting it %v", use, kept, removed)
			}
		}
	})
}

func TestAJobThatDoesNotSucceedTakesItsBatchWithIt(t *testing.T) {
	onBoth(t, func(t *testing.T, cfg Config) {
		s, ctx := open(t, cfg), t.Context()
		use, remove := storeUsable(t, s, KindModel, 0)
		job, results := batchJob(t, s), []BatchResult{{Portfolio: "a"}}
		assert.ErrorIs(t, s.OpenBatch(ctx, job, "2024-01-02", []Use{use}), nil)
		wantSaved(t, s, job, results, 1)
		_, err := s.GetBatch(ctx, job)
		assert.ErrorIs(t, err, ErrNoBatch)
		if found, err := s.Predecessors(ctx, []string{"a"}, "", "2025-01-01"); len(found) > 0 || err != nil {
			t.Errorf("an unfinished batch serves as history: %v, %v", found, err)
		}
		if err := remove(); !errors.As(err, new(*UsedError)) {
			t.Errorf("deleting what an unfinished batch uses gave %v", err)
		}

		endBatch(t, s, job, JobCanceled)
		// Steps that finish late add nothing.
		assert.ErrorIs(t, s.OpenBatch(ctx, job, "2024-01-02", []Use{use}), nil)
		wantSaved(t, s, job, results, 0)
		for _, table := range []string{"batches", "batch_results", "batch_uses"} {
			wantRows(t, s, table, 0)
		}
		assert.ErrorIs(t, remove(), nil)
	})
}

func TestAFinishedBatchTakesNoResultAndOutlivesItsJob(t *testing.T) {
	onBoth(t, func(t *testing.T, cfg Config) {
		s, ctx := open(t, cfg), t.Context()
		job := batchJob(t, s)
		assert.ErrorIs(t, s.OpenBatch(ctx, job, "2024-01-02", nil), nil)
		for i, report := range []string{"first", "repeat"} {
			wantSaved(t, s, job, []BatchResult{{Portfolio: "a", Report: []byte(report)}}, 1-i)
		}
		endBatch(t, s, job, JobSucceeded)
		wantSaved(t, s, job, []BatchResult{{Portfolio: "late"}}, 0)
		assert.ErrorIs(t, s.DeleteJob(ctx, job), nil)
		results, err := s.BatchResults(ctx, ResultQuery{Batch: job, Limit: 9})
		if err != nil || len(results) != 1 || string(results[0].Report) != "first" {
			t.Errorf("results = %+v, %v; want the first alone", results, err)
		}
		if input, err := s.BatchInput(ctx, job); string(input) != "input" {
			t.Errorf("input = %q, %v", input, err)
		}
	})
}

func wantSaved(t *testing.T, s *Store, batch uuid.UUID, results []BatchResult, want int) {
	t.Helper()
	if added, err := s.SaveBatchResults(t.Context(), batch, results); added != want || err != nil {
		t.Errorf("%d results were added, with the error %v; want %d", added, err, want)
	}
}
