package store

import (
	"context"
	"slices"
	"strings"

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
		added = 0
		date, open, err := tx.lockOpenBatch(ctx, batch)
		if !open {
			return err
		}
		for part := range slices.Chunk(results, rowsPerStatement) {
			var args arguments
			rows := make([]string, len(part))
			for i, r := range part {
				rows[i] = bindAll(&args,
					[]any{batch, r.Portfolio, date, r.Failed, notNull(r.Report), notNull(r.History)})
			}
			const insert = `INSERT INTO batch_results (batch_id, portfolio, date, failed, report, history) VALUES `
			n, err := rowsAffected(
				tx.SQL.ExecContext(ctx, insert+strings.Join(rows, ", ")+` ON CONFLICT DO NOTHING`, args...))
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
func (s *Store) BatchResults(ctx context.Context, q ResultQuery) (results []BatchResult, err error) {
	var args arguments
	history := `NULL`
	where := `batch_id = ` + args.bind(q.Batch) + ` AND portfolio > ` + args.bind(q.After)
	if q.WithHistory {
		history = `history`
	}
	names := slices.DeleteFunc(slices.Clone(q.Portfolios), func(name string) bool { return !storable(name) })
	if !storable(q.After) || q.Portfolios != nil && len(names) == 0 {
		return nil, nil
	}
	if len(names) > 0 {
		where += ` AND portfolio IN ` + bindAll(&args, names)
	}
	query := `SELECT portfolio, failed, report, ` + history + ` FROM batch_results WHERE ` + where +
		` ORDER BY portfolio LIMIT ` + args.bind(q.Limit)
	err = s.do(ctx, "read the results of a batch", func(ctx context.Context) error {
		results, err = queryAll(ctx, s.reader, func(row scanner) (r BatchResult, err error) {
			err = row.Scan(&r.Portfolio, &r.Failed, &r.Report, &r.History)
			return r, err
		}, query, args...)
		return err
	})
	return results, err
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
func (s *Store) Predecessors(
	ctx context.Context, portfolios []string, since, date string,
) (all []Predecessor, err error) {
	const (
		sound = `FROM batch_results r JOIN batches other ON other.id = r.batch_id
			WHERE r.portfolio = wanted.name AND NOT r.failed AND other.job_id IS NULL`
		find = `SELECT wanted.name, b.date, b.id,
				EXISTS (SELECT 1 FROM batches late CROSS JOIN batch_results r
					WHERE late.date >= $1 AND late.date < b.date AND late.finished_at > b.created_at
					AND r.batch_id = late.id AND r.portfolio = wanted.name AND NOT r.failed)
			FROM wanted CROSS JOIN batches b
			WHERE b.id = (SELECT r.batch_id ` + sound +
			` AND r.date < $2 ORDER BY r.date DESC, r.batch_id DESC LIMIT 1)`
	)
	scan := func(row scanner) (p Predecessor, err error) {
		err = row.Scan(&p.Portfolio, &p.Date, &p.Batch, &p.Overtaken)
		return p, err
	}
	for part := range slices.Chunk(portfolios, rowsPerStatement) {
		args := arguments{since, date}
		rows := make([]string, len(part))
		for i, name := range part {
			rows[i] = "(" + args.bind(name) + ")"
		}
		err := s.do(ctx, "find earlier batches", func(ctx context.Context) error {
			found, err := queryAll(ctx, s.reader, scan,
				`WITH wanted (name) AS (VALUES `+strings.Join(rows, ", ")+`) `+find, args...)
			all = append(all, found...)
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return all, nil
}

// OpenBatchBefore returns an unfinished batch for a date before this one, or ErrNoBatch.
func (s *Store) OpenBatchBefore(ctx context.Context, date string) (id uuid.UUID, err error) {
	err = s.do(ctx, "find unfinished batches", func(ctx context.Context) error {
		const query = `SELECT id FROM batches WHERE job_id IS NOT NULL AND date < $1 ORDER BY date DESC LIMIT 1`
		return noRowsAs(s.reader.QueryRowContext(ctx, query, date).Scan(&id), ErrNoBatch)
	})
	return id, err
}

// PortfolioRuns returns, latest date first, the batch that counts for each date of a portfolio before
// the given one, among the finished batches that were submitted before the batch upTo.
func (s *Store) PortfolioRuns(
	ctx context.Context, portfolio, before string, upTo uuid.UUID,
) (runs []Predecessor, err error) {
	const query = `SELECT r.date, r.batch_id FROM batch_results r JOIN batches b ON b.id = r.batch_id
		WHERE r.portfolio = $1 AND r.date < $2 AND r.batch_id < $3 AND NOT r.failed AND b.job_id IS NULL ORDER BY r.date DESC, r.batch_id DESC`
	err = s.do(ctx, "find the batches of a portfolio", func(ctx context.Context) error {
		runs, err = queryAll(ctx, s.reader, func(row scanner) (Predecessor, error) {
			p := Predecessor{Portfolio: portfolio}
			err := row.Scan(&p.Date, &p.Batch)
			return p, err
		}, query, portfolio, before, upTo)
		return err
	})
	return slices.CompactFunc(runs, func(a, b Predecessor) bool { return a.Date == b.Date }), err
}
