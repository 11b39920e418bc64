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
)

// regressorFlags say where the columns that a model's flags name are found.
type regressorFlags struct {
	implied, file string
	lag           int
}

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
		if name == f.regressors.implied && spec.Volatility.Type == contract.VolatilityTypeEgarch {
			column.Transform = contract.TransformLog
		} else if name == f.regressors.implied {
			column.Transform = contract.TransformImpliedVariance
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
	if v := f.spec().Volatility; v.Realized != "" {
		names = append(names, v.Realized)
	} else if v.Type == contract.VolatilityTypeHar || slices.Contains(f.types, contract.VolatilityTypeHar) {
		names = append(names, "realized_variance")
	}
	return names
}

// readRegressors adds the model's regressors to the input, and leaves their columns out of its series.
func (f *fileFlags) readRegressors(ctx context.Context, in *input, stdin io.Reader, meter *progress) (err error) {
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
		in.files[path], err = readFile(ctx, path, stdin, options, meter)
	}
	beside := f.model.besideSeries()
	if err != nil || beside == nil || in.data.Dataset == "" {
		return err
	}
	if in.chosen {
		in.assets, in.data.Columns = f.columns, f.columns
		return nil
	}
	series := slices.DeleteFunc(slices.Clone(in.assets), func(asset string) bool {
		return slices.ContainsFunc(beside, func(name string) bool { return strings.EqualFold(name, asset) })
	})
	if len(series) > 0 && len(series) < len(in.assets) {
		in.assets, in.data.Columns = series, series
	}
	return nil
}
