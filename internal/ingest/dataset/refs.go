package dataset

import (
	"cmp"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/pkg/fault"
)

// Ref is a place where a request names a dataset.
type Ref struct {
	Path    fault.Path
	Dataset string
}

// Refs lists the datasets that a request names. It refuses options that have no dataset to act on.
func Refs(req Request) ([]Ref, error) {
	refs, err := req.seriesRefs()
	if err != nil {
		return nil, err
	}
	if err := req.checkOptions(len(refs)); err != nil {
		return nil, err
	}
	for k, column := range req.RegressorColumns {
		at := regressorPath(k).Member("dataset")
		if column.Dataset != "" {
			refs = append(refs, Ref{Path: at, Dataset: column.Dataset})
		} else if req.Dataset == "" {
			return nil, fault.ErrorAt(faults.MissingField, at, "is required, because there is no data.dataset")
		}
	}
	return refs, nil
}

// seriesRefs lists the datasets that give series, and refuses one that stands beside values.
func (req Request) seriesRefs() (refs []Ref, err error) {
	if req.Dataset != "" {
		if req.Returns != nil || req.Prices != nil || req.Series != nil || req.Dates != nil {
			return nil, fault.Errorf(fault.InvalidValue, "data", "has a dataset as well as returns, prices, series "+
				"or dates; give one, or put the dataset in an entry of series")
		}
		return []Ref{{Path: dataPath.Member("dataset"), Dataset: req.Dataset}}, nil
	}
	for i, choice := range req.Entries {
		inline, at := req.Series[i], seriesPath.Entry(i)
		switch {
		case choice.Dataset == "":
			err = cmp.Or(err, choice.checkEmpty(at))
		case inline.Returns != nil || inline.Prices != nil || inline.Dates != nil:
			return nil, fault.ErrorAt(fault.InvalidValue, at,
				"has a dataset as well as returns, prices or dates; give one")
		default:
			refs = append(refs, Ref{Path: at.Member("dataset"), Dataset: choice.Dataset})
		}
	}
	return refs, err
}

// checkOptions checks those on datasets, where so many of them give series.
func (req Request) checkOptions(datasets int) error {
	switch {
	case req.Dataset == "" && req.Columns != nil:
		return req.checkEmpty(dataPath)
	case req.RegressorColumns != nil && datasets < max(len(req.Series), 1):
		return fault.Errorf(fault.UnusedOption, "data.regressor_columns",
			"needs every series to come from a dataset; otherwise use data.regressors")
	case datasets == 0 && req.Exclude != nil:
		return fault.Errorf(fault.UnusedOption, "data.exclude", "leaves out rows of a dataset, and none is named")
	case datasets == 0:
		return req.checkEmpty(dataPath)
	case len(req.Exclude) > maxExcluded:
		return fault.Errorf(fault.LimitExceeded, "data.exclude", "has %d dates; the limit is %d",
			len(req.Exclude), maxExcluded)
	case len(req.RegressorColumns) > maxRegressors:
		return fault.Errorf(fault.LimitExceeded, "data.regressor_columns", "has %d entries; the limit is %d",
			len(req.RegressorColumns), maxRegressors)
	}
	return nil
}

// checkEmpty refuses any part of the choice at a path, which has no dataset to choose from.
func (c Choice) checkEmpty(at fault.Path) error {
	var given string
	switch {
	case c.Columns != nil:
		given = "columns"
	case c.From != "":
		given = "from"
	case c.To != "":
		given = "to"
	default:
		return nil
	}
	return fault.ErrorAt(fault.UnusedOption, at.Member(given), "chooses from a dataset, and %s.dataset names none", at)
}
