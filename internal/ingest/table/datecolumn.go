package table

import (
	"slices"
	"strings"

	"github.com/riskd/riskd/internal/ingest/sheet"
)

// dateColumn says where a row's date stands and how to read it.
type dateColumn struct {
	// columns is nil in a table without dates. Else it has the date, or the year, the month and perhaps the day.
	columns []int
	// clock is the column with the time of day, or −1.
	clock int
	// others are further columns of dates, each between two series. They must agree with this one.
	others []int
	// style is how a date that is a bare number is read.
	style    sheet.DateStyle
	from1904 bool
	// order is that of day, month and year. It is empty until it is stated or a date needs it.
	order string
}

func (d *dateColumn) exists() bool { return d.columns != nil }

// uses reports whether a column holds a part of the date.
func (d *dateColumn) uses(column int) bool {
	return column == d.clock || slices.Contains(d.columns, column)
}

// text joins the parts of a row's date.
func (d *dateColumn) text(row sheet.Row) string {
	text := sheet.Display(row.At(d.columns[0]))
	for _, c := range d.columns[1:] {
		//nolint:modernize // Most dates have one part, which a builder would copy.
		text += "-" + sheet.Display(row.At(c))
	}
	clock := sheet.Display(row.At(d.clock))
	if clock == "" {
		return text
	}
	lostZeros := len("093000") - len(clock)
	if sheet.AllDigits(clock) && lostZeros > 0 && len(text) == len("20240131") {
		clock = strings.Repeat("0", lostZeros) + clock
	}
	return text + " " + clock
}

// parse reads a row's date.
func (d *dateColumn) parse(row sheet.Row) (sheet.Date, bool) {
	text := d.text(row)
	if d.style != sheet.NoStyle {
		if date, ok := d.style.Parse(text, d.from1904); ok {
			return date, true
		}
	}
	return sheet.ParseDate(text)
}
