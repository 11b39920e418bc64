package backtest_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/backtest"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
	valueatrisk "github.com/riskd/riskd/pkg/var"
	"github.com/riskd/riskd/pkg/volatility"
)

// book holds what a plan of a portfolio is made from.
type book struct {
	spec    covariance.Spec
	data    covariance.Data
	weights []valueatrisk.Holding
	config  backtest.Config
}

// newBook is long and short two of three simulated assets with a common factor, for 50 days after a window of 400.
func newBook(config backtest.Config) book {
	config.Window = 400
	config.Confidence = []float64{0.9}
	config.Simulations = 100
	b := book{
		spec:    covariance.Spec{Spec: gaussian},
		data:    covariance.Data{Assets: []string{"a", "b", "c"}},
		weights: []valueatrisk.Holding{{Asset: "c", Size: 1.3}, {Asset: "a", Size: -0.3}},
		config:  config,
	}
	for i := range b.data.Assets {
		returns := garch(uint64(20+i), 450).Returns
		for t, common := range garch(19, 450).Returns {
			returns[t] += common
		}
		b.data.Returns = append(b.data.Returns, returns)
	}
	return b
}

func (b book) plan() (*backtest.Plan, error) {
	return backtest.NewPortfolioPlan(b.spec, b.data, b.weights, b.config)
}

func (b book) run(t *testing.T) *backtest.Result {
	return assert.Must(assert.Must(b.plan()).Run(t.Context(), backtest.RunOptions{Runner: parallel(3)}))
}

func (b book) rows(from, to int) covariance.Data {
	some := covariance.Data{Assets: b.data.Assets}
	for _, returns := range b.data.Returns {
		some.Returns = append(some.Returns, slices.Clone(returns[from:to]))
	}
	return some
}

// byHand makes one day's forecast from a cold fit.
func (b book) byHand(t *testing.T, day int) valueatrisk.Result {
	c, refit := b.config, day-day%max(b.config.RefitEvery, 1)
	request := valueatrisk.PortfolioRequest{
		Portfolio: valueatrisk.Portfolio{Weights: b.weights},
		Settings: valueatrisk.Settings{
			Confidence: c.Confidence, Method: c.Method, Horizon: c.Horizon, SqrtTime: c.SqrtTime,
			TailFraction: c.TailFraction, Paths: c.Paths,
			Units: c.Units, ReturnType: c.ReturnType, Sample: b.rows(refit, 400+day),
		},
	}
	if request.NeedsSample() {
		request.Window = 400
	}
	if c.Paths > 0 {
		request.Seed = new(uint64(day))
	}
	var model *covariance.Model
	if c.Method != valueatrisk.Historical {
		model = assert.Must(covariance.Fit(t.Context(), b.spec, b.rows(refit, 400+refit),
			covariance.FitOptions{Inference: volatility.NoInference}))
	}
	if day > refit {
		model = assert.Must(model.Advance(t.Context(), b.rows(400+refit, 400+day), covariance.AdvanceOptions{}))
	}
	return assert.Must(valueatrisk.ComputePortfolio(t.Context(), model, request)).Results[0]
}

func books() map[string]book {
	lagged := newBook(backtest.Config{RefitEvery: 12, Method: valueatrisk.EVT, TailFraction: 0.2})
	lagged.spec.Mean = volatility.Mean{Type: covariance.VectorAR, AR: 1}
	return map[string]book{
		"parametric": newBook(backtest.Config{RefitEvery: 6}),
		"root":       newBook(backtest.Config{RefitEvery: 20, Horizon: 4, SqrtTime: true}),
		"evt":        lagged,
		"filtered":   newBook(backtest.Config{RefitEvery: 25, Method: valueatrisk.FilteredHistorical}),
		"simulated":  newBook(backtest.Config{RefitEvery: 25, Horizon: 2, Paths: 300}),
		"compounded": newBook(backtest.Config{
			Method: valueatrisk.Historical, Horizon: 3, ReturnType: valueatrisk.Simple, Units: valueatrisk.Percent,
		}),
	}
}

