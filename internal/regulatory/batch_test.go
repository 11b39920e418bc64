package regulatory

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/go-json-experiment/json"

	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/portfolio"
	"github.com/riskd/riskd/internal/regulatory/funds"
	"github.com/riskd/riskd/internal/risk/scenario"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/dist"
	valueatrisk "github.com/riskd/riskd/pkg/var"
	"github.com/riskd/riskd/pkg/volatility"
)

func mixedBatch() Request {
	request := Request{Data: simulated(2, 9, 560), Settings: Settings{Paths: 1500}}
	request.Portfolios = append(randomBooks(1, request.Data.Assets, 12, 6), Portfolio{Name: "bad"})
	request.Portfolios[0].NetAssets = 1e7
	return request
}

func TestFiguresDoNotDependOnChunksWorkersOrOrder(t *testing.T) {
	want := run(t, mixedBatch(), nil).Summary

	request := roundTrip(mixedBatch())
	slices.Reverse(request.Portfolios)
	for _, p := range request.Portfolios {
		slices.Reverse(p.Positions)
	}
	plan := assert.Must(NewPlan(request))
	models := roundTrip(assert.Must(plan.fitAll(t.Context(), workers(8))))
	market := assert.Must(plan.Prepare(t.Context(), models, nil, workers(8)))
	var results []*Result
	for _, chunk := range []Chunk{{7, 13}, {0, 1}, {1, 7}} {
		results = append(results, roundTrip(assert.Must(market.Run(t.Context(), chunk, nil)))...)
	}
	for _, r := range results {
		r.History = nil
	}
	if got := assert.Must(plan.Join(models, Stream(results))); digest(got) != digest(want) {
		t.Errorf("got %+v\nwant %+v", got, want)
	}
	for name, some := range map[string][]*Result{
		"missing": results[1:], "repeated": append(results[:13:13], results[0]),
	} {
		if _, err := plan.Join(models, Stream(some)); err == nil {
			t.Errorf("a %s result was joined", name)
		}
	}
	if _, err := plan.Prepare(t.Context(), []*Model{models[1], models[1]}, nil, nil); err == nil {
		t.Error("today's model was accepted for an earlier day")
	}
}

func TestPiecesOfPathsAndTalliesGiveTheWhole(t *testing.T) {
	request := Request{Data: simulated(2, 250, 320), Settings: Settings{Paths: 2100}}
	request.Spec.Covariance.Type = covariance.CCC
	request.Portfolios = append(randomBooks(1, request.Data.Assets, 4, 6), Portfolio{Name: "bad"})
	request.Portfolios[0].NetAssets = 1e7
	want, plan := run(t, request, nil), assert.Must(NewPlan(request))
	var paths []*scenario.Paths
	for _, r := range plan.PathRanges() {
		piece := assert.Must(plan.Simulate(t.Context(), want.Models, r, nil))
		paths = append(paths, assert.Must(plan.DecodePaths(r, piece.Encode())))
	}
	if len(paths) != 3 || want.Summary.Zones == (Zones{}) || assert.Must(CountFits(request)) != len(want.Models) {
		t.Fatalf("%d pieces of paths, %d models and the zones %v", len(paths), len(want.Models), want.Summary.Zones)
	}
	market := assert.Must(plan.Prepare(t.Context(), want.Models, paths, nil))
	var tallies []*Tally
	for _, chunk := range []Chunk{{0, 2}, {2, 5}} {
		results := assert.Must(market.Run(t.Context(), chunk, nil))
		tallies = append(tallies, roundTrip(assert.Must(plan.Tally(chunk, Stream(results)))))
	}
	if got := assert.Must(plan.Sum(want.Models, tallies)); digest(got) != digest(want.Summary) {
		t.Errorf("got %+v\nwant %+v", got, want.Summary)
	}
	for name, some := range map[string][]*Tally{"missing": tallies[:1], "swapped": {tallies[1], tallies[0]}} {
		if _, err := plan.Sum(want.Models, some); err == nil {
			t.Errorf("a %s tally was accepted", name)
		}
	}
	if _, err := plan.Prepare(t.Context(), want.Models, paths[1:], nil); err == nil {
		t.Error("a missing piece of paths was accepted")
	}
	if _, err := plan.DecodePaths(paths[0].PathRange, paths[2].Encode()); err == nil {
		t.Error("a piece of another size was accepted")
	}
}

