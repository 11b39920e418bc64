// Package faults holds what every layer does with the errors and warnings of pkg/fault: it words
// them, moves them from one input to another, and offers the word that a user may have meant.
//
// Of riskd it imports only pkg/fault.
package faults

import (
	"slices"

	"github.com/riskd/riskd/pkg/fault"
)

// Codes of errors that several layers raise.
const (
	// MissingField is a required input that was left out.
	MissingField fault.Code = "missing_field"
	// WrongType is a value of another kind than its field takes.
	WrongType fault.Code = "wrong_type"
	// NoSuchAsset is a name that is not among the assets.
	NoSuchAsset fault.Code = "unknown_asset"
)

// SeriesPath locates the i-th of several series.
func SeriesPath(i int) fault.Path { return fault.PathOf("data.series").Entry(i) }

// CheckChoice refuses a value that is none of the choices.
func CheckChoice[T ~string](field string, value T, choices ...T) error {
	if slices.Contains(choices, value) {
		return nil
	}
	return fault.Errorf(fault.InvalidValue, field, "%.40q is not one of %v", value, slices.Clone(choices))
}

// CheckOrder refuses a count of lags outside 0 to most.
func CheckOrder(field string, order, most int) error {
	switch {
	case order < 0:
		return fault.Errorf(fault.InvalidValue, field, "an order cannot be negative")
	case order > most:
		return fault.Errorf(fault.LimitExceeded, field, "%d is above the limit of %d lags", order, most)
	}
	return nil
}

// HasCode says whether one of the warnings has the code.
func HasCode(warnings []fault.Warning, code fault.Code) bool {
	return slices.ContainsFunc(warnings, func(w fault.Warning) bool { return w.Code == code })
}

// Merge returns the first list, and those of the second whose code is not in it. It changes neither.
func Merge(first, second []fault.Warning) []fault.Warning {
	all := slices.Clip(first)
	for _, w := range second {
		if !HasCode(first, w.Code) {
			all = append(all, w)
		}
	}
	return all
}
