package store

import (
	"context"
	"fmt"
	"slices"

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
		_, open, err := tx.lockOpenBatch(ctx, batch)
		if !open {
			return err
		}
		return tx.keep(ctx, batch, []Use{use})
	})
}

// keep records that a batch uses these things. It locks each before it records the use, and a delete locks it
// before it looks for one. So whichever comes second sees the first.
func (tx *Tx) keep(ctx context.Context, batch uuid.UUID, uses []Use) error {
	for part := range slices.Chunk(uses, rowsPerStatement) {
		if err := tx.lockUsed(ctx, part); err != nil {
			return err
		}
		var args arguments
		id := args.bind(batch)
		rows := commaList(part, func(u Use) string {
			return fmt.Sprintf("(%s, %s, %s, %s)", args.bind(string(u.Kind)),
				args.bind(u.Ref), args.bind(u.Version), id)
		})
		insert := `INSERT INTO batch_uses (kind, ref, version, batch_id) VALUES ` + rows + ` ON CONFLICT DO NOTHING`
		if err := tx.exec(ctx, insert, args...); err != nil {
			return err
		}
	}
	return nil
}

// tableOfKind is where the things are that a batch names by id.
var tableOfKind = map[Kind]string{KindDataset: "dataset_contents", KindModel: "models", KindBatch: "batches"}

// lockUsed keeps the things from being deleted until the transaction ends, or gives a *GoneError.
func (tx *Tx) lockUsed(ctx context.Context, uses []Use) error {
	var portfolios []PortfolioRef
	for _, u := range uses {
		if u.Kind == KindPortfolio {
			portfolios = append(portfolios, PortfolioRef{u.Ref, u.Version})
			continue
		}
		lock := `SELECT 1 FROM ` + tableOfKind[u.Kind] + ` WHERE id = $1` + tx.store.onPostgres(` FOR SHARE`)
		if err := tx.row(ctx, lock, u.Ref).Scan(new(int)); err != nil {
			return noRowsAs(err, &GoneError{u})
		}
	}
	if portfolios == nil {
		return nil
	}
	query, args := selectPortfolios(`p.name, p.version`, portfolios)
	scan := func(row scanner) (p PortfolioRef, err error) {
		err = row.Scan(&p.Name, &p.Version)
		return p, err
	}
	found, err := queryAll(ctx, tx.SQL, scan, query+tx.store.onPostgres(` FOR SHARE OF p`), args...)
	if err != nil {
		return err
	}
	for _, p := range portfolios {
		if !slices.Contains(found, p) {
			return &GoneError{Use{Kind: KindPortfolio, Ref: p.Name, Version: p.Version}}
		}
	}
	return nil
}

// checkUnused gives a *UsedError if a batch uses a thing that the transaction has locked or changed.
// Version 0 stands for any.
func (tx *Tx) checkUnused(ctx context.Context, u Use) error {
	const query = `SELECT version, batch_id FROM batch_uses
		WHERE kind = $1 AND ref = $2 AND CAST($3 AS bigint) IN (0, version)
		ORDER BY version DESC, batch_id DESC LIMIT 1`
	used := &UsedError{Use: u}
	if err := tx.row(ctx, query, string(u.Kind), u.Ref, u.Version).Scan(&used.Use.Version, &used.Batch); err != nil {
		return noRowsAs(err, nil)
	}
	return used
}
