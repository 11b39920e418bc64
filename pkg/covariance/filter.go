package covariance

import (
	"context"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/base/parallel"
	"github.com/riskd/riskd/internal/estimate/packed"
	"github.com/riskd/riskd/internal/estimate/residuals"
	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// FilterOptions say what is wanted beside each asset's own series.
type FilterOptions struct {
	// Pairs name the assets whose covariances and correlations are wanted.
	Pairs [][2]string
	// Portfolios hold a weight for each of Model.Assets.
	Portfolios [][]float64
	// Decorrelate asks for Series.Decorrelated.
	Decorrelate bool
	Runner      volatility.Runner
}

// Series is a model's view of each day, given the days before it.
type Series struct {
	// First is the row of the data at which each series begins. Earlier rows are lags of VectorAR.
	First int
	// Assets hold the means, variances, residuals and devolatized residuals of each of Model.Assets.
	Assets []volatility.Series
	// Decorrelated holds L⁻¹·e for each asset, where H = L·L′ with the assets in Model.Order.
	Decorrelated [][]float64
	// Pairs and Portfolios are in the order of the FilterOptions.
	Pairs      []PairSeries
	Portfolios []PortfolioSeries
	Warnings   []fault.Warning
}

// PairSeries holds an entry of H, and of its correlation matrix, for each day.
type PairSeries struct{ Covariances, Correlations []float64 }

// PortfolioSeries holds w′·m and w′·H·w for each day.
type PortfolioSeries struct{ Means, Variances []float64 }

// Filter runs the model over the data that it was fitted to, which later days may follow. The
// targets come from the fitted part alone, so a later return changes no earlier day. Assets are
// found by name, and those that the model does not have are passed over.
func (m *Model) Filter(ctx context.Context, data Data, options FilterOptions) (*Series, error) {
	c, err := m.check()
	if err != nil {
		return nil, err
	}
	columns, places, err := m.columnsOf(data)
	if err != nil {
		return nil, err
	}
	s := &Series{First: m.VectorAR.lags(), Assets: make([]volatility.Series, c.n)}
	days := len(columns[0]) - s.First
	if days < max(m.Estimated, 1) {
		return nil, fault.Errorf(fault.TooFewObservations, "data.series",
			"the data must begin with the %d days that the model was fitted to, and there are %d",
			m.Estimated+s.First, days+s.First)
	}
	filter, err := c.newMatrixFilter(s, options, days)
	if err != nil {
		return nil, err
	}
	inputs := columns
	if m.VectorAR != nil {
		inputs = m.VectorAR.residuals(columns)
	}
	x := make([][]float64, c.n)
	err = parallel.Each(ctx, options.Runner, c.n, func(ctx context.Context, i int) error {
		margin := m.Margins[i]
		input := volatility.Data{Returns: inputs[i], Regressors: regressorsOf(margin.Spec, data.Regressors, s.First)}
		own, err := margin.Filter(ctx, input)
		if err != nil {
			return ofAsset(err, m.Assets[i], places[i])
		}
		if m.VectorAR != nil {
			kernel.Mix(own.Means, 1, columns[i][s.First:], -1, own.Residuals)
		}
		s.Assets[i] = *own
		x[i] = c.column(own)
		return nil
	})
	if err != nil {
		return nil, err
	}
	if options.Decorrelate {
		if err := c.decorrelate(ctx, s, residuals.FromColumns(x, m.Order, options.Runner)); err != nil {
			return nil, err
		}
	}
	if err := filter.run(ctx, x); err != nil {
		return nil, err
	}
	return s, nil
}

// decorrelate sets s.Decorrelated.
func (c *checkedModel) decorrelate(ctx context.Context, s *Series, x *residuals.Sample) error {
	s.Decorrelated = zeros(c.n, x.Days)
	r := c.startRecursion(c.theta, c.model.Targets)
	r.decorrelated = s.Decorrelated
	run := r.run
	if !c.factorable() {
		run = r.runHeld
		s.Warnings = append(s.Warnings, fault.Warnf(HeldMatrix,
			"above %d assets the residuals are decorrelated by the long-run matrix, not by each day's own",
			MaxFactored))
	}
	logLik, err := run(ctx, x)
	if err == nil && !num.IsFinite(logLik) {
		return errSingular
	}
	return err
}

// matrixFilter fills the parts of a Series that need each day's matrix: the pairs, the portfolios and, in a
// model of covariances, the assets' variances.
type matrixFilter struct {
	*checkedModel
	series *Series
	// involved are the assets that the recursion must run on. The pairs and weights count among them.
	involved []int
	pairs    [][2]int
	weights  [][]float64
}

// newMatrixFilter checks the options, and makes room in s for what they ask.
func (c *checkedModel) newMatrixFilter(s *Series, options FilterOptions, days int) (*matrixFilter, error) {
	paths := 2 * (len(options.Pairs) + len(options.Portfolios))
	if paths > MaxOutput/days {
		return nil, fault.Errorf(fault.LimitExceeded, "pairs",
			"%d paths × %d days are above the limit of %d", paths, days, MaxOutput)
	}
	f := &matrixFilter{checkedModel: c, series: s, pairs: make([][2]int, len(options.Pairs))}
	needed := make([]bool, c.n)
	for k, pair := range options.Pairs {
		for side, name := range pair {
			i := slices.Index(c.assets, name)
			if i < 0 {
				return nil, c.model.errUnknown(fault.PathOf("pairs").Entry(k).Entry(side), name)
			}
			f.pairs[k][side] = i
			needed[i] = true
		}
		s.Pairs = append(s.Pairs, PairSeries{make([]float64, days), make([]float64, days)})
	}
	for k, weights := range options.Portfolios {
		if len(weights) != c.n || firstBadValue(weights) >= 0 {
			return nil, fault.ErrorAt(fault.InvalidValue, fault.PathOf("portfolios").Entry(k),
				"needs a finite weight for each of the %d assets", c.n)
		}
		for i, weight := range weights {
			needed[i] = needed[i] || weight != 0
		}
		s.Portfolios = append(s.Portfolios, PortfolioSeries{make([]float64, days), make([]float64, days)})
	}
	all := c.ModelsVariances || !c.Separable && slices.Contains(needed, true)
	f.involved = slices.DeleteFunc(lists.Range(c.n), func(i int) bool { return !all && !needed[i] })
	for k, pair := range f.pairs {
		f.pairs[k] = [2]int{slices.Index(f.involved, pair[0]), slices.Index(f.involved, pair[1])}
	}
	for _, weights := range options.Portfolios {
		f.weights = append(f.weights, lists.Pick(weights, f.involved))
	}
	return f, nil
}

// start returns the recursion of the involved assets at its first day.
func (f *matrixFilter) start() (*recursion, error) {
	if len(f.involved) == f.n {
		return f.startRecursion(f.theta, f.model.Targets), nil
	}
	js, err := newJointSpec(f.model.Spec, lists.Pick(f.assets, f.involved), f.days)
	if err != nil {
		return nil, err
	}
	return js.startRecursion(f.theta, restrict(f.model.Targets, f.n, f.involved)), nil
}

// run goes through the days, given the column of x of each asset, once the margins have been filtered.
func (f *matrixFilter) run(ctx context.Context, columns [][]float64) error {
	s, n := f.series, len(f.involved)
	if n == 0 {
		return nil
	}
	r, err := f.start()
	if err != nil {
		return err
	}
	x := residuals.FromColumns(lists.Pick(columns, f.involved), nil, nil)
	assets := lists.Pick(s.Assets, f.involved)
	// Each day's H is q with its rows and columns multiplied by factors.
	q := make(Matrix, packed.Len(n))
	factors := make([]float64, n)
	scaled := make([]float64, n)
	for t := range x.Days {
		r.Matrix(r.state, q)
		for i, asset := range assets {
			if f.ModelsVariances {
				asset.Variances[t] = q.At(i, i)
				asset.Standardized[t] = asset.Residuals[t] / math.Sqrt(q.At(i, i))
			}
			factors[i] = math.Sqrt(asset.Variances[t] / q.At(i, i))
			if !num.IsFinite(factors[i] + asset.Standardized[t]) {
				return errSingular
			}
		}
		for k, pair := range f.pairs {
			i, j := pair[0], pair[1]
			s.Pairs[k].Covariances[t] = q.At(i, j) * factors[i] * factors[j]
			s.Pairs[k].Correlations[t] = q.At(i, j) / math.Sqrt(q.At(i, i)*q.At(j, j))
		}
		for k, weights := range f.weights {
			kernel.Combine(scaled, 1, weights, factors, 0, factors)
			s.Portfolios[k].Variances[t] = q.Quadratic(scaled)
		}
		r.Observe(r.state, x.Row(t))
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	for k, weights := range f.weights {
		means := s.Portfolios[k].Means
		for i, weight := range weights {
			kernel.Mix(means, 1, means, weight, assets[i].Means)
		}
	}
	s.Warnings = append(s.Warnings, f.health.repairWarnings(f.health.repairs(r.state), "days")...)
	return nil
}
