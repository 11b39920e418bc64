// Package sheet turns the bytes of a user's file into rows of cells, and reads a cell as a number or a date.
// It finds the format from the content, never from a name, and knows nothing of what the columns mean.
//
// There are two ways in. [ReadGrid] is for a table of numbers, whose layout the caller works out in
// several passes. [ReadRecords] is for a list of items, which the caller knows by its headings.
// Both refuse a file with a *fault.Error, and pass on the errors of the context and of the file.
//
// Of riskd it may import only market, num, base, platform/memory and pkg/fault.
package sheet

import (
	"context"
	"io"

	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/pkg/fault"
)

// Options settle what a file leaves open. An error's Field is the name of one, in lower case.
type Options struct {
	// Sheet is a workbook's sheet. For ReadGrid it may also be a zip's file, a JSON object's member, or the
	// number from 1 of any of these.
	Sheet string
	// Encoding is a label such as "windows-1250" or "shift_jis". A byte-order mark overrides it.
	Encoding string
	// Separator is one of SeparatorNames, for ReadGrid.
	Separator string
	Limits    Limits
	// Memory estimates the bytes that the caller will need for a text of this size. The context's claim
	// of memory is raised to that before anything is unpacked.
	Memory func(size int) int64
	// Adopt is told what a file of JSON states about its own values. Its error ends ReadGrid.
	Adopt func(Statements) error
}

// The formats of files. These words are stored.
const (
	CSV  = "csv"
	XLSX = "xlsx"
	JSON = "json"
)

// Source says how a file was read. Its words are those of Options.
type Source struct {
	Format string
	// Packing lists "gzip" and "zip", outermost first.
	Packing                    []string
	Sheet, Encoding, Separator string
	// Declaration is the first line, if that only tells Excel the separator.
	Declaration string
	// OtherSheets are the sheets of a workbook, and Metadata the members of JSON, that were not read.
	OtherSheets, Metadata []string
	Warnings              []fault.Warning
}

// reader holds what is known of a file so far.
type reader struct {
	ctx     context.Context
	options Options
	source  Source
	// forRecords is set by ReadRecords. Its files have their own wording of some refusals, and their own
	// rules for guessing an encoding, on which the names in stored batches rest.
	forRecords bool
}

func newReader(ctx context.Context, options Options) *reader {
	options.Limits = options.Limits.WithDefaults()
	return &reader{ctx: ctx, options: options}
}

// ReadGrid returns the one table of numbers in a file of CSV, xlsx or JSON, which may be inside gzip or zip.
// It finds the separator, the sheet or the member by looking for numbers and dates.
func ReadGrid(ctx context.Context, file io.Reader, options Options) (*Grid, Source, error) {
	r := newReader(ctx, options)
	content, err := r.load(file)
	if err != nil {
		return nil, Source{}, err
	}
	grid, err := r.unpackGrid(content)
	return grid, r.source, err
}

// claim raises the context's claim of memory, if it has one, for a text of this size.
func (r *reader) claim(size int) error {
	return memory.Raise(r.ctx, r.options.Memory(size))
}

// assume warns of a reading that is likely but not certain.
func (r *reader) assume(format string, args ...any) {
	r.source.Warnings = append(r.source.Warnings, fault.Warnf(Assumed, format, args...))
}
