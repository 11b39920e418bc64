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

// PutPortfolio stores the next version of a name. If the latest version has the same document,
// it returns that one instead, and added is false.
func (s *Store) PutPortfolio(
	ctx context.Context, name string, listing, document []byte,
) (p Portfolio, added bool, err error) {
	if !storable(name) {
		return Portfolio{}, false, ErrBadName
	}
	err = s.do(ctx, "save a portfolio", func(ctx context.Context) (err error) {
		// No row comes back from the insert if another call has taken the number: look again.
		for err = sql.ErrNoRows; errors.Is(err, sql.ErrNoRows); {
			p, added, err = s.putPortfolio(ctx, Portfolio{
				Name:     name,
				Listing:  notNull(listing),
				Document: notNull(document),
			})
		}
		return err
	})
	return p, added, err
}

func (s *Store) putPortfolio(ctx context.Context, p Portfolio) (Portfolio, bool, error) {
	const (
		next   = `SELECT COALESCE(MAX(version), 0) + 1 FROM portfolios WHERE name = $1`
		insert = `INSERT INTO portfolios (name, version, created_at, listing, document) VALUES ($1, $2, $3, $4, $5)
			ON CONFLICT DO NOTHING RETURNING version`
	)
	// The number is read first: a version that the comparison misses then makes the insert fail.
	if err := s.reader.QueryRowContext(ctx, next, p.Name).Scan(&p.Version); err != nil {
		return p, false, err
	}
	switch latest, err := s.getPortfolio(ctx, p.Name, 0); {
	case err == nil && bytes.Equal(latest.Document, p.Document):
		return latest, false, nil
	case err != nil && !errors.Is(err, sql.ErrNoRows):
		return p, false, err
	}
	p.CreatedAt = Now()
	return p, true, s.commit(ctx, s.timeout, func(ctx context.Context, tx *Tx) error {
		if err := tx.SQL.QueryRowContext(ctx, insert, p.Name, p.Version, p.CreatedAt, p.Listing, p.Document).
			Scan(new(int64)); err != nil {
			return err
		}
		return tx.audit(ctx, Created, Subject{Kind: KindPortfolio, Name: p.Name, Version: p.Version})
	})
}

// GetPortfolio returns a version of a name, where 0 is the highest that exists, or ErrNotFound.
func (s *Store) GetPortfolio(ctx context.Context, name string, version int64) (p Portfolio, err error) {
	if !storable(name) {
		return p, ErrNotFound
	}
	err = s.do(ctx, "get a portfolio", func(ctx context.Context) (err error) {
		p, err = s.getPortfolio(ctx, name, version)
		return err
	})
	return p, err
}

// ofPortfolio matches the versions of name $1 that exist: all if $2 is 0, and else that one.
const ofPortfolio = `WHERE name = $1 AND CAST($2 AS bigint) IN (0, version) AND listing IS NOT NULL`

func (s *Store) getPortfolio(ctx context.Context, name string, version int64) (p Portfolio, err error) {
	const query = `SELECT name, version, created_at, listing, document FROM portfolios ` +
		ofPortfolio + ` ORDER BY version DESC LIMIT 1`
	err = s.reader.QueryRowContext(ctx, query, name, version).Scan(&p.Name, &p.Version,
		&p.CreatedAt, &p.Listing, &p.Document)
	p.CreatedAt = p.CreatedAt.UTC()
	return p, err
}

// DeletePortfolio removes a version of a name, where 0 is the highest that exists, or gives ErrNotFound
// or a *UsedError. The number is not given again.
func (s *Store) DeletePortfolio(ctx context.Context, name string, version int64) error {
	if !storable(name) {
		return ErrNotFound
	}
	return s.Transact(ctx, "delete a portfolio", func(ctx context.Context, tx *Tx) error {
		const remove = `UPDATE portfolios SET listing = NULL, document = NULL WHERE name = $1 AND listing IS NOT NULL
			AND version = (SELECT MAX(version) FROM portfolios ` + ofPortfolio + `) RETURNING version`
		if err := tx.SQL.QueryRowContext(ctx, remove, name, version).Scan(&version); err != nil {
			return err
		}
		if err := tx.checkUnused(ctx, Use{KindPortfolio, name, version}); err != nil {
			return err
		}
		return tx.audit(ctx, Deleted, Subject{Kind: KindPortfolio, Name: name, Version: version})
	})
}

// PortfolioRef is a name and a version, where 0 means the highest that exists.
type PortfolioRef struct {
	Name    string
	Version int64
}
