// Package fault holds the two ways in which riskd's packages report trouble:
// an Error for input that they refuse, and a Warning on a result that is doubtful.
// Codes are stable and meant for programs; messages are for people and may change.
//
// It imports nothing of riskd.
package fault

import "fmt"

// Code names a kind of error or warning.
type Code string

// Codes that several packages use. Each package lists its own, and later releases may add more.
const (
	// InvalidValue is a value outside the range or set that its field allows.
	InvalidValue Code = "invalid_value"
	// UnusedOption is a field that has no meaning for the chosen model or method.
	UnusedOption Code = "unused_option"
	// LimitExceeded is an input past one of the stated limits.
	LimitExceeded Code = "limit_exceeded"
	// TooFewObservations is a series shorter than the model or method needs.
	TooFewObservations Code = "too_few_observations"
	// ConstantSeries is a series that does not vary.
	ConstantSeries Code = "constant_series"
	// NumericalFailure is valid input for which no finite result exists or was found.
	NumericalFailure Code = "numerical_failure"
	// Collinear is a series or a regressor that is a copy or a combination of others. As a warning
	// it is nearly one.
	Collinear Code = "collinear"
	// ShortSample warns that the observations are too few for reliable estimates or p-values.
	ShortSample Code = "short_sample"
)

// Error is a refusal of the caller's input.
type Error struct {
	Code Code
	// Field is the path of the input at fault as the REST API spells it, such as
	// "spec.volatility.arch" or "data.returns[3]". It is empty if no one field is.
	Field   string
	Message string

	// path is nil unless ErrorAt made the error. It is a pointer so that errors stay comparable.
	path *Path
}

// ErrorAt returns an *Error of the input at a path, with a formatted message.
func ErrorAt(code Code, path Path, format string, args ...any) error {
	return &Error{Code: code, Field: path.String(), Message: fmt.Sprintf(format, args...), path: &path}
}

// Path returns Field step by step, so that a caller can move it or put it in words of its own.
func (e *Error) Path() Path {
	if e.path != nil && e.path.String() == e.Field {
		return *e.path
	}
	return PathOf(e.Field)
}

// Errorf is [ErrorAt] for a field that is written in the source, as [PathOf] reads it.
func Errorf(code Code, field, format string, args ...any) error {
	return &Error{Code: code, Field: field, Message: fmt.Sprintf(format, args...)}
}

func (e *Error) Error() string {
	if e.Field == "" {
		return e.Message
	}
	return e.Field + ": " + e.Message
}

// Warning says why a result is doubtful and what to do about it.
type Warning struct {
	Code    Code   `json:"code"`
	Message string `json:"message"`
}

// Warnf returns a Warning with a formatted message.
func Warnf(code Code, format string, args ...any) Warning {
	return Warning{Code: code, Message: fmt.Sprintf(format, args...)}
}
