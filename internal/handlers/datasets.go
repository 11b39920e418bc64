package handlers

import (
	"context"
	"fmt"
	"net/http"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/riskd/riskd/internal/base/ordered"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/ingest/table"
)

// CreateDataset stores an upload. Its location names the version, if the dataset has a name.
func (s *server) CreateDataset(
	ctx context.Context, req contract.CreateDatasetRequestObject,
) (contract.CreateDatasetResponseObject, error) {
	file := uploadOf(ctx)
	if err := file.open(); err != nil {
		return nil, err
	}
	dataset, took, err := s.Service.Datasets.Create(ctx, file, req.Params)
	ref := dataset.ID
	if dataset.Name != "" {
		ref = fmt.Sprintf("%s@%d", dataset.Name, dataset.Version)
	}
	return contract.CreateDataset201JSONResponse{Body: dataset, Headers: created("/v1/datasets/"+ref, took)}, err
}

func (s *server) GetDataset(
	ctx context.Context, req contract.GetDatasetRequestObject,
) (contract.GetDatasetResponseObject, error) {
	dataset, err := s.Service.Datasets.Get(ctx, req.Ref)
	return contract.GetDataset200JSONResponse(dataset), err
}

func (s *server) ListDatasets(
	ctx context.Context, req contract.ListDatasetsRequestObject,
) (contract.ListDatasetsResponseObject, error) {
	page, err := s.Service.Datasets.List(ctx, req.Params)
	return contract.ListDatasets200JSONResponse(page), err
}

func (s *server) DeleteDataset(
	ctx context.Context, req contract.DeleteDatasetRequestObject,
) (contract.DeleteDatasetResponseObject, error) {
	return contract.DeleteDataset204Response{}, s.Service.Datasets.Delete(ctx, req.Ref)
}

func (s *server) DownloadDataset(
	ctx context.Context, req contract.DownloadDatasetRequestObject,
) (contract.DownloadDatasetResponseObject, error) {
	values, err := s.Service.Datasets.Values(ctx, req.Ref, req.Params)
	return download{values}, err
}

// download is a dataset's values. It is written as it is encoded, in the form of the contract's DatasetValues.
type download struct{ *table.Table }

// VisitDownloadDatasetResponse writes the values as JSON.
func (d download) VisitDownloadDatasetResponse(w http.ResponseWriter) error {
	var body struct {
		Dates   *dateList                        `json:"dates,omitzero"`
		Columns ordered.Members[contract.Series] `json:"columns"`
	}
	if d.Clock != table.Undated {
		body.Dates = &dateList{d.Table}
	}
	for _, c := range d.Columns {
		body.Columns.Add(c.Name, c.Values)
	}
	w.Header().Set("Content-Type", "application/json")
	return json.MarshalWrite(w, &body)
}

// dateList is the dates of a table, each formatted only as it is written.
type dateList struct{ of *table.Table }

func (l *dateList) MarshalJSONTo(enc *jsontext.Encoder) error {
	if err := enc.WriteToken(jsontext.BeginArray); err != nil {
		return err
	}
	for row := range l.of.Times {
		if err := enc.WriteToken(jsontext.String(l.of.Date(row))); err != nil {
			return err
		}
	}
	return enc.WriteToken(jsontext.EndArray)
}
