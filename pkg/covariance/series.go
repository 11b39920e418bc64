package covariance

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/base/parallel"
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
	l, err := m.load()
	if err != nil {
		return nil, err
	}
	columns, sources, err := m.columnsOf(data)
	if err != nil {
		return nil, err
	}
	s := &Series{First: m.VectorAR.lags(), Assets: make([]volatility.Series, l.n)}
	days := len(columns[0]) - s.First
	if days < max(m.Estimated, 1) {
		return nil, fault.Errorf(fault.TooFewObservations, "data.series",
			"the data must begin with the %d days that the model was fitted to, and there are %d",
			m.Estimated+s.First, days+s.First)
	}
	paths, err := l.newPaths(s, options, days)
	if err != nil {
		return nil, err
	}
	inputs := columns
	x := make([][]float64, l.n)
	if m.VectorAR != nil {
		inputs = m.VectorAR.residuals(columns)
	}
	if err := parallel.Each(ctx, options.Runner, l.n, func(ctx context.Context, i int) error {
		margin := m.Margins[i]
		own, err := margin.Filter(ctx, volatility.Data{
			Returns:    inputs[i],
			Regressors: regressorsOf(margin.Spec, data.Regressors, s.First),
		})
		if err != nil {
			return blame(err, m.Assets[i], sources[i])
		}
		s.Assets[i], x[i] = *own, l.input(own)
		if m.VectorAR != nil {
			kernel.Mix(own.Means, 1, columns[i][s.First:], -1, own.Residuals)
		}
		return nil
	}); err != nil {
		return nil, err
	}
	if options.Decorrelate {
		if err := l.decorrelate(ctx, s, newSample(x, m.Order, options.Runner)); err != nil {
			return nil, err
		}
	}
	if err := paths.fill(ctx, x); err != nil {
		return nil, err
	}
	return s, nil
}

// columnsOf returns the series of the model's assets, and the place of each in the data.
func (m *Model) columnsOf(data Data) (columns [][]float64, sources []int, err error) {
	if _, err := data.check(); err != nil {
		return nil, nil, err
	}
	index, err := indexAssets(data.Assets)
	if err != nil {
		return nil, nil, err
	}
	for _, name := range m.Assets {
		i, found := index[name]
		if !found {
			return nil, nil, fault.Errorf(fault.InvalidValue, "data.series", "the model needs the returns of %q", name)
		}
		sources = append(sources, i)
		if m.VectorAR != nil {
			if err := checkValues(data.Returns[i]); err != nil {
				return nil, nil, blame(err, name, i)
			}
		}
	}
	return lists.Pick(data.Returns, sources), sources, nil
}

func (l *loaded) decorrelate(ctx context.Context, s *Series, x *sample) error {
	w := l.newWalk(l.theta, l.model.Targets)
	s.Decorrelated = table(l.n, x.days)
	w.decorrelated = s.Decorrelated
	run := w.run
	if !l.factorable() {
		run = w.runHeld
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

// paths fills the parts of a Series that need each day's matrix.
type paths struct {
	*loaded
	*Series
	// involved are the assets that the recursion must run on. The pairs and weights count among them.
	involved []int
	pairs    [][2]int
	weights  [][]float64
}

func (l *loaded) newPaths(s *Series, options FilterOptions, days int) (*paths, error) {
	if count := 2 * (len(options.Pairs) + len(options.Portfolios)); count > MaxOutput/days {
		return nil, fault.Errorf(fault.LimitExceeded, "pairs",
			"%d paths × %d days are above the limit of %d", count, days, MaxOutput)
	}
	p := &paths{loaded: l, Series: s}
	needed := make([]bool, l.n)
	for k, pair := range options.Pairs {
		var places [2]int
		for side, name := range pair {
			places[side] = slices.Index(l.assets, name)
			if places[side] < 0 {
				return nil, l.model.errUnknown(fmt.Sprintf("pairs[%d][%d]", k, side), name)
			}
			needed[places[side]] = true
		}
		p.pairs = append(p.pairs, places)
		s.Pairs = append(s.Pairs, PairSeries{make([]float64, days), make([]float64, days)})
	}
	for k, weights := range options.Portfolios {
		if len(weights) != l.n || checkValues(weights) != nil {
			return nil, fault.Errorf(fault.InvalidValue, fmt.Sprintf("portfolios[%d]", k),
				"needs a finite weight for each of the %d assets", l.n)
		}
		for i, weight := range weights {
			needed[i] = needed[i] || weight != 0
		}
		s.Portfolios = append(s.Portfolios, PortfolioSeries{make([]float64, days), make([]float64, days)})
	}
	all := !l.correlation || !l.separable && slices.Contains(needed, true)
	p.involved = slices.DeleteFunc(sequence(l.n), func(i int) bool { return !all && !needed[i] })
	for k, pair := range p.pairs {
		p.pairs[k] = [2]int{slices.Index(p.involved, pair[0]), slices.Index(p.involved, pair[1])}
	}
	for _, weights := range options.Portfolios {
		p.weights = append(p.weights, lists.Pick(weights, p.involved))
	}
	return p, nil
}

func (p *paths) fill(ctx context.Context, columns [][]float64) (err error) {
	n := len(p.involved)
	f := p.form
	targets := p.model.Targets
	if n == 0 {
		return nil
	}
	if n < p.n {
		targets = restrict(targets, p.n, p.involved)
		if f, err = newForm(p.model.Spec, lists.Pick(p.assets, p.involved), p.days); err != nil {
			return err
		}
	}
	x := newSample(lists.Pick(columns, p.involved), nil, nil)
	w := f.newWalk(p.theta, targets)
	assets := lists.Pick(p.Assets, p.involved)
	// Each day's H is the matrix with its rows and columns multiplied by factors.
	matrix := make(Matrix, triangle(n))
	factors := make([]float64, n)
	scaled := make([]float64, n)
	for t := 0; t < x.days && err == nil; t++ {
		w.matrix(w.state, matrix)
		for i, asset := range assets {
			if !p.correlation {
				asset.Variances[t], asset.Standardized[t] = matrix.At(i, i),
					asset.Residuals[t]/math.Sqrt(matrix.At(i, i))
			}
			factors[i] = math.Sqrt(asset.Variances[t] / matrix.At(i, i))
			if !num.IsFinite(factors[i] + asset.Standardized[t]) {
				return errSingular
			}
		}
		for k, pair := range p.pairs {
			i, j := pair[0], pair[1]
			p.Series.Pairs[k].Covariances[t] = matrix.At(i, j) * factors[i] * factors[j]
			p.Series.Pairs[k].Correlations[t] = matrix.At(i, j) / math.Sqrt(matrix.At(i, i)*matrix.At(j, j))
		}
		for k, weights := range p.weights {
			kernel.Combine(scaled, 1, weights, factors, 0, factors)
			p.Portfolios[k].Variances[t] = matrix.Quadratic(scaled)
		}
		w.observe(w.state, x.row(t))
		err = ctx.Err()
	}
	p.Warnings = append(p.Warnings, repairWarning(f.repairs(w.state), "days")...)
	for k, weights := range p.weights {
		for i, weight := range weights {
			means := p.Portfolios[k].Means
			kernel.Mix(means, 1, means, weight, assets[i].Means)
		}
	}
	return err
}
