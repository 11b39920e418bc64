package dataset

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/series"
	"github.com/riskd/riskd/internal/table"
	"github.com/riskd/riskd/pkg/fault"
)

const maxWarnings = 100

// warn names the dataset, where the request has several.
func (r *resolver) warn(d *Dataset, warnings ...fault.Warning) {
	for _, w := range warnings {
		if len(r.datasets) > 1 {
			w.Message = d.label() + ": " + w.Message
		}
		if len(r.warnings) == maxWarnings {
			w = fault.Warnf(table.MoreWarnings, "there are more warnings on the datasets")
		}
		if !r.warned[w] && len(r.warnings) <= maxWarnings {
			r.warnings, r.warned[w] = append(r.warnings, w), true
		}
	}
}

// warnOf passes on the doubts about a piece, but for those that the request settles.
func (r *resolver) warnOf(p *piece) {
	units, kind := r.request.Units, r.request.ReturnType
	if m := r.defaults.Model; m != nil {
		kind = m.Summary.ReturnType
	}
	differences := units == contract.UnitsAbsolute || kind == contract.ReturnTypeDifference
	r.warn(p.source, slices.DeleteFunc(p.source.Account.WarningsFor(p.rows), func(w fault.Warning) bool {
		return w.Code == table.NonPositivePrice && differences ||
			table.GuessesUnits(w) && (units != "" || differences || p.rows.Columns[0].Holds == contract.HoldsPrices)
	})...)
	if p.excluded > 0 {
		effect := "the return after each spans it"
		if p.rows.Columns[0].Holds == contract.HoldsReturns {
			effect = "their returns are lost"
		}
		r.warn(p.source, fault.Warnf(RowsExcluded, "left out the rows of %s, as asked; %s", contract.List(r.request.Exclude), effect))
	}
	// A holiday at the end is an ordinary gap.
	const longestHoliday = 5
	for k, c := range p.rows.Columns {
		last := len(c.Values) - 1
		for last >= 0 && math.IsNaN(c.Values[last]) {
			last--
		}
		if final := len(c.Values) - 1; last >= 0 && final-last > longestHoliday && p.rows.Clock != table.Undated {
			r.warn(p.source, fault.Warnf(EndsEarly, "%s has no value after %s, although the rows run to %s",
				contract.Quote(p.names[k]), p.rows.Date(last), p.rows.Date(final)))
		}
	}
}

// warnOfHole reports the oldest value of a lagged column that a row takes for the latest, if no
// holiday explains its age. The rows have the given times.
func (r *resolver) warnOfHole(d *Dataset, column *table.Table, times []int64) {
	var rows []int
	var steps []int64
	for row, x := range column.Columns[0].Values {
		if math.IsNaN(x) {
			continue
		}
		if rows = append(rows, row); len(rows) > 1 {
			steps = append(steps, column.Times[row]-column.Times[rows[len(rows)-2]])
		}
	}
	const day = int64(24 * time.Hour / time.Microsecond)
	oldest, stale, k := 14*day, -1, -1
	if slices.Sort(steps); steps != nil {
		oldest = max(oldest, 7*steps[len(steps)/2]/2)
	}
	for _, at := range times {
		for k+1 < len(rows) && column.Times[rows[k+1]] < at {
			k++
		}
		if k >= 0 && at-column.Times[rows[k]] > oldest {
			oldest, stale = at-column.Times[rows[k]], rows[k]
		}
		if at > column.Times[column.Rows()-1] { // valuesAt gives no value to later rows.
			break
		}
	}
	if stale >= 0 {
		r.warn(d, fault.Warnf(StaleRegressor, "%s has no new value for %d days after %s, and that one stands in for them. Fill the hole, or leave those days out",
			contract.Quote(column.Columns[0].Name), oldest/day, column.Date(stale)))
	}
}

