// Package request holds the checks and defaults of fields that several use cases take: options, names,
// pages and idempotency keys.
//
// It may import contract, the store and the layers below the service, and no use case.
package request

import (
	"cmp"
	"reflect"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// UsualConfidence is that of a VaR for which none is given.
const UsualConfidence = 0.99

// MaxFigures bounds the figures by day in one reply.
const MaxFigures = 2_000_000

// Reasons for refusing an option of the other kind of model.
const (
	NeedsSeveral = "is for a model of several series"
	NeedsOne     = "is for a model of one series"
)

// ValueOr returns an optional field's value, or its default.
func ValueOr[T any](given *T, otherwise T) T {
	if given == nil {
		return otherwise
	}
	return *given
}

// Optional returns x as an optional field, which is absent unless it is defined.
func Optional[T any](x T, defined bool) *T {
	if !defined {
		return nil
	}
	return &x
}

// NonZero returns x as an optional field, which is absent for the zero value.
func NonZero[T comparable](x T) *T {
	var zero T
	return Optional(x, x != zero)
}

// IsZero reports whether an object has none of its fields.
func IsZero[T any](object T) bool { return reflect.ValueOf(&object).Elem().IsZero() }

// Confidences returns those given, or else the usual one.
func Confidences(given []float64) []float64 {
	if given == nil {
		return []float64{UsualConfidence}
	}
	return given
}

// Regressors returns the values that a request gives for the steps to come.
func Regressors(given contract.FutureRegressors) (columns []volatility.Regressor) {
	for _, column := range given {
		columns = append(columns, volatility.Regressor{Name: column.Name, Values: column.Value})
	}
	return columns
}

// Given returns the field if it was given, and else "". It makes the arguments of RefuseAny.
func Given(field string, given bool) string {
	if !given {
		return ""
	}
	return field
}

// RefuseAny refuses the first of some fields that were given and have no use.
func RefuseAny(reason string, given ...string) error {
	if field := cmp.Or(given...); field != "" {
		return fault.Errorf(fault.UnusedOption, field, "%s", reason)
	}
	return nil
}

// CheckPositive refuses a count below 1. The library would take an explicit 0 for its default.
func CheckPositive(field string, given *int) error {
	if given != nil && *given < 1 {
		return fault.Errorf(fault.InvalidValue, field, "must be at least 1, not %d", *given)
	}
	return nil
}

// CheckCount is CheckPositive with a limit.
func CheckCount(field string, given *int, limit int) error {
	if given != nil && *given > limit {
		return fault.Errorf(fault.LimitExceeded, field, "%d is above the limit of %d", *given, limit)
	}
	return CheckPositive(field, given)
}

// CheckPeriodsPerYear refuses a count by which no variance can be annualized.
func CheckPeriodsPerYear(given *float64) error {
	const most = 1e9
	if given != nil && !(*given > 0 && *given <= most) {
		return fault.Errorf(fault.InvalidValue, "periods_per_year",
			"must be above 0 and at most %.0f, not %v; trading days are 252", most, *given)
	}
	return nil
}

// CheckTailFraction refuses an explicit 0, as CheckPositive does.
func CheckTailFraction(given *float64) error {
	if given != nil && *given == 0 {
		return fault.Errorf(fault.InvalidValue, "tail_fraction", "must be above 0, such as 0.1")
	}
	return nil
}