func TestPositionsSurviveJSON(t *testing.T) {
	want := Positions{
		held("B", 0.1, portfolio.Debt, 20), held("A", -3e17, "", 0),
		held("B", 1, portfolio.Debt, 40), held("é", 2, portfolio.Debt, 20),
	}
	if got := roundTrip(want); !slices.Equal(got, want) || roundTrip(Positions{}) != nil {
		t.Errorf("got %v, want %v", got, want)
	}
	for _, text := range []string{`{"asset":["A"]}`, `{"asset":["A"],"amount":"AAAAAAAAAAA=","kind":[0]}`} {
		if json.Unmarshal([]byte(text), new(Positions)) == nil {
			t.Errorf("%s was accepted", text)
		}
	}
}

func TestRecomputingOnAnyKernelMatches(t *testing.T) {
	stored := run(t, mixedBatch(), nil)
	t.Cleanup(func() { assert.NoError(t, kernel.Use("auto")) })
	for _, path := range kernel.Available() {
		assert.NoError(t, kernel.Use(path.String()))
		market := assert.Must(assert.Must(NewPlan(mixedBatch())).Prepare(t.Context(), stored.Models, nil, nil))
		var c Comparison
		for i, r := range assert.Must(market.runAll(t.Context(), nil, nil)) {
			c.Add(roundTrip(stored.Results[i]), r)
			if r.Report != nil &&
				r.Report.Total.Liquidity.Historical != stored.Results[i].Report.Total.Liquidity.Historical {
				t.Errorf("%v: a historical figure differs", path)
			}
		}
		t.Logf("%v: %+v", path, c)
		if !c.Matches() || path == kernel.Available()[0] && c.Identical != 13 {
			t.Errorf("%v does not match", path)
		}
	}
}

func TestComparisonNamesWhatDiffers(t *testing.T) {
	stored := only(t, small(520, desk()), nil)
	changed := roundTrip(stored)
	changed.Report.Classes[1].Capital.Charge *= 1 + 1e-7
	changed.Report.Total.Stressed *= 1 + 1e-12
	changed.Report.Backtest.Zone = "blue"
	changed.History.Model[3] = math.NaN()
	var c, other Comparison
	c.Add(stored, changed)
	other.Add(changed, changed)
	other.Add(nil, stored)
	c.Merge(other)
	var figures []string
	for _, d := range c.Differences {
		figures = append(figures, d.Figure)
	}
	want := []string{"report.classes[1].capital.charge",
		"report.backtest.zone", "history.model_var_99[3]", "sha256", ""}
	if c.Matches() || c.Different != 3 || !slices.Equal(figures, want) || new(Comparison).Matches() {
		t.Errorf("%+v", c)
	}
}

func TestOneAssetAgreesWithItsOwnVaR(t *testing.T) {
	request := Request{Data: simulated(4, 1, 520), Settings: Settings{Basis: ModelOnly, Seed: 3}}
	request.Data.ReturnType, request.Spec.Distribution = market.Simple, assert.Must(dist.Lookup("skewt"))
	request.Spec.Fixed = []volatility.Param{{Name: "lambda", Value: -0.3}}
	for _, amount := range []float64{2e6, -2e6} {
		request.Portfolios = []Portfolio{{Name: "p", Positions: Positions{{Asset: "A0", Amount: amount}}}}
		batch := run(t, request, nil)
		own := func(days int, level float64) valueatrisk.Result {
			r := valueatrisk.Request{
				Confidence: []float64{level}, Horizon: days, ReturnType: valueatrisk.Simple,
				Value: new(amount), Units: valueatrisk.Percent,
			}
			if days > 1 {
				r.Paths, r.Seed = 10_000, new(uint64(3))
			}
			return assert.Must(valueatrisk.Compute(t.Context(), batch.Models[1].Single, r)).Results[0]
		}
		got := batch.Results[0].Report
		assert.Relative(t, "one-day VaR", got.Total.OneDay.Used, own(1, 0.99).VaRAmount, tolerance)
		assert.Relative(t, "ten-day VaR", got.Total.TenDayDirect.Used, own(10, 0.99).VaRAmount, tolerance)
		assert.Relative(t, "ten-day ES", got.Total.Shortfall.Used, own(10, 0.975).CVaRAmount, tolerance)
		if !strings.Contains(got.Provenance.Message, "fixed parameters") {
			t.Error(got.Provenance.Message)
		}
	}
}

func TestEveryFamilyAgreesWithItsOwnFilter(t *testing.T) {
	for _, family := range []covariance.Type{covariance.CCC, covariance.ADCC, covariance.EWMA,
		covariance.BEKK, covariance.CholeskyDCC} {
		request := small(520, Portfolio{
			Name: "p", Positions: Positions{{Asset: "A2", Amount: 300}, {Asset: "A0", Amount: -100}},
		})
		request.Spec.Covariance.Type = family
		if family == covariance.CCC {
			request.Spec.Mean = volatility.Mean{Type: covariance.VectorAR, AR: 1}
		}
		batch := run(t, request, nil)
		m := batch.Models[0].Joint
		series := assert.Must(m.Filter(t.Context(), assert.Must(NewPlan(request)).rows(m.Assets, 0, 520),
			covariance.FilterOptions{Portfolios: [][]float64{{-1, 0, 3}}}))
		path, q := series.Portfolios[0], assert.Must(m.Innovation()).Quantile(0.99)
		for row, got := range batch.Results[0].History.Model[:250] {
			day := 270 + row - series.First
			assert.Relative(t, string(family), got, q*math.Sqrt(path.Variances[day])-path.Means[day], tolerance)
		}
	}
}

