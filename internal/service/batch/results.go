package batch

import (
	"context"
	"encoding/base64"
	"errors"
	"slices"

	"github.com/go-json-experiment/json"
	"github.com/google/uuid"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/regulatory"
	"github.com/riskd/riskd/internal/service/document"
	"github.com/riskd/riskd/internal/service/portfolios"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/fault"
)

// resultsAtOnce bounds the results that one query reads.
const resultsAtOnce = 100

// namedResults returns those that exist, with their histories.
func (s *Service) namedResults(
	ctx context.Context, batch uuid.UUID, names []string,
) (map[string]*regulatory.Result, error) {
	found := make(map[string]*regulatory.Result, len(names))
	for part := range slices.Chunk(names, resultsAtOnce) {
		for result, err := range s.storedResults(ctx, store.ResultQuery{
			Batch:       batch,
			Portfolios:  part,
			WithHistory: true,
		}) {
			if err != nil {
				return nil, err
			}
			found[result.Name] = result
		}
	}
	return found, nil
}

// storedResults streams all that the query selects, by name. It holds no connection between pages.
func (s *Service) storedResults(ctx context.Context, first store.ResultQuery) regulatory.Results {
	first.Limit = resultsAtOnce
	return func(yield func(*regulatory.Result, error) bool) {
		for query := first; ; {
			rows, err := s.env.Store.BatchResults(ctx, query)
			if err != nil {
				yield(nil, err)
				return
			}
			for _, row := range rows {
				if result, err := decodeResult(row); !yield(result, err) || err != nil {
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

// encodeResult puts the history apart, because most readers do not need it.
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

func decodeResult(row store.BatchResult) (*regulatory.Result, error) {
	result := new(regulatory.Result)
	err := json.Unmarshal(row.Report, result)
	if err == nil && len(row.History) > 0 {
		err = json.Unmarshal(row.History, &result.History)
	}
	if err != nil {
		return nil, document.Unreadable("result of "+faults.Quote(row.Portfolio), err.Error())
	}
	return result, nil
}

// Results returns a page of a batch's results, by the names of their portfolios.
func (s *Service) Results(
	ctx context.Context, id string, params contract.ListBatchResultsParams,
) (page contract.BatchResultPage, err error) {
	wanted, err := request.Page(params.Limit, params.Cursor)
	if err != nil {
		return page, err
	}
	after, err := base64.RawURLEncoding.DecodeString(params.Cursor)
	if err != nil {
		return page, request.BadCursor("results")
	}
	rec, err := s.loadBatch(ctx, id)
	if err != nil {
		return page, err
	}
	query := store.ResultQuery{Batch: rec.ID, After: string(after), Limit: wanted.Limit + 1}
	if params.Portfolio != "" {
		query.Portfolios = []string{params.Portfolio}
	}
	rows, err := s.env.Store.BatchResults(ctx, query)
	switch {
	case err != nil:
		return page, err
	case len(rows) == 0 && params.Portfolio != "":
		return page, errNotInBatch(params.Portfolio)
	case len(rows) > wanted.Limit:
		rows, page.NextCursor = rows[:wanted.Limit],
			base64.RawURLEncoding.EncodeToString([]byte(rows[wanted.Limit-1].Portfolio))
	}
	page.Status = contract.BatchStatus(rec.Summary.Status)
	page.Results = make([]contract.BatchResult, len(rows))
	for i, row := range rows {
		if err := json.Unmarshal(row.Report, &page.Results[i]); err != nil {
			return page, document.Unreadable("result of "+faults.Quote(row.Portfolio), err.Error())
		}
	}
	return page, nil
}

func errNotInBatch(portfolio string) error {
	return fault.Errorf(portfolios.NotFound, "portfolio", "the batch has no portfolio %s", faults.Quote(portfolio))
}
