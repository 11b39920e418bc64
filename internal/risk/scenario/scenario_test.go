package scenario_test

import (
	"math/rand/v2"
	"testing"

	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/num/linalg"
	"github.com/riskd/riskd/internal/risk/model"
	"github.com/riskd/riskd/internal/risk/scenario"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/volatility"
)

var (
	adding      = scenario.CompoundingOf(market.Log, market.Percent)
	compounding = scenario.CompoundingOf(market.Simple, market.Percent)
)

func TestSimpleReturnsCompoundDownToATotalLoss(t *testing.T) {
	assert.Equal(t, "log", adding.Join(-150, 20), -130)
	assert.Equal(t, "simple", compounding.Join(50, -20), 20)
	assert.Equal(t, "fractions", scenario.CompoundingOf(market.Simple, market.Fraction).Join(1, 0.5), 2)
	assert.Equal(t, "after a total loss", compounding.Join(-150, 20), -100)
	assert.Equal(t, "before a total loss", compounding.Join(20, -150), -100)
	assert.Equal(t, "without the floor", compounding.WithoutFloor().Join(-150, 20), -160)
}

func normalReturns(n int) []float64 {
	rng := rand.New(rand.NewPCG(1, 1))
	returns := make([]float64, n)
	for i := range returns {
		returns[i] = rng.NormFloat64()
	}
	return returns
}

func TestOverlappingRunsMatchAPlainLoop(t *testing.T) {
	returns := normalReturns(40)
	for n := 1; n <= len(returns); n++ {
		for steps := 1; steps <= n; steps++ {
			runs := compounding.Overlapping(returns[:n], steps)
			assert.Equal(t, "count", len(runs), n-steps+1)
			for start, got := range runs {
				price := 100.0
				for _, r := range returns[start : start+steps] {
					price *= 1 + r/100
				}
				assert.Within(t, "return", got, price-100, 1e-12)
			}
		}
	}
}

func TestOverlappingRunsAgreeInBothOrders(t *testing.T) {
	returns := normalReturns(103)
	returns[60] = -120
	for _, rule := range []scenario.Compounding{adding, compounding, compounding.WithoutFloor()} {
		for _, days := range []int{2, 10, 51, 103} {
			assert.AllWithin(t, "runs", rule.Overlapping(returns, days), rule.OverlappingInOrder(returns, days), 1e-11)
		}
	}
}

func TestStreamedAndKeptPathsAgree(t *testing.T) {
	const days, count = 3, 1000
	spec := volatility.Spec{Volatility: volatility.ConstantVariance.Usual(), Distribution: dist.Normal}
	spec.Fixed = []volatility.Param{{Name: "mu", Value: 0}, {Name: "omega", Value: 4}}
	m := model.Model{Single: assert.Must(volatility.Define(spec, 0))}
	options := covariance.SimulateOptions{Horizon: days, Paths: count, Seed: 1}
	layout := scenario.Layout{Horizons: []int{days}, Factors: 2, Kept: []int{1}, Rule: compounding}
	kept := assert.Must(scenario.Simulate(t.Context(), m, options, layout, []int{1}))
	streamed := make([]float64, count)
	keep := func(first int, block scenario.Set) { copy(streamed[first:], block[0]) }
	assert.Must(m.Simulate(t.Context(), options, scenario.Stream(compounding, days, keep)))
	assert.AllWithin(t, "returns", streamed, kept.Over(days)[1], 0)
}

func TestFilteredScenariosFollowTheOrderOfTheRoot(t *testing.T) {
	root, _ := linalg.Factor([]float64{4, 2, 2, 10}, 2, 0) // rows (2, 0) and (1, 3), of factors 1 and 0
	got := scenario.Filtered(scenario.Set{{2, 1}, {0, 1}}, []float64{1, 0}, root.Pack(), []int{1, 0}, []float64{10, 20})
	assert.AllWithin(t, "factor 0", got[0], []float64{13, 11}, 1e-14)
	assert.AllWithin(t, "factor 1", got[1], []float64{20, 22}, 1e-14)
}

func TestResamplingKeepsEachDayTogether(t *testing.T) {
	draws := scenario.NewSet(2, 50)
	days := scenario.Set{{0, 1, 2}, {0, -1, -2}}.Resample(rand.New(rand.NewPCG(1, 1)), draws)
	for i, day := range days {
		assert.Equal(t, "draw", [2]float64{draws[0][i], -draws[1][i]}, [2]float64{float64(day), float64(day)})
	}
}

func TestPathsKeepEachHorizonAndSurviveEncoding(t *testing.T) {
	layout := scenario.Layout{Horizons: []int{1, 3}, Factors: 2, Kept: []int{1}, Rule: compounding}
	span := scenario.PathRange{From: 10, To: 13}
	paths := scenario.NewPaths(layout, span)
	for day := range 3 {
		paths.Record(0, 10, day, []float64{1, 1, 1})
		paths.Record(1, 10, day, []float64{100})
		paths.Record(1, 11, day, []float64{-50, 0})
	}
	encoded := paths.Encode()
	decoded := assert.Must(scenario.DecodePaths(layout, span, encoded))
	assert.AllWithin(t, "one day", decoded.Over(1)[1], []float64{100, -50, 0}, 0)
	assert.AllWithin(t, "three days", decoded.Over(3)[1], []float64{700, -87.5, 0}, 0)
	assert.Equal(t, "moves of a factor that is not kept", len(decoded.Over(3)[0]), 0)
	if _, err := scenario.DecodePaths(layout, span, encoded[8:]); err == nil {
		t.Error("too few bytes were taken for the paths")
	}
}
