package cli

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/ingest/table"
	"github.com/riskd/riskd/pkg/fault"
)

// inFileError says which file was being read.
type inFileError struct {
	path  string
	cause error
}

func (e *inFileError) Error() string { return e.path + ": " + e.cause.Error() }

func (e *inFileError) Unwrap() error { return e.cause }

// usageCodes are those of the refusals that, if they are of a flag, lie in the command line and not in the data.
var usageCodes = []fault.Code{
	fault.InvalidValue, fault.UnusedOption, fault.LimitExceeded, faults.MissingField, faults.NoSuchAsset,
	table.UnknownColumn,
}

// explain puts a refusal in the terms of the command line. It returns any other error as it is.
func explain(err error, flags *pflag.FlagSet) error {
	refusal, ok := errors.AsType[*fault.Error](err)
	if !ok {
		return err
	}
	where := ""
	if file, ok := errors.AsType[*inFileError](err); ok {
		where = file.path + ": "
	}
	code := exitRefused
	if flag := flagOf(refusal.Path(), flags); flag != "" {
		where += flag + ": "
		if slices.Contains(usageCodes, refusal.Code) {
			code = exitUsage
		}
	}
	message := fmt.Sprintf("%s%s (%s)", where, rewordFields(refusal.Message, flags), refusal.Code)
	return &exitError{code, escapeControls(message, "")}
}

// keyedInputs are the objects whose members the user names.
var keyedInputs = []fault.Path{
	fault.PathOf("weights"), fault.PathOf("positions"), fault.PathOf("spec.fixed"),
	fault.PathOf("positions_file.columns"),
}

// renamedFlags are the flags that are not called as the last name of their input is, by its path without positions.
var renamedFlags = map[string]string{
	"spec.volatility.window":           "rolling-window",
	"spec.volatility.regressors":       "variance-regressors",
	"spec.mean.regressors":             "mean-regressors",
	"data.regressor_columns.lag":       "regressor-lag",
	"data.regressor_columns.dataset":   "regressor-file",
	"data.regressor_columns.transform": "implied-volatility",
	"positions_file.columns":           "positions-columns",
	"positions_file.sheet":             "positions-sheet",
	"actual_pnl_file.sheet":            "actual-sheet",
	"stress_period":                    "stress-from",
	"stress_period.from":               "stress-from",
	"stress_period.to":                 "stress-to",
}

// flagOf names the flag that sets the input at a path, followed by the part of it that the path means: "--horizon",
// "--weights gold" or "--spec covariance.form". It returns "" if no flag does.
func flagOf(path fault.Path, flags *pflag.FlagSet) string {
	var member fault.Path
	for _, keyed := range keyedInputs {
		if rest, found := path.CutPrefix(keyed); found && len(rest) > 0 && !rest[0].IsEntry {
			path, member = keyed, rest
		}
	}
	withinSpec, inSpec := path.CutPrefix(fault.PathOf("spec"))
	name := flagName(path)
	switch {
	case slices.Equal(path, fault.PathOf("data.series")):
		return "--columns"
	case flags.Lookup(name) != nil:
		return strings.TrimSpace("--" + name + " " + member.String())
	case inSpec:
		return strings.TrimSpace("--spec " + withinSpec.String())
	}
	return ""
}

// flagName returns the name that a flag for this input would have, or "" if only --spec can set it.
func flagName(path fault.Path) string {
	names := slices.DeleteFunc(slices.Clone(path), func(step fault.Step) bool { return step.IsEntry })
	if last := len(names) - 1; last > 0 && names[last].Name == "type" {
		names = names[:last] // --volatility sets spec.volatility.type.
	}
	// A margin's or a covariance's options are named like those of the variance, which the flags set.
	nested := len(names) > 1 && names[1].Name == "margins" || len(names) > 2 && names[1].Name == "covariance"
	if len(names) == 0 || nested {
		return ""
	}
	return cmp.Or(renamedFlags[names.String()], strings.ReplaceAll(names[len(names)-1].Name, "_", "-"))
}
