package volatility

import (
	"fmt"
	"slices"
	"strings"

	"github.com/riskd/riskd/pkg/fault"
)

// regressors are the columns that a spec names, in its order.
type regressors struct {
	mean, variance  [][]float64
	realized, clock []float64
	// factors are those of the time-of-day pattern, or nil.
	factors []float64
}

// setFactors sets those of a pattern, which may be nil. The path is that of the regressors.
func (x *regressors) setFactors(p *Pattern, path fault.Path, s Seasonality) (err error) {
	if p != nil {
		x.factors, err = p.factors(member(path, s.Clock), x.clock)
	}
	return err
}

// factor returns what the time of day multiplies the deviation of day t by.
func (x *regressors) factor(t int) float64 {
	if x.factors == nil {
		return 1
	}
	return x.factors[t]
}

// flatten returns the first residuals without their time-of-day pattern.
func (x *regressors) flatten(residuals []float64) []float64 {
	if x.factors == nil {
		return residuals
	}
	flat := make([]float64, len(residuals))
	for t, e := range residuals {
		flat[t] = e / x.factors[t]
	}
	return flat
}

// selectRegressors finds the spec's columns among those given, each with exactly so many rows. Of
// future days, it needs only those of the mean and the variance.
func (l *layout) selectRegressors(path fault.Path, given []Regressor, rows int, future bool) (regressors, error) {
	x := regressors{
		mean:     make([][]float64, len(l.Mean.Regressors)),
		variance: make([][]float64, len(l.Volatility.Regressors)),
	}
	for i, column := range given {
		own := member(path, column.Name)
		switch {
		case !slices.Contains(l.columns, column.Name):
			return x, errUnusedRegressor(own)
		case hasColumn(given[:i], column.Name):
			return x, fault.ErrorAt(fault.InvalidValue, own, "is given twice")
		case len(column.Values) != rows:
			return x, fault.ErrorAt(fault.InvalidValue, own,
				"has %d values where %d are needed", len(column.Values), rows)
		}
		if err := l.assignColumn(&x, own, column); err != nil {
			return x, err
		}
	}
	var missing []string
	for _, name := range l.columns {
		needed := !future || slices.Contains(l.Mean.Regressors, name) || slices.Contains(l.Volatility.Regressors, name)
		if needed && !hasColumn(given, name) {
			missing = append(missing, fmt.Sprintf("%q%s", name, l.roleOf(name)))
		}
	}
	if len(missing) > 0 {
		return x, fault.ErrorAt(fault.InvalidValue, path, "the model needs %d values of the regressor %s",
			rows, strings.Join(missing, ", and of "))
	}
	return x, nil
}

func hasColumn(columns []Regressor, name string) bool {
	return slices.ContainsFunc(columns, func(r Regressor) bool { return r.Name == name })
}

// assignColumn checks a column, and gives it each of its places in x.
func (l *layout) assignColumn(x *regressors, path fault.Path, column Regressor) error {
	err := checkValues(path, column.Values)
	refuseBelow := func(least float64, reason string) {
		t := slices.IndexFunc(column.Values, func(v float64) bool { return v < least })
		if t >= 0 && err == nil {
			err = fault.ErrorAt(fault.InvalidValue, path.Entry(t), "%s", reason)
		}
	}
	if k := slices.Index(l.Mean.Regressors, column.Name); k >= 0 {
		x.mean[k] = column.Values
	}
	if k := slices.Index(l.Volatility.Regressors, column.Name); k >= 0 {
		x.variance[k] = column.Values
		if l.group(varianceRegressorGroup)[k].lower == 0 {
			refuseBelow(0, "a negative regressor could make the variance negative: square it, or use egarch")
		}
	}
	if column.Name == l.Volatility.Realized {
		x.realized = column.Values
		refuseBelow(leastDeviation*leastDeviation, "a realized variance must be above 0: "+
			"leave out a day without trading, and send variances, not their logarithms")
	}
	if column.Name == l.Seasonality.Clock {
		x.clock = column.Values
		refuseBelow(0, "minutes since the session opened cannot be negative")
	}
	return err
}

// roleOf explains a column that is no ordinary regressor, for a message.
func (l *layout) roleOf(column string) string {
	switch column {
	case l.Volatility.Realized:
		return ": each day's realized variance, which intraday prices give"
	case l.Seasonality.Clock:
		return ": each return's time of day, which intraday timestamps give"
	}
	return ""
}

// futureRegressors is selectRegressors for the steps after a model's last observation.
func (l *layout) futureRegressors(m *Model, given []Regressor, steps int) (regressors, error) {
	x, err := l.selectRegressors(futureRegressorsPath, given, steps, true)
	if err != nil {
		return x, err
	}
	if m.Pattern != nil && x.clock == nil {
		x.clock = m.Pattern.following(m.State.Clock, steps)
	}
	err = x.setFactors(m.Pattern, futureRegressorsPath, l.Seasonality)
	return x, err
}

func errUnusedRegressor(path fault.Path) error {
	return fault.ErrorAt(fault.UnusedOption, path,
		"no model uses it: name it in spec.mean.regressors or spec.volatility.regressors, or leave it out")
}
