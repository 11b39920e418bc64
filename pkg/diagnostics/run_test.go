package diagnostics_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/diagnostics"
	"github.com/riskd/riskd/pkg/fault"
)

// checkReport checks what holds for every series: each test is given or explained, every
// figure is finite, and the segments cover the series.
func checkReport(t *testing.T, report *diagnostics.Report, tests int) {
	t.Helper()
	text := fmt.Sprint(*report, report.Autocorrelations, report.AutocorrelationsSquared)
	if strings.Contains(text, "NaN") || strings.Contains(text, "Inf") {
		t.Errorf("not finite: %s", text)
	}
	accounted := len(report.Tests) + len(report.Skipped)
	for _, c := range []*diagnostics.Correlogram{report.Autocorrelations, report.AutocorrelationsSquared} {
		if c != nil {
			accounted++
		}
	}
	if accounted != tests+2 {
		t.Errorf("tests %v, skipped %v: want %d tests and 2 correlograms", report.Tests, report.Skipped, tests)
	}
	for _, test := range report.Tests {
		if !(test.PValue >= 0 && test.PValue <= 1) || !strings.HasSuffix(test.Conclusion, ".") {
			t.Errorf("malformed: %+v", test)
		}
		if test.Name == "variance_breaks" && (test.PValue < 0.05) != (len(report.Segments) > 1) {
			t.Errorf("%+v disagrees with %v", test, report.Segments)
		}
	}
	end := 0
	for _, segment := range report.Segments {
		if segment.Start != end || segment.End <= end {
			t.Errorf("segments out of order: %v", report.Segments)
		}
		end = segment.End
	}
	if end != 0 && end != report.Moments.Observations {
		t.Errorf("the segments end at %d", end)
	}
}

func TestAwkwardSeries(t *testing.T) {
	rng := seeded(5)
	for name, value := range map[string]func(t, n int) float64{
		"noise":        func(int, int) float64 { return rng.NormFloat64() },
		"line":         func(t, _ int) float64 { return float64(t) },
		"alternating":  func(t, _ int) float64 { return float64(1 - t%2*2) },
		"sine":         func(t, _ int) float64 { return math.Sin(float64(t)) },
		"step":         func(t, n int) float64 { return float64(2 * t / n) },
		"first only":   func(t, _ int) float64 { return float64(1 / (t + 1)) },
		"last only":    func(t, n int) float64 { return float64((t + 1) / n) },
		"stale":        func(t, n int) float64 { return rng.NormFloat64() * float64(1-2*t/n) },
		"ticks":        func(int, int) float64 { return float64(rng.IntN(3) - 1) },
		"cauchy":       func(int, int) float64 { return rng.NormFloat64() / rng.NormFloat64() },
		"any exponent": func(int, int) float64 { return rng.NormFloat64() * math.Pow(10, 400*rng.Float64()-301) },
		"subnormal":    func(t, _ int) float64 { return float64(t*t%7) * math.SmallestNonzeroFloat64 },
		"explosive":    func(t, n int) float64 { return math.Exp(200*float64(t)/float64(n)) + rng.NormFloat64() },
		"far from 0":   func(int, int) float64 { return 1e9 + rng.NormFloat64() },
	} {
		t.Run(name, func(t *testing.T) {
			trend := diagnostics.StationarityOptions{Trend: true}
			residuals := diagnostics.Options{
				ADF: trend, KPSS: trend, Fit: &diagnostics.Fit{ARMATerms: 4, CDF: distuv.UnitNormal.CDF},
			}
			for _, n := range []int{8, 9, 10, 12, 15, 29, 30, 31, 64, 100, 513, 514, 5000} {
				x := generate(n, func(t int) float64 { return value(t, n) })
				before := slices.Clone(x)
				checkReport(t, assert.Must(diagnostics.Run(t.Context(), x, diagnostics.Options{})), 11)
				checkReport(t, assert.Must(diagnostics.Run(t.Context(), x, residuals)), 12)
				if !slices.Equal(x, before) {
					t.Error("the series was modified")
				}
			}
		})
	}
}

func TestScaleInvariance(t *testing.T) {
	x := regimes(gjr(0.05, 0.1, 0.7), 1, 2)(seeded(6), 1500)
	run := func(factor float64) *diagnostics.Report {
		cdf := func(v float64) float64 { return distuv.UnitNormal.CDF(v / factor) }
		return assert.Must(diagnostics.Run(t.Context(), scaled(x, factor),
			diagnostics.Options{Fit: &diagnostics.Fit{CDF: cdf}}))
	}
	want := run(1)
	for _, factor := range []float64{1e-300, 1e-4, 0.01, 1e4, 1e98} {
		got := run(factor)
		for _, test := range want.Tests {
			assert.Relative(t, test.Name, find(t, got, test.Name).Statistic, test.Statistic, 1e-9)
		}
		assert.Relative(t, "deviation", got.Moments.StdDev, factor*want.Moments.StdDev, 1e-12)
		if !slices.EqualFunc(got.Segments, want.Segments, func(a, b diagnostics.Segment) bool {
			return a.Start == b.Start && math.Abs(a.Volatility/factor/b.Volatility-1) < 1e-12
		}) {
			t.Errorf("× %g: segments %v, unscaled %v", factor, got.Segments, want.Segments)
		}
	}
}

