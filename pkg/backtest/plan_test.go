package backtest_test

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/riskd/riskd/pkg/backtest"
	"github.com/riskd/riskd/pkg/fault"
	valueatrisk "github.com/riskd/riskd/pkg/var"
	"github.com/riskd/riskd/pkg/volatility"
)

func travel[T any](t *testing.T, value T) (arrived T) {
	if err := json.Unmarshal([]byte(asJSON(t, value)), &arrived); err != nil {
		t.Fatal(err)
	}
	return arrived
}

// remotely runs each chunk, the last first, on a plan of its own, with all that passes in JSON.
func (s scenario) remotely(t *testing.T, chunks []backtest.Chunk) (parts []*backtest.Part) {
	for _, chunk := range slices.Backward(chunks) {
		plan := must(backtest.NewPlan(travel(t, s.spec), s.data, travel(t, s.config)))(t)
		parts = append(parts, travel(t, must(plan.RunChunk(t.Context(), travel(t, chunk)))(t)))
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
	all["stale"], all["stale, with filtering"], all["stale from the start"] = stale(150, 1), stale(150, 7), stale(0, 7)
	for name, s := range all {
		t.Run(name, func(t *testing.T) {
			plan := must(backtest.NewPlan(s.spec, s.data, s.config))(t)
			want := asJSON(t, must(plan.Run(t.Context(), backtest.RunOptions{Runner: parallel(8)}))(t))
			for _, size := range []time.Duration{time.Hour, plan.Cost() / 17} {
				parts := s.remotely(t, plan.Chunks(size))
				parts = append(parts, s.remotely(t, plan.Pending(parts))...)
				result := must(plan.Join(t.Context(), append(parts, parts[0])))(t)
				if got := asJSON(t, travel(t, result)); got != want {
					t.Errorf("chunks of %v give\n%s\nwant\n%s", size, got, want)
				}
			}
		})
	}
}

func TestFailedRefitsCarryTheLastGoodParameters(t *testing.T) {
	s := stale(150, 1)
	result := run(t, s.spec, s.data, s.config)
	if len(result.Gaps) > 0 || !warned(result.Warnings, backtest.FailedRefits) ||
		!warned(result.Warnings, volatility.StalePrices) {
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
		near(t, "carried VaR over that of the last good fit",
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
	_, err := must(backtest.NewPlan(gaussian, data, s.config))(t).Run(t.Context(), backtest.RunOptions{})
	refused(t, err, fault.ConstantSeries, "")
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
	plan := must(backtest.NewPlan(s.spec, s.data, s.config))(t)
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
		refused(t, err, fault.InvalidValue, "parts")
	}
	_, err := plan.RunChunk(t.Context(), backtest.Chunk{From: 290, To: 301})
	refused(t, err, fault.InvalidValue, "chunk")
}

func TestChunksOfHeavyWorkAreShort(t *testing.T) {
	// One fit serves all days, and each day simulates a million steps.
	plan := must(backtest.NewPlan(gaussian, garch(1, 6000), backtest.Config{
		Window: 1000, RefitEvery: 5000, Horizon: 10, Confidence: []float64{0.99},
	}))(t)
	for _, chunk := range plan.Chunks(0) {
		if cost := plan.Cost() / time.Duration(plan.Days()) * time.Duration(chunk.To-
			chunk.From); cost > 2100*time.Millisecond {
			t.Fatalf("%+v costs %v", chunk, cost)
		}
	}
}

func TestProgressAndCancellation(t *testing.T) {
	s := stale(150, 1)
	plan, reported := must(backtest.NewPlan(s.spec, s.data, s.config))(t), 0
	must(plan.Run(t.Context(), backtest.RunOptions{Runner: parallel(4), Progress: func(done, days int) {
		if done <= reported || days != 300 {
			t.Errorf("%d of %d came after %d", done, days, reported)
		}
		reported = done
	}}))(t)
	near(t, "days reported", float64(reported), 300, 0)

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if _, err := plan.Run(ctx, backtest.RunOptions{Progress: func(int, int) {
		cancel()
	}}); !errors.Is(err, context.Canceled) {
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
		refused(t, err, c.code, c.field)
	}
}
