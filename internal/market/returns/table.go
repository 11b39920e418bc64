package returns

import (
	"fmt"
	"slices"
	"time"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/pkg/fault"
)

// MaxNameBytes bounds the name of a series.
const MaxNameBytes = 100

// table is a request's series while it is being cleaned.
type table struct {
	name  string
	holds market.Holds
	// path and datesPath are the fields that gave values and dates.
	path, datesPath string
	// values and dates stay as the request gave them, and times follows dates. Both are nil if it gave no dates.
	values      []float64
	dates       []string
	times       []time.Time
	newestFirst bool
	// priceBefore is the price that the values continue from, if there is one.
	priceBefore *float64
	// timeBefore is when the first return begins, or zero if that is not known.
	timeBefore time.Time
	// rows are the positions that are in use, oldest first, and levels their values with the gaps closed.
	rows   []int
	levels []float64
}

// readTables finds the series in data. It does not read their values.
func readTables(data Data) ([]*table, error) {
	switch {
	case data.Series == nil:
		t, err := newTable("data", NamedSeries{Returns: data.Returns, Prices: data.Prices, Dates: data.Dates})
		return []*table{t}, err
	case data.Returns != nil || data.Prices != nil:
		return nil, fault.Errorf(fault.InvalidValue, "data", "has series as well as returns or prices; give one")
	case len(data.Series) == 0:
		return nil, fault.Errorf(fault.InvalidValue, "data.series", "is empty")
	}
	tables := make([]*table, len(data.Series))
	seen := make(map[string]bool, len(data.Series))
	for i, one := range data.Series {
		path := fmt.Sprintf("data.series[%d]", i)
		switch {
		case one.Name == "":
			return nil, fault.Errorf(faults.MissingField, path+".name", "is required")
		case len(one.Name) > MaxNameBytes:
			return nil, fault.Errorf(fault.LimitExceeded, path+".name",
				"is %d bytes long; the limit is %d", len(one.Name), MaxNameBytes)
		case seen[one.Name]:
			return nil, fault.Errorf(fault.InvalidValue, path+".name",
				"%s names an earlier series too", faults.Quote(one.Name))
		}
		t, err := newTable(path, one)
		if err != nil {
			return nil, err
		}
		if t.dates == nil && data.Dates != nil {
			t.dates, t.datesPath = data.Dates, "data.dates"
		}
		if i > 0 && len(data.Regressors) > 0 && !slices.Equal(t.dates, tables[0].dates) {
			return nil, fault.Errorf(fault.InvalidValue, t.datesPath,
				"differ from those of the first series, so the rows of data.regressors have no one meaning; "+
					"put all on data.dates, with null for a gap")
		}
		tables[i], seen[one.Name] = t, true
	}
	return tables, nil
}

func newTable(path string, one NamedSeries) (*table, error) {
	t := &table{
		name:      one.Name,
		holds:     market.Returns,
		values:    one.Returns,
		dates:     one.Dates,
		datesPath: path + ".dates",
	}
	switch {
	case one.Returns == nil && one.Prices == nil:
		return nil, fault.Errorf(faults.MissingField, path, "is required, with either returns or prices")
	case one.Returns != nil && one.Prices != nil:
		return nil, fault.Errorf(fault.InvalidValue, path, "has both returns and prices; give one")
	case one.Prices != nil:
		t.holds, t.values = market.Prices, one.Prices
	}
	t.path = path + "." + string(t.holds)
	return t, nil
}

func anyHolds(tables []*table, holds market.Holds) bool {
	return slices.ContainsFunc(tables, func(t *table) bool { return t.holds == holds })
}

// positions returns 0 to n − 1.
func positions(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}

// keep leaves in use only the rows at these places among those in use.
func (t *table) keep(places []int) {
	t.rows = lists.Pick(t.rows, places)
	t.levels = lists.Pick(t.levels, places)
}

func (t *table) skipFirst() {
	if len(t.rows) > 0 && t.times != nil {
		t.timeBefore = t.times[t.rows[0]]
	}
	if len(t.rows) > 0 {
		t.rows, t.levels = t.rows[1:], t.levels[1:]
	}
}

func (t *table) field(row int) string     { return fmt.Sprintf("%s[%d]", t.path, row) }
func (t *table) dateField(row int) string { return fmt.Sprintf("%s[%d]", t.datesPath, row) }

// place names a row as its owner would look for it.
func (t *table) place(row int) string {
	if t.dates == nil {
		return fmt.Sprintf("position %d", row)
	}
	return t.dates[row]
}

// usedDates returns the dates of the rows in use, or nil without dates.
func (t *table) usedDates() []string {
	if t.dates == nil {
		return nil
	}
	return lists.Pick(t.dates, t.rows)
}
