package covariance

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/num/linalg"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// maxLagged bounds assets × lags in a vector autoregression.
const maxLagged = 300

// VectorAutoregression is a fitted VectorAR mean.
type VectorAutoregression struct {
	// Coefficients hold one row an asset: the intercept, then the slope on each asset one day
	// before, on each asset two days before, and so on.
	Coefficients [][]float64 `json:"coefficients"`
	// Recent are the last returns, in the order of the slopes.
	Recent []float64 `json:"recent"`
}

// checkVectorAR returns the number of lags, which defaults to 1.
func checkVectorAR(mean volatility.Mean, n int) (int, error) {
	lags := max(mean.AR, 1)
	switch {
	case mean.MA != 0 || mean.InMean != "" || len(mean.Regressors) > 0:
		return 0, fault.Errorf(fault.UnusedOption, "spec.mean", "vector_ar takes only ar")
	case mean.AR < 0:
		return 0, fault.Errorf(fault.InvalidValue, "spec.mean.ar", "an order cannot be negative")
	case lags > volatility.MaxOrder || n*lags > maxLagged:
		return 0, fault.Errorf(fault.LimitExceeded, "spec.mean.ar",
			"vector_ar takes up to %d lags and %d assets × lags, and there are %d × %d: "+
				"use an arma mean for each asset", volatility.MaxOrder, maxLagged, n, lags)
	}
	return lags, nil
}

// lags is 0 if v is nil.
func (v *VectorAutoregression) lags() int {
	if v == nil {
		return 0
	}
	return len(v.Recent) / len(v.Coefficients)
}

// hasShape reports whether v, which may be nil, is a model of n assets with one or more lags.
func (v *VectorAutoregression) hasShape(n, lags int) bool {
	return v != nil && lags >= 1 && len(v.Coefficients) == n && len(v.Recent) == n*lags &&
		!slices.ContainsFunc(v.Coefficients, func(row []float64) bool { return len(row) != 1+n*lags })
}

// lagged returns the regressors in the order of the slopes.
func lagged(columns [][]float64, lags int) (regressors [][]float64) {
	for lag := 1; lag <= lags; lag++ {
		for _, column := range columns {
			regressors = append(regressors, column[lags-lag:len(column)-lag])
		}
	}
	return regressors
}

// design is the regressors, centred and scaled to a length of 1, with the Cholesky factor of their
// cross-products. That one factor serves the equations of all assets and the jackknife, where linalg.Regress
// would start afresh for each.
type design struct {
	columns [][]float64
	// means and lengths are what the columns had before.
	means, lengths []float64
	linalg.Lower
}

// newDesign returns that of so many lags of all assets, and refuses collinear ones.
func newDesign(ctx context.Context, data Data, lags int, run volatility.Runner) (*design, error) {
	regressors := lagged(data.Returns, lags)
	k, days := len(regressors), len(regressors[0])
	d := &design{means: make([]float64, k), lengths: make([]float64, k)}
	rows := linalg.Zeros(k, days)
	ones := slices.Repeat([]float64{1}, days)
	d.columns = lists.Cut(rows.Data, days)
	for j, x := range d.columns {
		d.means[j] = kernel.Dot(regressors[j], ones) / float64(days)
		kernel.Mix(x, 1, regressors[j], -d.means[j], ones)
		d.lengths[j] = max(math.Sqrt(kernel.Dot(x, x)), 1e-150)
		kernel.Mix(x, 1/d.lengths[j], x, 0, x)
	}
	products, err := linalg.Gram(ctx, run, 1, rows.T())
	if err != nil {
		return nil, err
	}
	var rank int
	d.Lower, rank = linalg.Factor(products, k, singularShare)
	if rank < k {
		i := rank % len(data.Assets)
		return nil, fault.ErrorAt(fault.Collinear, faults.SeriesPath(i),
			"lag %d of %s is constant or a combination of the other lags, "+
				"so vector_ar has no single fit: drop the asset or use fewer lags",
			rank/len(data.Assets)+1, data.Assets[i])
	}
	return d, nil
}

