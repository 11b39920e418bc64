// Package assert holds the checks that tests share. Every comparison of numbers fails on NaN.
//
// It imports only pkg/fault, so that the tests of any package can use it.
package assert

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/riskd/riskd/pkg/fault"
)

// IsWithin reports whether |got − want| ≤ tolerance. An infinity is within any tolerance of itself only.
func IsWithin(got, want, tolerance float64) bool {
	if math.IsInf(want, 0) {
		return got == want
	}
	return math.Abs(got-want) <= tolerance
}

// Within checks an absolute difference: |got − want| ≤ tolerance.
func Within(tb testing.TB, what string, got, want, tolerance float64) {
	tb.Helper()
	if !IsWithin(got, want, tolerance) {
		tb.Errorf("%s is %.16g, want %.16g within %.2g", what, got, want, tolerance)
	}
}

// Relative checks a relative difference: |got − want| ≤ tolerance·|want|.
func Relative(tb testing.TB, what string, got, want, tolerance float64) {
	tb.Helper()
	Within(tb, what, got, want, tolerance*math.Abs(want))
}

// RelativeAbove is Relative for values that may be near 0: |got − want| ≤ tolerance·max(|want|, floor).
func RelativeAbove(tb testing.TB, what string, got, want, tolerance, floor float64) {
	tb.Helper()
	Within(tb, what, got, want, tolerance*max(math.Abs(want), floor))
}

// AllWithin checks that two lists have one length above 0, and reports the first entry that is not Within.
func AllWithin(tb testing.TB, what string, got, want []float64, tolerance float64) {
	tb.Helper()
	if len(got) != len(want) || len(want) == 0 {
		tb.Errorf("%s has %d values, want %d and at least one", what, len(got), len(want))
		return
	}
	for i := range want {
		if !IsWithin(got[i], want[i], tolerance) {
			tb.Errorf("%s[%d] is %.16g, want %.16g within %.2g", what, i, got[i], want[i], tolerance)
			return
		}
	}
}

// AllRelative is AllWithin with a tolerance relative to the largest value wanted.
func AllRelative(tb testing.TB, what string, got, want []float64, tolerance float64) {
	tb.Helper()
	largest := 0.0
	for _, x := range want {
		largest = max(largest, math.Abs(x))
	}
	AllWithin(tb, what, got, want, tolerance*largest)
}

// Equal checks that two values are the same.
func Equal[T comparable](tb testing.TB, what string, got, want T) {
	tb.Helper()
	if got != want {
		tb.Errorf("%s is %v, want %v", what, got, want)
	}
}

// NoError ends the test if err is not nil.
func NoError(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// ErrorIs checks that err is or wraps want. With a nil want it checks for no error, and unlike NoError lets the test
// go on, so that any goroutine may call it.
func ErrorIs(tb testing.TB, err, want error) {
	tb.Helper()
	if !errors.Is(err, want) {
		tb.Errorf("the error is %v, want %v", err, want)
	}
}

// Must returns the value of a call that sets a test up, and panics on its error.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// Refused checks that err is a refusal with this code, of this field.
func Refused(tb testing.TB, err error, code fault.Code, field string) {
	tb.Helper()
	refusal, ok := errors.AsType[*fault.Error](err)
	switch {
	case !ok:
		tb.Errorf("the error is %v, want the refusal %s of %q", err, code, field)
	case refusal.Code != code || refusal.Field != field:
		tb.Errorf("the refusal is %s (%v), want %s of %q", refusal.Code, refusal, code, field)
	}
}

// Warned reports whether one of the warnings has the code.
func Warned(warnings []fault.Warning, code fault.Code) bool {
	return slices.ContainsFunc(warnings, func(w fault.Warning) bool { return w.Code == code })
}
