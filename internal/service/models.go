package service

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/go-json-experiment/json"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/fault"
)

// GetModel returns the model that ref names.
func (s *Service) GetModel(ctx context.Context, ref string) (contract.Model, error) {
	model, err := s.loadModel(ctx, ref)
	if err != nil {
		return contract.Model{}, err
	}
	return model.shown, nil
}

// DeleteModel deletes the one model that ref names.
func (s *Service) DeleteModel(ctx context.Context, ref string) error {
	parsed, err := parseModelRef(ref)
	if err != nil {
		return err
	}
	id, err := s.store.Delete(ctx, parsed)
	if err == nil {
		s.models.remove(id)
	} else if !errors.Is(err, store.ErrNotFound) { // Else another call may have deleted it a moment ago.
		return err
	}
	return cmp.Or(outlastLeases(ctx), nameMissingModel(err, ref))
}

// ListModels returns a page of the models that pass the filters, newest first.
func (s *Service) ListModels(ctx context.Context, params contract.ListModelsParams) (contract.ModelPage, error) {
	query, err := readModelQuery(params)
	if err != nil {
		return contract.ModelPage{}, err
	}
	rows, err := s.store.List(ctx, query)
	if errors.Is(err, store.ErrBadCursor) {
		return contract.ModelPage{}, fault.Errorf(fault.InvalidValue, "cursor", "is not the next_cursor of a page of models")
	}
	if err != nil {
		return contract.ModelPage{}, err
	}
	page := contract.ModelPage{Models: make([]contract.Model, len(rows.Models)), NextCursor: rows.Next}
	for i, row := range rows.Models {
		page.Models[i].Identity = identityOf(row)
		if err := json.Unmarshal(row.Listing, &page.Models[i].Fit); err != nil {
			return contract.ModelPage{}, errUnreadable("model "+row.ID.String(), err.Error())
		}
	}
	return page, nil
}

func readModelQuery(params contract.ListModelsParams) (store.Query, error) {
	limit, err := readPageSize(params.Limit)
	query := store.Query{
		Name:          params.Name,
		Covariance:    string(params.Covariance),
		Volatility:    string(params.Volatility),
		Distribution:  string(params.Distribution),
		Converged:     params.Converged,
		CreatedAfter:  valueOr(params.CreatedAfter, time.Time{}),
		CreatedBefore: valueOr(params.CreatedBefore, time.Time{}),
		Limit:         limit,
		Cursor:        params.Cursor,
	}
	return query, cmp.Or(err, contract.CheckEnum("covariance", params.Covariance),
		contract.CheckEnum("volatility", params.Volatility), contract.CheckEnum("distribution", params.Distribution))
}
