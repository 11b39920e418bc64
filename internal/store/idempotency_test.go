package store

import (
	"context"
	"errors"
	"io"
	"reflect"
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/riskd/riskd/internal/testing/assert"
)

func TestKeyReplaysItsRequestAndRefusesAnother(t *testing.T) {
	onBoth(t, func(t *testing.T, cfg Config) {
		s := open(t, cfg)
		content := ModelContent{Name: "a", Document: []byte("first")}
		once := Idempotency{Key: strings.Repeat("\xff\x00", 5000), RequestHash: []byte{1}}
		other := Idempotency{Key: once.Key, RequestHash: []byte{2}}
		_, err := s.LookupModel(t.Context(), once)
		assert.ErrorIs(t, err, ErrNotFound)
		first, _, err := s.SaveModel(t.Context(), content, nil, once, nil)
		assert.ErrorIs(t, err, nil)

		content.Document = []byte("second")
		m, replayed, err := s.SaveModel(t.Context(), content, nil, once, nil)
		if err != nil || !replayed || !reflect.DeepEqual(m, first) {
			t.Errorf("repeated Save = %+v, %t, %v", m, replayed, err)
		}
		if m, err := s.LookupModel(t.Context(), once); err != nil || !reflect.DeepEqual(m, first) {
			t.Errorf("Lookup = %+v, %v", m, err)
		}
		_, _, err = s.SaveModel(t.Context(), content, nil, other, nil)
		assert.ErrorIs(t, err, ErrKeyConflict)
		_, err = s.LookupModel(t.Context(), other)
		assert.ErrorIs(t, err, ErrKeyConflict)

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
					assert.ErrorIs(t, o.err, ErrKeyConflict)
				} else if o.err != nil || o.ID != stored.ID {
					t.Errorf("a repeat gave %s, %v; want %s", o.ID, o.err, stored.ID)
				}
			}
		}
		wantRows(t, open(t, cfg), "models", 2)
	})
}

func TestBacktestsAndJobsReplayByTheirKeys(t *testing.T) {
	onBoth(t, func(t *testing.T, cfg Config) {
		s, ctx := open(t, cfg), t.Context()
		once := Idempotency{Key: "k", RequestHash: []byte("first")}
		other := Idempotency{Key: "k", RequestHash: []byte("second")}

		for _, document := range []string{"first", "again"} {
			b := Backtest{ID: uuid.New(), Listing: []byte("{}"), Document: []byte(document), Series: []byte("{}")}
			assert.Equal(t, "the saved document", string(assert.Must(s.SaveBacktest(ctx, b, once))), "first")
		}
		assert.Equal(t, "the found document", string(assert.Must(s.LookupBacktest(ctx, once))), "first")
		_, err := s.LookupBacktest(ctx, other)
		assert.ErrorIs(t, err, ErrKeyConflict)

		insert := func(kind string, once Idempotency) (job Job, err error) {
			err = s.Transact(ctx, "test", func(ctx context.Context, tx *Tx) error {
				job, _, err = tx.InsertJob(ctx, NewJob{Kind: kind, Once: once})
				return err
			})
			return job, err
		}
		_, err = s.LookupJob(ctx, once)
		assert.ErrorIs(t, err, ErrNoJob)
		first := assert.Must(insert("fit", once))
		assert.Equal(t, "the replayed job", assert.Must(insert("fit", once)), first)
		assert.Equal(t, "the found job", assert.Must(s.LookupJob(ctx, once)), first)
		_, err = s.LookupJob(ctx, other)
		assert.ErrorIs(t, err, ErrKeyConflict)
		_, err = insert("batch", once)
		assert.ErrorIs(t, err, ErrKeyConflict)
	})
}

// keyedSaves stores a thing of each kind under a key as a service does, looking it up first, and returns its id.
func keyedSaves(s *Store) map[Kind]func(context.Context, Idempotency) (string, error) {
	return map[Kind]func(context.Context, Idempotency) (string, error){
		KindModel: func(ctx context.Context, once Idempotency) (string, error) {
			m, err := s.LookupModel(ctx, once)
			if errors.Is(err, ErrNotFound) {
				m, _, err = s.SaveModel(ctx, ModelContent{}, nil, once, nil)
			}
			return m.ID.String(), err
		},
		KindDataset: func(ctx context.Context, once Idempotency) (string, error) {
			content := []byte(uuid.NewString())
			write := func(w io.Writer) error {
				_, err := w.Write(content)
				return err
			}
			d, err := s.SaveDataset(ctx, Dataset{ID: hashData(content), Name: "market"}, 0, write, once)
			return d.ID, err
		},
		KindBacktest: func(ctx context.Context, once Idempotency) (string, error) {
			document, err := s.LookupBacktest(ctx, once)
			if errors.Is(err, ErrNotFound) {
				id := uuid.New()
				b := Backtest{ID: id, Listing: id[:], Document: id[:], Series: id[:]}
				document, err = s.SaveBacktest(ctx, b, once)
			}
			return string(document), err
		},
		KindJob: func(ctx context.Context, once Idempotency) (string, error) {
			job, err := s.LookupJob(ctx, once)
			if errors.Is(err, ErrNoJob) {
				err = s.Transact(ctx, "test", func(ctx context.Context, tx *Tx) error {
					job, _, err = tx.InsertJob(ctx, NewJob{Kind: "fit", Once: once})
					return err
				})
			}
			return job.ID.String(), err
		},
	}
}

func TestAKeyReplaysOnlyForThoseWhoMayHaveSentIt(t *testing.T) {
	const ann, bob = "key:ann", "oidc:bob"
	onBoth(t, func(t *testing.T, cfg Config) {
		for kind, save := range keyedSaves(open(t, cfg)) {
			// The first release stored each key without an owner.
			for key, c := range map[string]struct {
				maker, owner      string
				repeaters, others []string
			}{
				"ann's":                       {ann, ann, []string{ann}, []string{bob, Anonymous}},
				"ann's, without an owner":     {ann, "", []string{ann}, []string{bob, Anonymous}},
				"anonymous":                   {Anonymous, Anonymous, []string{Anonymous, ann}, nil},
				"anonymous, without an owner": {Anonymous, "", []string{Anonymous, ann}, nil},
			} {
				what := string(kind) + ", " + key
				send := func(caller, owner, request string) (string, error) {
					ctx := WithActor(t.Context(), Actor{Caller: caller})
					return save(ctx, Idempotency{Caller: owner, Key: key, RequestHash: []byte(request)})
				}
				first := assert.Must(send(c.maker, c.owner, "first"))
				for _, caller := range c.others {
					own := assert.Must(send(caller, caller, "first"))
					assert.Equal(t, what+": "+caller+" gets it", own == first, false)
					assert.Equal(t, what+": the retry of "+caller, assert.Must(send(caller, caller, "first")), own)
				}
				for _, caller := range c.repeaters {
					assert.Equal(t, what+": the retry of "+caller, assert.Must(send(caller, caller, "first")), first)
					_, err := send(caller, caller, "second")
					assert.ErrorIs(t, err, ErrKeyConflict)
				}
			}
		}
	})
}
