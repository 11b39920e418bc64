// Package dataset writes out the datasets that a request's data names, so that the rest of riskd
// sees what the same values would be inline. docs/datasets.md has the rules.
package dataset

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/riskd/riskd/internal/base/faults"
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

// Ref is a place where data names a dataset.
type Ref struct{ Field, Dataset string }

// Refs lists the datasets that data names. It refuses options that have no dataset to act on.
func Refs(data Request) (refs []Ref, err error) {
	if data.Dataset != "" {
		refs = append(refs, Ref{"data.dataset", data.Dataset})
		if data.Returns != nil || data.Prices != nil || data.Series != nil || data.Dates != nil {
			return nil, fault.Errorf(fault.InvalidValue, "data",
				"has a dataset as well as returns, prices, series or dates; "+
					"give one, or put the dataset in an entry of series")
		}
	}
	for i, entry := range data.Series {
		path := entryPath(i)
		choice := data.Entries[i]
		switch {
		case choice.Dataset == "":
			err = cmp.Or(err, refuseChoice(path, choice.Columns, choice.From, choice.To))
		case entry.Returns != nil || entry.Prices != nil || entry.Dates != nil:
			return nil, fault.Errorf(fault.InvalidValue, path,
				"has a dataset as well as returns, prices or dates; give one")
		default:
			refs = append(refs, Ref{path + ".dataset", choice.Dataset})
		}
	}
	switch {
	case err != nil:
		return nil, err
	case data.Dataset == "" && data.Columns != nil:
		return nil, refuseChoice("data", data.Columns, "", "")
	case data.RegressorColumns != nil && (refs == nil || len(refs) < len(data.Series)):
		return nil, fault.Errorf(fault.UnusedOption, "data.regressor_columns",
			"needs every series to come from a dataset; otherwise use data.regressors")
	case refs == nil && data.Exclude != nil:
		return nil, fault.Errorf(fault.UnusedOption, "data.exclude", "leaves out rows of a dataset, and none is named")
	case refs == nil:
		return nil, refuseChoice("data", nil, data.From, data.To)
	case len(data.Exclude) > maxExcluded:
		return nil, fault.Errorf(fault.LimitExceeded, "data.exclude",
			"has %d dates; the limit is %d", len(data.Exclude), maxExcluded)
	case len(data.RegressorColumns) > maxRegressors:
		return nil, fault.Errorf(fault.LimitExceeded, "data.regressor_columns", "has %d entries; the limit is %d",
			len(data.RegressorColumns), maxRegressors)
	}
	for k, column := range data.RegressorColumns {
		if field := regressorPath(k) + ".dataset"; column.Dataset != "" {
			refs = append(refs, Ref{field, column.Dataset})
		} else if data.Dataset == "" {
			return nil, fault.Errorf(faults.MissingField, field, "is required, because there is no data.dataset")
		}
	}
	return refs, nil
}

func entryPath(i int) string     { return fmt.Sprintf("data.series[%d]", i) }
func regressorPath(k int) string { return fmt.Sprintf("data.regressor_columns[%d]", k) }

func refuseChoice(path string, columns []string, from, to string) error {
	var field string
	switch {
	case columns != nil:
		field = "columns"
	case from != "":
		field = "from"
	case to != "":
		field = "to"
	default:
		return nil
	}
	return fault.Errorf(fault.UnusedOption, path+"."+field, "chooses from a dataset, and %s.dataset names none", path)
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

// Prepare is returns.PreparePanel, with the datasets and their warnings on record.
func (in Input) Prepare(ctx context.Context) (*returns.Panel, error) {
	p, err := in.stamp(returns.PreparePanel(in.Data, in.Wants))
	if err != nil || !in.Data.SinceLastBreak {
		return p, err
	}
	return p.SinceLastBreak(ctx)
}

// Continue is Prepare for data that is to follow a panel.
func (in Input) Continue(before *returns.Panel) (*returns.Panel, error) {
	return in.stamp(before.Continue(in.Data))
}

func (in Input) stamp(p *returns.Panel, err error) (*returns.Panel, error) {
	if err != nil || in.origins == nil {
		return p, err
	}
	excluded := make(map[string]int, len(in.origins))
	for i, o := range in.origins {
		excluded[in.Data.Series[i].Name] = o.excluded
	}
	for _, s := range p.Series {
		s.Summary.Dropped += excluded[s.Summary.Name]
	}
	p.Series[0].Summary.NextRegressors = in.next
	warnings := &p.Warnings
	if len(p.Series) == 1 {
		warnings = &p.Series[0].Warnings
	}
	p.Datasets = in.uses
	*warnings = slices.Concat(in.warnings, *warnings)
	return p, nil
}