// settleUnits gives the data the units and return type of its datasets of returns. The request
// may overrule units that were assumed, and no others.
func (r *resolver) settleUnits() error {
	var first *piece
	unknown := false
	for _, p := range r.fromDatasets() {
		c := p.rows.Columns[0]
		if c.Holds != contract.HoldsReturns {
			continue
		}
		stated := r.request.Units != "" || r.request.ReturnType == contract.ReturnTypeDifference
		if stated && slices.ContainsFunc(p.source.Account.Warnings, table.GuessesUnits) {
			c.Units = ""
		}
		first, unknown = cmp.Or(first, p), unknown || c.Units == ""
		if err := cmp.Or(agree("units", &r.Data.Units, c.Units, r.request.Units, p, first),
			agree("return_type", &r.Data.ReturnType, c.ReturnType, r.request.ReturnType, p, first)); err != nil {
			return err
		}
	}
	if m := r.defaults.Model; unknown || m != nil && m.Summary.Units == "" {
		r.Data.Units = r.request.Units
	}
	return nil
}

func agree[T ~string](field string, settled *T, own, asked T, p, first *piece) error {
	switch {
	case own == "" || *settled == "" || own == *settled:
		*settled = cmp.Or(*settled, own)
		return nil
	case asked != "":
		return fault.Errorf(fault.InvalidValue, "data."+field, "is %s, but the returns of %s are %s, and are not converted", asked, p.source.label(), own)
	default:
		return fault.Errorf(fault.InvalidValue, p.path+".dataset", "the returns of %s are %s, but those of %s are %s; they must agree in %s",
			p.source.label(), own, first.source.label(), *settled, field)
	}
}

func summariesOf(model *series.Account) []contract.DataSummary {
	if model.Members == nil {
		return []contract.DataSummary{model.Summary}
	}
	all := make([]contract.DataSummary, len(model.Members))
	for i, m := range model.Members {
		all[i] = m.Summary
	}
	return all
}

// firstNewRow finds where the rows that a model has not seen begin.
func (r *resolver) firstNewRow(p *piece, chosen *table.Table, end int) (int, error) {
	model, d := r.defaults.Model.Summary, p.source
	if chosen.Clock == table.Undated {
		if d.ParentID != "" || slices.ContainsFunc(model.Datasets, func(u contract.DatasetUse) bool { return u.ID == d.ID }) {
			return 0, fault.Errorf(series.DatesOverlap, p.path+".dataset",
				"%s holds earlier rows, and without dates the new ones cannot be told from them; upload those alone", d.label())
		}
		return 0, nil
	}
	if session := r.defaults.Model.Calendar.Session; session != nil && chosen.Clock != table.Days {
		model.LastDate = session.Last
	}
	last, start, err := chosen.RowsAt("", model.LastDate)
	switch {
	case err != nil:
		return 0, fault.Errorf(series.InvalidDates, p.path+".dataset", "%s has %s, which cannot follow the model's: %s",
			d.label(), chosen.Clock, cmp.Or(model.LastDate, "it has none"))
	case start >= end:
		return 0, fault.Errorf(series.DatesOverlap, p.path+".dataset", "has no row after %s, to which the model already runs", model.LastDate)
	case last == start:
		return start, nil
	}
	for _, s := range summariesOf(r.defaults.Model) {
		k := slices.IndexFunc(p.names, func(name string) bool { return name == s.Name || s.Name == "" })
		if k < 0 || s.LastPrice == nil || chosen.Columns[k].Holds != contract.HoldsPrices {
			continue
		}
		const rounding = 1e-9
		if price := chosen.Columns[k].Values[last]; math.Abs(price-*s.LastPrice) > rounding*math.Abs(price) {
			r.warn(d, fault.Warnf(table.HistoryChanged, "%s is %v on %s, where the model has %v, and the first new return includes that difference. "+
				"If the prices were revised, fit the model anew", contract.Quote(p.names[k]), price, model.LastDate, *s.LastPrice))
		}
	}
	return start, nil
}
