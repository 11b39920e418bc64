package valueatrisk

import (
	"cmp"
	"context"
	"strings"

	"github.com/riskd/riskd/internal/risk/scenario"
)

// Method is a way to get from a model to the distribution of losses.
type Method string

// The methods. Parametric and CornishFisher hold for one period only: a sum of returns does not
// follow the one-period distribution.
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

// method holds all that differs between one Method and another. Nothing else asks for a method by its name,
// except to choose the default.
type method struct {
	name Method

	// withoutModel says that it needs no model, and readsSample that it needs the sample, of which it takes a window.
	withoutModel, readsSample bool
	// usesInnovation says that it takes the distribution that was fitted with the model.
	usesInnovation bool
	// empirical says that it sees no further into the tail than the sample does.
	empirical bool
	// onePeriod says that it covers a longer horizon only by √time.
	onePeriod bool
	// simulatesFrom is the shortest horizon that it simulates, or 0 if it never does.
	simulatesFrom int
	// tailCost is the time, in nanoseconds, to fit each residual of a tail. Only a method that has one takes a
	// tail fraction. All other time and memory follow from the traits above.
	tailCost float64

	// formula returns the distribution of the standardized loss, of one series or of a portfolio, from its
	// standardized returns z (nil unless readsSample). A method that has one uses it wherever it does not simulate.
	formula func(c *calculation, ctx context.Context, z []float64) (lossDistribution, error)

	// scenarios returns the equally likely returns of one series over the plan's steps.
	scenarios func(s *series, ctx context.Context) ([]float64, error)

	// prepare, if set, checks and reads the history from which a market's scenarios come.
	prepare func(m *Market, ctx context.Context, c *calculation) error
	// tabulate returns a market's scenarios where they are not simulated.
	tabulate func(m *Market) (scenario.Set, error)
	// sampler returns the source of the innovations of a portfolio's paths, where they are.
	sampler func(v *valuation, ctx context.Context) (sampler, error)
	// ownPaths says that those depend on the portfolio, so that a Market cannot keep them for all.
	ownPaths bool
}

var methods = []*method{
	{
		name:           Parametric,
		usesInnovation: true,
		onePeriod:      true,
		formula:        (*calculation).parametric,
	},
	{
		name:           MonteCarlo,
		usesInnovation: true,
		simulatesFrom:  1,
		scenarios:      (*series).monteCarloScenarios,
		sampler:        (*valuation).monteCarloSampler,
	},
	{
		name:          FilteredHistorical,
		readsSample:   true,
		empirical:     true,
		simulatesFrom: 2,
		scenarios:     (*series).filteredScenarios,
		prepare:       (*Market).prepareFiltered,
		tabulate:      (*Market).filteredScenarios,
		sampler:       (*valuation).filteredSampler,
	},
	{
		name:         Historical,
		withoutModel: true,
		readsSample:  true,
		empirical:    true,
		scenarios:    (*series).historicalScenarios,
		prepare:      (*Market).prepareHistorical,
		tabulate:     (*Market).historicalScenarios,
	},
	{
		name:          EVT,
		readsSample:   true,
		simulatesFrom: 2,
		tailCost:      2e3,
		formula:       (*calculation).extremeValue,
		scenarios:     (*series).extremeValueScenarios,
		prepare:       (*Market).decorrelate,
		sampler:       (*valuation).extremeValueSampler,
		ownPaths:      true,
	},
	{
		name:        CornishFisher,
		readsSample: true,
		onePeriod:   true,
		formula:     (*calculation).cornishFisher,
	},
}

// unknownMethod stands for a name that is not in the table, until validation refuses it.
var unknownMethod = &method{}

// row returns the method's row of the table.
func (m Method) row() *method {
	for _, row := range methods {
		if row.name == m {
			return row
		}
	}
	return unknownMethod
}

// Methods returns every Method, in the order in which help texts list them.
func Methods() []Method {
	var names []Method
	for _, row := range methods {
		names = append(names, row.name)
	}
	return names
}

// OrDefault returns the method or, if it is empty, the default for so many periods, which under SqrtTime is 1.
func (m Method) OrDefault(periods int) Method {
	if periods > 1 {
		return cmp.Or(m, MonteCarlo)
	}
	return cmp.Or(m, Parametric)
}

// NeedsModel says whether the method takes a fitted model. The default method, which is empty, does.
func (m Method) NeedsModel() bool { return m.row().usesModel() }

// OnePeriod says whether the method covers more than one period only with SqrtTime.
func (m Method) OnePeriod() bool { return m.row().onePeriod }

// Simulates says whether the method draws paths to cover so many periods, which under SqrtTime is 1.
func (m Method) Simulates(periods int) bool { return m.row().simulates(periods) }

// Empirical says whether the method sees no further into the tail than its sample does, whose days it ranks
// or resamples. A window must then hold at least one day beyond the VaR.
func (m Method) Empirical() bool { return m.row().empirical }

func (m *method) usesModel() bool          { return !m.withoutModel }
func (m *method) canSimulate() bool        { return m.simulatesFrom > 0 }
func (m *method) simulates(steps int) bool { return m.canSimulate() && steps >= m.simulatesFrom }

// methodsThat lists methods for a message, as "a, b or c".
func methodsThat(qualify func(*method) bool) string {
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
