// Package sizes does the arithmetic of memory estimates.
//
// It imports nothing of riskd.
package sizes

// Product multiplies counts that may not have been checked yet, and so stops short of overflow.
// A negative count is taken for 0.
func Product(factors ...int) int64 {
	all := 1.0
	for _, factor := range factors {
		all *= float64(max(factor, 0))
	}
	return int64(min(all, 1<<50))
}
