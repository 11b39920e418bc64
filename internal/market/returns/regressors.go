package returns

import (
	"fmt"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/base/ordered"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

func regressorField(name string) string { return "data.regressors." + name }

// attachRegressors gives each return the regressors of its row. A gap in one costs that return
// alone: its price has already served as the base of the next.
func (s *Series) attachRegressors(t *table, data Data, before []volatility.Regressor) error {
	if len(data.Regressors) == 0 {
		return nil
	}
	var filled []int
	for _, column := range data.Regressors.Sorted() {
		if len(column.Value) != len(t.values) {
			return fault.Errorf(fault.InvalidValue, regressorField(column.Name),
				"has %d values but %s has %d; give one for each%s",
				len(column.Value), t.path, len(t.values), hintOnFirstRow(t))
		}
		values := lists.Pick(column.Value, t.rows)
		last := lastValue(before, column.Name)
		for i, x := range values {
			switch row := t.rows[i]; {
			case !math.IsNaN(x):
				last = x
			case data.Missing == FillMissing && !math.IsNaN(last):
				values[i], filled = last, append(filled, i)
			case data.Missing != FillMissing && data.Missing != DropMissing:
				return errMissing(fmt.Sprintf("%s[%d]", regressorField(column.Name), row), t.place(row))
			}
		}
		s.Regressors = append(s.Regressors, volatility.Regressor{Name: column.Name, Values: values})
	}
	slices.Sort(filled)
	if len(filled) > 0 {
		s.Summary.Filled += len(filled)
		s.warnf(MissingFilled, "filled %d gaps in the regressors with the value before: %s",
			len(filled), t.places(lists.Pick(t.rows, slices.Compact(filled))))
	}
	s.dropIncomplete(t)
	return nil
}

func hintOnFirstRow(t *table) string {
	if t.holds == market.Returns || t.priceBefore != nil {
		return ""
	}
	return ". That of the oldest price is not used, and may be null"
}

// lastValue returns NaN if there is none.
func lastValue(columns []volatility.Regressor, name string) float64 {
	for _, column := range columns {
		if column.Name == name && len(column.Values) > 0 {
			return column.Values[len(column.Values)-1]
		}
	}
	return math.NaN()
}

// dropIncomplete removes the returns for which a regressor still has a gap.
func (s *Series) dropIncomplete(t *table) {
	kept := make([]int, 0, len(t.rows))
	dropped := []int(nil)
	for i, row := range t.rows {
		if slices.ContainsFunc(s.Regressors, func(r volatility.Regressor) bool { return math.IsNaN(r.Values[i]) }) {
			dropped = append(dropped, row)
		} else {
			kept = append(kept, i)
		}
	}
	if len(dropped) == 0 {
		return
	}
	s.Summary.Dropped += len(dropped)
	s.warnf(MissingDropped, "dropped %d of %d returns for a missing regressor: %s",
		len(dropped), len(t.rows), t.places(dropped))
	t.keep(kept)
	s.Returns = lists.Pick(s.Returns, kept)
	for k := range s.Regressors {
		s.Regressors[k].Values = lists.Pick(s.Regressors[k].Values, kept)
	}
}

// keepRowsOf removes the returns that the first series has lost for a missing regressor.
func (s *Series) keepRowsOf(first, t *table) {
	if len(t.rows) == len(first.rows) {
		return
	}
	kept := make([]int, 0, len(first.rows))
	for i, row := range t.rows {
		if len(kept) < len(first.rows) && row == first.rows[len(kept)] {
			kept = append(kept, i)
		}
	}
	s.Summary.Dropped += len(t.rows) - len(kept)
	t.keep(kept)
	s.Returns = lists.Pick(s.Returns, kept)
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
