package valueatrisk

import (
	"context"
	"slices"
	"strings"
)

// Method is a way to get from a model to the distribution of losses.
type Method string

// The methods. Parametric and CornishFisher hold for one period only: a sum of returns does not
// follow the one-period law.
const (
	// Parametric takes the quantile and tail mean of the fitted distribution.
	Parametric Method = "parametric"
	// MonteCarlo simulates the model with innovations from the fitted distribution.
	MonteCarlo Method = "monte_carlo"
	// FilteredHistorical takes the standardized residuals as the innovations: each of them once
	// for one period, and resampled along simulated paths for more.
	FilteredHistorical Method = "filtered_historical"
	// Historical takes the past returns as they were, and uses no model.
	Historical Method = "historical"
	// EVT fits a generalized Pareto tail to the standardized residuals (McNeil and Frey, 2000).
	// Beyond one period it simulates, with both tails fitted.
	EVT Method = "evt"
	// CornishFisher corrects the normal quantile for the standardized residuals' skewness and kurtosis.
	CornishFisher Method = "cornish_fisher"
)

// method is what a Method needs.
type method struct {
	name      Method
	onePeriod bool
	sample    bool
	// simulatesFrom is the shortest horizon that it simulates, or 0 if it never does.
	simulatesFrom        int
	modelFree, empirical bool
}

var methods = []method{
	{name: Parametric, onePeriod: true},
	{name: MonteCarlo, simulatesFrom: 1},
	{name: FilteredHistorical, empirical: true, sample: true, simulatesFrom: 2},
	{name: Historical, empirical: true, modelFree: true, sample: true},
	{name: EVT, sample: true, simulatesFrom: 2},
	{name: CornishFisher, onePeriod: true, sample: true},
}

func (j *job) run(ctx context.Context) error {
	switch j.Method {
	case MonteCarlo:
		return j.monteCarlo(ctx)
	case FilteredHistorical:
		return j.filteredHistorical(ctx)
	case Historical:
		return j.historical(ctx)
	case EVT:
		return j.extremeValue(ctx)
	case CornishFisher:
		return j.cornishFisher(ctx)
	default:
		return j.parametric(ctx)
	}
}

// lookup returns the zero method for an unknown name.
func lookup(name Method) method {
	if i := slices.IndexFunc(methods, func(m method) bool { return m.name == name }); i >= 0 {
		return methods[i]
	}
	return method{}
}

func (m method) simulates(steps int) bool { return m.simulatesFrom > 0 && steps >= m.simulatesFrom }

// methodsThat lists methods for a message, as "a, b or c".
func methodsThat(qualify func(method) bool) string {
	var names []string
	for _, m := range methods {
		if qualify(m) {
			names = append(names, string(m.name))
		}
	}
	last := len(names) - 1
	if last == 0 {
		return names[0]
	}
	return strings.Join(names[:last], ", ") + " or " + names[last]
}

// Methods returns every Method, in the order in which help texts list them.
func Methods() []Method {
	names := make([]Method, len(methods))
	for i, m := range methods {
		names[i] = m.name
	}
	return names
}

// OnePeriod says whether the method covers more than one period only with SqrtTime.
func (m Method) OnePeriod() bool { return lookup(m).onePeriod }

// NeedsModel says whether the method takes a fitted model. The default method, which is empty, does.
func (m Method) NeedsModel() bool { return !lookup(m).modelFree }

// Simulates says whether the method draws paths to cover so many periods, which under SqrtTime is 1.
func (m Method) Simulates(periods int) bool { return lookup(m).simulates(periods) }

// Empirical says whether the method sees no further into the tail than its sample does, whose days it ranks
// or resamples. A window must then hold at least one day beyond the VaR.
func (m Method) Empirical() bool { return lookup(m).empirical }
