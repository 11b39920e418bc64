package cli

import (
	"context"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/pkg/volatility"
)

// regressorFlags say where the columns that a model's flags name are found.
type regressorFlags struct {
	// implied names a column of implied volatilities, and file is empty if that of the series has the columns.
	implied, file string
	lag           int
}

// addRegressors adds the flags that name regressors.
func (f *specFlags) addRegressors(flags *pflag.FlagSet) {
	column := textOf("column")
	flags.Var(column.into(&f.regressors.implied), "implied-volatility",
		"in percent a year, such as the VIX; it becomes a regressor of the variance")
	flags.Var(column.list(&f.given.Volatility.Regressors), "variance-regressors",
		"columns that enter the variance as they stand")
	flags.Var(column.list(&f.given.Mean.Regressors), "mean-regressors", "columns that enter the mean")
	flags.Var(textOf("file").into(&f.regressors.file), "regressor-file",
		"the file with those columns, matched by date (default FILE)")
	flags.IntVar(&f.regressors.lag, "regressor-lag", 1,
		"1 takes a regressor's last value before each return, and 0 that of its own date")
}

// regressorColumns has an entry for each regressor of the spec.
func (f *specFlags) regressorColumns() (columns []contract.RegressorColumn) {
	spec := f.spec()
	names := slices.Concat(spec.Mean.Regressors, spec.Volatility.Regressors)
	for _, margin := range spec.Margins {
		names = slices.Concat(names, margin.Mean.Regressors, margin.Volatility.Regressors)
	}
	slices.Sort(names)
	for _, name := range slices.Compact(names) {
		column := contract.RegressorColumn{Column: name, Dataset: f.regressors.file, Lag: f.regressors.lag}
		if name == f.regressors.implied {
			column.Transform = contract.TransformImpliedVariance
			if volatility.Type(spec.Volatility.Type).Traits().Logarithmic {
				column.Transform = contract.TransformLog
			}
		}
		columns = append(columns, column)
	}
	return columns
}

// besideSeries names the columns that the model takes from the file of its series, if that has them.
func (f *specFlags) besideSeries() (names []string) {
	for _, column := range f.regressorColumns() {
		if column.Dataset == "" {
			names = append(names, column.Column)
		}
	}
	v := f.spec().Volatility
	if v.Realized != "" {
		return append(names, v.Realized)
	}
	for _, chosen := range append([]contract.VolatilityType{v.Type}, f.types...) {
		if usual := volatility.Type(chosen).Usual().Realized; usual != "" {
			names = append(names, usual)
		}
	}
	return names
}

// readRegressors adds the model's regressors to the input, and reads their file if they have their own.
func (f *fileFlags) readRegressors(ctx context.Context, in *input, stdin io.Reader, meter *progress) error {
	columns := f.model.regressorColumns()
	path := f.model.regressors.file
	in.data.RegressorColumns = columns
	switch {
	case columns == nil && path != "":
		return Usage(errors.New("--regressor-file needs --implied-volatility, " +
			"--variance-regressors or --mean-regressors, to name its columns"))
	case columns != nil && path == "" && len(in.files) > 1:
		return Usage(errors.New("there are several files: name the one with the regressors in --regressor-file"))
	case path != "" && in.files[path] == nil:
		options := f.options
		options.Holds = market.Prices // Their values are taken as they stand.
		file, err := readFile(ctx, path, stdin, options, meter)
		in.files[path] = file
		return err
	}
	return nil
}

// setAside keeps out of the series of one file the columns that the model takes beside them. All of its columns
// were read for that, so those of --columns are chosen only now.
func (f *fileFlags) setAside(in *input) {
	beside := f.model.besideSeries()
	if beside == nil || in.data.Dataset == "" {
		return
	}
	if in.chosen {
		in.assets = f.columns
		in.data.Columns = f.columns
		return
	}
	series := slices.DeleteFunc(slices.Clone(in.assets), func(asset string) bool {
		return slices.ContainsFunc(beside, func(name string) bool { return strings.EqualFold(name, asset) })
	})
	if len(series) > 0 && len(series) < len(in.assets) {
		in.assets = series
		in.data.Columns = series
	}
}
