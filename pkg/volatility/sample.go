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

// The paths of the input that refusals add a position or a name to.
var (
	returnsPath            = fault.PathOf("data.returns")
	dataRegressorsPath     = fault.PathOf("data.regressors")
	futureRegressorsPath   = fault.PathOf("regressors")
	meanRegressorsPath     = fault.PathOf("spec.mean.regressors")
	varianceRegressorsPath = fault.PathOf("spec.volatility.regressors")
)

// member returns the path of a field that the caller named, cut to a sane length.
func member(path fault.Path, name string) fault.Path { return path.Member(fmt.Sprintf("%.120s", name)) }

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

// newSample checks data for a fit, and fits the time-of-day pattern if the spec has one.
func newSample(l *layout, data Data) (*sample, error) {
	n := len(data.Returns)
	// Five observations a parameter is the least from which an estimate means anything.
	least := max(5*l.estimates(muGroup, shapeGroup), 2, l.Volatility.Window) + l.lags()
	if n < least {
		return nil, fault.Errorf(fault.TooFewObservations, "data.returns",
			"this model needs a minimum of %d returns, and there are %d", least, n)
	}
	summary, x, err := l.checkData(data, nil)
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
	case s.clock == nil:
		return s, nil
	}
	s.pattern, err = fitPattern(l.Seasonality, s.returns, s.clock, s.center(l.Mean.Type))
	if err != nil {
		return nil, err
	}
	err = s.setFactors(s.pattern, dataRegressorsPath, l.Seasonality)
	return s, err
}

// summarized returns the sample of checked returns, given what summarize makes of them.
func summarized(returns []float64, x regressors, summary kernel.Summary) *sample {
	n := float64(len(returns))
	shift := summary.Sum / n
	variance := (summary.Squares - summary.Sum*shift) / (n - 1)
	return &sample{
		returns:        returns,
		regressors:     x,
		summary:        summary,
		average:        returns[0] + shift,
		sampleVariance: variance,
		sampleSD:       math.Sqrt(variance),
	}
}

// summarize takes its sums about the first return, so that a large mean costs no digits.
func summarize(returns []float64) kernel.Summary { return kernel.Describe(returns, returns[0]) }

// checkData checks each value of data, which must not be empty. The pattern may be nil.
func (l *layout) checkData(data Data, pattern *Pattern) (kernel.Summary, regressors, error) {
	if len(data.Returns) > MaxObservations {
		return kernel.Summary{}, regressors{}, fault.Errorf(fault.LimitExceeded, "data.returns",
			"%d returns are above the limit of %d", len(data.Returns), MaxObservations)
	}
	summary := summarize(data.Returns)
	if !num.IsFinite(summary.Squares) || max(summary.Max, -summary.Min) > largestValue {
		return summary, regressors{}, checkValues(returnsPath, data.Returns)
	}
	x, err := l.selectRegressors(dataRegressorsPath, data.Regressors, len(data.Returns), false)
	if err == nil {
		err = x.setFactors(pattern, dataRegressorsPath, l.Seasonality)
	}
	return summary, x, err
}

// checkValues refuses the first value that is not finite, or too large.
func checkValues(path fault.Path, values []float64) error {
	i := slices.IndexFunc(values, func(v float64) bool { return !(math.Abs(v) <= largestValue) })
	if i < 0 {
		return nil
	}
	return fault.ErrorAt(fault.InvalidValue, path.Entry(i),
		"%v is not a finite number within ±%g", values[i], largestValue)
}

// center stands for the mean before it is estimated.
func (s *sample) center(mean MeanType) float64 {
	if mean == ZeroMean {
		return 0
	}
	return s.average
}

// backcast is the mean of the first 75 squared demeaned returns, with weights that fall by 0.94.
func (s *sample) backcast(mean MeanType) float64 {
	center := s.center(mean)
	var sum, weights float64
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

// rootMeanSquare gives the size of a column, or 1 for one of zeros.
func rootMeanSquare(values []float64) float64 {
	return cmp.Or(math.Sqrt(kernel.Dot(values, values)/float64(len(values))), 1)
}
