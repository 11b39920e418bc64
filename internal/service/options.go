package service

import "github.com/riskd/riskd/pkg/fault"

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

func orNull[T any](x T, defined bool) *T {
	if !defined {
		return nil
	}
	return &x
}

const usualConfidence = 0.99

func confidenceOr(given []float64) []float64 {
	if given == nil {
		return []float64{usualConfidence}
	}
	return given
}

func checkPeriods(p *float64) error {
	const most = 1e9
	if p != nil && !(*p > 0 && *p <= most) {
		return fault.Errorf(fault.InvalidValue, "periods_per_year",
			"must be above 0 and at most %.0f, not %v; trading days are 252", most, *p)
	}
	return nil
}

// checkTailFraction refuses an explicit 0, as checkPositive does.
func checkTailFraction(given *float64) error {
	if valueOr(given, 1) == 0 {
		return fault.Errorf(fault.InvalidValue, "tail_fraction", "must be above 0, such as 0.1")
	}
	return nil
}
