package returns

import (
	"math"
	"slices"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/base/ordered"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// attachRegressors gives each return the regressors of its row. A gap in one costs that return
// alone: its price has already served as the base of the next.
func (s *Series) attachRegressors(raw *rawSeries, data Data, before []volatility.Regressor) error {
	if len(data.Regressors) == 0 {
		return nil
	}
	var filled []int
	for _, column := range data.Regressors.Sorted() {
		if len(column.Value) != len(raw.values) {
			return fault.ErrorAt(fault.InvalidValue, regressorsPath.Member(column.Name),
				"has %d values but %s has %d; give one for each%s",
				len(column.Value), raw.valuesPath, len(raw.values), hintOnFirstRow(raw))
		}
		values := lists.Pick(column.Value, raw.rows)
		last := lastValue(before, column.Name)
		for i, x := range values {
			row := raw.rows[i]
			switch {
			case !math.IsNaN(x):
				last = x
			case data.Missing == FillMissing && !math.IsNaN(last):
				values[i] = last
				filled = append(filled, i)
			case data.Missing != FillMissing && data.Missing != DropMissing:
				return errMissing(regressorsPath.Member(column.Name).Entry(row), raw.rowName(row))
			}
		}
		s.Regressors = append(s.Regressors, volatility.Regressor{Name: column.Name, Values: values})
	}
	slices.Sort(filled)
	if len(filled) > 0 {
		s.Summary.Filled += len(filled)
		s.warnf(MissingFilled, "filled %d gaps in the regressors with the value before: %s",
			len(filled), raw.rowNames(lists.Pick(raw.rows, slices.Compact(filled))))
	}
	s.dropIncomplete(raw)
	return nil
}

// hintOnFirstRow explains why prices need one regressor more than they give returns.
func hintOnFirstRow(raw *rawSeries) string {
	if raw.holds == market.Returns || raw.priceBefore != nil {
		return ""
	}
	return ". That of the oldest price is not used, and may be null"
}

// lastValue returns that of the named column, or NaN if there is none.
func lastValue(columns []volatility.Regressor, name string) float64 {
	for _, column := range columns {
		if column.Name == name && len(column.Values) > 0 {
			return column.Values[len(column.Values)-1]
		}
	}
	return math.NaN()
}

// dropIncomplete removes the returns for which a regressor still has a gap.
func (s *Series) dropIncomplete(raw *rawSeries) {
	kept := make([]int, 0, len(raw.rows))
	var dropped []int
	for i, row := range raw.rows {
		if slices.ContainsFunc(s.Regressors, func(r volatility.Regressor) bool { return math.IsNaN(r.Values[i]) }) {
			dropped = append(dropped, row)
		} else {
			kept = append(kept, i)
		}
	}
	if len(dropped) == 0 {
		return
	}

	s.warnf(MissingDropped, "dropped %d of %d returns for a missing regressor: %s",
		len(dropped), len(raw.rows), raw.rowNames(dropped))
	s.keepReturns(raw, kept)
}

// keepRowsOf removes the returns that the first series has lost for a missing regressor.
func (s *Series) keepRowsOf(first, raw *rawSeries) {
	if len(raw.rows) == len(first.rows) {
		return
	}
	kept := make([]int, 0, len(first.rows))
	for i, row := range raw.rows {
		if len(kept) < len(first.rows) && row == first.rows[len(kept)] {
			kept = append(kept, i)
		}
	}
	s.keepReturns(raw, kept)
}

// keepReturns drops all returns but those at some places, with their rows and regressors.
func (s *Series) keepReturns(raw *rawSeries, places []int) {
	s.Summary.Dropped += len(raw.rows) - len(places)
	raw.keep(places)
	s.Returns = lists.Pick(s.Returns, places)
	s.keepRegressors(places)
}

// keepRegressors keeps their values at some places.
func (s *Series) keepRegressors(places []int) {
	for k := range s.Regressors {
		s.Regressors[k].Values = lists.Pick(s.Regressors[k].Values, places)
	}
}

// WithRegressors returns the series with only the regressors that are named.
func (s *Series) WithRegressors(names []string) *Series {
	narrowed := *s
	narrowed.Regressors = slices.DeleteFunc(slices.Clone(s.Regressors),
		func(r volatility.Regressor) bool { return !slices.Contains(names, r.Name) })
	narrowed.Summary.NextRegressors = slices.DeleteFunc(slices.Clone(s.Summary.NextRegressors),
		func(next ordered.Member[float64]) bool { return !slices.Contains(names, next.Name) })
	narrowed.seal()
	return &narrowed
}

func (s *Series) regressorNames() (names []string) {
	for _, r := range s.Regressors {
		names = append(names, r.Name)
	}
	return names
}
