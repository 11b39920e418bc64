package backtest_test

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/backtest"
	"github.com/riskd/riskd/pkg/fault"
	valueatrisk "github.com/riskd/riskd/pkg/var"
	"github.com/riskd/riskd/pkg/volatility"
)

// throughJSON returns a value as another machine would read it.
func throughJSON[T any](t *testing.T, value T) (arrived T) {
	assert.NoError(t, json.Unmarshal([]byte(asJSON(t, value)), &arrived))
	return arrived
}

// remotely runs each chunk, the last first, on a plan of its own, with all that passes in JSON.
func (s scenario) remotely(t *testing.T, chunks []backtest.Chunk) (parts []*backtest.Part) {
	for _, chunk := range slices.Backward(chunks) {
		plan := assert.Must(backtest.NewPlan(throughJSON(t, s.spec), s.data, throughJSON(t, s.config)))
		parts = append(parts, throughJSON(t, assert.Must(plan.RunChunk(t.Context(), throughJSON(t, chunk)))))
	}
	return parts
}

// stale has 150 equal returns from the given row on, and a window of 100.
func stale(from, refitEvery int) scenario {
	data := garch(1, 400)
	clear(data.Returns[from : from+150])
	return scenario{gaussian, data, backtest.Config{Window: 100, RefitEvery: refitEvery, Confidence: []float64{0.95}}}
}

func TestNoFigureDependsOnTheSplit(t *testing.T) {
	all := scenarios()
	all["stale"] = stale(150, 1)
	all["stale, with filtering"] = stale(150, 7)
	all["stale from the start"] = stale(0, 7)
	for name, s := range all {
		t.Run(name, func(t *testing.T) {
			plan := assert.Must(backtest.NewPlan(s.spec, s.data, s.config))
			want := asJSON(t, assert.Must(plan.Run(t.Context(), backtest.RunOptions{Runner: parallel(8)})))
			for _, size := range []time.Duration{time.Hour, plan.Cost() / 17} {
				parts := s.remotely(t, plan.Chunks(size))
				parts = append(parts, s.remotely(t, plan.Pending(parts))...)
				result := assert.Must(plan.Join(t.Context(), append(parts, parts[0])))
				if got := asJSON(t, throughJSON(t, result)); got != want {
					t.Errorf("chunks of %v give\n%s\nwant\n%s", size, got, want)
				}
			}
		})
	}
}

func TestFailedRefitsCarryTheLastGoodParameters(t *testing.T) {
	s := stale(150, 1)
	result := run(t, s.spec, s.data, s.config)
	if len(result.Gaps) > 0 || !assert.Warned(result.Warnings, backtest.FailedRefits) ||
		!assert.Warned(result.Warnings, volatility.StalePrices) {
		t.Fatalf("got %v and %v", result.Gaps, result.Warnings)
	}
	for day := 150; day <= 200; day++ { // these windows are constant
		i := slices.IndexFunc(result.FailedRefits, func(f backtest.FailedRefit) bool { return f.Day == day })
		if i < 0 || result.FailedRefits[i].Code != fault.ConstantSeries || result.FailedRefits[i].To != day+1 {
			t.Fatalf("day %d is not listed in %s", day, asJSON(t, result.FailedRefits))
		}
		good := *result.FailedRefits[i].Carried
		once := scenario{s.spec, rows(s.data, good, 400), s.config}
		once.config.RefitEvery = 1000
		assert.Within(t, "carried VaR over that of the last good fit",
			result.Series.Levels[0].VaR[day]/once.byHand(t, day-good).Results[0].VaR, 1, 1e-4)
	}
}

func TestDaysBeforeTheFirstGoodFitAreGaps(t *testing.T) {
	s := stale(0, 10)
	result := run(t, s.spec, s.data, s.config)
	r, gap := result.Results[0], result.Gaps[0]
	if gap.From != 0 || gap.To != 60 || gap.Code != fault.ConstantSeries || result.FailedRefits[5].Carried != nil ||
		len(r.MissingDays) != 60 || r.TrafficLight.Breaches != r.Breaches+60 {
		t.Errorf("got %+v and %s", result.Gaps, asJSON(t, r))
	}
	// A last return is no part of any window.
	data := volatility.Data{Returns: append(make([]float64, 120), 1)}
	_, err := assert.Must(backtest.NewPlan(gaussian, data, s.config)).Run(t.Context(), backtest.RunOptions{})
	assert.Refused(t, err, fault.ConstantSeries, "")
}

func TestAMethodsRefusalOfOneDayIsAGap(t *testing.T) {
	s := scenarios()["expansion"]
	s.data.Returns[440] = -60 // a kurtosis at which Cornish-Fisher is no quantile function
	result := run(t, s.spec, s.data, s.config)
	if len(result.Gaps) != 1 || result.Gaps[0].From != 41 || result.Gaps[0].Code != valueatrisk.NotMonotone ||
		result.Results[0].MissingDays[0] != 41 {
		t.Errorf("got %+v", result.Gaps)
	}
}

func TestJoinRefusesAnIncompleteSet(t *testing.T) {
	s := stale(150, 1)
	plan := assert.Must(backtest.NewPlan(s.spec, s.data, s.config))
	parts := s.remotely(t, plan.Chunks(plan.Cost()/10))
	carried := s.remotely(t, plan.Pending(parts))
	if len(carried) < 2 {
		t.Fatal("the failures cross no two boundaries")
	}
	s.config.Confidence = []float64{0.9}
	foreign := s.remotely(t, []backtest.Chunk{{To: plan.Days()}})
	for _, some := range [][]*backtest.Part{nil, parts, slices.Concat(parts[1:], carried),
		slices.Concat(parts, carried[1:]), foreign, {nil, {}}} {
		_, err := plan.Join(t.Context(), some)
		assert.Refused(t, err, fault.InvalidValue, "parts")
	}
	_, err := plan.RunChunk(t.Context(), backtest.Chunk{From: 290, To: 301})
	assert.Refused(t, err, fault.InvalidValue, "chunk")
}

