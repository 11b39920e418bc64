package diagnostics

import (
	"math"

	"github.com/riskd/riskd/pkg/fault"
)

// RollingVolatility returns for each value of x the sample standard deviation of the window that
// ends with it, which is historical volatility. It is NaN until there is a whole window.
func RollingVolatility(x []float64, window int) ([]float64, error) {
	switch {
	case window < 2:
		return nil, fault.Errorf(fault.InvalidValue, "window", "must be 2 or more, not %d", window)
	case window > len(x):
		return nil, fault.Errorf(fault.TooFewObservations, "window",
			"is %d, but there are only %d returns", window, len(x))
	}
	// Each window is the tail of one block and the head of the next. Nothing is ever taken out of a
	// sum, so an outlier leaves no trace once it has passed.
	deviations := make([]float64, len(x))
	tails := make([]scatter, window+1) // of the block before, from each of its places on
	var head scatter                   // of this block so far
	for t, v := range x {
		if !(math.Abs(v) <= maxMagnitude) {
			return nil, fault.ErrorAt(fault.InvalidValue, returnsPath.Entry(t),
				"must be a number within ±%g", maxMagnitude)
		}
		if t > 0 && t%window == 0 {
			head = scatter{}
			for i := window - 1; i >= 0; i-- {
				tails[i] = tails[i+1].merge(scatter{count: 1, mean: x[t-window+i]})
			}
		}
		head = head.merge(scatter{count: 1, mean: v})
		deviations[t] = math.NaN()
		if t+1 >= window {
			deviations[t] = math.Sqrt(head.merge(tails[t%window+1]).squares / float64(window-1))
		}
	}
	return deviations, nil
}

// scatter describes some values. squares is the sum of their squared deviations from their mean.
type scatter struct{ count, mean, squares float64 }

// merge returns the scatter of both sets of values, by Chan's rule. One of the two may be empty.
func (a scatter) merge(b scatter) scatter {
	count, gap := a.count+b.count, b.mean-a.mean
	return scatter{
		count:   count,
		mean:    a.mean + gap*b.count/count,
		squares: a.squares + b.squares + gap*gap*a.count*b.count/count,
	}
}
