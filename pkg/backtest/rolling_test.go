package backtest_test

import (
	"math"
	"slices"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/reference"
	"github.com/riskd/riskd/pkg/backtest"
	"github.com/riskd/riskd/pkg/dist"
	valueatrisk "github.com/riskd/riskd/pkg/var"
	"github.com/riskd/riskd/pkg/volatility"
)

func TestPublishedRollingBacktest(t *testing.T) {
	result := run(t, gaussian, demGBP(t), backtest.Config{Window: 1000, Confidence: []float64{0.95}})
	r := result.Results[0]
	if result.Refits != 974 || r.Observations != 974 || r.Breaches != 42 || len(result.FailedRefits) > 0 {
		t.Errorf("got %s", asJSON(t, result.Evaluation))
	}
	assert.Within(t, "dynamic quantile", r.Tests.DynamicQuantile.Statistic, 1.2625, 5e-5)
	assert.Within(t, "its p-value", r.Tests.DynamicQuantile.PValue, 0.738, 5e-4)
}

// rows returns a copy of some rows of the data.
func rows(data volatility.Data, from, to int) volatility.Data {
	some := volatility.Data{Returns: slices.Clone(data.Returns[from:to])}
	for _, r := range data.Regressors {
		some.Regressors = append(some.Regressors, volatility.Regressor{
			Name: r.Name, Values: slices.Clone(r.Values[from:to]),
		})
	}
	return some
}

// scenario holds what a plan of one series is made from.
type scenario struct {
	spec   volatility.Spec
	data   volatility.Data
	config backtest.Config
}

// scenarios cover each method, window, side and horizon, over 70 days after a window of 400.
func scenarios() map[string]scenario {
	plain, withX := garch(3, 470), garch(3, 470)
	x := garch(4, 470).Returns
	for t := range x {
		x[t] = math.Abs(x[t])
		withX.Returns[t] += 0.3 * x[t]
	}
	withX.Regressors = []volatility.Regressor{{Name: "x", Values: x}}
	regression := volatility.Spec{Mean: volatility.Mean{AR: 1, Regressors: []string{"x"}}, Distribution: dist.Normal}
	egarch := volatility.Spec{Mean: volatility.Mean{Type: volatility.ZeroMean}, Distribution: dist.Normal,
		Volatility: volatility.Volatility{Type: volatility.EGARCH, Arch: 1, Asym: 1, Garch: 1}}
	targeted := volatility.Spec{
		Volatility: volatility.Volatility{Type: volatility.GARCH, Arch: 1, Garch: 1, Targeting: true},
		Presample:  volatility.Backcast,
	}
	all := map[string]scenario{
		"daily":     {gaussian, plain, backtest.Config{}},
		"expanding": {targeted, plain, backtest.Config{Expanding: true, RefitEvery: 9}},
		"short": {
			volatility.Spec{Distribution: dist.SkewT},
			plain,
			backtest.Config{Side: valueatrisk.Short, RefitEvery: 25},
		},
		"one fit":    {egarch, plain, backtest.Config{RefitEvery: math.MaxInt}},
		"regressors": {regression, withX, backtest.Config{RefitEvery: 12}},
		"held":       {regression, withX, backtest.Config{RefitEvery: 30, Horizon: 3, Paths: 300}},
		"root":       {gaussian, plain, backtest.Config{RefitEvery: 5, Horizon: 4, SqrtTime: true}},
		"filtered":   {gaussian, plain, backtest.Config{RefitEvery: 7, Method: valueatrisk.FilteredHistorical}},
		"evt": {gaussian, plain, backtest.Config{
			RefitEvery: 7, Method: valueatrisk.EVT, TailFraction: 0.2, Side: valueatrisk.Short,
		}},
		"expansion": {gaussian, plain, backtest.Config{
			RefitEvery: 7, Method: valueatrisk.CornishFisher, Expanding: true,
		}},
		"compounded": {
			volatility.Spec{},
			plain,
			backtest.Config{
				Method: valueatrisk.Historical, Horizon: 5, ReturnType: valueatrisk.Simple, Units: valueatrisk.Percent,
			},
		},
	}
	for name, s := range all {
		s.config.Window = 400
		s.config.Confidence = []float64{0.9, 0.975}
		s.config.Simulations = 100
		all[name] = s
	}
	return all
}

// byHand makes one day's forecast from a cold fit.
func (s scenario) byHand(t *testing.T, day int) *valueatrisk.Report {
	c := s.config
	request := valueatrisk.Request{
		Confidence:   c.Confidence,
		Horizon:      c.Horizon,
		Method:       c.Method,
		SqrtTime:     c.SqrtTime,
		Side:         c.Side,
		Units:        c.Units,
		ReturnType:   c.ReturnType,
		Paths:        c.Paths,
		TailFraction: c.TailFraction,
	}
	refit := day - day%max(c.RefitEvery, 1)
	from, now := refit, c.Window+day
	if c.Expanding {
		from = 0
	} else if request.NeedsSample() {
		request.Window = c.Window
	}
	request.Sample = rows(s.data, from, now)
	if c.Paths > 0 {
		request.Seed = new(uint64(day))
	}
	if c.Method == valueatrisk.Historical {
		return assert.Must(valueatrisk.Compute(t.Context(), nil, request))
	}
	model := assert.Must(volatility.Fit(t.Context(), s.spec, rows(s.data, from, c.Window+refit),
		volatility.FitOptions{Inference: volatility.NoInference}))
	if day > refit {
		model = assert.Must(model.Advance(t.Context(), rows(s.data, c.Window+refit, now)))
	}
	for _, r := range rows(s.data, now, now+1).Regressors {
		request.Regressors = append(request.Regressors, volatility.Regressor{
			Name: r.Name, Values: slices.Repeat(r.Values, max(c.Horizon, 1)),
		})
	}
	return assert.Must(valueatrisk.Compute(t.Context(), model, request))
}

