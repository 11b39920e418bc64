package store

import (
	"context"
	"strings"
)

// selectAbandonedIndexes finds what an interrupted REINDEX CONCURRENTLY of River's queue has left.
const selectAbandonedIndexes = `SELECT indexrelid::regclass::text FROM pg_index
	WHERE indrelid = 'river_job'::regclass AND NOT indisvalid AND indexrelid::regclass::text ~ '_cc(new|old)[0-9]*$'`

// DropAbandonedIndexes removes the invalid indexes that River's reindexer has left, which every write must keep up
// and no read can use. It returns their names. It gives ErrUnavailable while a dump or a reindex holds the table.
func (s *Store) DropAbandonedIndexes(ctx context.Context) ([]string, error) {
	if s.postgres == nil {
		return nil, nil
	}
	names, err := readAll(ctx, s, "find invalid indexes", scanValue[string], selectAbandonedIndexes)
	if err != nil || len(names) == 0 {
		return nil, err
	}
	list := strings.Join(names, ", ")
	return names, s.Transact(ctx, "drop the invalid indexes "+list, func(ctx context.Context, tx *Tx) error {
		// All work on the queue waits behind a drop that waits.
		if err := tx.exec(ctx, `SET LOCAL lock_timeout = '250ms'`); err != nil {
			return err
		}
		return tx.exec(ctx, `DROP INDEX IF EXISTS `+list)
	})
}
