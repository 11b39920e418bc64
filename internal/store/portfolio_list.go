package store

import (
	"context"
	"fmt"
	"slices"
	"strings"
)

// EachPortfolio visits the latest version of each name, in byte order, until visit fails. It passes
// over those whose Document is longer than maxBytes, and leaves out the Listing.
func (s *Store) EachPortfolio(ctx context.Context, maxBytes int, visit func(Portfolio) error) error {
	const (
		pageSize = 500
		query    = `SELECT name, version, created_at, document FROM portfolios p WHERE name > $1 AND length(document) <= $2
			AND version = (SELECT MAX(version) FROM portfolios WHERE name = p.name AND listing IS NOT NULL) ORDER BY name LIMIT $3`
	)
	scan := func(row scanner) (p Portfolio, err error) {
		err = row.Scan(&p.Name, &p.Version, &p.CreatedAt, &p.Document)
		p.CreatedAt = p.CreatedAt.UTC()
		return p, err
	}
	for after := ""; ; {
		var page []Portfolio
		err := s.do(ctx, "read portfolios", func(ctx context.Context) (err error) {
			page, err = queryAll(ctx, s.reader, scan, query, after, maxBytes, pageSize)
			return err
		})
		for i := 0; err == nil && i < len(page); i++ {
			err = visit(page[i])
			after = page[i].Name
		}
		if err != nil || len(page) < pageSize {
			return err
		}
	}
}

// selectPortfolios finds, as p, the portfolio of each reference, as wanted, that has one.
func selectPortfolios(columns string, refs []PortfolioRef) (query string, args arguments) {
	rows := make([]string, len(refs))
	for i, ref := range refs {
		rows[i] = fmt.Sprintf("(%s, CAST(%s AS bigint))", args.bind(ref.Name), args.bind(ref.Version))
	}
	return `WITH wanted (name, version) AS (VALUES ` + strings.Join(rows, ", ") + `) SELECT ` + columns + `
		FROM wanted CROSS JOIN portfolios p WHERE p.name = wanted.name AND p.listing IS NOT NULL AND p.version =
		COALESCE(NULLIF(wanted.version, 0), (SELECT MAX(version) FROM portfolios WHERE name = wanted.name AND listing IS NOT NULL))`, args
}

// GetPortfolios returns those of the portfolios that exist, without their Listing.
func (s *Store) GetPortfolios(ctx context.Context, refs []PortfolioRef) (map[PortfolioRef]Portfolio, error) {
	found := make(map[PortfolioRef]Portfolio, len(refs))
	scan := func(row scanner) (p Portfolio, err error) {
		var asked int64
		err = row.Scan(&asked, &p.Name, &p.Version, &p.CreatedAt, &p.Document)
		p.CreatedAt = p.CreatedAt.UTC()
		found[PortfolioRef{p.Name, asked}] = p
		return p, err
	}
	refs = slices.DeleteFunc(slices.Clone(refs), func(ref PortfolioRef) bool { return !storable(ref.Name) })
	for part := range slices.Chunk(refs, rowsPerStatement) {
		err := s.do(ctx, "get portfolios", func(ctx context.Context) error {
			query, args := selectPortfolios(`wanted.version, p.name, p.version, p.created_at, p.document`, part)
			_, err := queryAll(ctx, s.reader, scan, query, args...)
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return found, nil
}

const selectListings = `SELECT name, version, created_at, listing FROM portfolios p `

// ListPortfolios returns the latest version of at most limit names that follow after, in byte order.
func (s *Store) ListPortfolios(ctx context.Context, after string, limit int) ([]Portfolio, error) {
	const latest = `SELECT MAX(version) FROM portfolios WHERE name = p.name AND listing IS NOT NULL`
	return s.listPortfolios(ctx, selectListings+`WHERE name > $1 AND version = (`+latest+`) ORDER BY name LIMIT $2`,
		after, limit)
}

// ListPortfolioVersions returns at most limit versions of a name that are below before, newest first.
func (s *Store) ListPortfolioVersions(ctx context.Context, name string, before int64, limit int) ([]Portfolio, error) {
	return s.listPortfolios(ctx, selectListings+
		`WHERE name = $1 AND version < $2 AND listing IS NOT NULL ORDER BY version DESC LIMIT $3`, name, before, limit)
}

func (s *Store) listPortfolios(ctx context.Context, query, name string, more ...any) (list []Portfolio, err error) {
	if !storable(name) {
		return nil, nil
	}
	scan := func(row scanner) (p Portfolio, err error) {
		err = row.Scan(&p.Name, &p.Version, &p.CreatedAt, &p.Listing)
		p.CreatedAt = p.CreatedAt.UTC()
		return p, err
	}
	err = s.do(ctx, "list portfolios", func(ctx context.Context) error {
		list, err = queryAll(ctx, s.reader, scan, query, append([]any{name}, more...)...)
		return err
	})
	return list, err
}
