package returns

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/pkg/fault"
)

// MaxNameBytes bounds the name of a series.
const MaxNameBytes = 100

// rawSeries is one series of the Data while it is being cleaned.
type rawSeries struct {
	name  string
	holds market.Holds
	// valuesPath and datesPath locate the values and the dates in the request.
	valuesPath, datesPath fault.Path
	// values and dates stay as the request gave them, and times has the dates parsed. Without dates both are nil.
	values      []float64
	dates       []string
	times       []time.Time
	newestFirst bool
	// inTable is as in NamedSeries.
	inTable bool
	// priceBefore is the price that the values continue from, if there is one.
	priceBefore *float64
	// timeBefore is when the first return begins, or zero if that is not known.
	timeBefore time.Time
	// rows are the positions that are in use, oldest first, and levels their values with the gaps closed.
	rows   []int
	levels []float64
}

// The paths that every request has, and that cleaning therefore builds only once.
var (
	dataPath       = fault.PathOf("data")
	seriesPath     = fault.PathOf("data.series")
	returnsPath    = fault.PathOf("data.returns")
	regressorsPath = fault.PathOf("data.regressors")
)

// findSeries returns the series of some data. It checks their names, and does not read their values.
func findSeries(data Data) ([]*rawSeries, error) {
	switch {
	case data.Series == nil:
		raw, err := newRawSeries(dataPath, NamedSeries{Returns: data.Returns, Prices: data.Prices, Dates: data.Dates})
		return []*rawSeries{raw}, err
	case data.Returns != nil || data.Prices != nil:
		return nil, fault.Errorf(fault.InvalidValue, "data", "has series as well as returns or prices; give one")
	case len(data.Series) == 0:
		return nil, fault.Errorf(fault.InvalidValue, "data.series", "is empty")
	}
	all := make([]*rawSeries, len(data.Series))
	seen := make(map[string]bool, len(data.Series))
	for i, one := range data.Series {
		at := seriesPath.Entry(i)
		switch {
		case one.Name == "":
			return nil, fault.ErrorAt(faults.MissingField, at.Member("name"), "is required")
		case len(one.Name) > MaxNameBytes:
			return nil, fault.ErrorAt(fault.LimitExceeded, at.Member("name"), "is %d bytes long; the limit is %d",
				len(one.Name), MaxNameBytes)
		case seen[one.Name]:
			return nil, fault.ErrorAt(fault.InvalidValue, at.Member("name"), "%s names an earlier series too",
				faults.Quote(one.Name))
		}
		raw, err := newRawSeries(at, one)
		if err != nil {
			return nil, err
		}
		if raw.dates == nil && data.Dates != nil {
			raw.dates = data.Dates
			raw.datesPath = dataPath.Member("dates")
		}
		if i > 0 && len(data.Regressors) > 0 && !slices.Equal(raw.dates, all[0].dates) {
			return nil, fault.ErrorAt(fault.InvalidValue, raw.datesPath,
				"differ from those of the first series, so the rows of data.regressors have no one meaning; "+
					"put all on data.dates, with null for a gap")
		}
		all[i] = raw
		seen[one.Name] = true
	}
	return all, nil
}

// newRawSeries takes the series at a path of the request, which must have either returns or prices.
func newRawSeries(at fault.Path, one NamedSeries) (*rawSeries, error) {
	raw := &rawSeries{name: one.Name, holds: market.Returns, values: one.Returns, dates: one.Dates}
	raw.inTable = one.InTable
	switch {
	case one.Returns == nil && one.Prices == nil:
		return nil, fault.ErrorAt(faults.MissingField, at, "is required, with either returns or prices")
	case one.Returns != nil && one.Prices != nil:
		return nil, fault.ErrorAt(fault.InvalidValue, at, "has both returns and prices; give one")
	case one.Prices != nil:
		raw.holds, raw.values = market.Prices, one.Prices
	}
	raw.valuesPath = at.Member(string(raw.holds))
	raw.datesPath = at.Member("dates")
	return raw, nil
}

// anyHolds reports whether some series was given as prices, or as returns.
func anyHolds(all []*rawSeries, holds market.Holds) bool {
	return slices.ContainsFunc(all, func(raw *rawSeries) bool { return raw.holds == holds })
}

// keep leaves in use only the rows at these places among those in use.
func (raw *rawSeries) keep(places []int) {
	raw.rows = lists.Pick(raw.rows, places)
	raw.levels = lists.Pick(raw.levels, places)
}

// skipFirst takes the first row out of use. The first return then begins at its time.
func (raw *rawSeries) skipFirst() {
	if len(raw.rows) == 0 {
		return
	}
	if raw.times != nil {
		raw.timeBefore = raw.times[raw.rows[0]]
	}
	raw.rows = raw.rows[1:]
	raw.levels = raw.levels[1:]
}

// rowName names a row as its owner would look for it.
func (raw *rawSeries) rowName(row int) string {
	if raw.dates == nil {
		return fmt.Sprintf("position %d", row)
	}
	return raw.dates[row]
}

// rowNames names the first few of some rows, and the last.
func (raw *rawSeries) rowNames(rows []int) string {
	const most = 10
	var names []string
	for _, row := range rows[:min(most, len(rows))] {
		names = append(names, raw.rowName(row))
	}
	list := strings.Join(names, ", ")
	if len(rows) > most {
		list += fmt.Sprintf(" and %d more, up to %s", len(rows)-most, raw.rowName(rows[len(rows)-1]))
	}
	return list
}

// usedDates returns the dates of the rows in use, or nil without dates.
func (raw *rawSeries) usedDates() []string {
	if raw.dates == nil {
		return nil
	}
	return lists.Pick(raw.dates, raw.rows)
}
