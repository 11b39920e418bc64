package apitest

import (
	"bytes"
	"encoding/csv"
	"net/http"
	"strings"

	"github.com/riskd/riskd/internal/contract"
)

// Upload posts a file as a dataset, with options in a query.
func (c Client) Upload(query, file string, header ...string) Response {
	c.TB.Helper()
	return c.Post("/v1/datasets?"+query, file, append([]string{"Content-Type", "text/csv"}, header...)...)
}

// Dataset reads one, which has status 201 if it was just uploaded and else 200.
func (r Response) Dataset(status int) contract.Dataset {
	r.tb.Helper()
	return decode[contract.Dataset](r, status)
}

// Datasets reads a list of datasets.
func (r Response) Datasets() contract.DatasetPage {
	r.tb.Helper()
	return decode[contract.DatasetPage](r, http.StatusOK)
}

// CSV reads a table as its columns, by heading.
func (r Response) CSV() map[string][]string {
	r.tb.Helper()
	rows, err := csv.NewReader(bytes.NewReader(r.Want(http.StatusOK).Body)).ReadAll()
	if err != nil || !strings.HasPrefix(r.Header.Get("Content-Type"), "text/csv") {
		r.tb.Fatalf("%s; want CSV (%v)", r, err)
	}
	columns := make(map[string][]string)
	for _, row := range rows[1:] {
		for i, cell := range row {
			columns[rows[0][i]] = append(columns[rows[0][i]], cell)
		}
	}
	return columns
}
