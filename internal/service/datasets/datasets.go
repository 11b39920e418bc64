// Package datasets holds the use cases on stored files: upload, extend, describe, list, download and delete.
// It also gives every other use case its input, with the datasets that a request names written out.
//
// It may import no other use case.
package datasets

import (
	"context"
	"errors"
	"regexp"
	"slices"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/ingest/dataset"
	"github.com/riskd/riskd/internal/ingest/table"
	"github.com/riskd/riskd/internal/service/document"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/internal/service/wire"
	"github.com/riskd/riskd/internal/service/work"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/fault"
)

// Codes of errors on datasets.
const (
	NotFound fault.Code = "dataset_not_found"
	InUse    fault.Code = "dataset_in_use"
)

// idPattern is that of a dataset's id, which is the hash of its table.
var idPattern = regexp.MustCompile(`^[0-9a-f]{64}$`)

// Service has the use cases.
type Service struct {
	env *work.Env
	// tables keeps decoded ones by their id.
	tables       *work.Cache[string, *table.Table]
	maxFileBytes int
	files        map[string]*dataset.Dataset
}

// New returns them. service.Config describes the arguments.
func New(env *work.Env, cacheBytes int64, maxFileBytes int, files map[string]*dataset.Dataset) *Service {
	tables := work.NewCache[string, *table.Table](cacheBytes)
	return &Service{env: env, tables: tables, maxFileBytes: maxFileBytes, files: files}
}

// AreStored is false where the datasets are the files of a command, which the store does not have.
func (s *Service) AreStored() bool { return s.files == nil }

// parseRef reads an id, a name or name@version from a field.
func parseRef(at fault.Path, ref string) (store.DatasetRef, error) {
	if idPattern.MatchString(ref) {
		return store.DatasetRef{ID: ref}, nil
	}
	name, version, err := request.ParseVersioned("", ref)
	return store.DatasetRef{Name: name, Version: version}, faults.LayOn(err, at)
}

// row returns the stored dataset that a field names, without its values.
func (s *Service) row(ctx context.Context, at fault.Path, ref string) (store.Dataset, error) {
	parsed, err := parseRef(at, ref)
	if err != nil {
		return store.Dataset{}, err
	}
	row, err := s.env.Store.GetDataset(ctx, parsed)
	return row, explainMissing(err, at, ref)
}

func explainMissing(err error, at fault.Path, ref string) error {
	if errors.Is(err, store.ErrNotFound) {
		return fault.ErrorAt(NotFound, at, "no dataset matches %s", faults.Quote(ref))
	}
	return err
}

// Get describes the dataset that ref names.
func (s *Service) Get(ctx context.Context, ref string) (contract.Dataset, error) {
	row, err := s.row(ctx, fault.PathOf("ref"), ref)
	if err != nil {
		return contract.Dataset{}, err
	}
	return describe(row)
}

// describe reports what was understood of a dataset's file. A row of a list has only the short form of that.
func describe(row store.Dataset) (contract.Dataset, error) {
	listing, err := document.Decode[document.DatasetListing]("dataset "+row.ID, row.Listing)
	if err != nil {
		return contract.Dataset{}, err
	}
	account := listing.Account
	if row.Document != nil {
		if account, err = document.Decode[table.Account]("dataset "+row.ID, row.Document); err != nil {
			return contract.Dataset{}, err
		}
		account.Warnings = gatherWarnings(account)
	}
	reply := wire.ToDataset(account)
	reply.ColumnCount = listing.ColumnCount
	reply.ID = row.ID
	reply.Name, reply.Version = row.Name, row.Version
	reply.ParentID = row.ParentID
	reply.CreatedAt = row.CreatedAt
	return reply, nil
}

// gatherWarnings lists the first warnings of the series after those of the file, where a reader looks first.
func gatherWarnings(d table.Account) []fault.Warning {
	const most = 50
	var ofSeries []fault.Warning
	for _, c := range d.Columns {
		if !c.Extra {
			ofSeries = append(ofSeries, c.Warnings...)
		}
	}
	if more := len(ofSeries) - most; more > 0 {
		ofSeries = append(ofSeries[:most], fault.Warnf(table.MoreWarnings, "columns has %d more warnings", more))
	}
	return append([]fault.Warning{}, slices.Concat(d.Warnings, ofSeries)...)
}

// List returns a page of datasets, newest first.
func (s *Service) List(ctx context.Context, params contract.ListDatasetsParams) (contract.DatasetPage, error) {
	page, err := request.Page(params.Limit, params.Cursor)
	if err != nil {
		return contract.DatasetPage{}, err
	}
	rows, next, err := s.env.Store.ListDatasets(ctx, params.Name, page)
	entries, err := request.Entries("datasets", rows, err, describe)
	return contract.DatasetPage{Datasets: entries, NextCursor: next}, err
}

// Delete deletes one version of a name, or for an id that content under every name.
func (s *Service) Delete(ctx context.Context, ref string) error {
	parsed, err := parseRef(fault.PathOf("ref"), ref)
	if err != nil {
		return err
	}
	id, err := s.env.Store.DeleteDataset(ctx, parsed)
	if errors.Is(err, store.ErrInUse) {
		return fault.Errorf(InUse, "ref", "a stored result rests on %s, so it stays", faults.Quote(ref))
	}
	s.tables.Remove(id)
	return explainMissing(err, fault.PathOf("ref"), ref)
}

// Values returns the columns and rows that are asked for. The caller must not change them.
func (s *Service) Values(
	ctx context.Context, ref string, params contract.DownloadDatasetParams,
) (part *table.Table, err error) {
	d, err := s.find(ctx, fault.PathOf("ref"), ref)
	if err != nil {
		return nil, err
	}
	err = s.withTables(ctx, map[string]*dataset.Dataset{ref: d}, cellsOf(d), func(context.Context) error {
		chosen, err := d.Table.Pick(params.Columns...)
		if err != nil {
			return err
		}
		start, end, err := d.Table.Between(params.From, params.To)
		if err != nil {
			return err
		}
		part = chosen.Slice(start, end)
		return nil
	})
	return part, err
}
