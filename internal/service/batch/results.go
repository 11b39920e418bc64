package batch

import (
	"context"
	"encoding/base64"
	"errors"
	"maps"
	"slices"

	"github.com/go-json-experiment/json"
	"github.com/google/uuid"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/regulatory"
	"github.com/riskd/riskd/internal/service/document"
	"github.com/riskd/riskd/internal/service/portfolios"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/internal/service/wire"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/fault"
)

// resultsAtOnce bounds the results that one query reads.
const resultsAtOnce = 100

// Results returns a page of a batch's results, by the names of their portfolios.
func (s *Service) Results(
	ctx context.Context, id string, params contract.ListBatchResultsParams,
) (page contract.BatchResultPage, err error) {
	wanted, err := request.Page(params.Limit, params.Cursor)
	if err != nil {
		return page, err
	}
	after, err := base64.RawURLEncoding.DecodeString(params.Cursor) // the last name on the page before
	if err != nil {
		return page, request.BadCursor("results")
	}
	batch, err := s.load(ctx, id)
	if err != nil {
		return page, err
	}
	query := queryFor(batch.ID, params.Portfolio)
	query.After = string(after)
	query.Limit = wanted.Limit + 1
	rows, err := s.env.Store.BatchResults(ctx, query)
	switch {
	case err != nil:
		return page, err
	case len(rows) == 0 && params.Portfolio != "":
		return page, errNotInBatch(params.Portfolio)
	case len(rows) > wanted.Limit:
		rows = rows[:wanted.Limit]
		page.NextCursor = base64.RawURLEncoding.EncodeToString([]byte(rows[len(rows)-1].Portfolio))
	}
	page.Status = contract.BatchStatus(batch.Summary.Status)
	page.Results = make([]contract.BatchResult, len(rows))
	for i, row := range rows {
		result, err := decodeResult(row)
		if err != nil {
			return page, err
		}
		page.Results[i] = wire.ToBatchResult(*result)
	}
	return page, nil
}

// queryFor selects the results of a batch: that of one portfolio or, if its name is empty, all.
func queryFor(batch uuid.UUID, name string) store.ResultQuery {
	if name == "" {
		return store.ResultQuery{Batch: batch}
	}
	return store.ResultQuery{Batch: batch, Portfolios: []string{name}}
}

func errNotInBatch(name string) error {
	return fault.Errorf(portfolios.NotFound, "portfolio", "the batch has no portfolio %s", faults.Quote(name))
}

// saveResults stores the results of a chunk, and returns those that count. Where an earlier attempt stored
// some, those stand: another processor may have rounded them otherwise.
func (s *Service) saveResults(
	ctx context.Context, batch uuid.UUID, results []*regulatory.Result,
) (_ []*regulatory.Result, err error) {
	rows := make([]store.BatchResult, len(results))
	names := make([]string, len(results))
	for i, result := range results {
		names[i] = result.Name
		rows[i], err = encodeResult(*result)
		if err != nil {
			return nil, err
		}
	}
	added, err := s.env.Store.SaveBatchResults(ctx, batch, rows)
	if err != nil || added == len(rows) {
		return results, err
	}
	stored, err := s.namedResults(ctx, batch, names)
	return slices.Collect(maps.Values(stored)), err
}

// namedResults returns the results of those of some portfolios that a batch has, with their histories.
func (s *Service) namedResults(
	ctx context.Context, batch uuid.UUID, names []string,
) (map[string]*regulatory.Result, error) {
	found := make(map[string]*regulatory.Result, len(names))
	for some := range slices.Chunk(names, resultsAtOnce) {
		query := store.ResultQuery{Batch: batch, Portfolios: some, WithHistory: true}
		for result, err := range s.storedResults(ctx, query) {
			if err != nil {
				return nil, err
			}
			found[result.Name] = result
		}
	}
	return found, nil
}

// storedResults streams all that a query selects, by name. It holds no connection between pages.
func (s *Service) storedResults(ctx context.Context, selection store.ResultQuery) regulatory.Results {
	return func(yield func(*regulatory.Result, error) bool) {
		query := selection
		query.Limit = resultsAtOnce
		for {
			rows, err := s.env.Store.BatchResults(ctx, query)
			if err != nil {
				yield(nil, err)
				return
			}
			for _, row := range rows {
				result, err := decodeResult(row)
				if !yield(result, err) || err != nil {
					return
				}
			}
			if len(rows) < query.Limit {
				return
			}
			query.After = rows[len(rows)-1].Portfolio
		}
	}
}

// encodeResult returns the row of a result. It puts the history apart, because most readers do not need it.
func encodeResult(result regulatory.Result) (store.BatchResult, error) {
	row := store.BatchResult{Portfolio: result.Name, Failed: result.Failure != nil}
	var historyErr, reportErr error
	if result.History != nil {
		row.History, historyErr = json.Marshal(result.History)
	}
	result.History = nil
	row.Report, reportErr = json.Marshal(&result)
	return row, errors.Join(historyErr, reportErr)
}

// decodeResult undoes encodeResult. The result has a history only if the row was read with it.
func decodeResult(row store.BatchResult) (*regulatory.Result, error) {
	what := "result of " + faults.Quote(row.Portfolio)
	result, err := document.Decode[regulatory.Result](what, row.Report)
	if err == nil && len(row.History) > 0 {
		result.History, err = document.Decode[*regulatory.History](what, row.History)
	}
	return &result, err
}
