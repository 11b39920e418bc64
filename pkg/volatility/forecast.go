package volatility

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/base/parallel"
	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/order"
	"github.com/riskd/riskd/pkg/fault"
)

// MaxBands bounds ForecastOptions.Bands.
const MaxBands = 20

// maxPathMemory bounds the numbers that the paths of a forecast hold at once.
const maxPathMemory = 64_000_000

// ForecastOptions say what to forecast.
type ForecastOptions struct {
	// Horizon counts the steps, in periods of the data. It must be 1 or more.
	Horizon int
	// Regressors hold the values to come of the spec's regressors.
	Regressors []Regressor
	// Bands are the probabilities of the quantiles to simulate. If the moments themselves must be
	// simulated, they default to 0.05 and 0.95.
	Bands []float64
	// Paths and Seed serve any simulation. Paths defaults to 20,000, and less beyond 500 steps.
	Paths  int
	Seed   uint64
	Runner Runner
}

// usualPaths is the default of ForecastOptions.Paths at short horizons.
const usualPaths = 20_000

// paths returns Paths or its default.
func (o ForecastOptions) paths() int {
	const usualPathSteps = 10_000_000
	return cmp.Or(o.Paths, min(usualPaths, usualPathSteps/max(o.Horizon, 1)))
}

// HasExactForecast reports whether formulas give the moments of every step, whatever the parameters are.
// Where it is false, Forecast may simulate them.
func (s Spec) HasExactForecast() bool {
	return cmp.Or(s.Volatility.Type, GARCH).family().exactForecast && s.Mean.InMean == ""
}

// ForecastMethod says how a forecast's moments were found.
type ForecastMethod string

// The methods. The first step is exact under each.
const (
	Exact     ForecastMethod = "exact"
	Simulated ForecastMethod = "simulated"
	// SimulatedMedian gives median variances, because their means are infinite.
	SimulatedMedian ForecastMethod = "simulated_median"
)

// Forecast holds the steps after the model's last observation.
type Forecast struct {
	Method ForecastMethod
	Steps  []Step
	// Paths is 0 if nothing was simulated.
	Paths    int
	Warnings []fault.Warning
}

// Step is the forecast for one period.
type Step struct {
	// Mean is the expected return, and Variance the expected h.
	Mean, Variance float64
	// CumulativeMean and CumulativeVariance are those of the sum of the returns up to this step.
	CumulativeMean, CumulativeVariance float64
	// Bands are in the order of ForecastOptions.Bands.
	Bands []Band
}

// Band holds simulated quantiles at one probability.
type Band struct {
	// Probability, between 0 and 1, is that of a value at or below the quantile.
	Probability float64
	// Return and Variance are the step's own, and CumulativeReturn is the sum up to it.
	Return, CumulativeReturn, Variance float64
}

// Forecast is exact where a formula exists, and simulated elsewhere.
func (m *Model) Forecast(ctx context.Context, options ForecastOptions) (*Forecast, error) {
	o, err := m.origin(options.Horizon, MaxHorizon, options.Regressors)
	if err != nil {
		return nil, err
	}
	if err := checkBands(options.Bands); err != nil {
		return nil, err
	}
	variances, how := o.expectedVariances()
	// A premium makes the later means depend on the path of the variance.
	pathDependent := o.horizon > 1 && o.Mean.InMean != ""
	f := &Forecast{Method: Exact}
	switch {
	case how == infinite:
		f.Method = SimulatedMedian
		f.Warnings = []fault.Warning{fault.Warnf(MedianVariance,
			"with tails as heavy as these, the expected variance of %s is infinite beyond one step. Each later "+
				"variance is the median, and the cumulative ones are built from those", o.Volatility.Type)}
	case how == unknown || pathDependent:
		f.Method = Simulated
	}
	var simulated []Step
	if f.Method != Exact || len(options.Bands) > 0 {
		f.Paths = options.paths()
		simulated, err = m.simulateSteps(ctx, options, f.Method)
		if err != nil {
			return nil, err
		}
	}
	for i := len(variances); i < o.horizon; i++ {
		variances = append(variances, simulated[i].Variance)
	}
	f.Steps = o.steps(variances)
	for i := range f.Steps {
		step := &f.Steps[i]
		if i > 0 && f.Method == Simulated && pathDependent {
			step.Mean = simulated[i].Mean
			step.CumulativeMean = simulated[i].CumulativeMean
			step.CumulativeVariance = simulated[i].CumulativeVariance
		}
		step.Bands = at(simulated, i).Bands
		if !num.IsFinite(step.CumulativeMean + step.CumulativeVariance) {
			return nil, errOverflow(i)
		}
	}
	return f, nil
}

