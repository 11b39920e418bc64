// Package dataset writes out the datasets that a request's data names, so that the rest of riskd
// sees what the same values would be inline. docs/datasets.md has the rules.
//
// It may import table, platform/memory and the layers below ingest.
package dataset

import (
	"cmp"
	"context"
	"slices"

	"github.com/riskd/riskd/internal/base/ordered"
	"github.com/riskd/riskd/internal/ingest/table"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/pkg/fault"
)

// Codes of warnings.
const (
	RowsExcluded   fault.Code = "rows_excluded"
	StaleRegressor fault.Code = "stale_regressor"
	EndsEarly      fault.Code = "series_ends_early"
)

// Limits on the data of one request.
const (
	// MaxValues bounds the values and dates that are taken, and apart from that the cells of all its datasets.
	MaxValues     = 100_000_000
	maxSeries     = 5000
	maxExcluded   = 1000
	maxRegressors = 60
)

// Dataset is a table, and what was understood of its file.
type Dataset struct {
	// ID is the table's hash. Name and Version are optional.
	ID, Name string
	Version  int64
	// ParentID is that of the dataset which it extends, or empty.
	ParentID string
	Table    *table.Table
	Account  *table.Account
}

// label names the dataset in a message.
func (d *Dataset) label() string {
	return cmp.Or(d.Name, "dataset "+d.ID[:8])
}

// Defaults say what to take from a dataset where the request does not.
type Defaults struct {
	// Held names the assets of a portfolio. If all are columns, no other is taken.
	Held []string
	// Model describes the data that is to be continued. Only its series are taken, after its last date.
	Model *returns.Account
	// AsOf, unless it is empty, is the last day that is taken from a dataset of days.
	AsOf string
	// Wants are the columns that the model needs. A dataset that has the realized variance gives it.
	Wants returns.Wants
}

// Input is the data of a request with every value in place.
type Input struct {
	// Data shares lists with its datasets, and must not be changed.
	Data returns.Data
	// Wants are as in Defaults.
	Wants returns.Wants

	// next has the regressors' values for the period after the last, where their lags make those known.
	next ordered.Members[float64]
	// origins has one entry for each of Data.Series, or is nil if no dataset was named.
	origins []origin
	// regressors are the request's regressor_columns.
	regressors []RegressorColumn
	uses       []returns.DatasetUse
	warnings   []fault.Warning
}

// Prepare cleans the data, and records the datasets that gave it and their warnings.
func (in Input) Prepare(ctx context.Context) (*returns.Panel, error) {
	panel, err := returns.PreparePanel(in.Data, in.Wants)
	if err != nil {
		return nil, err
	}
	in.recordSources(panel)
	if in.Data.SinceLastBreak {
		return panel.SinceLastBreak(ctx)
	}
	return panel, nil
}

// PrepareWithout is Prepare for daily data of which some series are set aside, as in returns.PrepareWithout.
func (in Input) PrepareWithout(setAside []bool) (*returns.Panel, error) {
	panel, err := returns.PrepareWithout(in.Data, setAside)
	if err != nil {
		return nil, err
	}
	in.recordSources(panel)
	return panel, nil
}

// Continue is Prepare for data that is to follow a panel.
func (in Input) Continue(before *returns.Panel) (*returns.Panel, error) {
	added, err := before.Continue(in.Data)
	if err != nil {
		return nil, err
	}
	in.recordSources(added)
	return added, nil
}

// recordSources adds to a panel what only its datasets know: their names, their warnings, the rows left out,
// and the regressors' next values.
func (in Input) recordSources(panel *returns.Panel) {
	if in.origins == nil {
		return
	}
	excluded := make(map[string]int, len(in.origins))
	for i, from := range in.origins {
		excluded[in.Data.Series[i].Name] = from.excluded
	}
	for _, s := range panel.Series {
		s.Summary.Dropped += excluded[s.Summary.Name]
	}
	first := panel.Series[0]
	first.Summary.NextRegressors = in.next
	panel.Datasets = in.uses
	if len(panel.Series) == 1 {
		first.Warnings = slices.Concat(in.warnings, first.Warnings)
	} else {
		panel.Warnings = slices.Concat(in.warnings, panel.Warnings)
	}
}