func TestSkippedTestsGiveTheirReason(t *testing.T) {
	x := normal(seeded(7), 20)
	report := assert.Must(diagnostics.Run(t.Context(), x, diagnostics.Options{ARCHLMLags: 10, Fit: &diagnostics.Fit{}}))
	var got []string
	for _, skipped := range report.Skipped {
		got = append(got, skipped.Name+" "+string(skipped.Reason.Code))
	}
	want := []string{"arch_lm too_few_observations", "kolmogorov_smirnov invalid_value",
		"variance_breaks too_few_observations"}
	if !slices.Equal(got, want) {
		t.Errorf("skipped %q, want %q", got, want)
	}
	if !assert.Warned(report.Warnings, fault.ShortSample) {
		t.Errorf("no warning of a short sample: %v", report.Warnings)
	}
}

func TestPricesDrawAWarning(t *testing.T) {
	walk := ar1(1)(seeded(8), 500)
	prices := generate(len(walk), func(t int) float64 { return 100 + walk[t] })
	got := assert.Must(diagnostics.Run(t.Context(), prices, diagnostics.Options{})).Warnings
	if !assert.Warned(got, diagnostics.LargeMean) {
		t.Errorf("got %v", got)
	}
}

func TestFittedTermsReduceTheDegreesOfFreedom(t *testing.T) {
	report := assert.Must(diagnostics.Run(t.Context(), normal(seeded(9), 500), diagnostics.Options{
		Fit: &diagnostics.Fit{ARMATerms: 7, VarianceTerms: 2},
	}))
	for name, df := range map[string]int{"ljung_box": 5, "ljung_box_squared": 10} {
		test := find(t, report, name)
		if test.Lags != 12 || test.DF != df {
			t.Errorf("%+v: want 12 lags and %d degrees of freedom", test, df)
		}
		assert.Relative(t, name, test.PValue, distuv.ChiSquared{K: float64(df)}.Survival(test.Statistic), 1e-12)
	}
}

func TestGrangerDirectionAndDuplicates(t *testing.T) {
	x := pair(0.5)(seeded(10), 500)
	pairs := assert.Must(diagnostics.Granger(t.Context(), []diagnostics.NamedSeries{
		{Name: "oil", Values: x[:500]}, {Name: "fuel", Values: x[500:]}, {Name: "copy", Values: scaled(x[:500], 1e-7)},
	}, 2))
	if len(pairs) != 6 || pairs[0].Test.Conclusion != `The past values of "oil" help to predict "fuel".` {
		t.Fatalf("got %d pairs, the first %+v", len(pairs), pairs[0].Test)
	}
	duplicate := pairs[1]
	if duplicate.Effect != 2 || duplicate.Test != nil || duplicate.Skipped.Code != fault.Collinear {
		t.Errorf("a series and its copy: got %+v", duplicate)
	}
	assert.Relative(t, "the scaled copy as the cause", pairs[5].Test.Statistic, pairs[0].Test.Statistic, 1e-9)
}

func TestLongestSeries(t *testing.T) {
	report := assert.Must(diagnostics.Run(t.Context(), gjr(0.1, 0, 0.8)(seeded(13), 1_000_000), diagnostics.Options{}))
	checkReport(t, report, 11)
	if len(report.Skipped) > 0 {
		t.Errorf("skipped %v", report.Skipped)
	}
}

func TestCostAndMemory(t *testing.T) {
	plain, manyLags := diagnostics.Options{}, diagnostics.Options{ARCHLMLags: 31, CorrelogramLags: math.MaxInt}
	assert.Equal(t, "the cost", plain.Cost(1000), time.Millisecond)
	assert.Equal(t, "the cost of many lags", manyLags.Cost(1000), 10*time.Millisecond)
	work, report := manyLags.Memory(math.MaxInt)
	assert.Equal(t, "the memory of the work at its limit", work, 128_000_000)
	assert.Equal(t, "the memory of the report at its limit", report, 108_192)
}

func BenchmarkRun(b *testing.B) {
	for _, n := range []int{2000, 100_000, 1_000_000} {
		x := regimes(gjr(0.1, 0, 0.8), 1, 2, 1.5)(seeded(14), n)
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			for b.Loop() {
				assert.Must(diagnostics.Run(b.Context(), x, diagnostics.Options{}))
			}
		})
	}
}