func TestForecastsAreThoseOfColdFits(t *testing.T) {
	for name, s := range scenarios() {
		t.Run(name, func(t *testing.T) {
			result := run(t, s.spec, s.data, s.config)
			for day := 0; day < len(result.Series.Outcomes); day += 4 {
				for i, want := range s.byHand(t, day).Results {
					assert.Within(t, "VaR", result.Series.Levels[i].VaR[day], want.VaR, 1e-5)
					assert.Within(t, "CVaR", result.Series.Levels[i].CVaR[day], want.CVaR, 1e-5)
				}
			}
			alone := assert.Must(backtest.Evaluate(t.Context(), result.Series, s.config.Options))
			got, want := asJSON(t, result.Results), asJSON(t, alone.Results)
			if got != want {
				t.Errorf("the series alone evaluates to %s, not %s", want, got)
			}
			if assert.Warned(result.Warnings, backtest.InconsistentCDF) || result.Results[0].Tests.DuEscanciano == nil {
				t.Errorf("the CDF is wrong or missing: %s", asJSON(t, result.Evaluation))
			}
		})
	}
}

// Short windows of real stocks often have two optima.
func TestWarmStartsOnRealStocks(t *testing.T) {
	const file = "dow29-returns.csv"
	days, differ := 0, 0
	for _, column := range reference.Columns(t, file)[:8] {
		s := scenario{gaussian, volatility.Data{Returns: reference.Returns(t, file, column, false)[1200:1600]},
			backtest.Config{Window: 250, Confidence: []float64{0.99}}}
		for day, got := range run(t, s.spec, s.data, s.config).Series.Levels[0].VaR {
			days++
			if !assert.IsWithin(got/s.byHand(t, day).Results[0].VaR, 1, 1e-5) {
				differ++
			}
		}
	}
	t.Logf("%d of %d days differ", differ, days)
	if differ > days/100 {
		t.Fail()
	}
}

func TestACrashChangesNoEarlierForecast(t *testing.T) {
	const crash = 40
	for name, s := range scenarios() {
		t.Run(name, func(t *testing.T) {
			before := run(t, s.spec, s.data, s.config).Series
			// The data also end sooner, and the regressors that were not yet known change.
			data := rows(s.data, 0, 460)
			data.Returns[400+crash] = -25
			for _, r := range data.Regressors {
				r.Values[400+crash+1] = 9
			}
			after := run(t, s.spec, data, s.config).Series
			for _, pair := range [][2]backtest.Column{
				{before.Mean, after.Mean}, {before.Volatility, after.Volatility},
				{before.Levels[0].VaR, after.Levels[0].VaR}, {before.Levels[1].CVaR, after.Levels[1].CVaR},
			} {
				if !slices.Equal(pair[0][:crash+1], pair[1][:crash+1]) {
					t.Error("a forecast looked ahead")
				}
			}
			if before.Volatility[crash+1] == after.Volatility[crash+1] ||
				before.Outcomes[crash] == after.Outcomes[crash] {
				t.Error("the crash is not on its day")
			}
		})
	}
}

func TestOutcomesAndMoments(t *testing.T) {
	all := scenarios()
	series := func(name string) backtest.Series {
		return run(t, all[name].spec, all[name].data, all[name].config).Series
	}
	r := all["daily"].data.Returns[400:]
	short := series("short")
	root := series("root")
	compounded := series("compounded")
	assert.Within(t, "short", short.Outcomes[2], -r[2], 0)
	assert.Within(t, "added", root.Outcomes[66], r[66]+r[67]+r[68]+r[69], 1e-12)
	price := 100.0
	for _, simple := range r[1:6] {
		price *= 1 + simple/100
	}
	assert.Within(t, "compounded", compounded.Outcomes[1], price-100, 1e-12)

	z := assert.Must(dist.Normal.New(nil))
	mean, deviation := root.Mean[9], root.Volatility[9]
	assert.Within(t, "VaR from the moments", root.Levels[0].VaR[9], deviation*z.Quantile(0.9)-mean, 1e-12)
	assert.Within(t, "CDF from the moments", root.CDF[9], z.CDF((root.Outcomes[9]-mean)/deviation), 1e-12)
}

func TestCDFOfScenariosIsTheirRank(t *testing.T) {
	data := garch(5, 2300)
	data.Returns[2250] = -40
	result := run(t, volatility.Spec{}, data, backtest.Config{
		Window: 2000, Method: valueatrisk.Historical, Confidence: []float64{0.8, 0.99},
	})
	for _, day := range result.Results[0].BreachDays {
		count := 0.0
		for _, r := range data.Returns[day : day+2000] {
			if r <= data.Returns[day+2000] {
				count++
			}
		}
		assert.Within(t, "CDF", result.Series.CDF[day], (count+0.5)/2001, 1e-15)
	}
	assert.Within(t, "CDF of a record loss", result.Series.CDF[250], 0.5/2001, 1e-15)
}

func TestCDFOfAFittedTail(t *testing.T) {
	s := scenarios()["evt"]
	result := run(t, s.spec, s.data, s.config)
	if result.Results[0].Breaches == 0 {
		t.Fatal("no breach")
	}
	for _, day := range result.Results[0].BreachDays {
		tail := s.byHand(t, day).Tails[0]
		excess := (result.Series.Mean[day]-result.Series.Outcomes[day])/result.Series.Volatility[day] - tail.Threshold
		assert.Within(t, "CDF", result.Series.CDF[day],
			float64(tail.Exceedances)/400*math.Pow(1+tail.Shape*excess/tail.Scale, -1/tail.Shape), 1e-6)
	}
}
