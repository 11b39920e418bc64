package datasets

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/riskd/riskd/internal/base/sizes"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/ingest/dataset"
	"github.com/riskd/riskd/internal/ingest/table"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/internal/platform/metrics"
	"github.com/riskd/riskd/internal/service/document"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/internal/service/wire"
	"github.com/riskd/riskd/internal/service/work"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

const (
	cellBytes = 8
	// tableCopies are held while a table is read from the store, or written to it.
	tableCopies = 2
	// JobInputCopies is the memory of a job's input on its way to the store, over that of its data.
	JobInputCopies = 5
)

// Input writes out the datasets that a request's data names. Every call that takes data starts
// here, and passes its refusals through the result's Locate.
func (s *Service) Input(
	ctx context.Context, given contract.Data, defaults dataset.Defaults,
) (in dataset.Input, err error) {
	if defaults.Model == nil { // A stored model goes on under the names that it has.
		if err := request.CheckDataNames(given); err != nil {
			return in, err
		}
	}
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
		d, err := s.find(ctx, ref.Path, ref.Dataset)
		if err != nil {
			return in, err
		}
		found[ref.Dataset] = d
		cells += cellsOf(d)
		if cells > dataset.MaxValues {
			return in, fault.ErrorAt(fault.LimitExceeded, ref.Path,
				"the datasets of one request may hold %d cells together", dataset.MaxValues)
		}
	}
	err = s.withTables(ctx, found, cells, func(ctx context.Context) (err error) {
		in, err = dataset.Resolve(ctx, data, found, defaults)
		return err
	})
	return in, err
}

// Opened is a request's data with every value in place, and what can be known of them without a worker.
type Opened struct {
	dataset.Input
	Outline returns.Outline

	env *work.Env
}

// Open is Input with the checks that need not read the values.
func (s *Service) Open(ctx context.Context, given contract.Data, defaults dataset.Defaults) (in Opened, err error) {
	in.env = s.env
	if in.Input, err = s.Input(ctx, given, defaults); err != nil {
		return in, err
	}
	in.Outline, err = returns.Describe(in.Data)
	return in, in.Locate(err)
}

// Compute cleans the data on a worker, and hands them to compute. It lays a refusal on the field that the request gave.
func Compute[T any](
	ctx context.Context, in Opened, task work.Task,
	compute func(context.Context, *returns.Panel, volatility.Runner) (T, error),
) (result T, took time.Duration, err error) {
	took, err = in.env.Run(ctx, task, func(ctx context.Context, run volatility.Runner) error {
		data, err := in.Prepare(ctx)
		if err != nil {
			return err
		}
		result, err = compute(ctx, data, run)
		return err
	})
	return result, took, in.Locate(err)
}

// Clean is a request's data as clean returns, for work that can be planned only once it has them.
type Clean struct {
	*returns.Panel
	Input dataset.Input
}

// Locate lays a refusal of the clean returns on the field that the request gave.
func (c Clean) Locate(err error) error { return c.Input.Locate(c.Panel.Locate(err)) }

// Clean prepares a request's data on a worker.
func (s *Service) Clean(ctx context.Context, given contract.Data, defaults dataset.Defaults) (Clean, error) {
	in, err := s.Open(ctx, given, defaults)
	if err != nil {
		return Clean{}, err
	}
	outline := in.Outline
	task := work.Task{
		Operation:  metrics.Prepare,
		Cost:       outline.CleaningCost(),
		Need:       work.Shared(outline.CleaningBytes()),
		ReplyBytes: JobInputCopies * outline.PanelBytes(),
	}
	clean := Clean{Input: in.Input}
	_, err = s.env.Run(ctx, task, func(ctx context.Context, _ volatility.Runner) (err error) {
		clean.Panel, err = in.Prepare(ctx)
		return err
	})
	return clean, in.Locate(err)
}

// Check runs on a worker a check that takes a few passes over the data for each of so many models.
func (s *Service) Check(ctx context.Context, data Clean, models int, check func(context.Context) error) error {
	task := work.Task{
		Operation: metrics.Prepare,
		Cost:      returns.Outline{Values: data.Rows() * len(data.Series) * models}.CleaningCost(),
		Need:      work.PassNeed(len(data.Series), data.Rows()),
	}
	_, err := s.env.Run(ctx, task, func(ctx context.Context, _ volatility.Runner) error { return check(ctx) })
	return data.Locate(err)
}

// cellsOf counts the values and dates of a dataset.
func cellsOf(d *dataset.Dataset) int { return d.Account.Rows * (len(d.Account.Columns) + 1) }

// find returns the dataset that a field names. It may still lack its table.
func (s *Service) find(ctx context.Context, at fault.Path, ref string) (*dataset.Dataset, error) {
	if file := s.files[ref]; file != nil {
		return file, nil
	}
	row, err := s.row(ctx, at, ref)
	if err != nil {
		return nil, err
	}
	return datasetOf(row)
}

func datasetOf(row store.Dataset) (*dataset.Dataset, error) {
	account, err := document.Decode[*table.Account]("dataset "+row.ID, row.Document)
	d := &dataset.Dataset{ID: row.ID, Name: row.Name, Version: row.Version, ParentID: row.ParentID, Account: account}
	return d, err
}

// withTables calls use on a worker, once each dataset has its table. They hold so many cells together.
func (s *Service) withTables(
	ctx context.Context, found map[string]*dataset.Dataset, cells int, use func(context.Context) error,
) error {
	const perCell = 100 * time.Nanosecond
	task := work.Task{
		Operation: metrics.Load,
		Cost:      time.Duration(cells) * perCell,
		Need:      work.Shared(sizes.Product(tableCopies, cellBytes, cells)),
	}
	_, err := s.env.Run(ctx, task, func(ctx context.Context, _ volatility.Runner) error {
		for _, d := range found {
			if err := s.loadTable(ctx, d); err != nil {
				return err
			}
		}
		return use(ctx)
	})
	return err
}

// loadTable gives a dataset its table. It runs on a worker, which bounds the memory of the tables being read.
func (s *Service) loadTable(ctx context.Context, d *dataset.Dataset) (err error) {
	if d.Table == nil {
		d.Table, _ = s.tables.Get(d.ID)
	}
	if d.Table != nil {
		return nil
	}
	size := sizes.Product(cellBytes, cellsOf(d))
	if err := memory.Hold(ctx, size); err != nil { // The cache may not keep it.
		return err
	}
	d.Table, err = s.tables.Share(ctx, d.ID, func(ctx context.Context) (*table.Table, error) {
		content, err := s.env.Store.DatasetContent(ctx, d.ID)
		if err != nil {
			return nil, err
		}
		t, err := table.Decode(content)
		if err != nil {
			return nil, fmt.Errorf("dataset %s: %w", d.ID, err)
		}
		const perColumn = 300
		s.tables.Add(d.ID, t, size+sizes.Product(perColumn, len(t.Columns)))
		return t, nil
	})
	if errors.Is(err, store.ErrNotFound) {
		return fault.Errorf(NotFound, "", "dataset %s has just been deleted", d.ID)
	}
	return err
}
