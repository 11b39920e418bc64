package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/google/uuid"
)

// Use is a dataset, model, portfolio or batch that a batch keeps from being deleted. It names a
// portfolio by its name and version, and anything else by its id.
type Use struct {
	Kind    Kind   `json:"kind"`
	Ref     string `json:"ref"`
	Version int64  `json:"version,omitzero"`
}

func (u Use) String() string {
	if u.Version == 0 {
		return fmt.Sprintf("%s %s", u.Kind, u.Ref)
	}
	return fmt.Sprintf("%s %s@%d", u.Kind, u.Ref, u.Version)
}

// UsedError refuses to delete what a batch, finished or not, has used.
type UsedError struct {
	Use   Use
	Batch uuid.UUID
}

func (e *UsedError) Error() string { return fmt.Sprintf("%s is used by batch %s", e.Use, e.Batch) }

// GoneError says that something was deleted before a batch could keep it.
type GoneError struct{ Use Use }

func (e *GoneError) Error() string { return e.Use.String() + " has been deleted" }

// KeepForBatch adds to what an open batch uses. It may give a *GoneError.
func (s *Store) KeepForBatch(ctx context.Context, batch uuid.UUID, use Use) error {
	return s.Transact(ctx, "keep a "+string(use.Kind)+" for a batch", func(ctx context.Context, tx *Tx) error {
		if _, open, err := tx.lockOpenBatch(ctx, batch); !open {
			return err
		}
		return tx.keep(ctx, batch, []Use{use})
	})
}

// keep locks each thing before it records the use, and a delete locks it before it looks for one.
// So whichever comes second sees the first.
func (tx *Tx) keep(ctx context.Context, batch uuid.UUID, uses []Use) error {
	for part := range slices.Chunk(uses, rowsPerStatement) {
		if err := tx.lockUsed(ctx, part); err != nil {
			return err
		}
		var args arguments
		id := args.bind(batch)
		rows := make([]string, len(part))
		for i, u := range part {
			rows[i] = fmt.Sprintf("(%s, %s, %s, %s)", args.bind(string(u.Kind)),
				args.bind(u.Ref), args.bind(u.Version), id)
		}
		const insert = `INSERT INTO batch_uses (kind, ref, version, batch_id) VALUES %s ON CONFLICT DO NOTHING`
		if _, err := tx.SQL.ExecContext(ctx, fmt.Sprintf(insert, strings.Join(rows, ", ")), args...); err != nil {
			return err
		}
	}
	return nil
}

func (tx *Tx) lockUsed(ctx context.Context, uses []Use) error {
	tables := map[Kind]string{KindDataset: "dataset_contents", KindModel: "models", KindBatch: "batches"}
	var portfolios []PortfolioRef
	for _, u := range uses {
		if u.Kind == KindPortfolio {
			portfolios = append(portfolios, PortfolioRef{u.Ref, u.Version})
			continue
		}
		err := tx.SQL.QueryRowContext(ctx, `SELECT 1 FROM `+tables[u.Kind]+` WHERE id = $1`+tx.onPostgres(` FOR SHARE`),
			u.Ref).Scan(new(int))
		if err != nil {
			return noRowsAs(err, &GoneError{u})
		}
	}
	if portfolios == nil {
		return nil
	}
	query, args := selectPortfolios(`p.name, p.version`, portfolios)
	found, err := queryAll(ctx, tx.SQL, func(row scanner) (p PortfolioRef, err error) {
		err = row.Scan(&p.Name, &p.Version)
		return p, err
	}, query+tx.onPostgres(` FOR SHARE OF p`), args...)
	if i := slices.IndexFunc(portfolios, func(p PortfolioRef) bool {
		return !slices.Contains(found, p)
	}); err == nil && i >= 0 {
		return &GoneError{Use{KindPortfolio, portfolios[i].Name, portfolios[i].Version}}
	}
	return err
}

// checkUnused gives a *UsedError if a batch uses a thing that the transaction has locked or changed.
// Version 0 stands for any.
func (tx *Tx) checkUnused(ctx context.Context, u Use) error {
	const query = `SELECT version, batch_id FROM batch_uses WHERE kind = $1 AND ref = $2 AND CAST($3 AS bigint) IN (0, version)
		ORDER BY version DESC, batch_id DESC LIMIT 1`
	used := &UsedError{Use: u}
	switch err := tx.SQL.QueryRowContext(ctx, query, string(u.Kind), u.Ref, u.Version).
		Scan(&used.Use.Version, &used.Batch); {
	case err == nil:
		return used
	case errors.Is(err, sql.ErrNoRows):
		return nil
	default:
		return err
	}
}
