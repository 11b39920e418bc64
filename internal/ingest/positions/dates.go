package positions

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/riskd/riskd/internal/ingest/sheet"
	"github.com/riskd/riskd/internal/regulatory"
	"github.com/riskd/riskd/pkg/fault"
)

// maxAge is the calendar days by which positions may precede the trading day, with a warning.
const maxAge = 7

// portfolioDates is what the rows of one portfolio say of their dates. Days are YYYY-MM-DD.
type portfolioDates struct {
	// latest is the last day up to the as-of date, and example any day at all.
	latest, example string
	several         bool
	// undatedLine is that of a row without a date, or 0.
	undatedLine int
}

// keepLatestRows keeps, of each portfolio, the rows of its latest date up to AsOf. One that has no
// fit date is noted in misdated, and keeps its rows.
func (r *reader) keepLatestRows() error {
	if r.AsOf == "" || !r.header.has(date) {
		return nil
	}
	days, err := r.parseDays()
	if err != nil {
		return err
	}
	r.checkTimes(days)
	byPortfolio := map[string]portfolioDates{}
	for i, row := range r.rows {
		name, cell := r.portfolioOf(row), row.cells[date]
		d, day := byPortfolio[name], days[cell]
		switch {
		case row.cells[asset] == "": // A total, a note, or a fault that is found later.
			continue
		case cell == "":
			d.undatedLine = row.line
		case day == "":
			r.misdate(name, fault.InvalidValue, "%s: %.40q is not a date", r.records.Locate(row.line), cell)
		default:
			r.rows[i].cells[date] = day
			d.several = d.several || (d.example != "" && d.example != day)
			d.example = day
			if day <= r.AsOf {
				d.latest = max(d.latest, day)
			}
		}
		byPortfolio[name] = d
	}
	for _, name := range slices.Sorted(maps.Keys(byPortfolio)) {
		r.checkDates(name, byPortfolio[name])
	}
	r.rows = slices.DeleteFunc(r.rows, func(row row) bool {
		name := r.portfolioOf(row)
		d := byPortfolio[name]
		return d.several && r.misdated[name] == nil && row.cells[asset] != "" && row.cells[date] != d.latest
	})
	return nil
}

// checkTimes fails a portfolio that has an asset at several times of the day whose rows it takes. Those rows may be
// snapshots, which must not be added.
func (r *reader) checkTimes(days map[string]string) {
	latest := map[string]string{}
	for _, row := range r.rows {
		name, day := r.portfolioOf(row), days[row.cells[date]]
		if day <= r.AsOf {
			latest[name] = max(latest[name], day)
		}
	}
	type holding struct{ portfolio, asset string }
	times := map[holding]string{}
	for _, row := range r.rows {
		held, cell := holding{r.portfolioOf(row), row.cells[asset]}, row.cells[date]
		if !strings.Contains(cell, ":") || days[cell] == "" || days[cell] != latest[held.portfolio] {
			continue
		}
		times[held] = cmp.Or(times[held], cell)
		if times[held] != cell {
			r.misdate(held.portfolio, fault.InvalidValue, "%s has %.100q at %.40q, and an earlier row at %.40q: "+
				"keep one time of the day, or leave the times out to have the rows added",
				r.records.Locate(row.line), held.asset, cell, times[held])
		}
	}
}

// checkDates fails a portfolio whose positions cannot stand for those of the trading day, and warns of older ones
// that can.
func (r *reader) checkDates(name string, d portfolioDates) {
	tradingDay, _ := time.Parse(time.DateOnly, r.TradingDay)
	oldest := tradingDay.AddDate(0, 0, -maxAge).Format(time.DateOnly)
	switch {
	case d.example == "":
	case d.several && d.undatedLine > 0:
		r.misdate(name, fault.InvalidValue, "%s has no date, and the portfolio has several",
			r.records.Locate(d.undatedLine))
	case d.latest == "":
		r.misdate(name, regulatory.LookAhead, "they are dated %s, after the as-of date %s", d.example, r.AsOf)
	case d.latest < oldest && !r.AllowStale:
		r.misdate(name, regulatory.StaleData, "the latest up to %s are dated %s: give that day's, or set allow_stale",
			r.AsOf, d.latest)
	case d.latest < r.TradingDay:
		r.warn(regulatory.StaleData, "the positions of %.100q are dated %s, and were taken for those of %s",
			name, d.latest, r.TradingDay)
	}
}

// misdate fails a portfolio for its dates. The first failure stands.
func (r *reader) misdate(name string, code fault.Code, format string, args ...any) {
	r.misdated[name] = cmp.Or(r.misdated[name], failure(code, "positions", format, args...))
}

// parseDays returns the day of each text in the column that is one. Unless DateOrder says, day and month are in
// the order under which more texts are dates, or else under which a lone one is the batch's day.
func (r *reader) parseDays() (map[string]string, error) {
	texts := map[string]bool{}
	for _, row := range r.rows {
		if row.cells[date] != "" && row.cells[asset] != "" {
			texts[row.cells[date]] = true
		}
	}
	daysInOrder := func(order string) map[string]string {
		days := map[string]string{}
		for text := range texts {
			day := sheet.ParseDay(text, order)
			if day != "" {
				days[text] = day
			}
		}
		return days
	}
	if r.DateOrder != "" {
		return daysInOrder(r.DateOrder), nil
	}
	isBatchDay := func(days map[string]string) bool {
		all := slices.Collect(maps.Values(days))
		return len(all) == 1 && (all[0] == r.AsOf || all[0] == r.TradingDay)
	}
	dayFirst, monthFirst := daysInOrder(sheet.DayFirst), daysInOrder(sheet.MonthFirst)
	switch {
	case len(dayFirst) > len(monthFirst) || maps.Equal(dayFirst, monthFirst) || isBatchDay(dayFirst):
		return dayFirst, nil
	case len(monthFirst) > len(dayFirst) || isBatchDay(monthFirst):
		return monthFirst, nil
	}
	return nil, fault.Errorf(sheet.Ambiguous, "date_order",
		`the dates could have the day or the month first; set date_order to "dmy" or "mdy"`)
}
