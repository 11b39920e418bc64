package diagnostics

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/riskd/riskd/internal/num/linalg"
)

// maxSearchedLags bounds the automatic choice of ADF lags, whose work grows with its square.
const maxSearchedLags = 50

// StationarityOptions set up ADF or KPSS. The zero value has a constant and automatic lags.
type StationarityOptions struct {
	// Lags may be 0. If nil, ADF chooses by AIC and KPSS by the rule of Newey and West.
	Lags *int
	// Trend adds a linear trend to the constant.
	Trend bool
}

// check refuses given lags above highest, which errors call field.
func (o StationarityOptions) check(field string, highest int) error {
	if o.Lags == nil {
		return nil
	}
	return checkLags(field, *o.Lags, 0, highest)
}

// around names what a stationary series would move around.
func (o StationarityOptions) around() string {
	if o.Trend {
		return "a linear trend"
	}
	return "a constant"
}

// ADF is the augmented Dickey-Fuller test that x has a unit root. A small p-value means
// that x is stationary. It is that of MacKinnon (1994), "Approximate asymptotic distribution functions
// for unit-root and cointegration tests", Journal of Business & Economic Statistics 12(2).
func ADF(ctx context.Context, x []float64, options StationarityOptions) (Test, error) {
	s, err := newSample(returnsPath, x)
	if err != nil {
		return Test{}, err
	}
	return s.adf(ctx, options)
}

// adf is ADF on a checked series.
func (s *sample) adf(ctx context.Context, options StationarityOptions) (Test, error) {
	if err := options.check("lags", maxRegressionLags); err != nil {
		return Test{}, err
	}
	d := newDickeyFuller(s.z, options.Trend)
	lags, err := d.order(ctx, options.Lags)
	if err != nil {
		return Test{}, err
	}
	fit, err := d.regress(ctx, lags)
	if err != nil {
		return Test{}, err
	}
	tau := fit.TRatio(d.levelColumn())
	null := mackinnonConstant
	if options.Trend {
		null = mackinnonTrend
	}
	return Test{Name: nameADF, Statistic: tau, PValue: null.pValue(tau), Lags: lags}.withConclusion(
		"A unit root is rejected: the series returns to "+options.around()+".",
		"A unit root cannot be ruled out: the series may wander, as prices do."), nil
}

// dickeyFuller holds the columns of the ADF regression: each change on a constant, the base and lagged changes.
type dickeyFuller struct {
	changes []float64
	base    [][]float64 // the trend, if any, and then the level before each change
}

func newDickeyFuller(z []float64, trend bool) dickeyFuller {
	n := len(z) - 1
	d := dickeyFuller{changes: floats.SubTo(make([]float64, n), z[1:], z[:n])}
	if trend {
		d.base = append(d.base, ramp(len(z)))
	}
	d.base = append(d.base, z)
	return d
}

// levelColumn is the column of the regression whose coefficient is tested. The lagged changes follow it.
func (d dickeyFuller) levelColumn() int { return len(d.base) }

func (d dickeyFuller) regress(ctx context.Context, lags int) (linalg.Regression, error) {
	what := fmt.Sprintf("the ADF regression of order %d", lags)
	if err := checkLength(what, len(d.changes)+1, 2*lags+len(d.base)+3); err != nil {
		return linalg.Regression{}, err
	}
	var columns [][]float64
	for _, column := range d.base {
		columns = append(columns, column[lags:])
	}
	return regress(ctx, what, d.changes[lags:], append(columns, linalg.Lagged(d.changes, lags)...))
}

// order returns the given lags, or else those with the least AIC on the rows that all share.
func (d dickeyFuller) order(ctx context.Context, given *int) (int, error) {
	if given != nil {
		return *given, nil
	}
	n := len(d.changes) + 1
	usual := int(math.Ceil(12 * math.Pow(float64(n)/100, 0.25))) // Schwert's rule
	longest := min(usual, n/5, maxSearchedLags)
	fit, err := d.regress(ctx, longest)
	if err != nil {
		return 0, err
	}
	best, least := 0, math.Inf(1)
	for lags := range longest + 1 {
		residual := fit.Residual() + fit.Explained(d.levelColumn()+1+lags)
		aic := float64(fit.Rows)*math.Log(residual) + 2*float64(lags)
		if aic < least {
			best, least = lags, aic
		}
	}
	return best, nil
}

// ramp returns n values that rise evenly and sum to zero.
func ramp(n int) []float64 {
	values := make([]float64, n)
	for t := range values {
		values[t] = float64(2*t-(n-1)) / float64(n)
	}
	return values
}

// mackinnon approximates the limiting distribution of the ADF statistic τ by Φ of a polynomial in τ: the
// left one up to split, and the right one above it. They turn back beyond lowest and highest.
type mackinnon struct {
	lowest, split, highest float64
	left, right            [4]float64 // from the constant term up
}

var (
	mackinnonConstant = mackinnon{
		lowest:  -18.83,
		split:   -1.61,
		highest: 2.74,
		left:    [4]float64{2.1659, 1.4412, 0.038269},
		right:   [4]float64{1.7339, 0.93202, -0.12745, -0.010368},
	}
	mackinnonTrend = mackinnon{
		lowest:  -16.18,
		split:   -2.89,
		highest: 0.7,
		left:    [4]float64{3.2512, 1.6047, 0.049588},
		right:   [4]float64{2.5261, 0.61654, -0.37956, -0.060285},
	}
)

func (m mackinnon) pValue(tau float64) float64 {
	c := m.right
	switch {
	case tau < m.lowest:
		return 0
	case tau > m.highest:
		return 1
	case tau <= m.split:
		c = m.left
	}
	return distuv.UnitNormal.CDF(c[0] + tau*(c[1]+tau*(c[2]+tau*c[3])))
}
