package table

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/ingest/sheet"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/pkg/fault"
)

// none is the value by which an option says that the file has no such thing.
const none = "none"

// Options settle what a file leaves open. The zero value leaves everything to Read.
// An error's Field is the name of an option in snake case, such as "date_order".
type Options struct {
	// Sheet is a workbook's sheet, a zip's file or a JSON object's member, by name or number from 1.
	Sheet string
	// Encoding is a label such as "windows-1250" or "shift_jis". A byte-order mark overrides it.
	Encoding string
	// Separator is "comma", "semicolon", "tab", "pipe", "space" or "none".
	Separator string
	// Decimal is "point" or "comma".
	Decimal string
	// Header is the number of the line that names the columns, or "none".
	Header string
	// DateOrder is "dmy", "mdy" or "ymd".
	DateOrder string
	// TimeZone is that of the market, such as "Asia/Tokyo". It gives the timestamps of daily series their dates.
	TimeZone string
	// DateColumn is a name, a number from 1, or "none". So is NameColumn, which holds the
	// tickers of a long table.
	DateColumn, NameColumn string
	// ValueColumn is the heading that holds each asset's series in a long or OHLC table.
	ValueColumn string
	// Columns are the only ones to read.
	Columns []string
	// Duplicates says which of two different values for one date holds: "first" or "last" in
	// the file, or "error", the default.
	Duplicates string

	Holds market.Holds
	// Units and ReturnType describe the columns that hold returns.
	Units      market.Units
	ReturnType market.ReturnType

	// Extends is the table that the result will be merged into. It settles what a few rows
	// cannot: what the columns hold, and whether times of day matter.
	Extends *Table
	// ExtendsAccount is that table's account, if known. It settles the column and the order of the dates.
	ExtendsAccount *Account
	Limits         sheet.Limits
}

// signNames lead from the signs that may stand for a separator or a decimal mark to their names.
var signNames = map[string]string{
	",":   "comma",
	".":   "point",
	"dot": "point",
	";":   "semicolon",
	"\t":  "tab",
	`\t`:  "tab",
	"|":   "pipe",
	" ":   "space",
}

// normalize checks the options and brings them to one spelling.
func (o *Options) normalize() error {
	o.Limits = o.Limits.WithDefaults()
	o.Separator = cmp.Or(signNames[o.Separator], o.Separator)
	o.Decimal = cmp.Or(signNames[o.Decimal], o.Decimal)
	line, err := strconv.Atoi(o.Header)
	if o.Header != "" && o.Header != none && (err != nil || line < 1) {
		return fault.Errorf(fault.InvalidValue, "header",
			`is %s; give the number of the line that names the columns, or "none"`, faults.Quote(o.Header))
	}
	if len(o.Columns) > o.Limits.Columns {
		return fault.Errorf(fault.LimitExceeded, "columns", "names more than the limit of %d columns", o.Limits.Columns)
	}
	if _, err := o.zone(); err != nil {
		return err
	}
	return cmp.Or(
		normalizeChoice("separator", &o.Separator, sheet.SeparatorNames...),
		normalizeChoice("decimal", &o.Decimal, "point", "comma"),
		normalizeChoice("date_order", &o.DateOrder, sheet.DayFirst, sheet.MonthFirst, sheet.YearFirst),
		normalizeChoice("duplicates", &o.Duplicates, "error", "first", "last"),
		normalizeChoice("holds", &o.Holds, "prices", "returns"),
		normalizeChoice("units", &o.Units, "percent", "fraction", "absolute"),
		normalizeChoice("return_type", &o.ReturnType, "log", "simple", "difference"),
	)
}

// zone returns the time zone that was stated, for this file or for the table that it extends, or nil.
func (o *Options) zone() (*time.Location, error) {
	name := o.TimeZone
	if name == "" && o.ExtendsAccount != nil {
		name = o.ExtendsAccount.TimeZone
	}
	if name == "" {
		return nil, nil
	}
	zone, err := time.LoadLocation(name)
	if err != nil || zone == time.Local {
		return nil, fault.Errorf(fault.InvalidValue, "time_zone", "%s is unknown; use a name such as America/New_York",
			faults.Quote(name))
	}
	return zone, nil
}

// dayRules are those of the table that is extended.
func (o *Options) dayRules() map[string]DayRule {
	if o.ExtendsAccount == nil {
		return nil
	}
	return o.ExtendsAccount.DayRules
}

// normalizeChoice puts an option in lower case, and refuses it unless it is empty or allowed.
func normalizeChoice[T ~string](option string, value *T, allowed ...string) error {
	lower := strings.ToLower(string(*value))
	if lower != "" && !slices.Contains(allowed, lower) {
		return fault.Errorf(fault.InvalidValue, option, "is %s; use one of %s",
			faults.Quote(string(*value)), sheet.QuoteNames(allowed))
	}
	*value = T(lower)
	return nil
}

// adopt takes what a file says its values are, where no option says so.
func (o *Options) adopt(stated sheet.Statements) error {
	o.Holds = cmp.Or(o.Holds, stated.Holds)
	o.Units = cmp.Or(o.Units, stated.Units)
	o.ReturnType = cmp.Or(o.ReturnType, stated.ReturnType)
	o.NameColumn = cmp.Or(stated.NameColumn, o.NameColumn)
	return o.normalize()
}

// checkSize refuses a result that would be past the limits.
func checkSize(rows, columns int, limits sheet.Limits) error {
	switch {
	case rows > limits.Rows:
		return sheet.Exceeds(limits.Rows, "rows")
	case columns > limits.Columns:
		return sheet.Exceeds(limits.Columns, "columns")
	case int64(rows)*int64(columns) > int64(limits.Cells):
		return fault.Errorf(fault.LimitExceeded, "",
			"%d rows by %d columns is past the limit of %d cells, gaps included; use fewer columns or a shorter period",
			rows, columns, limits.Cells)
	}
	return nil
}