func TestPortfolios(t *testing.T) {
	for name, b := range books() {
		t.Run(name, func(t *testing.T) {
			result := b.run(t)
			for day := 0; day < len(result.Series.Outcomes); day += 9 {
				want := b.byHand(t, day)
				assert.Within(t, "VaR", result.Series.Levels[0].VaR[day], want.VaR, 1e-4)
				assert.Within(t, "CVaR", result.Series.Levels[0].CVaR[day], want.CVaR, 1e-4)
			}
			if assert.Warned(result.Warnings, backtest.InconsistentCDF) || result.Results[0].Tests.DuEscanciano == nil {
				t.Errorf("the CDF is wrong or missing: %s", asJSON(t, result.Evaluation))
			}

			plan := assert.Must(b.plan())
			var parts []*backtest.Part
			for _, chunk := range plan.Chunks(plan.Cost() / 7) {
				parts = append(parts, throughJSON(t, assert.Must(plan.RunChunk(t.Context(), chunk))))
			}
			if asJSON(t, assert.Must(plan.Join(t.Context(), parts))) != asJSON(t, result) {
				t.Error("the result depends on the split")
			}

			b.data = b.rows(0, 440)
			b.data.Returns[2][430] = -12
			before, after := result.Series.Levels[0].CVaR, b.run(t).Series.Levels[0].CVaR
			if !slices.Equal(before[:31], after[:31]) || before[35] == after[35] {
				t.Error("a crash on day 30 must change the later forecasts, and only those")
			}
		})
	}
}

func TestPortfolioOutcomesAndMoments(t *testing.T) {
	b := books()["parametric"]
	s, z := b.run(t).Series, assert.Must(dist.Normal.New(nil))
	assert.Within(t, "outcome", s.Outcomes[7], 1.3*b.data.Returns[2][407]-0.3*b.data.Returns[0][407], 1e-12)
	assert.Within(t, "VaR from the moments", s.Levels[0].VaR[7], s.Volatility[7]*z.Quantile(0.9)-s.Mean[7], 1e-12)
}

// The scenarios of a late day's historical VaR are the outcomes of earlier days.
func TestPortfolioOutcomesCompoundAsScenariosDo(t *testing.T) {
	b := books()["compounded"]
	b.config.Window = 102
	s := b.run(t).Series
	assert.Within(t, "VaR", s.Levels[0].VaR[102], -slices.Sorted(slices.Values(s.Outcomes[:100]))[10], 1e-12)
}

func TestAStaleAssetFailsRefitsAndNotTheRun(t *testing.T) {
	b := newBook(backtest.Config{RefitEvery: 20})
	b.config.Window = 100
	clear(b.data.Returns[0][200:350])
	result := b.run(t)
	constant := func(f backtest.FailedRefit) bool {
		return f.Day == 220 && f.Code == fault.ConstantSeries && f.Carried != nil
	}
	if !slices.ContainsFunc(result.FailedRefits, constant) || len(result.Gaps) > 0 {
		t.Errorf("got %s and %v", asJSON(t, result.FailedRefits), result.Gaps)
	}
}

func TestPortfolioRefusals(t *testing.T) {
	for _, c := range []struct {
		change func(*book)
		code   fault.Code
		field  string
	}{
		{func(b *book) { b.config.Side = valueatrisk.Short }, fault.UnusedOption, "side"},
		{func(b *book) { b.config.Window = 4 }, fault.TooFewObservations, "window"},
		{func(b *book) { b.weights = nil }, fault.InvalidValue, "weights"},
		{func(b *book) { b.weights[0].Asset = "d" }, valueatrisk.UnknownAsset, "weights.d"},
		{func(b *book) { b.data = covariance.Data{} }, fault.InvalidValue, "data.series"},
		{func(b *book) { b.data.Returns[1] = b.data.Returns[1][1:] }, fault.InvalidValue, "data.series[1].returns"},
		{func(b *book) { b.data.Returns[1][449] = math.NaN() }, fault.InvalidValue, "data.series[1].returns[449]"},
		{func(b *book) { b.spec.Covariance.Type = "dc" }, fault.InvalidValue, "spec.covariance.type"},
	} {
		b := newBook(backtest.Config{})
		c.change(&b)
		_, err := b.plan()
		assert.Refused(t, err, c.code, c.field)
	}
}

func TestANameWithADotIsOneStepOfAPath(t *testing.T) {
	series := garch(1, 300).Returns
	data := covariance.Data{
		Assets:     []string{"A", "B"},
		Returns:    [][]float64{series, garch(2, 300).Returns},
		Regressors: []volatility.Regressor{{Name: "VIX.X", Values: series}},
	}
	config := backtest.Config{Window: 200, Confidence: []float64{0.99}}
	check := func(asset string, want fault.Path) {
		t.Helper()
		weights := []valueatrisk.Holding{{Asset: asset, Size: 1}}
		_, err := backtest.NewPortfolioPlan(covariance.Spec{}, data, weights, config)
		refusal, ok := errors.AsType[*fault.Error](err)
		if !ok || !slices.Equal(refusal.Path(), want) {
			t.Errorf("got %#v, want a refusal at %#v", err, want)
		}
	}
	regressor := fault.PathOf("data.regressors").Member("VIX.X")
	check("BRK.B", fault.PathOf("weights").Member("BRK.B"))
	check("A", regressor) // No margin uses it.
	data.Regressors[0].Values = series[1:]
	check("A", regressor) // It is too short.
}
