package store

import (
	"context"
	"fmt"
	"slices"
)

// isLatest holds for a row p of portfolios that is the highest version of its name that exists.
const isLatest = `version = (SELECT MAX(version) FROM portfolios WHERE name = p.name AND listing IS NOT NULL)`

// EachPortfolio visits the latest version of each name, in byte order, until visit fails. It passes
// over those whose Document is longer than maxBytes, and leaves out the Listing.
func (s *Store) EachPortfolio(ctx context.Context, maxBytes int, visit func(Portfolio) error) error {
	const (
		pageSize = 500
		query    = `SELECT name, version, created_at, NULL, document FROM portfolios p
			WHERE name > $1 AND length(document) <= $2 AND ` + isLatest + ` ORDER BY name LIMIT $3`
	)
	after := ""
	for {
		page, err := readAll(ctx, s, "read portfolios", scanPortfolio, query, after, maxBytes, pageSize)
		if err != nil {
			return err
		}
		for _, p := range page {
			if err := visit(p); err != nil {
				return err
			}
			after = p.Name
		}
		if len(page) < pageSize {
			return nil
		}
	}
}

// selectPortfolios returns a query with a row for each reference that has a portfolio. Its columns may be
// those of wanted, the reference, and of p, the portfolio.
func selectPortfolios(columns string, refs []PortfolioRef) (query string, args arguments) {
	wanted := commaList(refs, func(ref PortfolioRef) string {
		return fmt.Sprintf("(%s, CAST(%s AS bigint))", args.bind(ref.Name), args.bind(ref.Version))
	})
	query = `WITH wanted (name, version) AS (VALUES ` + wanted + `) SELECT ` + columns + `
		FROM wanted CROSS JOIN portfolios p WHERE p.name = wanted.name AND p.listing IS NOT NULL
		AND p.version = COALESCE(NULLIF(wanted.version, 0),
			(SELECT MAX(version) FROM portfolios WHERE name = wanted.name AND listing IS NOT NULL))`
	return query, args
}

// GetPortfolios returns those of the portfolios that exist, without their Listing.
func (s *Store) GetPortfolios(ctx context.Context, refs []PortfolioRef) (map[PortfolioRef]Portfolio, error) {
	found := make(map[PortfolioRef]Portfolio, len(refs))
	add := func(row scanner) error {
		var asked int64
		var p Portfolio
		err := row.Scan(&asked, &p.Name, &p.Version, utc{&p.CreatedAt}, &p.Document)
		found[PortfolioRef{p.Name, asked}] = p
		return err
	}
	refs = slices.DeleteFunc(slices.Clone(refs), func(ref PortfolioRef) bool { return !storable(ref.Name) })
	for part := range slices.Chunk(refs, rowsPerStatement) {
		query, args := selectPortfolios(`wanted.version, p.name, p.version, p.created_at, p.document`, part)
		err := s.do(ctx, "get portfolios", func(ctx context.Context) error {
			return eachRow(ctx, s.reader, add, query, args...)
		})
		if err != nil {
			return nil, err
		}
	}
	return found, nil
}

const selectListings = `SELECT name, version, created_at, listing, NULL FROM portfolios p `

// ListPortfolios returns the latest version of at most limit names that follow after, in byte order.
func (s *Store) ListPortfolios(ctx context.Context, after string, limit int) ([]Portfolio, error) {
	if !storable(after) {
		return nil, nil
	}
	const query = selectListings + `WHERE name > $1 AND ` + isLatest + ` ORDER BY name LIMIT $2`
	return readAll(ctx, s, "list portfolios", scanPortfolio, query, after, limit)
}

// ListPortfolioVersions returns at most limit versions of a name that are below before, newest first.
func (s *Store) ListPortfolioVersions(ctx context.Context, name string, before int64, limit int) ([]Portfolio, error) {
	if !storable(name) {
		return nil, nil
	}
	const query = selectListings + `WHERE name = $1 AND version < $2 AND listing IS NOT NULL
		ORDER BY version DESC LIMIT $3`
	return readAll(ctx, s, "list portfolios", scanPortfolio, query, name, before, limit)
}
