package covariance

import (
	"cmp"
	"time"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/base/sizes"
	"github.com/riskd/riskd/pkg/volatility"
)

// The estimates here are for schedulers. Times are those of one core, to within a few times. Memory is
// estimated from above, with factors that are set from measured peaks.

// Cost guesses the time of a fit without standard errors.
func (s Spec) Cost(assets []string, observations int) time.Duration {
	first, err := newFirstStep(s, assets, observations)
	if err != nil {
		return 0
	}
	js := first.joint
	n := float64(js.n)
	k := float64(js.estimates())
	daily := cmp.Or(js.nanosPerDay, (15+6*k)*(100+3*n*n+n*n*n/10)) + n*n/3
	if js.n <= MaxFactored {
		daily += n * n * n / 30
	}
	total := daily * float64(observations)
	if js.Target == Shrinkage {
		total += 2 * n * n * n
	}
	for _, spec := range first.specs {
		total += float64(spec.Cost(observations))
	}
	return time.Duration(min(total, 1e18))
}

// FilterCost guesses the time of a pass over the model's own data. The first margin stands for all.
func (m *Model) FilterCost() time.Duration {
	n := len(m.Margins)
	if n == 0 {
		return 0
	}
	daily := 300 + n*n*(3+min(n, MaxFactored)/30) // nanoseconds, for the recursion and its factor
	return time.Duration(n)*m.Margins[0].FilterCost() + time.Duration(m.Observations*daily)
}

// ForecastCost guesses the time of Forecast.
func (m *Model) ForecastCost(options ForecastOptions) time.Duration {
	const perMargin = 3 * time.Microsecond
	margins := m.marginsOf(options.Assets)
	cost := time.Duration(options.Horizon * (len(m.State) + 10*len(margins)*len(margins)))
	for _, margin := range margins {
		cost += perMargin + margin.Spec.ForecastCost(options.ofMargin(margin))
	}
	return cost
}

// ForecastMemory estimates the memory of Forecast, apart from its result. Its Part is one margin's paths.
func (m *Model) ForecastMemory(options ForecastOptions) volatility.Memory {
	const perStateNumber = 48
	memory := volatility.Memory{Shared: sizes.Product(perStateNumber, len(m.State))}
	for _, margin := range m.marginsOf(options.Assets) {
		memory.Part = max(memory.Part, margin.Spec.ForecastMemory(options.ofMargin(margin)).Shared)
	}
	return memory
}

// marginsOf returns those of the named assets, or all if the names are none or not valid.
func (m *Model) marginsOf(assets []string) []*volatility.Model {
	places, err := m.locate(assets)
	if err != nil {
		return m.Margins
	}
	return lists.Pick(m.Margins, places)
}

// FitMemory estimates the memory of Fit. Its Part is the fit of one margin, or one worker's matrices.
func (s Spec) FitMemory(assets, observations int) volatility.Memory {
	const perValue, perEntry, perFactoredEntry, forErrors = 40, 64, 1 << 10, 8 << 20
	var factored int64
	if assets <= MaxFactored {
		factored = sizes.Product(perFactoredEntry, assets, assets)
	}
	part := max(factored, s.Spec.FitMemory(observations).Shared)
	for _, own := range s.Margins {
		part = max(part, own.FitMemory(observations).Shared)
	}
	daily := sizes.Product(s.Covariance.family().dailyBytes, assets, assets, observations)
	shared := sizes.Product(perValue, assets, observations) + sizes.Product(perEntry, assets, assets) + forErrors
	return volatility.Memory{Shared: shared + factored + daily, Part: part}
}

// FilterMemory estimates the memory of Filter, or of Advance over so many days.
func (s Spec) FilterMemory(assets, observations int) volatility.Memory {
	const perEntry = 48
	margin := int(s.Spec.FilterMemory(observations).Shared)
	return volatility.Memory{Shared: sizes.Product(assets, margin) + sizes.Product(perEntry, assets, assets)}
}

// SimulateMemory estimates the memory of Simulate. Its Part is one block of paths.
func (s Spec) SimulateMemory(assets, horizon int) volatility.Memory {
	const perEntry, mostForMatrices = 32, 32 << 20
	part := sizes.Product(assets, int(s.Spec.SimulateMemory(horizon).Part))
	if assets <= MaxFactored { // each path may have a matrix of its own
		part += min(sizes.Product(8, volatility.BlockPaths, assets, assets), mostForMatrices)
	}
	return volatility.Memory{Shared: sizes.Product(perEntry, assets, assets), Part: part}
}
