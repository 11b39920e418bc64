package table

import (
	"context"
	"io"

	"github.com/riskd/riskd/pkg/fault"
)

// reader holds what is known of a file so far. Each step of Read adds a group of fields.
type reader struct {
	ctx     context.Context
	options Options
	account Account
	grid    *grid

	header header
	dates  dateColumn

	// kept says of each row under the header whether it holds data; count is how many do.
	kept    []bool
	count   int
	surveys []survey
	// times has the clock's reading for each row of data, and zones its minutes east of UTC.
	times []int64
	zones []int16
	zoned tally

	assets  assets
	outputs []output
	// reversed says that the rows have no dates and run newest first.
	reversed bool
}

// Read finds the format of a file from its content and reads the table in it. It refuses a
// file with a *fault.Error, and passes on the errors of the context and of file.
func Read(ctx context.Context, file io.Reader, options Options) (*Table, *Account, error) {
	r := &reader{ctx: ctx, options: options}
	if err := r.options.settle(); err != nil {
		return nil, nil, err
	}
	content, err := r.load(file)
	if err != nil {
		return nil, nil, err
	}
	if r.grid, err = r.open(content); err != nil {
		return nil, nil, err
	}
	t := &Table{}
	for _, step := range []func() error{
		r.findLayout,
		r.surveyRows,
		r.findAssets,
		func() error { return r.orderTimes(t) },
		r.planOutputs,
		func() error { return r.fill(t) },
		func() error { return r.describe(t) },
	} {
		if err := step(); err != nil {
			return nil, nil, err
		}
	}
	return t, new(r.account), nil // A copy, so that the file's content can be freed.
}

// baseIndex finds the columns of the table that is extended. It is nil if there is none.
func (r *reader) baseIndex() map[string]int {
	if r.options.Extends == nil {
		return nil
	}
	return r.options.Extends.index()
}

func malformed(format string, args ...any) error {
	return fault.Errorf(MalformedFile, "", format, args...)
}
