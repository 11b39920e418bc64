package backtest_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/backtest"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
	valueatrisk "github.com/riskd/riskd/pkg/var"
)

// worked is the series of "Values to check against" in docs/backtests.md.
func worked() backtest.Series {
	z, _ := dist.Normal.New(nil)
	var s backtest.Series
	level := backtest.Level{Confidence: 0.95}
	for t := range 500 {
		x := 1.15 * z.Quantile((float64((37*t*t+101*t+13)%1009)+0.5)/1009)
		sigma := 1 + 0.5*math.Sin(float64(t)/20)
		r := 0.05 + sigma*x
		s.Outcomes = append(s.Outcomes, r)
		s.Mean = append(s.Mean, 0.05)
		s.Volatility = append(s.Volatility, sigma)
		s.CDF = append(s.CDF, z.CDF(x))
		s.RiskTheoreticalPnL = append(s.RiskTheoreticalPnL, math.Round(10*r+6*math.Cos(float64(t)))/10)
		level.VaR = append(level.VaR, -0.05-sigma*z.Quantile(0.05))
		level.CVaR = append(level.CVaR, -0.05-sigma*z.TailMean(0.05))
	}
	s.Levels = []backtest.Level{level}
	return s
}

// The expected values come from NumPy and SciPy, by the formulas of the docs.
func TestWorkedSeries(t *testing.T) {
	e := assert.Must(backtest.Evaluate(t.Context(), worked(), backtest.Options{Simulations: 40_000}))
	r := e.Results[0]
	fourLags := assert.Must(backtest.Evaluate(t.Context(), worked(), backtest.Options{Lags: 4})).Results[0]
	for name, c := range map[string]struct {
		test                    *backtest.Test
		statistic, p, tolerance float64
	}{
		"dynamic quantile": {r.Tests.DynamicQuantile, 7.3256261960, 0.0622122642, 1e-9},
		"four lags":        {fourLags.Tests.DynamicQuantile, 8.5403269848, 0.2011273857, 1e-9},
		"duration":         {r.Tests.Duration, 0.4497383110, 0.5024592525, 1e-9},
		"Du-Escanciano":    {r.Tests.DuEscanciano, 3.7995485157, 0.0001449599, 1e-9},
		"its conditional":  {r.Tests.DuEscancianoConditional, 0.5804757916, 0.9888797054, 1e-9},
		// These p-values are from 40,000 normal histories, and the tolerance is four standard errors.
		"Z1": {r.Tests.AcerbiSzekelyZ1, -0.0944353408, 0.012175, 0.0031},
		"Z2": {r.Tests.AcerbiSzekelyZ2, -0.7073191316, 0.00055, 0.00066},
	} {
		assert.Within(t, name, c.test.Statistic, c.statistic, 1e-9)
		assert.Within(t, name+" p", c.test.PValue, c.p, c.tolerance)
	}
	assert.Equal(t, "breaches", r.Breaches, 39)
	assert.Within(t, "McNeil-Frey", r.Tests.McNeilFrey.Statistic, -2.2186204757, 1e-9)
	assert.Within(t, "quantile loss", *r.QuantileLoss, 0.1278253995, 1e-9)
	assert.Within(t, "FZ0", *r.FZ0Loss, 0.8901823908, 1e-9)
	assert.Within(t, "QLIKE", *e.QLIKE, 1.1462974150, 1e-9)
	assert.Within(t, "RMSE", *e.RMSE, 2.4373671660, 1e-9)
	assert.Within(t, "Spearman", e.Attribution.Spearman, 0.9246258990, 1e-9)
	assert.Within(t, "Kolmogorov-Smirnov", e.Attribution.KolmogorovSmirnov, 0.064, 0)
	if len(e.Warnings) > 0 || len(r.Skipped) > 0 {
		t.Errorf("got %v and %v", e.Warnings, r.Skipped)
	}
}

