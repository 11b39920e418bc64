package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/ingest/dataset"
	"github.com/riskd/riskd/internal/ingest/table"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/pkg/fault"
)

// fileFlags say how to read the files, and what to take from them.
type fileFlags struct {
	options  table.Options
	data     contract.Data
	columns  []string
	intraday contract.Intraday
	holds    contract.Holds
	// model names the columns that are no series.
	model specFlags
}

// add adds the flags.
func (f *fileFlags) add(flags *pflag.FlagSet) {
	o := &f.options
	d := &f.data
	date := textOf("date")
	word := textOf("word")
	name := textOf("name")
	flags.Var(name.list(&f.columns), "columns", "the series to use (default all)")
	flags.Var(date.into(&d.From), "from", "the first row to use, such as 2020-01-31")
	flags.Var(date.into(&d.To), "to", "the last row to use")
	flags.Var(date.list(&d.Exclude), "exclude", "rows to leave out")
	flags.Var(enum[contract.Missing]().into(&d.Missing), "missing", "for gaps: drop (default), fill or error")
	flags.Var(enum[contract.Holds]().into(&f.holds), "holds", "prices or returns (default told from the values)")
	flags.Var(enum[contract.Units]().into(&d.Units), "units",
		"of the returns: percent (default for prices), fraction or absolute")
	flags.Var(enum[contract.ReturnType]().into(&d.ReturnType), "return-type", "log (default), simple or difference")
	flags.BoolVar(&d.SinceLastBreak, "since-last-break", false, "use only the returns since the last variance break")
	flags.Var(name.into(&f.intraday.TimeZone), "time-zone", "of the market, such as America/New_York, for timestamps")
	flags.Var(textOf("hh:mm").into(&f.intraday.Open), "open",
		"when its session opens (default told from the timestamps)")
	flags.Var(textOf("hh:mm").into(&f.intraday.Close), "close", "when it closes")
	flags.Var(number.optional(&f.intraday.Interval), "interval", "the minutes of a bar")
	flags.Var(enum[contract.IntradayPeriod]().into(&f.intraday.Period), "period",
		"what a return of intraday prices covers: bar or day")
	flags.Var(enum[contract.Overnight]().into(&f.intraday.Overnight), "overnight",
		"keep (default) or drop the moves between sessions; none if returns lack them")
	flags.Var(word.into(&o.DateOrder), "date-order", "dmy, mdy or ymd, where the dates do not show it")
	flags.Var(word.into(&o.Decimal), "decimal", "point or comma, where the numbers do not show it")
	flags.Var(word.into(&o.Duplicates), "duplicates", "of two values for a date: error (default), first or last")
	flags.Var(name.into(&o.Sheet), "sheet", "a workbook's sheet or a zip's file, by name or number")
	flags.Var(name.into(&o.DateColumn), "date-column", "the column of dates, by name or number, or none")
	flags.Var(name.into(&o.NameColumn), "name-column", "the column of a long table's tickers, likewise")
	flags.Var(name.into(&o.ValueColumn), "value-column", "the heading of the series in a long or OHLC table")
	flags.Var(textOf("n").into(&o.Header), "header", "the line with the names, or none")
	flags.Var(word.into(&o.Separator), "separator", "comma, semicolon, tab, pipe, space or none")
	flags.Var(name.into(&o.Encoding), "encoding", "a label such as windows-1250")
}

// input is the files as a request names them.
type input struct {
	// files are by their paths, which data gives as references to datasets.
	files map[string]*dataset.Dataset
	data  contract.Data
	// assets names the series that data takes.
	assets []string
	// chosen says that --columns decided those.
	chosen bool
}

const standardInput = "-"

// read reads the files, or without any standard input.
func (f *fileFlags) read(ctx context.Context, paths []string, stdin io.Reader, meter *progress) (input, error) {
	if len(paths) == 0 {
		if isTerminal(stdin) {
			return input{}, Usage(errors.New("name a file, or pipe one in; --help has examples"))
		}
		paths = []string{standardInput}
	}
	in := input{files: map[string]*dataset.Dataset{}, data: f.data, chosen: f.columns != nil}
	options := f.options
	options.Holds = market.Holds(f.holds)
	options.Units = market.Units(f.data.Units)
	options.ReturnType = market.ReturnType(f.data.ReturnType)
	options.TimeZone = f.intraday.TimeZone
	if len(paths) == 1 && f.model.besideSeries() == nil {
		options.Columns = f.columns
	}
	for _, path := range paths {
		if in.files[path] != nil {
			return in, Usage(fmt.Errorf("%s is named twice", path))
		}
		file, err := readFile(ctx, path, stdin, options, meter)
		if err != nil {
			return in, err
		}
		in.files[path] = file
		if err := in.add(path, len(paths) > 1); err != nil {
			return in, err
		}
	}
	// The zone alone asks for no intraday data: it has given daily series their dates.
	session := f.intraday
	if in.files[paths[0]].Table.Clock == table.Days {
		session.TimeZone = ""
	}
	if session != (contract.Intraday{}) {
		in.data.Intraday = &f.intraday
	}
	if len(paths) > 1 && in.chosen {
		if err := in.narrow("columns", f.columns); err != nil {
			return in, err
		}
	}
	if err := f.readRegressors(ctx, &in, stdin, meter); err != nil {
		return in, err
	}
	f.setAside(&in)
	return in, nil
}

// readFile makes a dataset of the file at path, or of from if that is standardInput.
func readFile(
	ctx context.Context, path string, from io.Reader, options table.Options, meter *progress,
) (*dataset.Dataset, error) {
	label := "standard input"
	if path != standardInput {
		file, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		from = file
		label = path
	}
	meter.start("reading " + label)
	content, account, err := table.Read(ctx, from, options)
	if err != nil {
		return nil, &inFileError{label, err}
	}
	return &dataset.Dataset{ID: content.Hash(), Name: filepath.Base(label), Table: content, Account: account}, nil
}

// add takes the series of a file. Those of several files get an entry each.
func (in *input) add(path string, several bool) error {
	var names []string
	for _, c := range in.files[path].Table.Columns {
		if !c.Extra {
			names = append(names, c.Name)
		}
	}
	if !several {
		in.data.Dataset = path
		in.assets = names
		return nil
	}
	for _, column := range names {
		name := column
		if len(names) == 1 && path != standardInput {
			name = strings.TrimSuffix(filepath.Base(path), ".gz")
			name = strings.TrimSuffix(name, filepath.Ext(name))
		}
		if slices.Contains(in.assets, name) {
			return &inFileError{path, fault.Errorf(fault.InvalidValue, "",
				"an earlier file has a series %s too; rename one", faults.Quote(name))}
		}
		in.assets = append(in.assets, name)
		series := contract.NamedSeries{Name: name, Dataset: path, Columns: []string{column}}
		in.data.Series = append(in.data.Series, series)
	}
	return nil
}

// narrow keeps the named series of several files, so that the others cost no rows.
func (in *input) narrow(field string, names []string) error {
	for _, name := range names {
		if !slices.Contains(in.assets, name) {
			return faults.UnknownAsset(fault.PathOf(field), name, in.assets)
		}
	}
	in.assets = slices.DeleteFunc(in.assets, func(name string) bool { return !slices.Contains(names, name) })
	in.data.Series = slices.DeleteFunc(in.data.Series, func(s contract.NamedSeries) bool {
		return !slices.Contains(names, s.Name)
	})
	return nil
}
