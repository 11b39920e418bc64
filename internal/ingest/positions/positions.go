// Package positions reads a file of positions, a row each, into the portfolios of a regulatory batch, and adds
// a file of their actual P&L. A fault in a row fails that row's portfolio alone. docs/regulatory.md describes
// the files.
//
// Of riskd it may import sheet, table, regulatory and what lies below those.
package positions

import (
	"context"
	"io"
	"slices"

	"github.com/riskd/riskd/internal/ingest/sheet"
	"github.com/riskd/riskd/internal/ingest/table"
	"github.com/riskd/riskd/internal/regulatory"
	"github.com/riskd/riskd/pkg/fault"
)

// Limits on a file. MaxBytes holds also for what it unpacks to.
const (
	MaxBytes   = 256 << 20
	MaxRows    = 2_000_000
	MaxColumns = 1000
)

// Options settle what a file leaves open. An error's Field is the name of one, in snake case.
type Options struct {
	// Portfolio names the positions of a file that has no column of portfolios.
	Portfolio string
	// Sheet defaults to the one that has a header of positions.
	Sheet string
	// Encoding is a label such as "windows-1250". A byte-order mark overrides it.
	Encoding string
	// Decimal is "point" or "comma".
	Decimal string
	// Columns has the headings of the columns that are not to be found by their usual ones, by keys such as
	// "asset". An empty heading says that there is no such column.
	Columns map[string]string
	// Assets are the names of the data's series. A row that has one is never taken for a total or a note.
	Assets []string
	// Quantities says that the returns are differences of prices, so that positions are quantities, not money.
	Quantities bool
	// AsOf, unless it is empty, chooses among dated rows. TradingDay is the last up to it.
	AsOf, TradingDay string
	// AllowStale accepts positions of any earlier date, with a warning.
	AllowStale bool
	// DateOrder is "dmy", "mdy" or "ymd".
	DateOrder string
}

func (o Options) validate() error {
	if o.Decimal != "" && sheet.MarkNamed(o.Decimal) == 0 {
		return fault.Errorf(fault.InvalidValue, "decimal", `%.40q is neither "point" nor "comma"`, o.Decimal)
	}
	if !slices.Contains([]string{"", sheet.DayFirst, sheet.MonthFirst, sheet.YearFirst}, o.DateOrder) {
		return fault.Errorf(fault.InvalidValue, "date_order", "%.40q is none of dmy, mdy and ymd", o.DateOrder)
	}
	return checkColumns(o.Columns)
}

// reader holds what is known of a file so far. Each step of Read sets a group of fields.
type reader struct {
	Options
	warnings []fault.Warning

	// Set by readRows. records are the sheet, or the way to split the text, that has the header.
	records sheet.Records
	header  *header
	rows    []row

	// Set by unifyNames. spellings has the name of each portfolio by its nameKey.
	assets    map[string]bool
	spellings map[string]string

	// Set by chooseMark.
	mark sheet.Mark

	// Set by keepLatestRows. misdated has the portfolios without positions for the as-of date.
	misdated map[string]*regulatory.Failure

	// Set by addRow. books are in the file's order.
	books  []*book
	byName map[string]*book
}

// Read takes CSV in any usual dialect, gzipped or not, or xlsx. The portfolios are in the file's order.
// It refuses with a *fault.Error a file whose faults cannot be laid on one portfolio.
func Read(ctx context.Context, file io.Reader, options Options) ([]regulatory.Portfolio, []fault.Warning, error) {
	if err := options.validate(); err != nil {
		return nil, nil, err
	}
	r := &reader{
		Options:   options,
		assets:    map[string]bool{},
		spellings: map[string]string{},
		misdated:  map[string]*regulatory.Failure{},
		byName:    map[string]*book{},
	}
	if err := r.readRows(ctx, file); err != nil {
		return nil, nil, err
	}
	if err := r.checkScale(); err != nil {
		return nil, nil, err
	}
	r.unifyNames()
	r.dropFooter()
	if err := r.chooseMark(); err != nil {
		return nil, nil, err
	}
	r.dropTotals()
	for _, step := range []func() error{r.checkFormulas, r.checkSizes, r.keepLatestRows} {
		if err := step(); err != nil {
			return nil, nil, err
		}
	}
	for _, row := range r.rows {
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
		if err := r.addRow(row); err != nil {
			return nil, nil, err
		}
	}
	if len(r.books) == 0 {
		return nil, nil, sheet.Malformed("there is a header and no position")
	}
	portfolios := make([]regulatory.Portfolio, len(r.books))
	for i, b := range r.books {
		portfolios[i] = r.finish(b)
	}
	return portfolios, r.warnings, nil
}

// warn adds a warning, unless there are many already.
func (r *reader) warn(code fault.Code, format string, args ...any) {
	const most = 20
	if len(r.warnings) < most {
		r.warnings = append(r.warnings, fault.Warnf(code, format, args...))
	} else if len(r.warnings) == most {
		more := fault.Warnf(table.MoreWarnings, "there are more warnings, which are not listed")
		r.warnings = append(r.warnings, more)
	}
}