func TestPublishedTransitions(t *testing.T) {
	var breaches []int
	for i := range 53 {
		breaches = append(breaches, 10+15*i)
		if i < 4 {
			breaches = append(breaches, 11+15*i)
		}
	}
	tests := evaluate(t, withBreaches(1043, 0.95, breaches...)).Results[0].Tests
	assert.Within(t, "Kupiec", tests.Kupiec.Statistic, 0.46147, 5e-6)
	assert.Within(t, "independence", tests.Independence.Statistic, 0.25866, 5e-6)
	assert.Within(t, "conditional coverage", tests.ConditionalCoverage.Statistic, 0.72013, 5e-6)
	assert.Within(t, "its p-value", tests.ConditionalCoverage.PValue, math.Exp(-0.72013/2), 5e-6)
}

func TestKupiecAtTheExtremes(t *testing.T) {
	kupiec := func(s backtest.Series) float64 { return evaluate(t, s).Results[0].Tests.Kupiec.Statistic }
	assert.Within(t, "no breach", kupiec(withBreaches(250, 0.99)), 5.025, 5e-4)
	assert.Within(t, "the expected count", kupiec(withBreaches(5000, 0.95, spaced(250, 20)...)), 0, 1e-11)
	assert.Within(t, "all breaches", kupiec(withBreaches(250, 0.99, spaced(250, 1)...)), -500*math.Log(0.01), 1e-9)
}

func TestDynamicQuantileLeavesOutIdleRegressors(t *testing.T) {
	// Without a breach the lags are constant, and so is the VaR unless it is given a step.
	s := withBreaches(250, 0.99)
	test := func() *backtest.Test {
		e := assert.Must(backtest.Evaluate(t.Context(), s, backtest.Options{Lags: 4}))
		return e.Results[0].Tests.DynamicQuantile
	}
	assert.Equal(t, "the degrees of freedom", test().DF, 1)
	assert.Relative(t, "the statistic", test().Statistic, 246*0.01/0.99, 1e-12)
	s.Levels[0].VaR[4] = 2
	floats.Scale(1e-200, s.Levels[0].VaR)
	assert.Equal(t, "the degrees of freedom with a step, in tiny units", test().DF, 2)
}

func TestALossEqualToTheVaRIsNoBreach(t *testing.T) {
	s := withBreaches(10, 0.9)
	s.Outcomes[3] = -1
	if r := evaluate(t, s).Results[0]; r.Breaches != 0 || r.TrafficLight.Breaches != 0 {
		t.Errorf("got %+v", r)
	}
}

func TestMissingDaysAreListedAndNeverPass(t *testing.T) {
	s := withBreaches(250, 0.99, 20, 40, 60)
	s.Outcomes[5], s.Levels[0].VaR[7] = math.NaN(), math.NaN()
	e := evaluate(t, throughJSON(t, s))
	r := e.Results[0]
	if r.Observations != 248 || r.Breaches != 3 || !slices.Equal(r.MissingDays, []int{5, 7}) ||
		r.TrafficLight.Breaches != 5 || r.TrafficLight.Zone != backtest.Yellow ||
		!assert.Warned(e.Warnings, backtest.MissingDays) {
		t.Errorf("got %s", asJSON(t, e))
	}
	assert.Within(t, "Kupiec", r.Tests.Kupiec.Statistic,
		evaluate(t, withBreaches(248, 0.99, 1, 2, 3)).Results[0].Tests.Kupiec.Statistic, 0)
}

// Short series of awkward values: each figure is finite, or else null and explained.
func TestEveryFigureIsFiniteOrExplained(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 1500 {
		days := 1 + rng.IntN(40)
		column := func(values ...float64) backtest.Column {
			rng.Shuffle(len(values), func(i, j int) { values[i], values[j] = values[j], values[i] })
			values = values[:1+rng.IntN(len(values))]
			c := make(backtest.Column, days)
			for t := range c {
				c[t] = values[rng.IntN(len(values))]
			}
			return c
		}
		nan := math.NaN()
		level := backtest.Level{
			Confidence: []float64{0.5000001, 0.9, 1 - 1e-15}[rng.IntN(3)], VaR: column(1, 0, -1, 1e-320, 1e29, nan),
		}
		for t, extra := range column(0, 1, 1e-300, 1e29, nan) {
			level.CVaR = append(level.CVaR, level.VaR[t]+extra)
		}
		s := backtest.Series{
			Outcomes:           column(0, -2, -3, -1e30, 1, nan),
			Levels:             []backtest.Level{level},
			Horizon:            1 + rng.IntN(4)/3,
			Mean:               column(0, -1, nan),
			Volatility:         column(1, 0, 1e-160, 1e30, nan),
			CDF:                column(0, 1, 0.01, nan),
			RiskTheoreticalPnL: column(0, 1, nan),
		}
		e := assert.Must(backtest.Evaluate(t.Context(), s, backtest.Options{Simulations: 100}))
		r := e.Results[0]
		nulls := strings.Count(asJSON(t, e), ":null")
		if nulls != len(e.Skipped)+len(r.Skipped) {
			t.Fatalf("%d nulls in %s", nulls, asJSON(t, e))
		}
	}
}

