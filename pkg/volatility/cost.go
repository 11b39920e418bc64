package volatility

import (
	"cmp"
	"time"

	"github.com/riskd/riskd/internal/base/sizes"
)

// modelSize is what a family states of itself, so that its cost and its memory can be estimated. The
// zero value is that of a recursion in the lags that the orders count.
type modelSize struct {
	params  int // that the orders do not count, where they can be many
	lags    int // of a long memory
	regimes int // each of which runs a filter of its own
}

// size takes a spec with its defaults filled in.
func (s *Spec) size() modelSize {
	if size := s.Volatility.Type.family().size; size != nil {
		return size(s.Volatility)
	}
	return modelSize{}
}

// Cost guesses the time that a fit takes on one core, to within a few times, for schedulers.
func (s Spec) Cost(observations int) time.Duration {
	l, err := layoutOf(s)
	if err != nil {
		return 0
	}
	// A short sample has a flatter likelihood, and so needs more starts and steps.
	return time.Duration(observations+1500) * time.Duration(l.nanosecondsPerDay())
}

// nanosecondsPerDay is the time that each observation adds to a fit.
func (l *layout) nanosecondsPerDay() int {
	k := l.estimates(muGroup, shapeGroup)
	size := l.size()
	searches := len(l.stages) + 3*l.Mean.MA
	_, _, hasKernel := l.firstOrderKernel()
	manyStarts := l.stateLags() > 1 && l.Volatility.Garch > 0 || l.sizes[deltaGroup]+l.sizes[ownGroup] > 0
	switch {
	case l.fusable():
		return 10 * k
	case size.regimes > 0:
		return 80 * k * k * size.regimes * len(l.stages)
	case size.lags > 0:
		return (40*k*k + 4*size.lags) * searches
	case hasKernel:
		return 400
	case manyStarts:
		return (150 + 40*k*k) * searches
	}
	return (50 + 12*k*k) * searches
}

// FilterCost guesses the time of a pass over the model's own data, with a quantile for each day.
func (m *Model) FilterCost() time.Duration {
	const perReturn, perTerm = 20 * time.Nanosecond, 5 * time.Nanosecond
	const perRegime = 2 * time.Microsecond // The quantiles of a mixture are searched for.
	spec := m.Spec.withDefaults()
	terms := len(m.Params) + len(m.State.Memory)/50
	perDay := perReturn + perTerm*time.Duration(terms) + perRegime*time.Duration(spec.size().regimes)
	return time.Duration(m.Observations) * perDay
}

// ForecastCost guesses the time of a forecast on one core. It takes for simulated any that might be.
func (s Spec) ForecastCost(options ForecastOptions) time.Duration {
	const perStep, perPathStep = 300 * time.Nanosecond, 50 * time.Nanosecond
	steps := options.Horizon
	cost := time.Duration(steps) * perStep
	if s.Mean.Type == ARMA || s.meanLags() > 0 {
		cost += time.Duration(steps * steps / 10) // Each cumulative variance weighs all steps before it.
	}
	if !s.HasExactForecast() && steps > 1 || len(options.Bands) > 0 {
		cost += time.Duration(steps*cmp.Or(options.Paths, usualPaths)) * perPathStep
	}
	return cost
}

// Memory estimates the live memory of a computation from above, in bytes, apart from its input. The
// factors behind it are set from measured peaks.
type Memory struct {
	// Shared is needed once, and Part by each item that a Runner runs at the same time.
	Shared, Part int64
}

// FitMemory estimates the memory of Fit.
func (s Spec) FitMemory(observations int) Memory {
	const perFusedRow, perRow, perRowAndParam = 80, 240, 16
	const blockRows, perBlockRowAndParam = 4096, 256
	s = s.withDefaults()
	if s.fusable() { // keeps no derivatives by day
		return Memory{Shared: sizes.Product(perFusedRow, observations)}
	}
	v, size := s.Volatility, s.size()
	params := 6 + s.Mean.AR + s.Mean.MA + v.Arch + v.Asym + v.Garch + size.params +
		len(s.Columns()) + 2*s.Seasonality.Harmonics
	filters := max(size.regimes, 1)
	return Memory{Shared: sizes.Product(filters, observations, perRow+perRowAndParam*params) +
		sizes.Product(filters, perBlockRowAndParam, min(observations, blockRows), params)}
}

// FilterMemory estimates the memory of Filter.
func (s Spec) FilterMemory(observations int) Memory {
	const perValue = 64
	s = s.withDefaults()
	return Memory{Shared: sizes.Product(perValue, observations, 1+s.size().regimes)}
}

// SimulateMemory estimates the memory of Simulate. Its Part is one block of paths.
func (s Spec) SimulateMemory(horizon int) Memory {
	return Memory{Part: sizes.Product(8, BlockPaths, s.numbersPerPath(horizon))}
}

// ForecastMemory estimates the memory of the paths of Forecast, which all move on together.
func (s Spec) ForecastMemory(options ForecastOptions) Memory {
	const perNumber, mostHeld = 9, 600 << 20 // Past that, maxPathMemory refuses.
	if s.HasExactForecast() && len(options.Bands) == 0 {
		return Memory{}
	}
	held := sizes.Product(perNumber, options.paths(), 4+s.numbersPerPath(options.Horizon))
	return Memory{Shared: min(held, mostHeld)}
}

// numbersPerPath bounds the numbers that one simulated path remembers.
func (s Spec) numbersPerPath(horizon int) int {
	s = s.withDefaults()
	size := s.size()
	return 8 + s.stateLags() + s.meanLags() + 2*size.regimes + min(size.lags, max(horizon, 22))
}
