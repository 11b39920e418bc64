package table

import (
	"maps"
	"slices"

	"github.com/riskd/riskd/pkg/fault"
)

// orderEvidence is what a whole column of dates such as 01/02/2020 says about their order.
type orderEvidence struct {
	// against counts the dates that exist in some order, but not in this one.
	against map[string]*tally
	// differing counts those that day-first and month-first read differently.
	differing tally
	// changes counts how often each part differs from the row before.
	changes [3]int
	// early holds the distinct dates whose first two parts could both be months.
	early map[[3]int]bool
}

// settleOrder reads the whole column, and asks if that leaves the order open.
func (r *reader) settleOrder() error {
	e, err := r.weighOrders()
	if err != nil {
		return err
	}
	if r.inheritOrder(e) {
		return nil
	}
	dmy := e.against["dmy"]
	mdy := e.against["mdy"]
	ymd := e.against["ymd"]
	// A year changes less often than a day does.
	yearFirst := ymd.count == 0 && e.changes[2] > e.changes[0]
	switch {
	case ymd.count == 0 && dmy.count > 0 && mdy.count > 0:
		r.dates.order = "ymd"
	case dmy.count > 0 && mdy.count > 0:
		return fault.Errorf(Ambiguous, "date_order",
			`%s has %s, with the day first, but %s has %s, with the month first; `+
				`write all dates one way, or set date_order to "dmy" or "mdy" to skip the others`,
			r.grid.place(mdy.line), mdy.quoted(), r.grid.place(dmy.line), dmy.quoted())
	case yearFirst:
		return fault.Errorf(Ambiguous, "date_order",
			`the year of %s on %s could be its first part or its last; set date_order to "ymd", "dmy" or "mdy"`,
			e.differing.quoted(), r.grid.place(e.differing.line))
	case dmy.count > 0:
		r.dates.order = "mdy"
	case mdy.count > 0 || e.differing.count == 0:
		r.dates.order = "dmy"
	default:
		r.dates.order = e.monthlyOrder()
		if r.dates.order == "" {
			return fault.Errorf(Ambiguous, "date_order",
				`%s on %s could have the day or the month first, and no date in the column tells; `+
					`set date_order to "dmy" or "mdy"`, e.differing.quoted(), r.grid.place(e.differing.line))
		}
		r.account.warnf(Assumed,
			"dates such as %s were read as %s, which spaces them evenly by months; if that is wrong, set date_order",
			e.differing.quoted(), r.dates.order)
	}
	return nil
}

// inheritOrder takes the order of the table that is extended, unless a date contradicts it.
func (r *reader) inheritOrder(e *orderEvidence) bool {
	base := r.options.ExtendsAccount
	if base == nil || e.against[base.DateOrder] == nil || e.against[base.DateOrder].count > 0 {
		return false
	}
	r.dates.order = base.DateOrder
	rival := "dmy"
	if base.DateOrder == rival {
		rival = "mdy"
	}
	// The message has no date, so that daily extensions keep it once.
	if e.differing.count > 0 && e.against[rival].count == 0 {
		r.account.warnf(Assumed,
			"the added dates were read as %s, like the earlier ones; if that is wrong, set date_order", base.DateOrder)
	}
	return true
}

func (r *reader) weighOrders() (*orderEvidence, error) {
	e := &orderEvidence{against: map[string]*tally{"dmy": {}, "mdy": {}, "ymd": {}}, early: map[[3]int]bool{}}
	orders := [...]string{"dmy", "mdy", "ymd"}
	var last [3]int
	return e, r.grid.scan(r.ctx, r.header.body, func(row row) bool {
		s, ok := r.dates.stamp(row)
		if !ok || !s.open || s.parts == last {
			return true
		}
		var exists [len(orders)]bool
		for i, order := range orders {
			_, exists[i] = s.local(order)
		}
		for i, order := range orders {
			if !exists[i] && slices.Contains(exists[:], true) {
				e.against[order].add(row.line, r.dates.text(row))
			}
			if s.parts[i] != last[i] {
				e.changes[i]++
			}
		}
		if s.parts[0] != s.parts[1] || s.short {
			e.differing.add(row.line, r.dates.text(row))
		}
		last = s.parts
		if exists[0] && exists[1] {
			e.early[s.parts] = true
		}
		return true
	})
}

// monthlyOrder is the order that makes two years or more of dates fall on one day of evenly
// spaced months. The other order would make them the first days of one month in each year.
func (e *orderEvidence) monthlyOrder() string {
	dates := slices.Collect(maps.Keys(e.early))
	for day, order := range []string{"dmy", "mdy"} {
		var months []int
		for _, parts := range dates {
			if year := parts[2]; parts[day] == dates[0][day] {
				if year < 100 {
					year = (year + 100 - centuryPivot) % 100
				}
				months = append(months, 12*year+parts[1-day])
			}
		}
		if len(months) < max(len(dates), 8) {
			continue
		}
		slices.Sort(months)
		step, span := months[1]-months[0], months[len(months)-1]-months[0]
		if step <= 3 && span >= 23 && span == step*(len(months)-1) {
			return order
		}
	}
	return ""
}
