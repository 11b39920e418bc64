package store

import "context"

// EachPortfolio visits the latest version of each name, in byte order, until visit fails. It passes
// over those whose Document is longer than maxBytes, and leaves out the Listing.
func (s *Store) EachPortfolio(ctx context.Context, maxBytes int, visit func(Portfolio) error) error {
	const (
		pageSize = 500
		query    = `SELECT name, version, created_at, document FROM portfolios p WHERE name > $1 AND length(document) <= $2
			AND version = (SELECT MAX(version) FROM portfolios WHERE name = p.name AND listing IS NOT NULL) ORDER BY name LIMIT $3`
	)
	scan := func(row rowScanner) (p Portfolio, err error) {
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
			err, after = visit(page[i]), page[i].Name
		}
		if err != nil || len(page) < pageSize {
			return err
		}
	}
}
