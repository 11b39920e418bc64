package store

import (
	"bytes"
	"errors"
	"io"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
)

func upload(t *testing.T, s *Store, name, content string, after int64, once Idempotency) (Dataset, error) {
	write := func(w io.Writer) error {
		_, err := io.WriteString(w, content)
		return err
	}
	return s.SaveDataset(t.Context(), Dataset{
		ID: hashData([]byte(content)), Name: name, Document: []byte("{}"),
	}, after, write, once)
}

func uploaded(t *testing.T, s *Store, name, content string, version int64) Dataset {
	t.Helper()
	d, err := upload(t, s, name, content, 0, Idempotency{})
	if err != nil || d.Version != version {
		t.Fatalf("upload as %q: version %d, error %v; want version %d", name, d.Version, err, version)
	}
	return d
}

func TestContentIsStoredOnceAndGoesWithItsLastDataset(t *testing.T) {
	onBoth(t, func(t *testing.T, cfg Config) {
		s, large := open(t, cfg), strings.Repeat("0123456", datasetPartBytes/3)
		id := uploaded(t, s, "", large, 0).ID
		uploaded(t, s, "", large, 0)
		uploaded(t, s, "a", large, 1)
		uploaded(t, s, "a", large, 1)
		uploaded(t, s, "a", "other", 2)
		wantRows(t, s, "datasets", 3)
		wantRows(t, s, "dataset_parts", 4)
		if content, err := s.DatasetContent(t.Context(), id); err != nil || !bytes.Equal(content, []byte(large)) {
			t.Errorf("read back %d of %d bytes: %v", len(content), len(large), err)
		}
		page, next, err := s.ListDatasets(t.Context(), "a", Page{Limit: 1})
		rest, end, _ := s.ListDatasets(t.Context(), "a", Page{Limit: 1, Cursor: next})
		if err != nil || page[0].Version != 2 || rest[0].Version != 1 || end != "" {
			t.Errorf("pages %+v and %+v: %v", page, rest, err)
		}

		for _, ref := range []DatasetRef{{Name: "a"}, {ID: id}} {
			_, err := s.DeleteDataset(t.Context(), ref)
			assert.ErrorIs(t, err, nil)
		}
		wantRows(t, s, "datasets", 0)
		wantRows(t, s, "dataset_parts", 0)
		_, err = s.DatasetContent(t.Context(), id)
		assert.ErrorIs(t, err, ErrNotFound)
		uploaded(t, s, "a", "other", 3)
	})
}

func TestADatasetThatARowRefersToStays(t *testing.T) {
	onBoth(t, func(t *testing.T, cfg Config) {
		s := open(t, cfg)
		d := uploaded(t, s, "a", "content", 1)
		execute(t, s, `CREATE TABLE uses (id text REFERENCES dataset_contents (id))`)
		execute(t, s, `INSERT INTO uses VALUES ($1)`, d.ID)
		for _, ref := range []DatasetRef{{Name: "a"}, {ID: d.ID}} {
			_, err := s.DeleteDataset(t.Context(), ref)
			assert.ErrorIs(t, err, ErrInUse)
		}
		wantRows(t, s, "datasets", 1)

		execute(t, s, `UPDATE dataset_parts SET data = $1`, []byte("damaged"))
		if _, err := s.DatasetContent(t.Context(), d.ID); err == nil || !strings.Contains(err.Error(), "hash") {
			t.Errorf("damaged content gave %v", err)
		}
	})
}

func TestOfRacingUploadsOneExtendsAndOneTakesAKey(t *testing.T) {
	onBoth(t, func(t *testing.T, cfg Config) {
		replicas := []*Store{open(t, cfg), open(t, cfg)}
		uploaded(t, replicas[0], "a", "first", 1)
		var wg sync.WaitGroup
		for i := range racers {
			wg.Go(func() {
				s, content := replicas[i%2], strconv.Itoa(i)
				d, err := upload(t, s, "a", content, 1, Idempotency{})
				if !errors.Is(err, ErrNotLatest) && (err != nil || d.Version != 2) {
					t.Errorf("an extension gave version %d, %v", d.Version, err)
				}
				if d, err := upload(t, s, "b", "b"+content,
					0, Idempotency{Key: "k", RequestHash: []byte("r")}); err != nil || d.Version != 1 {
					t.Errorf("a repeat gave version %d, %v", d.Version, err)
				}
			})
		}
		wg.Wait()
		wantRows(t, replicas[0], "datasets", 3)
		wantRows(t, replicas[0], "dataset_contents", 3)
		_, err := upload(t, replicas[0], "b", "new", 0, Idempotency{Key: "k", RequestHash: []byte("another")})
		assert.ErrorIs(t, err, ErrKeyConflict)
	})
}