func TestAGivenModelIsRolledForward(t *testing.T) {
	request := small(600, desk())
	fitted := run(t, request, nil)
	request.Model = roundTrip(fitted.Models[1])
	var c Comparison
	c.Add(fitted.Results[0], only(t, request, nil))
	if !c.Matches() {
		t.Errorf("today's model, given: %+v", c.Differences)
	}
	request.Model = fitted.Models[0]
	if m := run(t, request, nil).Models[1].Joint; m.Estimated != 350 || m.Observations != 600 {
		t.Errorf("a year-old model has seen %d days and was estimated on %d", m.Observations, m.Estimated)
	}
}

func TestUnitsDoNotChangeAmounts(t *testing.T) {
	request := small(520, desk())
	want := only(t, request, nil).Report.Total
	request.Data.Units = market.Fraction
	for _, returns := range request.Data.Returns {
		for i := range returns {
			returns[i] /= 100
		}
	}
	got := only(t, request, nil).Report.Total
	assert.Relative(t, "the charge", got.Capital.Charge, want.Capital.Charge, 1e-5)
	assert.Relative(t, "the model's ES", got.Liquidity.Model, want.Liquidity.Model, 1e-5)
}

func TestExceededLimitsAreFindings(t *testing.T) {
	one := Positions{held("A0", 1e6, portfolio.Equity, 10)}
	request := small(800,
		Portfolio{
			Name: "a", Positions: one, NetAssets: 1e5, VaRLimit: &portfolio.Limit{Amount: 100}, FundRule: funds.SEC18f4,
		},
		Portfolio{Name: "b", Positions: one, NetAssets: 4e5, Reference: one},
		Portfolio{Name: "c", Positions: one, NetAssets: 1e7, VaRLimit: &portfolio.Limit{Amount: 1e6}},
		Portfolio{Name: "d", Positions: one},
		Portfolio{Name: "flat", Positions: Positions{held("A0", 0, portfolio.Equity, 10)}})
	request.Data.Returns[0][799] = 0
	request.Portfolios[3].Actual = []Profit{{request.Data.Dates[700], 0}, {request.Data.Dates[799], -1e6}}
	results := run(t, request, nil).Results
	for i, want := range []string{"var_limit fund_absolute", "fund_relative", "", "actual desk_99 desk_97_5", ""} {
		var rules []string
		for _, f := range results[i].Report.Findings {
			rules = append(rules, f.Rule)
		}
		if strings.Join(rules, " ") != want {
			t.Errorf("%s: %v, want %q", results[i].Name, rules, want)
		}
	}
	assert.Relative(t, "a fund at 2.5 times its reference", results[1].Report.Fund.Relative.Value, 2.5, tolerance)
	if a, c := results[0].Report.Fund, results[2].Report.Fund; a.Days < 780 || a.Days > 785 ||
		a.Passed || c.Days != 250 || !c.Passed {
		t.Errorf("%+v, %+v", a, c)
	}
}

func TestCancelling(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Run(ctx, small(520, desk()), nil, nil); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}

func TestSimpleReturnsStopAtATotalLossOnlyUnderTheMark(t *testing.T) {
	request := small(520, long(1e6))
	request.Data.ReturnType = market.Simple
	request.Settings.Basis = HistoricalOnly
	returns := request.Data.Returns[0]
	clear(returns[480:502])
	returns[490], returns[491] = -150, 50
	// Of the 241 runs of ten days, nine hold both days and one only the first. Without the floor the nine return
	// (1 − 1.5)·(1 + 0.5) − 1, and they fill the tail.
	for stops, want := range map[bool]float64{false: 1.75e6, true: 1e6} {
		request.StopsAtTotalLoss = stops
		total := only(t, roundTrip(request), nil).Report.Total
		assert.Relative(t, "the ten-day VaR", total.TenDayDirect.Historical, want, tolerance)
		assert.Relative(t, "the ten-day ES", total.Shortfall.Historical, want, tolerance)
		isMarked := strings.Contains(string(assert.Must(json.Marshal(request))), "stops_at_total_loss")
		assert.Equal(t, "the mark in the stored request", isMarked, stops)
	}
}
