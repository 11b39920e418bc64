package store

import (
	"context"
	"fmt"

	"github.com/google/uuid"
)

// A line is the versions of one model. The prefixes keep a name that spells an id apart from it.
func namedLine(name string) string       { return "name:" + name }
func unnamedLine(first uuid.UUID) string { return "id:" + first.String() }

// latestOfLine ends a SELECT on models that finds the latest version in the line of model $1.
const latestOfLine = `WHERE line = (SELECT line FROM models WHERE id = $1) ORDER BY version DESC LIMIT 1`

// LatestModel returns the highest version that exists in the line of a model, named or not.
// It gives ErrNotFound if that model does not exist.
func (s *Store) LatestModel(ctx context.Context, id uuid.UUID) (Model, error) {
	const query = `SELECT ` + modelColumns + `, NULL FROM models ` + latestOfLine
	return readOne(ctx, s, "get the latest version", scanModel, query, id)
}

// assignLine sets the line and run of a row. For a child it reads the latest model and the line's counter
// in one snapshot; the insert then succeeds only if the counter has not moved.
func (s *Store) assignLine(ctx context.Context, row *pendingModel) error {
	if row.Parent == uuid.Nil {
		row.line = unnamedLine(row.ID)
		if row.Name != "" {
			row.line = namedLine(row.Name)
		}
		row.splitData(dataExtent{})
		return nil
	}
	const query = `SELECT id, version, COALESCE(name, ''), line, COALESCE(last_version, version),
		data_run, data_bytes, data_hash FROM models LEFT JOIN model_lines USING (line) ` + latestOfLine
	var latest uuid.UUID
	var version int64
	var parent dataExtent
	err := s.reader.QueryRowContext(ctx, query, row.Parent).
		Scan(&latest, &version, &row.Name, &row.line, &row.after, &parent.run, &parent.bytes, &parent.hash)
	if err != nil {
		return err
	}
	if latest != row.Parent {
		return fmt.Errorf("%w: the latest is version %d, id %s", ErrNotLatest, version, latest)
	}
	row.splitData(parent)
	return nil
}
