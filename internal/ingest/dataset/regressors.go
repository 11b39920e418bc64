package dataset

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/ingest/table"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/pkg/fault"
)

// takeRealized makes a regressor of the dataset's column of realized variances, unless the request
// gives one, and leaves that column out of the series.
func (r *resolver) takeRealized() {
	name := r.Wants.Realized
	d := r.datasets[r.request.Dataset]
	request := &r.request
	if name == "" || d == nil || slices.Contains(request.Regressors.Names(), name) {
		return
	}
	k := slices.IndexFunc(request.RegressorColumns, func(c RegressorColumn) bool { return c.RegressorName() == name })
	if k < 0 {
		if _, err := d.Table.Pick(name); err != nil {
			return
		}
		k = len(request.RegressorColumns)
		request.RegressorColumns = append(slices.Clip(request.RegressorColumns), RegressorColumn{Column: name})
	}
	if realized := request.RegressorColumns[k]; request.Columns == nil && realized.Dataset == "" {
		for _, c := range d.Table.Columns {
			if !c.Extra && !strings.EqualFold(c.Name, realized.Column) {
				request.Columns = append(request.Columns, c.Name)
			}
		}
	}
}

// transform changes a regressor's values in place. The path is that of its entry.
func (r *resolver) transform(at fault.Path, how Transform, values []float64) error {
	const tradingDays = 252
	for i, x := range values {
		switch {
		case how == "":
			return nil
		case x <= 0:
			return fault.ErrorAt(fault.InvalidValue, at.Member("transform"),
				"%s needs values above 0, and one is %v", how, x)
		case how == Logarithm:
			values[i] = math.Log(x)
		case r.Data.Units == market.Fraction:
			values[i] = x * x / tradingDays / 1e4
		default:
			values[i] = x * x / tradingDays
		}
	}
	return nil
}

// addRegressors gives the data a value of each of regressor_columns for each row of the series.
func (r *resolver) addRegressors() error {
	r.regressors = r.request.RegressorColumns
	if len(r.regressors) == 0 {
		return nil
	}
	times, err := r.shareTimes()
	if err != nil {
		return err
	}
	for k, wanted := range r.regressors {
		path := regressorPath(k)
		d := r.datasets[cmp.Or(wanted.Dataset, r.request.Dataset)]
		name := wanted.RegressorName()
		switch {
		case wanted.Lag < 0:
			return fault.ErrorAt(fault.InvalidValue, path.Member("lag"), "must be at least 0, not %d", wanted.Lag)
		case wanted.Lag > 0 && name == r.Wants.Realized:
			return fault.ErrorAt(fault.InvalidValue, path.Member("lag"),
				"must be 0 for the realized variance, which the model lags itself")
		case slices.Contains(r.Data.Regressors.Names(), name):
			return fault.ErrorAt(fault.InvalidValue, path.Member("name"),
				"%s names another regressor too", faults.Quote(name))
		}
		alone, err := d.Table.Pick(wanted.Column)
		if err != nil {
			return faults.LayOn(err, path.Member("column"))
		}
		if err := checkClock(path.Member("dataset"), d, r.extracts[0].source); err != nil {
			return err
		}
		withNext := append(slices.Clip(times), times[len(times)-1]+1) // The last stands for the period to come.
		values := valuesAt(withNext, timesOf(alone), alone.Columns[0].Values, wanted.Lag)
		if err := r.transform(path, wanted.Transform, values); err != nil {
			return err
		}
		r.Data.Regressors.Add(name, values[:len(times)])
		if wanted.Lag > 0 && !math.IsNaN(values[len(times)]) {
			r.next.Add(name, values[len(times)])
		}
		r.recordUse(d, alone)
		if wanted.Lag > 0 && alone.Clock != table.Undated {
			r.warnOfHole(d, alone, times)
		}
		// Without rows there are no suspect values: runs and jumps are normal for a regressor.
		r.warn(d, slices.DeleteFunc(d.Account.WarningsFor(alone.Slice(0, 0)), func(w fault.Warning) bool {
			return table.GuessesUnits(w) || w.Code == table.DoubtfulHolds
		})...)
	}
	return nil
}

// timesOf returns the times of a table's rows, or their numbers if it has no dates.
func timesOf(t *table.Table) []int64 {
	if t.Clock != table.Undated {
		return t.Times
	}
	positions := make([]int64, t.Rows())
	for i := range positions {
		positions[i] = int64(i)
	}
	return positions
}

// shareTimes puts every series on all the dates that any has, because regressors need one list.
func (r *resolver) shareTimes() ([]int64, error) {
	times := timesOf(r.extracts[0].rows)
	for _, e := range r.extracts[1:] {
		if own := timesOf(e.rows); !slices.Equal(own, times) {
			times = slices.Concat(times, own)
			slices.Sort(times)
			times = slices.Compact(times)
		}
	}
	columns := r.series + len(r.regressors)
	r.series, r.values = 0, 0
	if err := r.count(dataPath, columns, len(times)); err != nil {
		return nil, err
	}
	for _, e := range r.extracts {
		if e.rows.Rows() < len(times) {
			for k, c := range e.rows.Columns {
				e.rows.Columns[k].Values = valuesAt(times, e.rows.Times, c.Values, 0)
			}
			e.rows.Times = times
		}
	}
	return times, nil
}

// valuesAt returns for each wanted time the value at it, or with a lag the lag-th value before it.
// Gaps are not counted, and there is no value for a time more than one row past the last.
func valuesAt(wanted, times []int64, values []float64, lag int) []float64 {
	found := make([]float64, len(wanted))
	var earlier []float64
	row, overrun := 0, 0
	for i, time := range wanted {
		for ; row < len(times) && times[row] < time; row++ {
			if lag > 0 && !math.IsNaN(values[row]) {
				earlier = append(earlier, values[row])
			}
		}
		if row == len(times) {
			overrun++
		}
		found[i] = math.NaN()
		switch {
		case lag == 0 && row < len(times) && times[row] == time:
			found[i] = values[row]
		case lag > 0 && lag <= len(earlier) && overrun <= 1:
			found[i] = earlier[len(earlier)-lag]
		}
	}
	return found
}