// expectedVariances returns E[h], with the time-of-day pattern, of the steps that have a formula: all
// of them if they are exact, and otherwise the first alone.
func (o *origin) expectedVariances() (variances []float64, how exactness) {
	if o.horizon > 1 {
		variances, how = o.dynamics.variances(o)
	}
	if o.horizon == 1 || how != exact {
		_, omega := o.intercepts(&o.future, 0)
		variances = append(make([]float64, 0, o.horizon), o.link.variance(omega+o.state[0]))
	}
	for i := range variances {
		variances[i] *= o.future.factor(i) * o.future.factor(i)
	}
	return variances, how
}

// checkBands refuses too many, and one that is no probability.
func checkBands(bands []float64) error {
	if len(bands) > MaxBands {
		return fault.Errorf(fault.LimitExceeded, "bands", "%d bands are above the limit of %d", len(bands), MaxBands)
	}
	for i, p := range bands {
		if !(p > 0 && p < 1) {
			return fault.ErrorAt(fault.InvalidValue, fault.PathOf("bands").Entry(i),
				"%v is not a probability such as 0.05", p)
		}
	}
	return nil
}

// simulateSteps returns the steps as the paths give them. It moves all paths on together, since
// quantiles need a whole step at once.
func (m *Model) simulateSteps(ctx context.Context, options ForecastOptions, method ForecastMethod) ([]Step, error) {
	const leastPaths = 100
	paths := options.paths()
	if paths < leastPaths {
		return nil, fault.Errorf(fault.InvalidValue, "paths", "a forecast needs %d or more", leastPaths)
	}
	s, err := m.newSimulation(SimulateOptions{
		Horizon:    options.Horizon,
		Paths:      paths,
		Seed:       options.Seed,
		Regressors: options.Regressors,
	})
	if err != nil {
		return nil, err
	}
	size := s.dynamics.size(s.horizon)
	if paths > maxPathMemory/size {
		return nil, fault.Errorf(fault.LimitExceeded, "paths",
			"%d paths that each remember %d lags are above the limit of %d", paths, size, maxPathMemory)
	}
	bands := options.Bands
	if len(bands) == 0 {
		bands = []float64{0.05, 0.95}
	}
	all := lists.Cut(make([]float64, 4*paths), paths)
	returns, variances := all[0], all[1] // of one step
	sums, sumsCopy := all[2], all[3]     // A quantile reorders its values, and the sums must keep their paths.
	blocks := make([]*pathBlock, s.blocks())
	advance := func(ctx context.Context, k int) error {
		if blocks[k] == nil {
			blocks[k] = s.newBlock(k)
		}
		b := blocks[k]
		err := b.advance(ctx)
		copy(returns[b.FirstPath:], b.Returns)
		copy(variances[b.FirstPath:], b.Variances)
		return err
	}
	steps := make([]Step, s.horizon)
	pending := slices.Clone(s.mean)
	cumulativeMean := 0.0
	for i := range steps {
		if err := parallel.Each(ctx, options.Runner, len(blocks), advance); err != nil {
			return nil, err
		}
		// The shocks have mean 0, so only the premium in the mean needs the paths.
		premium := 0.0
		for path, r := range returns {
			sums[path] += r
			premium += s.premium(math.Sqrt(variances[path]))
		}
		mu, _ := s.intercepts(&s.future, i)
		mean := mu + pending[0] + premium/float64(paths)
		cumulativeMean += mean
		s.rememberMean(pending, mean, 0)
		step := Step{
			Mean:               mean,
			Variance:           average(variances),
			CumulativeMean:     cumulativeMean,
			CumulativeVariance: stat.Variance(sums, nil),
		}
		if method == SimulatedMedian {
			step.Variance = order.Quantile(variances, 0.5)
		}
		copy(sumsCopy, sums)
		for _, p := range bands {
			step.Bands = append(step.Bands, Band{
				Probability:      p,
				Return:           order.Quantile(returns, p),
				CumulativeReturn: order.Quantile(sumsCopy, p),
				Variance:         order.Quantile(variances, p),
			})
		}
		steps[i] = step
	}
	return steps, nil
}