func TestSeedFixesThePValues(t *testing.T) {
	with := func(seed uint64) string {
		return asJSON(t, assert.Must(backtest.Evaluate(t.Context(), worked(), backtest.Options{Seed: seed})).Results)
	}
	if first := with(1); first != with(1) || first == with(2) {
		t.Error("the seed does not decide the p-values")
	}
}

func TestUnitsChangeNoTest(t *testing.T) {
	want, s := evaluate(t, worked()).Results[0].Tests, worked()
	for _, c := range []backtest.Column{s.Outcomes, s.Mean, s.Volatility, s.Levels[0].VaR, s.Levels[0].CVaR} {
		floats.Scale(0x1p40, c)
	}
	if got := evaluate(t, s).Results[0].Tests; asJSON(t, got) != asJSON(t, want) {
		t.Errorf("got %s, want %s", asJSON(t, got), asJSON(t, want))
	}
}

func TestWrongSignsAreNoticed(t *testing.T) {
	s := worked()
	for day := range s.CDF {
		s.CDF[day] = 1 - s.CDF[day]
	}
	if !assert.Warned(evaluate(t, s).Warnings, backtest.InconsistentCDF) {
		t.Error("no warning of the CDF")
	}
	floats.Scale(-1, s.Levels[0].VaR)
	if !assert.Warned(evaluate(t, s).Warnings, valueatrisk.NegativeVaR) {
		t.Error("no warning of the VaR")
	}
}

func TestEvaluateRefusals(t *testing.T) {
	type input struct {
		backtest.Series
		backtest.Options
	}
	for _, c := range []struct {
		change func(*input)
		code   fault.Code
		field  string
	}{
		{func(in *input) { in.Outcomes = nil }, fault.TooFewObservations, "outcomes"},
		{func(in *input) { in.Outcomes = make(backtest.Column, backtest.MaxDays+1) }, fault.LimitExceeded, "outcomes"},
		{func(in *input) { in.Outcomes[3] = math.Inf(-1) }, fault.InvalidValue, "outcomes[3]"},
		{func(in *input) { in.Levels, in.RiskTheoreticalPnL = nil, nil }, fault.InvalidValue, "confidence"},
		{func(in *input) { in.Levels[0].Confidence = 99 }, fault.InvalidValue, "confidence[0]"},
		{func(in *input) { in.Levels[0].VaR = nil }, fault.InvalidValue, "levels[0].var"},
		{func(in *input) { in.Levels[0].CVaR[2] = 0.1 }, fault.InvalidValue, "levels[0].cvar[2]"},
		{func(in *input) { in.Volatility = in.Volatility[1:] }, fault.InvalidValue, "volatility"},
		{func(in *input) { in.CDF[0] = 1.5 }, fault.InvalidValue, "cdf[0]"},
		{func(in *input) { in.Horizon = -1 }, fault.InvalidValue, "horizon"},
		{func(in *input) { in.Lags = 21 }, fault.InvalidValue, "lags"},
		{func(in *input) { in.Simulations = 5 }, fault.InvalidValue, "simulations"},
		{func(in *input) { in.Simulations = 1e9 }, fault.LimitExceeded, "simulations"},
	} {
		in := input{Series: worked()}
		c.change(&in)
		_, err := backtest.Evaluate(t.Context(), in.Series, in.Options)
		assert.Refused(t, err, c.code, c.field)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := backtest.Evaluate(ctx, worked(), backtest.Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v after the context ended", err)
	}
}
