package table

import (
	"context"
	"io"

	"github.com/riskd/riskd/internal/ingest/sheet"
	"github.com/riskd/riskd/internal/platform/memory"
)

// reader holds what is known of a file so far. Each step of Read sets a group of fields.
type reader struct {
	ctx     context.Context
	options Options
	// baseColumns is the index of the table that is extended, if there is one.
	baseColumns map[string]int
	// These are the results. The warnings go into the account at the end.
	table    Table
	account  Account
	warnings warningList

	// Set by open.
	grid *sheet.Grid

	// Set by findLayout.
	header header
	dates  dateColumn

	// Set by scanRows. isData says of each row under the header whether it holds data, and dataRows how many do.
	isData   []bool
	dataRows int
	counts   []cellCounts
	// times has the clock's reading for each row of data, and is nil without dates. zones has their minutes
	// east of UTC, up to the last that is not 0. zoned counts the times that have a zone.
	times []int64
	zones []int16
	zoned tally

	// Set by findAssets.
	assets assets

	// Set by orderTimes. joinsRows says that the series of a wide table each have their own row for a day.
	joinsRows bool

	// Set by planOutputs. reversed says that the rows have no dates and run newest first.
	outputs  []output
	reversed bool
}

// Read finds the format of a file from its content and reads the table in it. It refuses a
// file with a *fault.Error, and passes on the errors of the context and of file.
func Read(ctx context.Context, file io.Reader, options Options) (*Table, *Account, error) {
	r := &reader{ctx: ctx, options: options, baseColumns: options.Extends.index()}
	if err := r.options.normalize(); err != nil {
		return nil, nil, err
	}
	if err := r.open(file); err != nil {
		return nil, nil, err
	}
	for _, step := range []func() error{
		r.findLayout,
		r.scanRows,
		r.findAssets,
		r.orderTimes,
		r.planOutputs,
	} {
		if err := step(); err != nil {
			return nil, nil, r.account.BlameEncoding(r.blameFormulas(err))
		}
	}
	for _, step := range []func() error{r.checkFormulas, r.fill, r.describe} {
		if err := step(); err != nil {
			return nil, nil, r.account.BlameEncoding(err)
		}
	}
	return new(r.table), new(r.account), nil // Copies, so that the file's content can be freed.
}

// open makes a grid of the file, and starts the account with how that was done.
func (r *reader) open(file io.Reader) error {
	grid, source, err := sheet.ReadGrid(r.ctx, file, sheet.Options{
		Sheet:     r.options.Sheet,
		Encoding:  r.options.Encoding,
		Separator: r.options.Separator,
		Limits:    r.options.Limits,
		Memory:    TextBytes,
		Adopt:     r.options.adopt,
	})
	if err != nil {
		return err
	}
	r.grid = grid
	r.warnings = source.Warnings
	r.account = Account{
		Format:    source.Format,
		Packing:   source.Packing,
		Sheet:     source.Sheet,
		Encoding:  source.Encoding,
		Separator: source.Separator,
		Warnings:  source.Warnings,
	}
	if source.Declaration != "" {
		r.account.skip(sheet.Row{Cursor: sheet.Cursor{Line: 1}, Cells: []string{source.Declaration}}, "title")
	}
	for _, name := range source.OtherSheets {
		r.account.ignore(name, "other_sheet")
	}
	for _, name := range source.Metadata {
		r.account.ignore(name, "metadata")
	}
	return nil
}

// baseColumn returns the column of a name in the table that is extended, or nil.
func (r *reader) baseColumn(name string) *Column {
	if i, ok := r.baseColumns[sheet.Fold(name)]; ok {
		return &r.options.Extends.Columns[i]
	}
	return nil
}

// assume warns of a reading that is likely but not certain.
func (r *reader) assume(format string, args ...any) { r.warnings.add(sheet.Assumed, format, args...) }

// TextBytes estimates the memory that reading a file of this size takes before its shape is known.
func TextBytes(size int) int64 { return 3*int64(size) + 1<<20 }

// claim raises the context's claim of memory, if it has one, as the numbers of rows, of dates and
// of the result's cells become known.
func (r *reader) claim(rows, dates int, cells int64) error {
	const perRow, perDate, perCell = 4, 36, 10
	text := r.grid.Size(sheet.Cursor{})
	shaped := int64(text)*3/2 + perRow*int64(rows) + perDate*int64(dates) + perCell*cells
	return memory.Raise(r.ctx, max(TextBytes(text), shaped))
}
