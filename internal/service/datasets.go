package service

import (
	"cmp"
	"context"
	"errors"
	"regexp"
	"slices"

	"github.com/go-json-experiment/json"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/ingest/dataset"
	"github.com/riskd/riskd/internal/ingest/table"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/fault"
)

// Codes of errors on datasets.
const (
	DatasetNotFound fault.Code = "dataset_not_found"
	DatasetInUse    fault.Code = "dataset_in_use"
)

var datasetID = regexp.MustCompile(`^[0-9a-f]{64}$`)

func parseDatasetRef(field, ref string) (store.DatasetRef, error) {
	if datasetID.MatchString(ref) {
		return store.DatasetRef{ID: ref}, nil
	}
	name, version, err := parseVersioned(field, ref)
	return store.DatasetRef{Name: name, Version: version}, err
}

func (s *Service) datasetRow(ctx context.Context, field, ref string) (store.Dataset, error) {
	parsed, err := parseDatasetRef(field, ref)
	if err != nil {
		return store.Dataset{}, err
	}
	row, err := s.store.GetDataset(ctx, parsed)
	return row, nameMissingDataset(err, field, ref)
}

func nameMissingDataset(err error, field, ref string) error {
	if errors.Is(err, store.ErrNotFound) {
		return fault.Errorf(DatasetNotFound, field, "no dataset matches %s", faults.Quote(ref))
	}
	return err
}

// GetDataset describes the dataset that ref names.
func (s *Service) GetDataset(ctx context.Context, ref string) (contract.Dataset, error) {
	row, err := s.datasetRow(ctx, "ref", ref)
	if err != nil {
		return contract.Dataset{}, err
	}
	return showDataset(row)
}

// showDataset reads a table.Account, whose JSON is that of the contract. A row of a list has a short one.
func showDataset(row store.Dataset) (contract.Dataset, error) {
	var out contract.Dataset
	err := json.Unmarshal(row.Listing, &out)
	if err == nil && row.Document != nil {
		err = json.Unmarshal(row.Document, &out)
		out.Warnings = gatherDoubts(out)
	}
	if err != nil {
		return out, errUnreadable("dataset "+row.ID, err.Error())
	}
	out.ID = row.ID
	out.Name = row.Name
	out.Version = row.Version
	out.ParentID = row.ParentID
	out.CreatedAt = row.CreatedAt
	return out, nil
}

// gatherDoubts lists the first warnings of the series after those of the file, where a reader looks first.
func gatherDoubts(d contract.Dataset) []fault.Warning {
	const most = 50
	var own []fault.Warning
	for _, c := range d.Columns {
		if !c.Extra {
			own = append(own, c.Warnings...)
		}
	}
	if more := len(own) - most; more > 0 {
		own = append(own[:most], fault.Warnf(table.MoreWarnings, "columns has %d more warnings", more))
	}
	return append([]fault.Warning{}, slices.Concat(d.Warnings, own)...)
}

// ListDatasets returns a page of datasets, newest first.
func (s *Service) ListDatasets(
	ctx context.Context, params contract.ListDatasetsParams,
) (page contract.DatasetPage, err error) {
	wanted, err := readPage(params.Limit, params.Cursor)
	if err != nil {
		return page, err
	}
	rows, next, err := s.store.ListDatasets(ctx, params.Name, wanted)
	page = contract.DatasetPage{Datasets: make([]contract.Dataset, len(rows)), NextCursor: next}
	for i := 0; err == nil && i < len(rows); i++ {
		page.Datasets[i], err = showDataset(rows[i])
	}
	return page, blameCursor(err, "datasets")
}

// DeleteDataset deletes one version of a name, or for an id that content under every name.
func (s *Service) DeleteDataset(ctx context.Context, ref string) error {
	parsed, err := parseDatasetRef("ref", ref)
	if err != nil {
		return err
	}
	id, err := s.store.DeleteDataset(ctx, parsed)
	if errors.Is(err, store.ErrInUse) {
		return fault.Errorf(DatasetInUse, "ref", "a stored result rests on %s, so it stays", faults.Quote(ref))
	}
	s.tables.remove(id)
	return nameMissingDataset(err, "ref", ref)
}

// DatasetValues returns the columns and rows that are asked for. The caller must not change them.
func (s *Service) DatasetValues(
	ctx context.Context, ref string, params contract.DownloadDatasetParams,
) (*table.Table, error) {
	d, err := s.findDataset(ctx, "ref", ref)
	if err != nil {
		return nil, err
	}
	var part *table.Table
	err = s.withTables(ctx, map[string]*dataset.Dataset{ref: d}, cellsOf(d), func(context.Context) error {
		chosen, unknown := d.Table.Pick(params.Columns...)
		start, end, err := d.Table.Between(params.From, params.To)
		if err = cmp.Or(unknown, err); err == nil {
			part = chosen.Slice(start, end)
		}
		return err
	})
	return part, err
}
