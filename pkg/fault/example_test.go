package fault_test

import (
	"errors"
	"fmt"

	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// A refusal has a code for programs, and names the field at fault.
func Example() {
	err := volatility.Spec{Mean: volatility.Mean{AR: 99}}.Validate()
	if refusal, ok := errors.AsType[*fault.Error](err); ok && refusal.Code == fault.LimitExceeded {
		fmt.Println(refusal.Field)
		fmt.Println(refusal.Message)
	}
	// Output:
	// spec.mean.ar
	// 99 is above the limit of 30 lags
}

// A caller's own dist.Family can refuse in the same way.
func ExampleErrorf() {
	fmt.Println(fault.Errorf(fault.InvalidValue, "spec.fixed.weight", "must be below %g", 0.5))
	fmt.Println(fault.Errorf(fault.NumericalFailure, "", "the density has no mode"))
	// Output:
	// spec.fixed.weight: must be below 0.5
	// the density has no mode
}
