package service

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/go-json-experiment/json"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/ingest/dataset"
	"github.com/riskd/riskd/internal/ingest/table"
	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/internal/platform/metrics"
	"github.com/riskd/riskd/internal/service/wire"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/fault"
)

// input writes out the datasets that a request's data names. Every call that takes data starts
// here, and passes its refusals through the result's Blame.
func (s *Service) input(
	ctx context.Context, given contract.Data, defaults dataset.Defaults,
) (in dataset.Input, err error) {
	data := wire.FromData(given)
	refs, err := dataset.Refs(data)
	if err != nil || refs == nil {
		return dataset.Input{Data: data.Data, Wants: defaults.Wants}, err
	}
	found := make(map[string]*dataset.Dataset)
	cells := 0
	for _, ref := range refs {
		if found[ref.Dataset] != nil {
			continue
		}
		d, err := s.findDataset(ctx, ref.Field, ref.Dataset)
		if err != nil {
			return in, err
		}
		found[ref.Dataset], cells = d, cells+cellsOf(d)
		if cells > dataset.MaxValues {
			return in, fault.Errorf(fault.LimitExceeded, ref.Field,
				"the datasets of one request may hold %d cells together", dataset.MaxValues)
		}
	}
	err = s.withTables(ctx, found, cells, func(ctx context.Context) (err error) {
		in, err = dataset.Resolve(ctx, data, found, defaults)
		return err
	})
	return in, err
}

const (
	cellBytes = 8
	// tableCopies are held while a table is read from the store, or written to it.
	tableCopies = 2
)

// cellsOf counts the dates too.
func cellsOf(d *dataset.Dataset) int { return d.Account.Rows * (len(d.Account.Columns) + 1) }

// withTables runs work on a worker, once each dataset has its table.
func (s *Service) withTables(
	ctx context.Context, found map[string]*dataset.Dataset, cells int, work func(context.Context) error,
) error {
	const perCell = 100 * time.Nanosecond
	t := task{operation: metrics.Load, cost: time.Duration(cells) * perCell}
	t.need = shared(product(tableCopies, cellBytes, cells))
	_, err := s.compute(ctx, t, func(ctx context.Context) error {
		for _, d := range found {
			if err := s.loadTable(ctx, d); err != nil {
				return err
			}
		}
		return work(ctx)
	})
	return err
}

// findDataset returns a dataset that may still lack its table.
func (s *Service) findDataset(ctx context.Context, field, ref string) (*dataset.Dataset, error) {
	if file := s.files[ref]; file != nil {
		return file, nil
	}
	row, err := s.datasetRow(ctx, field, ref)
	if err != nil {
		return nil, err
	}
	return datasetOf(row)
}

func datasetOf(row store.Dataset) (*dataset.Dataset, error) {
	d := &dataset.Dataset{ID: row.ID, Name: row.Name, Version: row.Version, ParentID: row.ParentID}
	if err := json.Unmarshal(row.Document, &d.Account); err != nil {
		return nil, errUnreadable("dataset "+row.ID, err.Error())
	}
	return d, nil
}

// loadTable runs on a worker, which bounds the memory of the tables being read.
func (s *Service) loadTable(ctx context.Context, d *dataset.Dataset) error {
	if d.Table != nil {
		return nil
	}
	var hit bool
	d.Table, hit = s.tables.get(d.ID)
	if hit {
		return nil
	}
	if err := memory.Hold(ctx, product(cellBytes, cellsOf(d))); err != nil { // The cache may not keep it.
		return err
	}
	read, err := s.tables.share(ctx, d.ID, func(ctx context.Context) (*table.Table, error) {
		content, err := s.store.DatasetContent(ctx, d.ID)
		if err != nil {
			return nil, err
		}
		t, err := table.Decode(content)
		if err != nil {
			return nil, fmt.Errorf("dataset %s: %w", d.ID, err)
		}
		const perColumn = 300
		s.tables.add(d.ID, t, int64(cellBytes*cellsOf(d)+perColumn*len(t.Columns)))
		return t, nil
	})
	d.Table = read
	if errors.Is(err, store.ErrNotFound) {
		return fault.Errorf(DatasetNotFound, "", "dataset %s has just been deleted", d.ID)
	}
	return err
}
