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

// follow sets the factors of a pattern, which may be nil.
func (x *regressors) follow(p *Pattern, field string, s Seasonality) (err error) {
	if p != nil {
		x.factors, err = p.factors(member(field, s.Clock), x.clock)
	}
	return err
}

// pickRegressors finds the spec's columns among those given, each with exactly so many rows. Of
// the days to come, it needs only those of the mean and the variance.
func (f *form) pickRegressors(field string, given []Regressor, rows int, toCome bool) (regressors, error) {
	x := regressors{
		mean:     make([][]float64, len(f.Mean.Regressors)),
		variance: make([][]float64, len(f.Volatility.Regressors)),
	}
	for i, column := range given {
		if !slices.Contains(f.columns, column.Name) {
			return x, errUnusedRegressor(field, column)
		}
		field := member(field, column.Name)
		switch {
		case slices.ContainsFunc(given[:i], func(r Regressor) bool { return r.Name == column.Name }):
			return x, fault.Errorf(fault.InvalidValue, field, "is given twice")
		case len(column.Values) != rows:
			return x, fault.Errorf(fault.InvalidValue, field,
				"has %d values where %d are needed", len(column.Values), rows)
		}
		if err := f.take(&x, field, column); err != nil {
			return x, err
		}
	}
	var missing []string
	for _, name := range f.columns {
		needed := !toCome || slices.Contains(f.Mean.Regressors, name) || slices.Contains(f.Volatility.Regressors, name)
		if needed && !slices.ContainsFunc(given, func(r Regressor) bool { return r.Name == name }) {
			missing = append(missing, fmt.Sprintf("%q%s", name, f.roleOf(name)))
		}
	}
	if len(missing) > 0 {
		return x, fault.Errorf(fault.InvalidValue, field, "the model needs %d values of the regressor %s",
			rows, strings.Join(missing, ", and of "))
	}
	return x, nil
}

func (f *form) roleOf(column string) string {
	switch column {
	case f.Volatility.Realized:
		return ": each day's realized variance, which intraday prices give"
	case f.Seasonality.Clock:
		return ": each return's time of day, which intraday timestamps give"
	}
	return ""
}

// take checks a column, and gives it each of its places in x.
func (f *form) take(x *regressors, field string, column Regressor) error {
	err := checkValues(field, column.Values)
	refuseBelow := func(least float64, reason string) {
		if t := slices.IndexFunc(column.Values, func(v float64) bool { return v < least }); t >= 0 && err == nil {
			err = fault.Errorf(fault.InvalidValue, fmt.Sprintf("%s[%d]", field, t), "%s", reason)
		}
	}
	if k := slices.Index(f.Mean.Regressors, column.Name); k >= 0 {
		x.mean[k] = column.Values
	}
	if k := slices.Index(f.Volatility.Regressors, column.Name); k >= 0 {
		x.variance[k] = column.Values
		if f.group(varianceRegressorGroup)[k].lower == 0 {
			refuseBelow(0, "a negative regressor could make the variance negative: square it, or use egarch")
		}
	}
	if column.Name == f.Volatility.Realized {
		x.realized = column.Values
		refuseBelow(leastDeviation*leastDeviation, "a realized variance must be above 0: "+
			"leave out a day without trading, and send variances, not their logarithms")
	}
	if column.Name == f.Seasonality.Clock {
		x.clock = column.Values
		refuseBelow(0, "minutes since the session opened cannot be negative")
	}
	return err
}

// pickFuture is pickRegressors for the steps after a model's last observation.
func (f *form) pickFuture(m *Model, given []Regressor, steps int) (regressors, error) {
	x, err := f.pickRegressors("regressors", given, steps, true)
	if err != nil {
		return x, err
	}
	if m.Pattern != nil && x.clock == nil {
		x.clock = m.Pattern.following(m.State.Clock, steps)
	}
	err = x.follow(m.Pattern, "regressors", f.Seasonality)
	return x, err
}

func errUnusedRegressor(field string, column Regressor) error {
	return fault.Errorf(fault.UnusedOption, member(field, column.Name),
		"no model uses it: name it in spec.mean.regressors or spec.volatility.regressors, or leave it out")
}

// member returns the path of a field that the caller named, cut to a sane length.
func member(field, name string) string { return fmt.Sprintf("%s.%.120s", field, name) }
