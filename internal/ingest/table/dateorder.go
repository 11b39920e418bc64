package table

import (
	"maps"
	"slices"

	"github.com/riskd/riskd/internal/ingest/sheet"
	"github.com/riskd/riskd/pkg/fault"
)

// dateOrders are the orders of a date's parts. In the first two, an order's position is that of the day.
var dateOrders = [...]string{sheet.DayFirst, sheet.MonthFirst, sheet.YearFirst}

// orderEvidence is what an entire column of dates such as 01/02/2020 says about their order.
type orderEvidence struct {
	// against has, for each order, the dates that exist in some other but not in that one.
	against map[string]*tally
	// differing has the dates that the orders read differently.
	differing tally
	// changes counts how often each part differs from the row before.
	changes [3]int
	// reversible holds the distinct dates whose first two parts could both be months.
	reversible map[[3]int]bool
}

// findDateOrder reads the entire column to tell the order of its dates, and refuses the file if that leaves it open.
func (r *reader) findDateOrder() (string, error) {
	e := r.weighDateOrders()
	if err := r.grid.Err(); err != nil {
		return "", err
	}
	if order, ok := r.inheritedOrder(e); ok {
		return order, nil
	}
	notDayFirst, notMonthFirst := e.against[sheet.DayFirst], e.against[sheet.MonthFirst]
	yearFirstFits := e.against[sheet.YearFirst].count == 0
	neitherFits := notDayFirst.count > 0 && notMonthFirst.count > 0
	example, place := e.differing.quoted(), r.grid.Locate(e.differing.line)
	switch {
	case neitherFits && yearFirstFits:
		return sheet.YearFirst, nil
	case neitherFits:
		return "", fault.Errorf(sheet.Ambiguous, "date_order",
			`%s has %s, with the day first, but %s has %s, with the month first; `+
				`write all dates one way, or set date_order to "dmy" or "mdy" to skip the others`,
			r.grid.Locate(notMonthFirst.line), notMonthFirst.quoted(),
			r.grid.Locate(notDayFirst.line), notDayFirst.quoted())
	case yearFirstFits && e.changes[2] > e.changes[0]: // A year changes less often than a day does.
		return "", fault.Errorf(sheet.Ambiguous, "date_order",
			`the year of %s on %s could be its first part or its last; set date_order to "ymd", "dmy" or "mdy"`,
			example, place)
	case notDayFirst.count > 0:
		return sheet.MonthFirst, nil
	case notMonthFirst.count > 0 || e.differing.count == 0:
		return sheet.DayFirst, nil
	}
	order, ok := e.monthlyOrder()
	if !ok {
		return "", fault.Errorf(sheet.Ambiguous, "date_order",
			`%s on %s could have the day or the month first, and no date in the column tells; `+
				`set date_order to "dmy" or "mdy"`, example, place)
	}
	r.assume("dates such as %s were read as %s, which spaces them evenly by months; if that is wrong, set date_order",
		example, order)
	return order, nil
}

// inheritedOrder returns the order of the table that is extended, unless a date contradicts it.
func (r *reader) inheritedOrder(e *orderEvidence) (order string, ok bool) {
	if r.options.ExtendsAccount == nil {
		return "", false
	}
	order = r.options.ExtendsAccount.DateOrder
	if e.against[order] == nil || e.against[order].count > 0 {
		return "", false
	}
	other := sheet.DayFirst
	if order == other {
		other = sheet.MonthFirst
	}
	if e.differing.count > 0 && e.against[other].count == 0 {
		// The message has no date, so that daily extensions keep it once.
		r.assume("the added dates were read as %s, like the earlier ones; if that is wrong, set date_order", order)
	}
	return order, true
}

// weighDateOrders gathers the evidence of all dates that need an order.
func (r *reader) weighDateOrders() *orderEvidence {
	e := &orderEvidence{against: map[string]*tally{}, reversible: map[[3]int]bool{}}
	for _, order := range dateOrders {
		e.against[order] = &tally{}
	}
	var last [3]int
	for row := range r.grid.Rows(r.header.body) {
		date, ok := r.dates.parse(row)
		if !ok || !date.NeedsOrder || date.Parts == last {
			continue
		}
		e.add(date, row.Line, r.dates.text(row))
		for i, part := range date.Parts {
			if part != last[i] {
				e.changes[i]++
			}
		}
		last = date.Parts
	}
	return e
}

// add weighs one date, which the file writes as text.
func (e *orderEvidence) add(date sheet.Date, line int, text string) {
	var exists [len(dateOrders)]bool
	for i, order := range dateOrders {
		_, exists[i] = date.Local(order)
	}
	for i, order := range dateOrders {
		if !exists[i] && slices.Contains(exists[:], true) {
			e.against[order].add(line, text)
		}
	}
	if date.Parts[0] != date.Parts[1] || date.ShortYear {
		e.differing.add(line, text)
	}
	if exists[0] && exists[1] {
		e.reversible[date.Parts] = true
	}
}

// monthlyOrder returns the order that makes two years or more of dates fall on one day of evenly
// spaced months. The other order would make them the first days of one month in each year.
func (e *orderEvidence) monthlyOrder() (order string, ok bool) {
	const leastDates, longestStep, leastSpan = 8, 3, 23 // The last two are months.
	dates := slices.Collect(maps.Keys(e.reversible))
	for dayPart, order := range dateOrders[:2] {
		var months []int
		for _, parts := range dates {
			year := parts[2]
			if year < 100 {
				year = (year + 100 - sheet.CenturyPivot) % 100
			}
			if parts[dayPart] == dates[0][dayPart] {
				months = append(months, 12*year+parts[1-dayPart])
			}
		}
		if len(months) < max(len(dates), leastDates) {
			continue
		}
		slices.Sort(months)
		step, span := months[1]-months[0], months[len(months)-1]-months[0]
		if step <= longestStep && span >= leastSpan && span == step*(len(months)-1) {
			return order, true
		}
	}
	return "", false
}
