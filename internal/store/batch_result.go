package store

import (
	"context"
	"slices"

	"github.com/google/uuid"
)

// BatchResult is that of one portfolio.
type BatchResult struct {
	Portfolio string
	// Failed keeps the result from serving as history.
	Failed bool
	// Report and History are opaque to the store.
	Report, History []byte
}

// SaveBatchResults adds results to an open batch, all or none. The first for a portfolio counts, and
// added is the number of those.
func (s *Store) SaveBatchResults(ctx context.Context, batch uuid.UUID, results []BatchResult) (added int, err error) {
	err = s.TransactBulk(ctx, "save the results of a batch", func(ctx context.Context, tx *Tx) error {
		date, open, err := tx.lockOpenBatch(ctx, batch)
		if !open {
			return err
		}
		for part := range slices.Chunk(results, rowsPerStatement) {
			var args arguments
			rows := commaList(part, func(r BatchResult) string {
				return args.tuple(batch, r.Portfolio, date, r.Failed, notNull(r.Report), notNull(r.History))
			})
			insert := `INSERT INTO batch_results (batch_id, portfolio, date, failed, report, history)
				VALUES ` + rows + ` ON CONFLICT DO NOTHING`
			n, err := rowsAffected(tx.SQL.ExecContext(ctx, insert, args...))
			if err != nil {
				return err
			}
			added += n
		}
		return nil
	})
	return added, err
}

// ResultQuery selects results of one batch, in the byte order of their portfolios' names.
type ResultQuery struct {
	Batch uuid.UUID
	// After is the last name of the page before.
	After string
	// Portfolios, unless nil, are the only ones to read.
	Portfolios []string
	Limit      int
	// WithHistory also reads the History, which is most of a result.
	WithHistory bool
}

// BatchResults returns at most q.Limit results.
func (s *Store) BatchResults(ctx context.Context, q ResultQuery) ([]BatchResult, error) {
	names := slices.DeleteFunc(slices.Clone(q.Portfolios), func(name string) bool { return !storable(name) })
	if !storable(q.After) || q.Portfolios != nil && len(names) == 0 {
		return nil, nil
	}
	history := `NULL`
	if q.WithHistory {
		history = `history`
	}
	var args arguments
	where := `batch_id = ` + args.bind(q.Batch) + ` AND portfolio > ` + args.bind(q.After)
	if len(names) > 0 {
		where += ` AND portfolio IN ` + bindAll(&args, names)
	}
	query := `SELECT portfolio, failed, report, ` + history + ` FROM batch_results WHERE ` + where +
		` ORDER BY portfolio LIMIT ` + args.bind(q.Limit)
	scan := func(row scanner) (r BatchResult, err error) {
		err = row.Scan(&r.Portfolio, &r.Failed, &r.Report, &r.History)
		return r, err
	}
	return readAll(ctx, s, "read the results of a batch", scan, query, args...)
}

// Predecessor is the batch from which a portfolio has its history.
type Predecessor struct {
	Portfolio, Date string
	Batch           uuid.UUID
	// Overtaken says that the portfolio was run for a still earlier date, from since on, after this
	// batch was submitted. The history therefore lacks that run.
	Overtaken bool
}

// Predecessors finds, for each portfolio that has one, the finished batch with its figures for the
// latest date that is before date. Of several for that date it takes the last submitted.
func (s *Store) Predecessors(ctx context.Context, portfolios []string, since, date string) ([]Predecessor, error) {
	const (
		latest = `SELECT r.batch_id FROM batch_results r JOIN batches other ON other.id = r.batch_id
			WHERE r.portfolio = wanted.name AND NOT r.failed AND other.job_id IS NULL AND r.date < $2
			ORDER BY r.date DESC, r.batch_id DESC LIMIT 1`
		overtaken = `EXISTS (SELECT 1 FROM batches late CROSS JOIN batch_results r
			WHERE late.date >= $1 AND late.date < b.date AND late.finished_at > b.created_at
			AND r.batch_id = late.id AND r.portfolio = wanted.name AND NOT r.failed)`
		find = `SELECT wanted.name, b.date, b.id, ` + overtaken + `
			FROM wanted CROSS JOIN batches b WHERE b.id = (` + latest + `)`
	)
	scan := func(row scanner) (p Predecessor, err error) {
		err = row.Scan(&p.Portfolio, &p.Date, &p.Batch, &p.Overtaken)
		return p, err
	}
	var all []Predecessor
	for part := range slices.Chunk(portfolios, rowsPerStatement) {
		args := arguments{since, date}
		wanted := commaList(part, func(name string) string { return args.tuple(name) })
		query := `WITH wanted (name) AS (VALUES ` + wanted + `) ` + find
		found, err := readAll(ctx, s, "find earlier batches", scan, query, args...)
		if err != nil {
			return nil, err
		}
		all = append(all, found...)
	}
	return all, nil
}

// OpenBatchBefore returns an unfinished batch for a date before this one, or ErrNoBatch.
func (s *Store) OpenBatchBefore(ctx context.Context, date string) (uuid.UUID, error) {
	const query = `SELECT id FROM batches WHERE job_id IS NOT NULL AND date < $1 ORDER BY date DESC LIMIT 1`
	return readOne(ctx, s, "find unfinished batches", scanValueOr[uuid.UUID](ErrNoBatch), query, date)
}

// PortfolioRuns returns, latest date first, the batch that counts for each date of a portfolio before
// the given one, among the finished batches that were submitted before the batch upTo.
func (s *Store) PortfolioRuns(ctx context.Context, portfolio, before string, upTo uuid.UUID) ([]Predecessor, error) {
	const query = `SELECT r.date, r.batch_id FROM batch_results r JOIN batches b ON b.id = r.batch_id
		WHERE r.portfolio = $1 AND r.date < $2 AND r.batch_id < $3 AND NOT r.failed AND b.job_id IS NULL
		ORDER BY r.date DESC, r.batch_id DESC`
	scan := func(row scanner) (Predecessor, error) {
		p := Predecessor{Portfolio: portfolio}
		err := row.Scan(&p.Date, &p.Batch)
		return p, err
	}
	runs, err := readAll(ctx, s, "find the batches of a portfolio", scan, query, portfolio, before, upTo)
	return slices.CompactFunc(runs, func(a, b Predecessor) bool { return a.Date == b.Date }), err
}
