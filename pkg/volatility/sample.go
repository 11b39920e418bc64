package volatility

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/pkg/fault"
)

// Data is a series of returns, oldest first, with the regressors that the spec names.
type Data struct {
	// Returns may be in any units, such as percent, and must be finite. Results are in the same
	// units, and variances in their square.
	Returns    []float64
	Regressors []Regressor
}

// Regressor is a named column with one value a return, or one a step to come.
type Regressor struct {
	Name   string
	Values []float64
}

// The range of sizes that leaves room for the fourth powers in the Hessian.
const (
	largestValue   = 1e20
	leastDeviation = 1e-20
)

// sample is checked Data with its moments.
type sample struct {
	returns []float64
	regressors
	pattern                  *Pattern
	summary                  kernel.Summary
	average                  float64
	sampleVariance, sampleSD float64 // with divisor T − 1
}

func newSample(f *form, data Data) (*sample, error) {
	n := len(data.Returns)
	// Five observations a parameter is the least from which an estimate means anything.
	if least := max(5*f.estimates(muGroup, shapeGroup), 2, f.Volatility.Window) + f.lags(); n < least {
		return nil, fault.Errorf(fault.TooFewObservations, "data.returns",
			"this model needs a minimum of %d returns, and there are %d", least, n)
	}
	summary, x, err := f.checkData(data, nil)
	if err != nil {
		return nil, err
	}
	s := summarized(data.Returns, x, summary)
	switch {
	case summary.Max-summary.Min <= 1e-10*math.Abs(s.average):
		return nil, fault.Errorf(fault.ConstantSeries, "data.returns",
			"the series is constant: all %d returns are %.6g, so it has no volatility to model", n, s.average)
	case !(s.sampleSD >= leastDeviation):
		return nil, fault.Errorf(fault.LimitExceeded, "data.returns",
			"the standard deviation is below the limit of %g: rescale the returns", leastDeviation)
	case s.clock != nil:
		if s.pattern, err = fitPattern(f.Seasonality, s.returns, s.clock, s.center(f)); err == nil {
			err = s.follow(s.pattern, "data.regressors", f.Seasonality)
		}
	}
	return s, err
}

func summarized(returns []float64, x regressors, summary kernel.Summary) *sample {
	n := float64(len(returns))
	shift := summary.Sum / n
	variance := (summary.Squares - summary.Sum*shift) / (n - 1)
	return &sample{returns, x, nil, summary, returns[0] + shift, variance, math.Sqrt(variance)}
}

// summarize takes its sums about the first return, so that a large mean costs no digits.
func summarize(returns []float64) kernel.Summary { return kernel.Describe(returns, returns[0]) }

// checkData checks each value of data, which must not be empty. The pattern may be nil.
func (f *form) checkData(data Data, pattern *Pattern) (kernel.Summary, regressors, error) {
	if len(data.Returns) > MaxObservations {
		return kernel.Summary{}, regressors{}, fault.Errorf(fault.LimitExceeded, "data.returns",
			"%d returns are above the limit of %d", len(data.Returns), MaxObservations)
	}
	summary := summarize(data.Returns)
	if !num.IsFinite(summary.Squares) || max(summary.Max, -summary.Min) > largestValue {
		return summary, regressors{}, checkValues("data.returns", data.Returns)
	}
	x, err := f.pickRegressors("data.regressors", data.Regressors, len(data.Returns), false)
	if err == nil {
		err = x.follow(pattern, "data.regressors", f.Seasonality)
	}
	return summary, x, err
}

func checkValues(field string, values []float64) error {
	i := slices.IndexFunc(values, func(v float64) bool { return !(math.Abs(v) <= largestValue) })
	if i < 0 {
		return nil
	}
	return fault.Errorf(fault.InvalidValue, fmt.Sprintf("%s[%d]", field, i),
		"%v is not a finite number within ±%g", values[i], largestValue)
}

// center stands for the mean before it is estimated.
func (s *sample) center(f *form) float64 {
	if f.Mean.Type == ZeroMean {
		return 0
	}
	return s.average
}

// backcast is the mean of the first 75 squared demeaned returns, with weights that fall by 0.94.
func (s *sample) backcast(f *form) float64 {
	center := s.center(f)
	sum := 0.0
	weights := 0.0
	weight := 1.0
	for t, r := range s.returns[:min(75, len(s.returns))] {
		e := (r - center) / s.factor(t)
		sum += weight * e * e
		weights += weight
		weight *= 0.94
	}
	return max(sum/weights, leastOmega*s.sampleVariance)
}

func average(values []float64) float64 { return kernel.Describe(values, 0).Sum / float64(len(values)) }

// size is the root mean square, or 1 for a column of zeros.
func size(values []float64) float64 {
	return cmp.Or(math.Sqrt(kernel.Dot(values, values)/float64(len(values))), 1)
}
