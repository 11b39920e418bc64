package service

import (
	"errors"
	"strings"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

func valueOr[T any](given *T, otherwise T) T {
	if given == nil {
		return otherwise
	}
	return *given
}

// checkPositive refuses an explicit 0, which pkg/ would take for the default.
func checkPositive(field string, given *int) error {
	if given != nil && *given < 1 {
		return fault.Errorf(fault.InvalidValue, field, "must be at least 1, not %d", *given)
	}
	return nil
}

// checkCount is checkPositive with a limit.
func checkCount(field string, given *int, limit int) error {
	if given != nil && *given > limit {
		return fault.Errorf(fault.LimitExceeded, field, "%d is above the limit of %d", *given, limit)
	}
	return checkPositive(field, given)
}

// option is a field of a request, and whether it was given.
type option struct {
	field string
	given bool
}

// Reasons for refusing an option of the other kind of model.
const (
	needsSeveral = "is for a model of several series"
	needsOne     = "is for a model of one series"
)

// refuseAny refuses the first option that was given.
func refuseAny(reason string, options ...option) error {
	for _, o := range options {
		if o.given {
			return fault.Errorf(fault.UnusedOption, o.field, "%s", reason)
		}
	}
	return nil
}

func readRegressors(in contract.FutureRegressors) (columns []volatility.Regressor) {
	for _, column := range in {
		columns = append(columns, volatility.Regressor{Name: column.Name, Values: column.Value})
	}
	return columns
}

// renameField moves a refusal whose field starts with from to where this request has that input.
func renameField(err error, from, to string) error {
	if refusal, ok := errors.AsType[*fault.Error](err); ok {
		if rest, found := strings.CutPrefix(refusal.Field, from); found {
			return &fault.Error{Code: refusal.Code, Field: to + rest, Message: refusal.Message}
		}
	}
	return err
}

// withAdvice adds to the message of a refusal that has the code and whose field starts with prefix.
func withAdvice(err error, code fault.Code, prefix, advice string) error {
	if refusal, ok := refusalOf(err, code, prefix); ok {
		return &fault.Error{Code: code, Field: refusal.Field, Message: refusal.Message + advice}
	}
	return err
}

// refusalOf returns err as a refusal, if it has the code and its field starts with prefix.
func refusalOf(err error, code fault.Code, prefix string) (*fault.Error, bool) {
	refusal, ok := errors.AsType[*fault.Error](err)
	return refusal, ok && refusal.Code == code && strings.HasPrefix(refusal.Field, prefix)
}
