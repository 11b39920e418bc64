package diagnostics_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/diagnostics"
	"github.com/riskd/riskd/pkg/fault"
)

func TestRefusals(t *testing.T) {
	ctx, x := t.Context(), normal(seeded(11), 100)
	run := func(x []float64) error { return failure(diagnostics.Run(ctx, x, diagnostics.Options{})) }
	with := func(options diagnostics.Options) error { return failure(diagnostics.Run(ctx, x, options)) }
	holding := func(v float64) []float64 { return slices.Insert(slices.Clone(x), 3, v) }
	granger := func(lags int, columns ...[]float64) error {
		var series []diagnostics.NamedSeries
		for _, values := range columns {
			series = append(series, diagnostics.NamedSeries{Values: values})
		}
		return failure(diagnostics.Granger(ctx, series, lags))
	}
	long := make([]float64, 1_000_001)
	for name, c := range map[string]struct {
		err   error
		code  fault.Code
		field string
	}{
		"empty":         {run(nil), fault.TooFewObservations, "data.returns"},
		"short":         {run(x[:7]), fault.TooFewObservations, "data.returns"},
		"long":          {run(long), fault.LimitExceeded, "data.returns"},
		"zeros":         {run(long[:300]), fault.ConstantSeries, "data.returns"},
		"constant":      {run(slices.Repeat([]float64{0.1}, 300)), fault.ConstantSeries, "data.returns"},
		"NaN":           {run(holding(math.NaN())), fault.InvalidValue, "data.returns[3]"},
		"infinite":      {run(holding(math.Inf(-1))), fault.InvalidValue, "data.returns[3]"},
		"huge":          {run(holding(1e101)), fault.InvalidValue, "data.returns[3]"},
		"negative lags": {with(diagnostics.Options{LjungBoxLags: -1}), fault.InvalidValue, "ljung_box_lags"},
		"many lags":     {with(diagnostics.Options{ARCHLMLags: math.MaxInt}), fault.LimitExceeded, "arch_lm_lags"},
		"many ADF lags": {with(diagnostics.Options{ADF: diagnostics.StationarityOptions{Lags: new(101)}}),
			fault.LimitExceeded, "adf.lags"},
		"negative terms": {with(diagnostics.Options{Fit: &diagnostics.Fit{VarianceTerms: -1}}),
			fault.InvalidValue, "variance_terms"},
		"few shocks": {with(diagnostics.Options{Fit: &diagnostics.Fit{Shocks: x[1:]}}),
			fault.InvalidValue, "shocks"},
		"no freedom":     {failure(diagnostics.LjungBox(ctx, x, 2, 2)), fault.InvalidValue, "lags"},
		"lags past data": {failure(diagnostics.Autocorrelations(ctx, x, 100)), fault.TooFewObservations, "data"},
		"density as CDF": {failure(diagnostics.KolmogorovSmirnov(ctx, x, distuv.UnitNormal.Prob)),
			fault.InvalidValue, "cdf"},
		"one series":    {granger(1, x), fault.InvalidValue, "data.series"},
		"uneven series": {granger(1, x, x[1:]), fault.InvalidValue, "data.series[1].returns"},
		"flat series":   {granger(1, x, long[:100]), fault.ConstantSeries, "data.series[1].returns"},
		"short series":  {granger(33, x, x), fault.TooFewObservations, "data"},
		"much work":     {granger(100, long[1:], long[1:], long[1:]), fault.LimitExceeded, "data.series"},
	} {
		t.Run(name, func(t *testing.T) { assert.Refused(t, c.err, c.code, c.field) })
	}
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	x := normal(seeded(12), 200)
	halves := []diagnostics.NamedSeries{{Values: x[:100]}, {Values: x[100:]}}
	for name, err := range map[string]error{
		"Run":               failure(diagnostics.Run(ctx, x, diagnostics.Options{})),
		"ADF":               failure(diagnostics.ADF(ctx, x, diagnostics.StationarityOptions{})),
		"LjungBox":          failure(diagnostics.LjungBox(ctx, x, 5, 0)),
		"KolmogorovSmirnov": failure(diagnostics.KolmogorovSmirnov(ctx, x, distuv.UnitNormal.CDF)),
		"ICSS":              failure(diagnostics.ICSS(ctx, x)),
		"Granger":           failure(diagnostics.Granger(ctx, halves, 1)),
	} {
		if !errors.Is(err, context.Canceled) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
