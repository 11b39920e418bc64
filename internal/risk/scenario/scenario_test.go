package scenario_test

import (
	"math/rand/v2"
	"testing"

	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/risk/scenario"
	"github.com/riskd/riskd/internal/testing/assert"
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

func TestOverlappingRunsAgreeInBothOrders(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	returns := make([]float64, 103)
	for i := range returns {
		returns[i] = rng.NormFloat64()
	}
	returns[60] = -120
	for _, rule := range []scenario.Compounding{adding, compounding, compounding.WithoutFloor()} {
		for _, days := range []int{2, 10, 51, 103} {
			assert.AllWithin(t, "runs", rule.Overlapping(returns, days), rule.OverlappingInOrder(returns, days), 1e-11)
		}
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
