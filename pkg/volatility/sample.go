package volatility

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/kernel"
	"github.com/riskd/riskd/pkg/fault"
)

// Data is a series of returns, oldest first, with the regressors that the spec names.
type Data struct {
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

// regressors are the columns of the mean and of the variance, in the spec's order.
type regressors struct{ mean, variance [][]float64 }

// sample is checked Data with its moments.
type sample struct {
	returns []float64
	regressors
	summary                  kernel.Summary
	average                  float64
	sampleVariance, sampleSD float64 // with divisor T − 1
}

func newSample(f *form, data Data) (*sample, error) {
	n := len(data.Returns)
	// Five observations a parameter is the least from which an estimate means anything.
	if least := max(5*f.estimates(muGroup, shapeGroup), 2) + f.lags(); n < least {
		return nil, fault.Errorf(fault.TooFewObservations, "data.returns",
			"this model needs a minimum of %d returns, and there are %d", least, n)
	}
	summary, x, err := f.checkData(data)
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
	}
	return s, nil
}

func summarized(returns []float64, x regressors, summary kernel.Summary) *sample {
	n := float64(len(returns))
	shift := summary.Sum / n
	variance := (summary.Squares - summary.Sum*shift) / (n - 1)
	return &sample{returns, x, summary, returns[0] + shift, variance, math.Sqrt(variance)}
}

// summarize takes its sums about the first return, so that a large mean costs no digits.
func summarize(returns []float64) kernel.Summary { return kernel.Describe(returns, returns[0]) }

// checkData checks each value of data, which must not be empty.
func (f *form) checkData(data Data) (kernel.Summary, regressors, error) {
	if len(data.Returns) > MaxObservations {
		return kernel.Summary{}, regressors{}, fault.Errorf(fault.LimitExceeded, "data.returns",
			"%d returns are above the limit of %d", len(data.Returns), MaxObservations)
	}
	summary := summarize(data.Returns)
	if !isFinite(summary.Squares) || max(summary.Max, -summary.Min) > largestValue {
		return summary, regressors{}, checkValues("data.returns", data.Returns)
	}
	x, err := f.pickRegressors("data.regressors", data.Regressors, len(data.Returns))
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

// pickRegressors finds the spec's regressors among those given, each with exactly so many rows.
func (f *form) pickRegressors(field string, given []Regressor, rows int) (regressors, error) {
	x := regressors{make([][]float64, len(f.Mean.Regressors)), make([][]float64, len(f.Variance.Regressors))}
	for i, column := range given {
		inMean, inVariance := slices.Index(f.Mean.Regressors, column.Name), slices.Index(f.Variance.Regressors, column.Name)
		if inMean < 0 && inVariance < 0 {
			return x, errUnusedRegressor(field, column)
		}
		field := member(field, column.Name)
		switch {
		case slices.ContainsFunc(given[:i], func(r Regressor) bool { return r.Name == column.Name }):
			return x, fault.Errorf(fault.InvalidValue, field, "is given twice")
		case len(column.Values) != rows:
			return x, fault.Errorf(fault.InvalidValue, field, "has %d values where %d are needed", len(column.Values), rows)
		}
		if err := checkValues(field, column.Values); err != nil {
			return x, err
		}
		if inMean >= 0 {
			x.mean[inMean] = column.Values
		}
		if inVariance < 0 {
			continue
		}
		x.variance[inVariance] = column.Values
		t := slices.IndexFunc(column.Values, func(v float64) bool { return v < 0 })
		if t >= 0 && f.group(varianceRegressorGroup)[inVariance].lower == 0 {
			return x, fault.Errorf(fault.InvalidValue, fmt.Sprintf("%s[%d]", field, t),
				"a negative regressor could make the variance negative: square it, or use egarch")
		}
	}
	return x, cmp.Or(checkPresent(field, f.Mean.Regressors, x.mean, rows), checkPresent(field, f.Variance.Regressors, x.variance, rows))
}

func errUnusedRegressor(field string, column Regressor) error {
	return fault.Errorf(fault.UnusedOption, member(field, column.Name),
		"no model uses it: name it in spec.mean.regressors or spec.volatility.regressors, or leave it out")
}

// member returns the path of a field that the caller named, cut to a sane length.
func member(field, name string) string { return fmt.Sprintf("%s.%.120s", field, name) }

func checkPresent(field string, names []string, columns [][]float64, rows int) error {
	for k, column := range columns {
		if column == nil {
			return fault.Errorf(fault.InvalidValue, field, "the model needs %d values of the regressor %q", rows, names[k])
		}
	}
	return nil
}

// backcast is the mean of the first 75 squared demeaned returns, with weights that fall by 0.94.
func (s *sample) backcast(f *form) float64 {
	center := s.average
	if f.Mean.Type == ZeroMean {
		center = 0
	}
	sum, weights, weight := 0.0, 0.0, 1.0
	for _, r := range s.returns[:min(75, len(s.returns))] {
		sum += weight * (r - center) * (r - center)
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
