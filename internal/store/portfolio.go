package store

import (
	"bytes"
	"context"
	"database/sql"
	"errors"
	"time"
)

// Portfolio is one version of a named portfolio. It never changes.
type Portfolio struct {
	Name string
	// Version counts from 1.
	Version int64
	// CreatedAt is in UTC, to the microsecond, by the clock of the replica that stored it.
	CreatedAt time.Time
	// Listing and Document are opaque to the store. A list leaves out the Document.
	Listing, Document []byte
}

// PortfolioRef is a name and a version, where 0 means the highest that exists.
type PortfolioRef struct {
	Name    string
	Version int64
}

// scanPortfolio reads name, version, created_at, listing and document.
func scanPortfolio(row scanner) (p Portfolio, err error) {
	err = row.Scan(&p.Name, &p.Version, utc{&p.CreatedAt}, &p.Listing, &p.Document)
	return p, err
}

// Precondition returns the refusal of a save that would follow the given version, or nil. 0 stands for none.
type Precondition func(latest int64) error

// PutPortfolio stores the next version of a name. If the latest version has the same document,
// it returns that one instead, and added is false.
//
// The precondition may be nil. No other save comes between its verdict and this one.
func (s *Store) PutPortfolio(
	ctx context.Context, name string, listing, document []byte, precondition Precondition,
) (p Portfolio, added bool, err error) {
	if !storable(name) {
		return Portfolio{}, false, ErrBadName
	}
	given := Portfolio{Name: name, Listing: notNull(listing), Document: notNull(document)}
	err = s.do(ctx, "save a portfolio", func(ctx context.Context) (err error) {
		for {
			p, added, err = s.putPortfolio(ctx, given, precondition)
			if !errors.Is(err, sql.ErrNoRows) {
				return err
			}
		}
	})
	return p, added, err
}

// putPortfolio is one attempt. It gives sql.ErrNoRows if another call has taken the version's number.
func (s *Store) putPortfolio(ctx context.Context, p Portfolio, precondition Precondition) (Portfolio, bool, error) {
	const (
		next   = `SELECT COALESCE(MAX(version), 0) + 1 FROM portfolios WHERE name = $1`
		insert = `INSERT INTO portfolios (name, version, created_at, listing, document) VALUES ($1, $2, $3, $4, $5)
			ON CONFLICT DO NOTHING RETURNING version`
	)
	// The number is read first: a version that the comparison misses then makes the insert fail.
	if err := s.reader.QueryRowContext(ctx, next, p.Name).Scan(&p.Version); err != nil {
		return p, false, err
	}
	latest, err := scanPortfolio(s.reader.QueryRowContext(ctx, portfolioByRef, p.Name, 0))
	if err != nil && !errors.Is(err, sql.ErrNoRows) {
		return p, false, err
	}
	if precondition != nil {
		if err := precondition(latest.Version); err != nil {
			return p, false, err
		}
	}
	if latest.Version > 0 && bytes.Equal(latest.Document, p.Document) {
		return latest, false, nil
	}
	p.CreatedAt = Now()
	err = s.commit(ctx, s.timeout, func(ctx context.Context, tx *Tx) error {
		err := tx.row(ctx, insert, p.Name, p.Version, p.CreatedAt, p.Listing, p.Document).Scan(new(int64))
		if err != nil {
			return err
		}
		return tx.audit(ctx, Created, Subject{Kind: KindPortfolio, Name: p.Name, Version: p.Version})
	})
	return p, true, err
}

// GetPortfolio returns a version of a name, where 0 is the highest that exists, or ErrNotFound.
func (s *Store) GetPortfolio(ctx context.Context, name string, version int64) (Portfolio, error) {
	if !storable(name) {
		return Portfolio{}, ErrNotFound
	}
	return readOne(ctx, s, "get a portfolio", scanPortfolio, portfolioByRef, name, version)
}

const (
	// ofPortfolio matches the versions of name $1 that exist: all if $2 is 0, and else that one. A deleted
	// version keeps its row, and so its number, but has no listing.
	ofPortfolio    = `WHERE name = $1 AND CAST($2 AS bigint) IN (0, version) AND listing IS NOT NULL`
	portfolioByRef = `SELECT name, version, created_at, listing, document FROM portfolios ` + ofPortfolio + `
		ORDER BY version DESC LIMIT 1`
)

// DeletePortfolio removes a version of a name, where 0 is the highest that exists, or gives ErrNotFound
// or a *UsedError. The number is not given again.
func (s *Store) DeletePortfolio(ctx context.Context, name string, version int64) error {
	if !storable(name) {
		return ErrNotFound
	}
	return s.Transact(ctx, "delete a portfolio", func(ctx context.Context, tx *Tx) error {
		const remove = `UPDATE portfolios SET listing = NULL, document = NULL WHERE name = $1 AND listing IS NOT NULL
			AND version = (SELECT MAX(version) FROM portfolios ` + ofPortfolio + `) RETURNING version`
		if err := tx.row(ctx, remove, name, version).Scan(&version); err != nil {
			return err
		}
		if err := tx.checkUnused(ctx, Use{Kind: KindPortfolio, Ref: name, Version: version}); err != nil {
			return err
		}
		return tx.audit(ctx, Deleted, Subject{Kind: KindPortfolio, Name: name, Version: version})
	})
}
