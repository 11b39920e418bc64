package volatility

import (
	"cmp"
	"context"
	"fmt"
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
	o, err := m.outlook(options.Horizon, MaxHorizon, options.Regressors)
	if err = cmp.Or(err, checkBands(options.Bands)); err != nil {
		return nil, err
	}
	_, omega := o.intercepts(&o.future, 0)
	first := o.link.variance(omega + o.state[0])
	variances := []float64{first}
	how := exact
	if o.horizon > 1 {
		variances, how = o.dynamics.variances(o)
	}
	f := &Forecast{Method: Exact}
	switch {
	case how == infinite:
		f.Method = SimulatedMedian
		f.Warnings = append(f.Warnings,
			fault.Warnf(MedianVariance, "with tails as heavy as these, the expected variance of "+
				"egarch is infinite beyond one step. Each later variance is the median, "+
				"and the cumulative ones are built from those"))
	case how == unknown || o.horizon > 1 && o.Mean.InMean != "":
		f.Method = Simulated
	}
	for i := range variances {
		variances[i] *= o.future.factor(i) * o.future.factor(i)
	}
	first *= o.future.factor(0) * o.future.factor(0)
	var simulated []Step
	if f.Method != Exact || len(options.Bands) > 0 {
		if simulated, err = m.simulateSteps(ctx, options, f); err != nil {
			return nil, err
		}
	}
	if how != exact {
		variances = make([]float64, o.horizon)
		for i, step := range simulated {
			variances[i] = step.Variance
		}
		variances[0] = first
	}
	f.Steps = o.steps(variances)
	for i := range f.Steps {
		step := &f.Steps[i]
		if i > 0 && f.Method == Simulated && o.Mean.InMean != "" {
			step.Mean, step.CumulativeMean = simulated[i].Mean, simulated[i].CumulativeMean
			step.CumulativeVariance = simulated[i].CumulativeVariance
		}
		step.Bands = at(simulated, i).Bands
		if !num.IsFinite(step.CumulativeMean + step.CumulativeVariance) {
			return nil, errOverflow(i)
		}
	}
	return f, nil
}

func checkBands(bands []float64) error {
	if len(bands) > MaxBands {
		return fault.Errorf(fault.LimitExceeded, "bands", "%d bands are above the limit of %d", len(bands), MaxBands)
	}
	if i := slices.IndexFunc(bands, func(p float64) bool { return !(p > 0 && p < 1) }); i >= 0 {
		return fault.Errorf(fault.InvalidValue, fmt.Sprintf("bands[%d]", i),
			"%v is not a probability such as 0.05", bands[i])
	}
	return nil
}

// simulateSteps moves all paths on together, since quantiles need a whole step at once.
func (m *Model) simulateSteps(ctx context.Context, options ForecastOptions, f *Forecast) ([]Step, error) {
	const leastPaths = 100
	f.Paths = options.paths()
	if f.Paths < leastPaths {
		return nil, fault.Errorf(fault.InvalidValue, "paths", "a forecast needs %d or more", leastPaths)
	}
	s, err := m.newSimulation(SimulateOptions{
		Horizon:    options.Horizon,
		Paths:      f.Paths,
		Seed:       options.Seed,
		Regressors: options.Regressors,
	})
	if err != nil {
		return nil, err
	}
	if size := s.dynamics.size(s.horizon); f.Paths > maxPathMemory/size {
		return nil, fault.Errorf(fault.LimitExceeded, "paths",
			"%d paths that each remember %d lags are above the limit of %d", f.Paths, size, maxPathMemory)
	}
	bands := options.Bands
	if len(bands) == 0 {
		bands = []float64{0.05, 0.95}
	}
	blocks := make([]*block, s.blocks())
	steps := make([]Step, s.horizon)
	all := lists.Cut(make([]float64, 4*f.Paths), f.Paths)
	returns := all[0]
	variances := all[1]
	sums := all[2]
	sorted := all[3]
	pending := slices.Clone(s.mean)
	for i := range steps {
		if err := parallel.Each(ctx, options.Runner, len(blocks), func(ctx context.Context, k int) error {
			if blocks[k] == nil {
				blocks[k] = s.newBlock(k)
			}
			b := blocks[k]
			err := b.advance(ctx)
			copy(returns[b.FirstPath:], b.Returns)
			copy(variances[b.FirstPath:], b.Variances)
			return err
		}); err != nil {
			return nil, err
		}
		// The shocks have mean 0, so only the premium in the mean needs the paths.
		premium := 0.0
		for path, r := range returns {
			sums[path] += r
			premium += s.premium(link(2).deviation(variances[path]))
		}
		mu, _ := s.intercepts(&s.future, i)
		step := Step{
			Mean:               mu + pending[0] + premium/float64(f.Paths),
			Variance:           average(variances),
			CumulativeVariance: stat.Variance(sums, nil),
		}
		step.CumulativeMean = step.Mean + steps[max(i-1, 0)].CumulativeMean
		s.rememberMean(pending, step.Mean, 0)
		if f.Method == SimulatedMedian {
			step.Variance = order.Quantile(variances, 0.5)
		}
		copy(sorted, sums)
		for _, p := range bands {
			step.Bands = append(step.Bands,
				Band{p, order.Quantile(returns, p), order.Quantile(sorted, p), order.Quantile(variances, p)})
		}
		steps[i] = step
	}
	return steps, nil
}
