package store

import (
	"context"
	"crypto/sha256"
	"database/sql"
	"encoding/hex"
	"errors"

	"github.com/google/uuid"
)

// A model that is rolled forward has its parent's data and a few days more. So the data are stored as a run of
// parts: each model adds one, and its data are the parts of its run up to its version, end to end.

// dataExtent describes a model's data.
type dataExtent struct {
	// run is the id of the model that stored the first part.
	run   uuid.UUID
	bytes int64
	hash  string
}

// splitData sets the row's hash, run and part. Data that starts with all of the parent's continues its run.
func (r *pendingModel) splitData(parent dataExtent) {
	r.run, r.part = r.ID, r.data
	hash := sha256.New()
	shared := min(parent.bytes, int64(len(r.data)))
	hash.Write(r.data[:shared])
	if shared > 0 && hex.EncodeToString(hash.Sum(nil)) == parent.hash {
		r.run, r.part = parent.run, r.data[shared:]
	}
	hash.Write(r.data[shared:])
	r.DataHash = hex.EncodeToString(hash.Sum(nil))
}

// ModelData returns the data blob of a model, checked against its hash, or ErrNotFound.
func (s *Store) ModelData(ctx context.Context, id uuid.UUID) ([]byte, error) {
	// The hash comes once, with the model's own part, which is the last.
	const query = `SELECT CASE WHEN p.version = m.version THEN m.data_hash ELSE '' END, p.data
		FROM models m LEFT JOIN model_data p ON p.run = m.data_run AND p.version <= m.version
		WHERE m.id = $1 ORDER BY p.version`
	var (
		data  []byte
		hash  string
		found bool
	)
	addPart := func(row scanner) error {
		var part sql.RawBytes
		err := row.Scan(&hash, &part)
		data = append(data, part...)
		found = true
		return err
	}
	return call(ctx, s, "read the data of model "+id.String(), func(ctx context.Context) ([]byte, error) {
		err := eachRow(ctx, s.reader, addPart, query, id)
		switch {
		case err != nil:
			return nil, err
		case !found:
			return nil, sql.ErrNoRows
		case hashData(data) != hash:
			return nil, errors.New("it does not match its hash; restore the model from a backup")
		}
		return data, nil
	})
}

// trimRun follows the delete of a model, and removes the parts of its run that no other needs.
func (tx *Tx) trimRun(ctx context.Context, line string, run uuid.UUID) error {
	// Two deletes at once would each keep the parts for the other's model, so they take turns.
	if err := tx.exec(ctx, `UPDATE model_lines SET last_version = last_version WHERE line = $1`, line); err != nil {
		return err
	}
	return tx.exec(ctx, `DELETE FROM model_data WHERE run = $2 AND version >
		COALESCE((SELECT version FROM models WHERE line = $1 AND data_run = $2 ORDER BY version DESC LIMIT 1), 0)`,
		line, run)
}

// hashData returns the SHA-256 in hexadecimal.
func hashData(data []byte) string {
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:])
}