// solve returns the slopes on the scaled regressors of a series that is y from day from on, and else zero.
func (d *design) solve(y []float64, from int) []float64 {
	slopes := make([]float64, len(d.columns))
	for j, x := range d.columns {
		slopes[j] = kernel.Dot(y, x[from:])
	}
	d.Solve(slopes)
	d.SolveTransposed(slopes)
	return slopes
}

// fitVectorAR estimates each asset's equation by least squares.
func fitVectorAR(ctx context.Context, data Data, lags int, run volatility.Runner) (*VectorAutoregression, error) {
	n, days := len(data.Assets), len(data.Returns[0])
	least := lags + 2*(1+n*lags) + n
	if days < least {
		return nil, fault.Errorf(fault.TooFewObservations, "data.series",
			"vector_ar with %d lags of %d assets needs a minimum of %d days, and there are %d", lags, n, least, days)
	}
	d, err := newDesign(ctx, data, lags, run)
	if err != nil {
		return nil, err
	}
	v := &VectorAutoregression{Recent: recent(data.Returns, lags)}
	for i, column := range data.Returns {
		y := column[lags:]
		slopes := d.solve(y, 0)
		summary := kernel.Describe(y, y[0]) // of y − y[0]
		squares := summary.Squares - summary.Sum*summary.Sum/float64(len(y))
		if d.explained(slopes) >= squares*(1-collinearShare) {
			return nil, fault.ErrorAt(fault.Collinear, faults.SeriesPath(i),
				"the lags predict %s exactly: drop it", data.Assets[i])
		}
		floats.Div(slopes, d.lengths)
		intercept := y[0] + summary.Sum/float64(len(y)) - kernel.Dot(slopes, d.means)
		v.Coefficients = append(v.Coefficients, append([]float64{intercept}, slopes...))
	}
	return v, ctx.Err()
}

// explained returns the sum of squares of the fitted values.
func (d *design) explained(slopes []float64) float64 {
	along := make([]float64, len(slopes))
	for j, slope := range slopes {
		kernel.Mix(along[:j+1], 1, along, slope, d.Row(j))
	}
	return kernel.Dot(along, along)
}

// recent returns the last returns, as Recent holds them.
func recent(columns [][]float64, lags int) (last []float64) {
	for lag := 1; lag <= lags; lag++ {
		for _, column := range columns {
			last = append(last, column[len(column)-lag])
		}
	}
	return last
}

// residuals returns those of all days but the first, which serve as lags.
func (v *VectorAutoregression) residuals(columns [][]float64) [][]float64 {
	lags := v.lags()
	regressors := lagged(columns, lags)
	residuals := zeros(len(columns), len(columns[0])-lags)
	for i, e := range residuals {
		for t := range e {
			e[t] = columns[i][lags+t] - v.Coefficients[i][0]
		}
		for j, slope := range v.Coefficients[i][1:] {
			kernel.Mix(e, 1, e, -slope, regressors[j])
		}
	}
	return residuals
}

// advance returns the mean after more returns, and their residuals.
func (v *VectorAutoregression) advance(columns [][]float64) (*VectorAutoregression, [][]float64) {
	n := len(columns)
	lags := v.lags()
	joined := make([][]float64, n)
	for i := range joined {
		for lag := lags - 1; lag >= 0; lag-- {
			joined[i] = append(joined[i], v.Recent[lag*n+i])
		}
		joined[i] = append(joined[i], columns[i]...)
	}
	return &VectorAutoregression{v.Coefficients, recent(joined, lags)}, v.residuals(joined)
}

// paths returns Recent for each of so many paths, one row a regressor.
func (v *VectorAutoregression) paths(count int) [][]float64 {
	rows := make([][]float64, len(v.Recent))
	for j := range rows {
		rows[j] = slices.Repeat(v.Recent[j:j+1], count)
	}
	return rows
}

// step turns a day's residuals, one row an asset, into returns, and moves the paths past them.
func (v *VectorAutoregression) step(paths, residuals [][]float64) {
	for i, r := range residuals {
		floats.AddConst(v.Coefficients[i][0], r)
		for j, slope := range v.Coefficients[i][1:] {
			kernel.Mix(r, 1, r, slope, paths[j])
		}
	}
	for j := len(paths) - 1; j >= len(residuals); j-- {
		copy(paths[j], paths[j-len(residuals)])
	}
	for i, r := range residuals {
		copy(paths[i], r)
	}
}
