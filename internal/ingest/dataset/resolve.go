package dataset

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/base/ordered"
	"github.com/riskd/riskd/internal/ingest/table"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/pkg/fault"
)

// resolver holds the state of one call of Resolve.
type resolver struct {
	Input
	request  Request
	datasets map[string]*Dataset
	defaults Defaults
	// extracts has one entry for each of the request's series, which is nil if that is inline.
	extracts []*extract
	// matched says of each excluded date whether a dataset has it.
	matched []bool
	// series and values count what has been taken, against the limits.
	series, values int
	warned         map[fault.Warning]bool
}

// Resolve writes out a request for which Refs has listed datasets. They are given by their references.
func Resolve(ctx context.Context, req Request, datasets map[string]*Dataset, defaults Defaults) (Input, error) {
	r := &resolver{
		Input:    Input{Data: req.Data, Wants: defaults.Wants},
		request:  req,
		datasets: datasets,
		defaults: defaults,
		matched:  make([]bool, len(req.Exclude)),
		warned:   map[fault.Warning]bool{},
	}
	r.Data.Series = nil
	r.Data.Regressors = slices.Clone(req.Regressors)
	r.takeRealized()
	if err := r.extractAll(ctx); err != nil {
		return Input{}, err
	}
	if i := slices.Index(r.matched, false); i >= 0 {
		return Input{}, fault.Errorf(fault.InvalidValue, "data.exclude", "no row has the date %s",
			faults.Quote(req.Exclude[i]))
	}
	for _, step := range []func() error{r.checkClocks, r.settleUnits, r.addRegressors} {
		if err := step(); err != nil {
			return Input{}, err
		}
	}
	r.assemble()
	return r.Input, nil
}

// extractAll takes from the one dataset of the request, or from that of each entry which has one.
func (r *resolver) extractAll(ctx context.Context) error {
	if r.request.Dataset != "" {
		return r.addExtract(ctx, dataPath, "", Choice{Dataset: r.request.Dataset, Columns: r.request.Columns})
	}
	for i, choice := range r.request.Entries {
		if choice.Dataset == "" {
			r.extracts = append(r.extracts, nil)
		} else if err := r.addExtract(ctx, seriesPath.Entry(i), r.request.Series[i].Name, choice); err != nil {
			return err
		}
	}
	return nil
}

func (r *resolver) addExtract(ctx context.Context, at fault.Path, name string, choice Choice) error {
	e, err := r.extract(at, name, choice)
	if err := cmp.Or(err, ctx.Err()); err != nil {
		return err
	}
	r.extracts = append(r.extracts, e)
	return memory.Hold(ctx, e.bytes())
}

// fromDatasets returns the extracts that are not inline. There is at least one.
func (r *resolver) fromDatasets() []*extract {
	return slices.DeleteFunc(slices.Clone(r.extracts), func(e *extract) bool { return e == nil })
}

func (r *resolver) checkClocks() error {
	extracts := r.fromDatasets()
	for _, e := range extracts[1:] {
		if err := checkClock(e.path.Member("dataset"), e.source, extracts[0].source); err != nil {
			return err
		}
	}
	return nil
}

// checkClock refuses a dataset whose rows cannot be matched with those of the first.
func checkClock(at fault.Path, d, first *Dataset) error {
	own, other := d.Table, first.Table
	switch {
	case own.Clock != other.Clock:
		return fault.ErrorAt(returns.InvalidDates, at, "%s has %s but %s has %s, so their rows cannot be matched",
			d.label(), own.Clock, first.label(), other.Clock)
	case own.Clock == table.Undated && own.Rows() != other.Rows():
		return fault.ErrorAt(fault.InvalidValue, at,
			"%s has %d rows but %s has %d, and without dates they cannot be matched",
			d.label(), own.Rows(), first.label(), other.Rows())
	}
	return nil
}

// assemble makes the series of the data, and notes where each came from.
func (r *resolver) assemble() {
	inlineGaps := slices.ContainsFunc(r.request.Regressors, func(m ordered.Member[[]float64]) bool {
		return hasGap(m.Value)
	})
	var times []int64
	var dates []string // Series on the same times share these.
	for i, e := range r.extracts {
		if e == nil {
			inline := r.request.Series[i]
			inlineGaps = inlineGaps || hasGap(inline.Returns) || hasGap(inline.Prices)
			r.Data.Series = append(r.Data.Series, inline)
			r.origins = append(r.origins, origin{path: seriesPath.Entry(i)})
			continue
		}
		if dates == nil || !slices.Equal(times, e.rows.Times) {
			times = e.rows.Times
			dates = e.rows.Dates()
		}
		for k, c := range e.rows.Columns {
			one := returns.NamedSeries{Name: e.names[k], Dates: dates, InTable: true}
			if c.Holds == market.Prices {
				one.Prices = c.Values
			} else {
				one.Returns = c.Values
			}
			r.Data.Series = append(r.Data.Series, one)
			r.origins = append(r.origins, origin{path: e.path, fromDataset: true, excluded: e.excluded})
		}
	}
	// A file's gaps are dropped by default. A null that the caller wrote is refused, as it is without datasets.
	if r.Data.Missing == "" && !inlineGaps {
		r.Data.Missing = returns.DropMissing
	}
}

func hasGap(values []float64) bool { return slices.ContainsFunc(values, math.IsNaN) }
