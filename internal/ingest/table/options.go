package table

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/riskd/riskd/internal/base/faults"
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
	Limits         Limits
}

// Limits bound the work for one file. A zero stands for the default.
type Limits struct {
	// Bytes bounds the file, and again what it unpacks to: 1 GiB, and always under 2 GiB.
	Bytes int
	// Rows is 25,000,000.
	Rows int
	// Columns is 20,000, in the file and in the result.
	Columns int
	// Cells bounds rows × columns of the result, gaps included: 50,000,000.
	Cells int
}

func (l Limits) withDefaults() Limits {
	return Limits{
		Bytes:   min(cmp.Or(l.Bytes, 1<<30), math.MaxInt32),
		Rows:    cmp.Or(l.Rows, 25_000_000),
		Columns: cmp.Or(l.Columns, 20_000),
		Cells:   cmp.Or(l.Cells, 50_000_000),
	}
}

func (l Limits) check(rows, columns int) error {
	switch {
	case rows > l.Rows:
		return exceeds(l.Rows, "rows")
	case columns > l.Columns:
		return exceeds(l.Columns, "columns")
	case int64(rows)*int64(columns) > int64(l.Cells):
		return fault.Errorf(fault.LimitExceeded,
			"", "%d rows by %d columns is past the limit of %d cells, gaps included; "+
				"use fewer columns or a shorter period", rows, columns, l.Cells)
	}
	return nil
}

func exceeds(limit int, what string) error {
	return fault.Errorf(fault.LimitExceeded, "", "the file is past the limit of %d %s", limit, what)
}

// settle checks the options and brings them to one spelling.
func (o *Options) settle() error {
	o.Limits = o.Limits.withDefaults()
	signs := map[string]string{
		",":   "comma",
		".":   "point",
		"dot": "point",
		";":   "semicolon",
		"\t":  "tab",
		`\t`:  "tab",
		"|":   "pipe",
		" ":   "space",
	}
	o.Separator = cmp.Or(signs[o.Separator], o.Separator)
	o.Decimal = cmp.Or(signs[o.Decimal], o.Decimal)
	if line, err := strconv.Atoi(o.Header); o.Header != "" && o.Header != none && (err != nil || line < 1) {
		return fault.Errorf(fault.InvalidValue, "header",
			`is %s; give the number of the line that names the columns, or "none"`,
			faults.Quote(o.Header))
	}
	if len(o.Columns) > o.Limits.Columns {
		return fault.Errorf(fault.LimitExceeded, "columns", "names more than the limit of %d columns", o.Limits.Columns)
	}
	return cmp.Or(
		oneOf("separator", &o.Separator, "comma", "semicolon", "tab", "pipe", "space", none),
		oneOf("decimal", &o.Decimal, "point", "comma"),
		oneOf("date_order", &o.DateOrder, "dmy", "mdy", "ymd"),
		oneOf("duplicates", &o.Duplicates, "error", "first", "last"),
		oneOf("holds", &o.Holds, "prices", "returns"),
		oneOf("units", &o.Units, "percent", "fraction", "absolute"),
		oneOf("return_type", &o.ReturnType, "log", "simple", "difference"),
	)
}

func oneOf[T ~string](option string, value *T, allowed ...string) error {
	lower := strings.ToLower(string(*value))
	if lower != "" && !slices.Contains(allowed, lower) {
		return fault.Errorf(fault.InvalidValue, option, "is %s; use one of %s",
			faults.Quote(string(*value)), list(allowed))
	}
	*value = T(lower)
	return nil
}

// find returns the position of a name, given as itself in any case or as its number from 1; or -1.
func find(names []string, wanted string) int {
	folded := fold(wanted)
	if i := slices.IndexFunc(names, func(name string) bool { return fold(name) == folded }); i >= 0 {
		return i
	}
	if n, err := strconv.Atoi(wanted); err == nil && n >= 1 && n <= len(names) {
		return n - 1
	}
	return -1
}
