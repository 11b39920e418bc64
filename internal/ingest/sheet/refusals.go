package sheet

import (
	"cmp"
	"math"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/pkg/fault"
)

// Codes that any kind of file can give.
const (
	// UnsupportedFormat is a file of a kind that is not read.
	UnsupportedFormat fault.Code = "unsupported_format"
	// MalformedFile is a file that is damaged, or in which no table can be made out.
	MalformedFile fault.Code = "malformed_file"
	// Ambiguous is a file with two readings. The error's field is the option that chooses.
	Ambiguous fault.Code = "ambiguous_file"
	// Assumed warns of a reading that is likely but not certain. The message names the option.
	Assumed fault.Code = "assumed"
)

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

// Margin is how far a file may pass the limits on rows and columns with titles, footers and metadata.
const Margin = 50

// WithDefaults returns the limits with the default in place of each zero.
func (l Limits) WithDefaults() Limits {
	return Limits{
		Bytes:   min(cmp.Or(l.Bytes, 1<<30), math.MaxInt32),
		Rows:    cmp.Or(l.Rows, 25_000_000),
		Columns: cmp.Or(l.Columns, 20_000),
		Cells:   cmp.Or(l.Cells, 50_000_000),
	}
}

// TooManyCells reports whether a file with this many cells is past the limit. It may have twice the cells
// of the result, since each value of a long table comes with a name.
func (l Limits) TooManyCells(rows, columns int) bool {
	return int64(rows)*int64(columns) > 2*int64(l.Cells)
}

// Exceeds refuses a file that is past a limit, such as one of "rows".
func Exceeds(limit int, unit string) error {
	return fault.Errorf(fault.LimitExceeded, "", "the file is past the limit of %d %s", limit, unit)
}

// ExceedsMiB refuses a file of records that is larger than a limit in bytes.
func ExceedsMiB(limit int) error {
	return fault.Errorf(fault.LimitExceeded, "", "the file is above the limit of %d MiB", limit>>20)
}

// Malformed refuses a file with the code MalformedFile.
func Malformed(format string, args ...any) error {
	return fault.Errorf(MalformedFile, "", format, args...)
}

// NoNumbers refuses a file that should hold a table of numbers and has none.
func NoNumbers() error {
	return Malformed("the file has no rows of numbers; it needs a column of prices or returns")
}

func unsupported(what string) error {
	return fault.Errorf(UnsupportedFormat, "", "the file is %s; save the table as CSV, xlsx or JSON", what)
}

// The units of the limit on bytes.
const (
	asLoaded   = "bytes"
	asUnpacked = "bytes when unpacked"
)

// tooLarge refuses a file that is past the limit on bytes.
func (r *reader) tooLarge(unit string) error {
	if r.forRecords {
		return ExceedsMiB(r.options.Limits.Bytes)
	}
	return Exceeds(r.options.Limits.Bytes, unit)
}

// damaged refuses a file for an error in reading its "archive", "workbook" or "JSON", unless the context caused it.
func (r *reader) damaged(what string, err error) error {
	switch {
	case r.ctx.Err() != nil:
		return r.ctx.Err()
	case !r.forRecords:
		return Malformed("the %s is damaged or cut short (%s)", what, faults.Shorten(err.Error(), 200))
	case what == "archive":
		return Malformed("the gzip file is damaged: %v", err)
	}
	return Malformed("this is no xlsx workbook that can be read: %v", err)
}
