package regulatory

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/go-json-experiment/json"

	"github.com/riskd/riskd/internal/num/kernel"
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
	plan := must(NewPlan(request))
	models := roundTrip(must(plan.fitAll(t.Context(), workers(8))))
	market := must(plan.Prepare(t.Context(), models, nil, workers(8)))
	var results []*Result
	for _, chunk := range []Chunk{{7, 13}, {0, 1}, {1, 7}} {
		results = append(results, roundTrip(must(market.Run(t.Context(), chunk, nil)))...)
	}
	for _, r := range results {
		r.History = nil
	}
	if got := must(plan.Join(models, Stream(results))); digest(got) != digest(want) {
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
	want, plan := run(t, request, nil), must(NewPlan(request))
	var paths []*Paths
	for _, r := range plan.PathRanges() {
		paths = append(paths, must(plan.DecodePaths(r, must(plan.Simulate(t.Context(), want.Models, r, nil)).Encode())))
	}
	if len(paths) != 3 || want.Summary.Zones == (Zones{}) || must(CountFits(request)) != len(want.Models) {
		t.Fatalf("%d pieces of paths, %d models and the zones %v", len(paths), len(want.Models), want.Summary.Zones)
	}
	market := must(plan.Prepare(t.Context(), want.Models, paths, nil))
	var tallies []*Tally
	for _, chunk := range []Chunk{{0, 2}, {2, 5}} {
		tallies = append(tallies, roundTrip(must(plan.Tally(chunk, Stream(must(market.Run(t.Context(), chunk, nil)))))))
	}
	if got := must(plan.Sum(want.Models, tallies)); digest(got) != digest(want.Summary) {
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
	want := Positions{{"B", 0.1, Debt, 20}, {"A", -3e17, "", 0}, {"B", 1, Debt, 40}, {"é", 2, Debt, 20}}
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
	t.Cleanup(func() { must(0, kernel.Use("auto")) })
	for _, path := range kernel.Available() {
		must(0, kernel.Use(path.String()))
		market := must(must(NewPlan(mixedBatch())).Prepare(t.Context(), stored.Models, nil, nil))
		var c Comparison
		for i, r := range must(market.runAll(t.Context(), nil, nil)) {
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
	request.Data.ReturnType, request.Spec.Distribution = valueatrisk.Simple, must(dist.Lookup("skewt"))
	request.Spec.Fixed = []volatility.Param{{Name: "lambda", Value: -0.3}}
	for _, amount := range []float64{2e6, -2e6} {
		request.Portfolios = []Portfolio{{Name: "p", Positions: []Position{{Asset: "A0", Amount: amount}}}}
		batch := run(t, request, nil)
		own := func(days int, level float64) valueatrisk.Result {
			r := valueatrisk.Request{
				Confidence: []float64{level}, Horizon: days, ReturnType: valueatrisk.Simple,
				Value: new(amount), Units: valueatrisk.Percent,
			}
			if days > 1 {
				r.Paths, r.Seed = 10_000, new(uint64(3))
			}
			return must(valueatrisk.Compute(t.Context(), batch.Models[1].Single, r)).Results[0]
		}
		got := batch.Results[0].Report
		near(t, "one-day VaR", got.Total.OneDay.Used, own(1, 0.99).VaRAmount)
		near(t, "ten-day VaR", got.Total.TenDayDirect.Used, own(10, 0.99).VaRAmount)
		near(t, "ten-day ES", got.Total.Shortfall.Used, own(10, 0.975).CVaRAmount)
		if !strings.Contains(got.Provenance.Message, "fixed parameters") {
			t.Error(got.Provenance.Message)
		}
	}
}

func TestEveryFamilyAgreesWithItsOwnFilter(t *testing.T) {
	for _, family := range []covariance.Type{covariance.CCC, covariance.ADCC, covariance.EWMA,
		covariance.BEKK, covariance.CholeskyDCC} {
		request := small(520, Portfolio{
			Name: "p", Positions: []Position{{Asset: "A2", Amount: 300}, {Asset: "A0", Amount: -100}},
		})
		request.Spec.Covariance.Type = family
		if family == covariance.CCC {
			request.Spec.Mean = volatility.Mean{Type: covariance.VectorAR, AR: 1}
		}
		batch := run(t, request, nil)
		m := batch.Models[0].Joint
		series := must(m.Filter(t.Context(), must(NewPlan(request)).rows(m.Assets, 0, 520),
			covariance.FilterOptions{Portfolios: [][]float64{{-1, 0, 3}}}))
		path, q := series.Portfolios[0], must(m.Innovation()).Quantile(0.99)
		for row, got := range batch.Results[0].History.Model[:250] {
			day := 270 + row - series.First
			near(t, string(family), got, q*math.Sqrt(path.Variances[day])-path.Means[day])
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
	request.Data.Units = valueatrisk.Fraction
	for _, returns := range request.Data.Returns {
		for i := range returns {
			returns[i] /= 100
		}
	}
	got := only(t, request, nil).Report.Total
	if math.Abs(got.Capital.Charge/want.Capital.Charge-1) > 1e-5 ||
		math.Abs(got.Liquidity.Model/want.Liquidity.Model-1) > 1e-5 {
		t.Errorf("got %+v\nwant %+v", got, want)
	}
}

func TestExceededLimitsAreFindings(t *testing.T) {
	one := []Position{{"A0", 1e6, Equity, 10}}
	request := small(800,
		Portfolio{Name: "a", Positions: one, NetAssets: 1e5, VaRLimit: &VaRLimit{Amount: 100}, FundRule: SEC18f4},
		Portfolio{Name: "b", Positions: one, NetAssets: 4e5, Reference: one},
		Portfolio{Name: "c", Positions: one, NetAssets: 1e7, VaRLimit: &VaRLimit{Amount: 1e6}},
		Portfolio{Name: "d", Positions: one},
		Portfolio{Name: "flat", Positions: []Position{{"A0", 0, Equity, 10}}})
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
	near(t, "a fund at 2.5 times its reference", results[1].Report.Fund.Relative.Value, 2.5)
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