func TestChunksOfHeavyWorkAreShort(t *testing.T) {
	// One fit serves all days, and each day simulates a million steps.
	plan := assert.Must(backtest.NewPlan(gaussian, garch(1, 6000), backtest.Config{
		Window: 1000, RefitEvery: 5000, Horizon: 10, Confidence: []float64{0.99},
	}))
	perDay := plan.Cost() / time.Duration(plan.Days())
	for _, chunk := range plan.Chunks(0) {
		cost := perDay * time.Duration(chunk.To-chunk.From)
		if cost > 2100*time.Millisecond {
			t.Fatalf("%+v costs %v", chunk, cost)
		}
	}
}

func TestAMethodWithoutAModelCarriesNone(t *testing.T) {
	s := scenarios()["compounded"]
	plan := assert.Must(backtest.NewPlan(s.spec, s.data, s.config))
	_, err := plan.RunChunk(t.Context(), backtest.Chunk{From: 5, To: 6, Carry: new(0)})
	assert.Refused(t, err, fault.InvalidValue, "chunk")
}

func TestMemory(t *testing.T) {
	data := garch(1, 1500)
	config := backtest.Config{Window: 1000, Expanding: true, Confidence: []float64{0.95, 0.99}}
	config.Simulations = 100
	work, result := assert.Must(backtest.NewPlan(gaussian, data, config)).Memory()
	assert.Equal(t, "the result", result, 500*720)
	assert.Equal(t, "the work", work, volatility.Memory{
		Shared: result + 6400,
		Part:   1_600_000 + gaussian.FitMemory(1500).Shared,
	})

	config.Method = valueatrisk.Historical
	withoutModel, _ := assert.Must(backtest.NewPlan(gaussian, data, config)).Memory()
	ofTests, _ := backtest.EvaluateMemory(500, 2, config.Options)
	assert.Equal(t, "the work without a model", withoutModel, ofTests)
}

func TestProgressAndCancellation(t *testing.T) {
	s := stale(150, 1)
	plan, reported := assert.Must(backtest.NewPlan(s.spec, s.data, s.config)), 0
	assert.Must(plan.Run(t.Context(), backtest.RunOptions{Runner: parallel(4), Progress: func(done, days int) {
		if done <= reported || days != 300 {
			t.Errorf("%d of %d came after %d", done, days, reported)
		}
		reported = done
	}}))
	assert.Equal(t, "days reported", reported, 300)

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := plan.Run(ctx, backtest.RunOptions{Progress: func(int, int) { cancel() }})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v after the context ended", err)
	}
}

func TestPlanRefusals(t *testing.T) {
	for _, c := range []struct {
		change func(*scenario)
		code   fault.Code
		field  string
	}{
		{func(s *scenario) { s.config.Window = 0 }, fault.InvalidValue, "window"},
		{func(s *scenario) { s.config.Window = 6249 }, fault.TooFewObservations, "window"},
		{func(s *scenario) { s.config.Window = 10 }, fault.TooFewObservations, "window"},
		{func(s *scenario) { s.config.RefitEvery = -1 }, fault.InvalidValue, "refit_every"},
		{func(s *scenario) {
			s.config.Method = valueatrisk.Historical
			s.config.RefitEvery = 5
		}, fault.UnusedOption, "refit_every"},
		{func(s *scenario) {
			s.config.Method = valueatrisk.Historical
			s.config.Window = 99
		}, valueatrisk.TooFewScenarios, "window"},
		{func(s *scenario) { s.config.Confidence[0] = 0.01 }, fault.InvalidValue, "confidence[0]"},
		{func(s *scenario) { s.config.Paths = 5000 }, fault.UnusedOption, "paths"},
		{func(s *scenario) {
			s.config.Horizon = 250
			s.config.Paths = 100_000
		}, fault.LimitExceeded, "paths"}, // 5,000 origins
		{func(s *scenario) {
			s.data = garch(1, 200_000)
			s.config.Expanding = true
			s.spec.Mean.MA = 3
		}, fault.LimitExceeded, "refit_every"},
		{func(s *scenario) { s.data.Returns = make([]float64, 300_000) }, fault.LimitExceeded, "data.returns"},
		{func(s *scenario) { s.data.Returns[6248] = math.NaN() }, fault.InvalidValue, "data.returns[6248]"},
		{func(s *scenario) {
			s.config.Method = valueatrisk.Historical
			s.data.Returns[5000] = math.Inf(1)
		}, fault.InvalidValue, "data.returns[5000]"},
		{func(s *scenario) { clear(s.data.Returns) }, fault.ConstantSeries, "data.returns"},
		{func(s *scenario) { s.spec.Volatility.Type = "garhc" }, fault.InvalidValue, "spec.volatility.type"},
		{func(s *scenario) {
			s.spec.Mean.Regressors = []string{"x"}
			s.data.Regressors = []volatility.Regressor{{Name: "x", Values: make([]float64, 20)}}
		}, fault.InvalidValue, "data.regressors.x"},
	} {
		s := scenario{gaussian, garch(1, 6249), backtest.Config{Window: 1000, Confidence: []float64{0.99}}}
		c.change(&s)
		_, err := backtest.NewPlan(s.spec, s.data, s.config)
		assert.Refused(t, err, c.code, c.field)
	}
}
