package dataset

import (
	"cmp"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/ingest/table"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/pkg/fault"
)

// firstNewRow finds where the rows that a model has not seen begin.
func (r *resolver) firstNewRow(e *extract, chosen *table.Table, end int) (int, error) {
	model, d := r.defaults.Model.Summary, e.source
	if chosen.Clock == table.Undated {
		isThis := func(use returns.DatasetUse) bool { return use.ID == d.ID }
		if d.ParentID != "" || slices.ContainsFunc(model.Datasets, isThis) {
			return 0, fault.ErrorAt(returns.DatesOverlap, e.path.Member("dataset"),
				"%s holds earlier rows, and without dates the new ones cannot be told from them; upload those alone",
				d.label())
		}
		return 0, nil
	}
	if session := r.defaults.Model.Calendar.Session; session != nil && chosen.Clock != table.Days {
		model.LastDate = session.Last
	}
	last, start, err := chosen.RowsAt("", model.LastDate)
	switch {
	case err != nil:
		return 0, fault.ErrorAt(returns.InvalidDates, e.path.Member("dataset"),
			"%s has %s, which cannot follow the model's: %s",
			d.label(), chosen.Clock, cmp.Or(model.LastDate, "it has none"))
	case start >= end:
		return 0, fault.ErrorAt(returns.DatesOverlap, e.path.Member("dataset"),
			"has no row after %s, to which the model already runs", model.LastDate)
	case last == start:
		return start, nil
	}
	for _, s := range r.defaults.Model.Summaries() {
		k := slices.IndexFunc(e.names, func(name string) bool { return name == s.Name || s.Name == "" })
		if k < 0 || s.LastPrice == nil || chosen.Columns[k].Holds != market.Prices {
			continue
		}
		const rounding = 1e-9
		price := chosen.Columns[k].Values[last]
		if math.Abs(price-*s.LastPrice) > rounding*math.Abs(price) {
			r.warn(d, fault.Warnf(table.HistoryChanged,
				"%s is %v on %s, where the model has %v, and the first new return includes that difference. "+
					"If the prices were revised, fit the model anew", faults.Quote(e.names[k]),
				price, model.LastDate, *s.LastPrice))
		}
	}
	return start, nil
}
