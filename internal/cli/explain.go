package cli

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/spf13/pflag"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/ingest/table"
	"github.com/riskd/riskd/pkg/fault"
	valueatrisk "github.com/riskd/riskd/pkg/var"
)

// inFileError says which file was being read.
type inFileError struct {
	path  string
	cause error
}

func (e *inFileError) Error() string { return e.path + ": " + e.cause.Error() }

func (e *inFileError) Unwrap() error { return e.cause }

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
	flag, member := flagOf(refusal.Field, flags)
	if flag != "" {
		where += strings.TrimSpace(flag+" "+member) + ": "
	}
	code := exitRefused
	switch refusal.Code {
	case fault.InvalidValue, fault.UnusedOption, fault.LimitExceeded, faults.MissingField,
		table.UnknownColumn, valueatrisk.UnknownAsset:
		if flag != "" {
			code = exitUsage
		}
	default:
	}
	return &exitError{code,
		escapeControls(fmt.Sprintf("%s%s (%s)", where, inFlags(refusal.Message, flags), refusal.Code), "")}
}

var (
	position = regexp.MustCompile(`\[\d+\]`)
	// keyed is a field of an object whose members the user names.
	keyed = regexp.MustCompile(`^(weights|positions|spec\.fixed)\.(.*)$`)
	// renamed are the fields whose flags are not called as they are.
	renamed = map[string]string{
		"spec.volatility.window":           "rolling-window",
		"spec.volatility.regressors":       "variance-regressors",
		"spec.mean.regressors":             "mean-regressors",
		"data.regressor_columns.lag":       "regressor-lag",
		"data.regressor_columns.dataset":   "regressor-file",
		"data.regressor_columns.transform": "implied-volatility",
	}
)

// flagOf returns the flag that sets a field, or "", and the member of it that the field names.
func flagOf(field string, flags *pflag.FlagSet) (flag, member string) {
	if parts := keyed.FindStringSubmatch(field); parts != nil {
		field, member = parts[1], parts[2]
	}
	path := strings.Split(strings.TrimSuffix(position.ReplaceAllString(field, ""), ".type"), ".")
	name := cmp.Or(renamed[strings.Join(path, ".")], strings.ReplaceAll(path[len(path)-1], "_", "-"))
	onlyInSpec := len(path) > 1 && path[1] == "margins" || len(path) > 2 && path[1] == "covariance"
	switch {
	case field == "data.series":
		return "--columns", ""
	case !onlyInSpec && name != "spec" && flags.Lookup(name) != nil:
		return "--" + name, member
	case path[0] == "spec":
		return "--spec", strings.TrimPrefix(strings.TrimPrefix(field, "spec"), ".")
	}
	return "", ""
}

var (
	oneDate = regexp.MustCompile(`to \["(\d[^"]*)"\]`)
	// mention matches, in turn: users' text, which stays; a field's path or a name with an underscore;
	// and a plain word in a place where messages name a field.
	mention = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|\b(?:(?:data|spec|grid)(?:\.[a-z_]+)+|[a-z]+(?:_[a-z]+)+)\b` +
		`|\b(?:[Ss]et|[Gg]ive|with|needs) [a-z]+\b(?: (?:or|and) [a-z]+\b)?(?:[._][a-z_]+)*`)
	word = regexp.MustCompile(`[a-z]+(?:[._][a-z]+)*`)
)

// inFlags rewrites the fields that a message names as the flags that set them.
func inFlags(message string, flags *pflag.FlagSet) string {
	message = strings.NewReplacer("weights, positions or portfolio", "--weights or --positions",
		", in data.series", "", "and this call takes one", "and this command takes one",
		"; failed gives the reasons", "; --json gives the reasons").Replace(oneDate.ReplaceAllString(message, "to $1"))
	return mention.ReplaceAllStringFunc(message, func(phrase string) string {
		if phrase[0] == '"' {
			return phrase
		}
		return word.ReplaceAllStringFunc(phrase, func(field string) string {
			if flag, member := flagOf(field, flags); flag != "" {
				return strings.TrimSpace(flag + " " + member)
			}
			return field
		})
	})
}
