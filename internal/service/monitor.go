package service

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/riskd/riskd/internal/base/ordered"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/internal/platform/metrics"
	"github.com/riskd/riskd/internal/platform/pool"
	"github.com/riskd/riskd/internal/store"
)

const (
	// maxMonitoredDays bounds the new days that are checked for breaches. Earlier ones are history.
	maxMonitoredDays = 250
	// monitorLimit is the most that the checks may be expected to take and not become a job.
	monitorLimit = time.Second
)

// checksFor returns those of a draft's new observations, or nil if there is nothing to check.
func (s *Service) checksFor(ctx context.Context, parent *storedModel, d draft) (*monitor, error) {
	if d.fit.Added == 0 {
		return nil, nil
	}
	model := &storedModel{record: *d.fit}
	books, err := s.booksOn(ctx, model)
	if err != nil || model.Joint != nil && books == nil {
		return nil, err
	}
	return new(s.newMonitor(parent, sample{model, d.data}, books)), nil
}

// save stores the draft in one transaction with its events, or with the job that will find them.
// If there is room for neither, it stores nothing.
func (m monitor) save(ctx context.Context, d draft, once store.Idempotency) (row store.Model, err error) {
	t := task{operation: metrics.Monitor, cost: m.cost(ctx), footprint: footprint{need: m.need(ctx)}}
	ways := []func() (store.Companion, error){
		func() (store.Companion, error) { return m.checkNow(ctx, t) },
		func() (store.Companion, error) { return m.checkLater, nil },
	}
	if t.cost > monitorLimit {
		slices.Reverse(ways)
	}
	for _, way := range ways {
		var also store.Companion
		if also, err = way(); err == nil {
			row, _, err = m.store.SaveModel(ctx, d.ModelContent, d.data, once, also)
		}
		if !isFull(err) {
			break
		}
	}
	return row, err
}

func isFull(err error) bool {
	return errors.Is(err, pool.ErrFull) || errors.Is(err, memory.ErrFull) || errors.Is(err, store.ErrBacklogFull)
}

// checkNow runs the checks on a worker. The companion is nil if they find nothing.
func (m monitor) checkNow(ctx context.Context, t task) (store.Companion, error) {
	var found []finding
	_, err := m.compute(ctx, t, func(ctx context.Context) (err error) {
		found, err = m.run(ctx, m.runner(t))
		return err
	})
	if err != nil || len(found) == 0 {
		return nil, err
	}
	return func(ctx context.Context, tx *store.Tx, row store.Model) error {
		return m.recordFindings(ctx, tx, attribute(found, identityOf(row)))
	}, nil
}

func assetsOf(r *record) []string {
	if r.Joint != nil {
		return r.Joint.Assets
	}
	return []string{r.Data.Summary.Name}
}

func (s *Service) booksOn(ctx context.Context, model *storedModel) (books []contract.Portfolio, err error) {
	assets := assetsOf(&model.record)
	if assets[0] == "" {
		return nil, nil
	}
	// A longer document holds other assets: it has each name twice, and JSON takes up to 6 bytes for one.
	const frame, perPosition = 400, 60
	index := indexOf(assets)
	longest := frame
	for _, asset := range assets {
		longest += perPosition + 12*len(asset)
	}
	foreign := func(position ordered.Member[float64]) bool {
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
	// model has no identity until it is stored.
	parent, model *storedModel
	sample        sample
	portfolios    []contract.Portfolio
	// books has those, and nil for the long holding of a model of one series.
	books []*contract.Portfolio
	// places gives each asset's among the series.
	places map[string]int
	// days counts those that are checked.
	days int
}

func (s *Service) newMonitor(parent *storedModel, data sample, portfolios []contract.Portfolio) monitor {
	m := monitor{Service: s, parent: parent, model: data.model, sample: data, portfolios: portfolios}
	m.places = indexOf(assetsOf(&m.model.record))
	if m.model.Joint == nil {
		m.books = append(m.books, nil)
	}
	for i := range portfolios {
		m.books = append(m.books, &portfolios[i])
	}
	if m.model.Added <= m.model.Data.Rows { // Else a refit's window has cut off the first of them.
		m.days = min(m.model.Added, maxMonitoredDays)
	}
	return m
}

func (m monitor) plan(ctx context.Context, rec *record, req contract.VarRequest) (riskWork, error) {
	data := rec.Data.Summary
	return m.planRisk(ctx, rec.fitted().recipe(), riskQuestion{
		VarRequest: req,
		units:      contract.Units(data.Units),
		returnType: contract.ReturnType(data.ReturnType),
		rows:       rec.Data.Rows,
	})
}

func limitRequest(book *contract.Portfolio) contract.VarRequest {
	return contract.VarRequest{
		Positions:  book.Positions,
		Confidence: []float64{float64(*book.Limit.Confidence)},
		Horizon:    book.Limit.Horizon,
	}
}

func dailyRequest(book *contract.Portfolio) (req contract.VarRequest) {
	if book != nil {
		req.Positions = book.Positions
	}
	return req
}

func (m monitor) cost(ctx context.Context) time.Duration {
	total := m.model.decodingCost() +
		m.model.fitted().filterCost()/time.Duration(m.model.Data.Rows)*time.Duration(m.days)
	for _, book := range m.books { // A request that is refused costs nothing.
		daily, _ := m.plan(ctx, &m.model.record, dailyRequest(book))
		total += time.Duration(m.days) * daily.cost
		if book != nil && book.Limit != nil {
			limit, _ := m.plan(ctx, &m.model.record, limitRequest(book))
			total += limit.cost
		}
	}
	return total
}

func (m monitor) need(ctx context.Context) memory.Need {
	outline := outlineOf(m.model.Data)
	need := cleaningNeed(outline).Plus(filterNeed(outline.Series, m.days, 0))
	for _, book := range m.books {
		if book != nil && book.Limit != nil {
			limit, _ := m.plan(ctx, &m.model.record, limitRequest(book))
			need.Part = max(need.Part, limit.need.Alone())
		}
	}
	return need
}
