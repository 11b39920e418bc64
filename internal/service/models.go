package service

import (
	"context"
	"errors"
	"time"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/fault"
)

// GetModel returns the model that ref names.
func (s *Service) GetModel(ctx context.Context, ref string) (contract.Model, error) {
	model, err := s.load(ctx, ref)
	if err != nil {
		return contract.Model{}, err
	}
	return model.shown, nil
}

// DeleteModel deletes the one model that ref names.
func (s *Service) DeleteModel(ctx context.Context, ref string) error {
	parsed, err := parseRef(ref)
	if err != nil {
		return err
	}
	id, err := s.store.Delete(ctx, parsed)
	if err != nil {
		return nameMissing(err, ref)
	}
	s.cache.Remove(id)
	return nil
}

// ListModels returns a page of the models that pass the filters, newest first.
func (s *Service) ListModels(ctx context.Context, params contract.ListModelsParams) (contract.ModelPage, error) {
	query, err := readQuery(params)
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
		// Past the cache, or a walk through the list would push out the models in use.
		model, err := decode(row)
		if err != nil {
			return contract.ModelPage{}, err
		}
		page.Models[i] = model.shown
	}
	return page, nil
}

func readQuery(params contract.ListModelsParams) (store.Query, error) {
	const defaultPageSize, maxPageSize = 50, 500
	query := store.Query{
		Name:          params.Name,
		Volatility:    string(params.Volatility),
		Distribution:  string(params.Distribution),
		Converged:     params.Converged,
		CreatedAfter:  valueOr(params.CreatedAfter, time.Time{}),
		CreatedBefore: valueOr(params.CreatedBefore, time.Time{}),
		Limit:         valueOr(params.Limit, defaultPageSize),
		Cursor:        params.Cursor,
	}
	if query.Limit < 1 || query.Limit > maxPageSize {
		return query, fault.Errorf(fault.InvalidValue, "limit", "must be from 1 to %d, not %d", maxPageSize, query.Limit)
	}
	if err := contract.CheckEnum("volatility", params.Volatility); err != nil {
		return query, err
	}
	return query, contract.CheckEnum("distribution", params.Distribution)
}
