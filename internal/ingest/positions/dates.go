package positions

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/riskd/riskd/internal/ingest/table"
	"github.com/riskd/riskd/internal/regulatory"
	"github.com/riskd/riskd/pkg/fault"
)

// oldest is the calendar days by which positions may precede the trading day, with a warning.
const oldest = 7

// dating is what the rows of one portfolio say of their dates.
type dating struct {
	// chosen is the latest up to the as-of date, and some any of them.
	chosen, some string
	several      bool
	undated      int // a line
}

// chooseDates keeps, of each portfolio, the rows of its latest date up to AsOf. One that has no
// fit date is noted in misdated, and keeps its rows.
func (r *reader) chooseDates(rows []row) ([]row, error) {
	if r.AsOf == "" || !r.header.has(date) {
		return rows, nil
	}
	days, err := r.readDates(rows)
	if err != nil {
		return nil, err
	}
	r.misdated = map[string]*regulatory.Failure{}
	fail := func(name string, code fault.Code, format string, args ...any) {
		if r.misdated[name] == nil {
			r.misdated[name] = &regulatory.Failure{
				Code:    code,
				Field:   "positions",
				Message: fmt.Sprintf(format, args...),
			}
		}
	}
	books := map[string]dating{}
	for i, row := range rows {
		name := r.nameOf(row)
		cell := row.cells[date]
		d, day := books[name], days[cell]
		switch {
		case row.cells[asset] == "": // a total, a note, or a fault that is found later
			continue
		case cell == "":
			d.undated = row.line
		case day == "":
			fail(name, fault.InvalidValue, "%s %d: %.40q is not a date", r.unit, row.line, cell)
		default:
			d.several = d.several || d.some != "" && d.some != day
			d.some = day
			rows[i].cells[date] = day
			if day <= r.AsOf {
				d.chosen = max(d.chosen, day)
			}
		}
		books[name] = d
	}
	tradingDay, _ := time.Parse(time.DateOnly, r.TradingDay)
	for _, name := range slices.Sorted(maps.Keys(books)) {
		switch d := books[name]; {
		case d.some == "":
		case d.several && d.undated > 0:
			fail(name, fault.InvalidValue, "%s %d has no date, and the portfolio has several", r.unit, d.undated)
		case d.chosen == "":
			fail(name, regulatory.LookAhead, "they are dated %s, after the as-of date %s", d.some, r.AsOf)
		case d.chosen < tradingDay.AddDate(0, 0, -oldest).Format(time.DateOnly) && !r.AllowStale:
			fail(name, regulatory.StaleData, "the latest up to %s are dated %s: give that day's, or set allow_stale",
				r.AsOf, d.chosen)
		case d.chosen < r.TradingDay:
			r.warn(regulatory.StaleData, "the positions of %.100q are dated %s, and were taken for those of %s",
				name, d.chosen, r.TradingDay)
		}
	}
	return slices.DeleteFunc(rows, func(row row) bool {
		name := r.nameOf(row)
		return books[name].several && r.misdated[name] == nil && row.cells[asset] != "" &&
			row.cells[date] != books[name].chosen
	}), nil
}

// readDates gives the day of each text in the column that is one. Unless DateOrder says, day and month are in
// the order under which more texts are dates, or else under which a lone one is the batch's day.
func (r *reader) readDates(rows []row) (map[string]string, error) {
	texts := map[string]bool{}
	for _, row := range rows {
		if cell := row.cells[date]; cell != "" && row.cells[asset] != "" {
			texts[cell] = true
		}
	}
	under := func(order string) map[string]string {
		days := map[string]string{}
		for text := range texts {
			if day := dayOf(text, order); day != "" {
				days[text] = day
			}
		}
		return days
	}
	if r.DateOrder != "" {
		return under(r.DateOrder), nil
	}
	isDue := func(days map[string]string) bool {
		all := slices.Collect(maps.Values(days))
		return len(all) == 1 && (all[0] == r.AsOf || all[0] == r.TradingDay)
	}
	switch dmy, mdy := under("dmy"), under("mdy"); {
	case len(dmy) > len(mdy) || maps.Equal(dmy, mdy) || isDue(dmy):
		return dmy, nil
	case len(mdy) > len(dmy) || isDue(mdy):
		return mdy, nil
	}
	return nil, fault.Errorf(table.Ambiguous, "date_order",
		`the dates could have the day or the month first; set date_order to "dmy" or "mdy"`)
}

var layouts = map[string][]string{"dmy": {"2/1/2006", "2/1/06"}, "mdy": {"1/2/2006", "1/2/06"}, "ymd": {"06/1/2"}}

// dayOf is empty for a text that is no date. A time of day is left out.
func dayOf(text, order string) string {
	dayPart, _, _ := strings.Cut(text, " ")
	if strings.Contains(text, ":") {
		dayPart, _, _ = strings.Cut(dayPart, "T")
	}
	slashed := strings.NewReplacer("-", "/", ".", "/").Replace(dayPart)
	for _, form := range []string{isoDate(text), isoDate(dayPart), text, slashed} {
		for _, layout := range slices.Concat([]string{time.DateOnly, "2006/1/2", "2/Jan/06", "Jan 2, 2006",
			"January 2, 2006", "2 January 2006"}, layouts[order]) {
			if t, err := time.Parse(layout, form); err == nil {
				return t.Format(time.DateOnly)
			}
		}
	}
	return ""
}

// isoDate rewrites the forms of a date that leave no doubt. The batch refuses any other.
func isoDate(cell string) string {
	for _, layout := range []string{time.DateTime, "2006-01-02T15:04:05", "2006/1/2", "20060102",
		"2.1.2006", "2-Jan-2006", "2 Jan 2006"} {
		if t, err := time.Parse(layout, cell); err == nil {
			return t.Format(time.DateOnly)
		}
	}
	if serial, err := strconv.Atoi(cell); err == nil && len(cell) == len("45000") {
		if t, err := excelize.ExcelDateToTime(float64(serial), false); err == nil {
			return t.Format(time.DateOnly)
		}
	}
	return cell
}
