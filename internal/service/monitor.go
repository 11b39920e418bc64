package service

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/jobs"
	"github.com/riskd/riskd/internal/metrics"
	"github.com/riskd/riskd/internal/pool"
	"github.com/riskd/riskd/internal/store"
)

const (
	// maxMonitoredDays bounds the new days that are checked for breaches. Earlier ones are history.
	maxMonitoredDays = 250
	// monitorLimit is the most that the checks may be expected to take and not become a job.
	monitorLimit = time.Second
)

// monitorOrder asks for the checks on a model that took in new observations.
type monitorOrder struct {
	Model string `json:"model"`
	// Books are the stored portfolios that hold only assets of the model.
	Books []contract.Portfolio `json:"books"`
}

var monitorJobs = newJobKind("monitoring", func(s *Service) jobs.Kind[monitorOrder] {
	return jobs.Kind[monitorOrder]{Join: func(ctx context.Context, in *jobs.Input[monitorOrder]) (jobs.Result, error) {
		m, err := jobs.Persist(ctx, func() (monitor, error) { return s.newMonitor(ctx, in.Request) })
		if err != nil {
			return jobs.Result{}, err
		}
		found, err := m.run(ctx, s.spread)
		if err != nil {
			return jobs.Result{}, err
		}
		return jobs.Result{
			Body:   fmt.Appendf(nil, `{"findings":%d}`, len(found)),
			Commit: func(ctx context.Context, tx *store.Tx) error { return s.recordFindings(ctx, tx, found) },
		}, nil
	}}
})

// monitorModel records the breaches and passed limits that a stored model's new observations show.
// It is safe to repeat, so a retry of the call makes up for a failure here.
func (s *Service) monitorModel(ctx context.Context, id string) error {
	model, err := s.load(ctx, id)
	if err != nil || model.Added == 0 {
		return err
	}
	order := monitorOrder{Model: id}
	if order.Books, err = s.booksOn(ctx, model); err != nil || model.Joint != nil && order.Books == nil {
		return err
	}
	m, err := s.newMonitor(ctx, order)
	if err != nil {
		return err
	}
	t := task{operation: metrics.Monitor, cost: m.cost(ctx)}
	now := func() error { return m.record(ctx, t) }
	later := func() error {
		_, err := monitorJobs.enqueue(ctx, s, order, store.Idempotency{Key: "monitoring\n" + id, RequestHash: []byte(id)})
		return err
	}
	ways := []func() error{now, later}
	if t.cost > monitorLimit {
		slices.Reverse(ways)
	}
	for _, way := range ways {
		if err = way(); !errors.Is(err, pool.ErrFull) && !errors.Is(err, store.ErrBacklogFull) {
			return err
		}
	}
	// A 429 would tell the caller that the observations were not stored.
	s.log.Error("new observations went unchecked, because the queue and the backlog of jobs are full", "model", id)
	return nil
}

// record runs the checks on a worker, and stores what they find.
func (m monitor) record(ctx context.Context, t task) error {
	var found []finding
	_, err := m.compute(ctx, t, func(ctx context.Context) (err error) {
		found, err = m.run(ctx, m.runner(t))
		return err
	})
	if err != nil || len(found) == 0 {
		return err
	}
	return m.store.Transact(ctx, "record events", func(ctx context.Context, tx *store.Tx) error { return m.recordFindings(ctx, tx, found) })
}

func assetsOf(r *record) []string {
	if r.Joint != nil {
		return r.Joint.Assets
	}
	return []string{r.Data.Summary.Name}
}

func (s *Service) booksOn(ctx context.Context, model *stored) (books []contract.Portfolio, err error) {
	assets := assetsOf(&model.record)
	if assets[0] == "" {
		return nil, nil
	}
	// A longer document holds other assets: it has each name twice, and JSON takes up to 6 bytes for one.
	const frame, perPosition = 400, 60
	index, longest := indexOf(assets), frame
	for _, asset := range assets {
		longest += perPosition + 12*len(asset)
	}
	foreign := func(position contract.Member[float64]) bool {
		_, known := index[position.Name]
		return !known
	}
	err = s.store.EachPortfolio(ctx, longest, func(row store.Portfolio) error {
		book, err := decodePortfolio(row, row.Document)
		if err == nil && !slices.ContainsFunc(book.Positions, foreign) {
			books = append(books, book)
		}
		return err
	})
	return books, err
}

// monitor holds the new days of a model against the VaR that its parent gave for each.
type monitor struct {
	*Service
	parent, model *stored
	sample        sample
	// books has nil for the long holding of a model of one series.
	books []*contract.Portfolio
	// places gives each asset's among the series.
	places map[string]int
	// days counts those that are checked.
	days int
}

func (s *Service) newMonitor(ctx context.Context, order monitorOrder) (m monitor, err error) {
	m.Service = s
	if m.model, err = s.load(ctx, order.Model); err != nil {
		return m, err
	}
	if m.parent, err = s.load(ctx, m.model.shown.ParentID); err != nil {
		return m, err
	}
	if m.places = indexOf(assetsOf(&m.model.record)); m.model.Joint == nil {
		m.books = append(m.books, nil)
	}
	for i := range order.Books {
		m.books = append(m.books, &order.Books[i])
	}
	if m.model.Added <= m.model.Data.Rows { // Else a refit's window has cut off the first of them.
		m.days = min(m.model.Added, maxMonitoredDays)
	}
	m.sample, err = s.loadSample(ctx, m.model)
	return m, err
}

func (m monitor) plan(ctx context.Context, rec *record, req contract.VarRequest) (riskJob, error) {
	data := rec.Data.Summary
	return m.planRisk(ctx, rec.kind().recipe(), riskQuestion{VarRequest: req, units: data.Units, returnType: data.ReturnType, rows: rec.Data.Rows})
}

func limitRequest(book *contract.Portfolio) contract.VarRequest {
	return contract.VarRequest{Positions: book.Positions, Confidence: []float64{*book.Limit.Confidence}, Horizon: book.Limit.Horizon}
}

func dailyRequest(book *contract.Portfolio) (req contract.VarRequest) {
	if book != nil {
		req.Positions = book.Positions
	}
	return req
}

func (m monitor) cost(ctx context.Context) time.Duration {
	total := m.model.decodingCost() + m.model.kind().filterCost()/time.Duration(m.model.Data.Rows)*time.Duration(m.days)
	for _, book := range m.books { // A request that is refused costs nothing.
		daily, _ := m.plan(ctx, &m.model.record, dailyRequest(book))
		if total += time.Duration(m.days) * daily.cost; book != nil && book.Limit != nil {
			limit, _ := m.plan(ctx, &m.model.record, limitRequest(book))
			total += limit.cost
		}
	}
	return total
}
