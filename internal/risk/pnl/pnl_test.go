package pnl_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/riskd/riskd/internal/pricing"
	"github.com/riskd/riskd/internal/risk/pnl"
	"github.com/riskd/riskd/internal/risk/scenario"
	"github.com/riskd/riskd/internal/testing/assert"
)

func TestComponentsSumToTheTotal(t *testing.T) {
	const n = 3000
	levels := []float64{0.99, 0.9}
	rng := rand.New(rand.NewPCG(1, 1))
	holdings := pricing.Linear{Factors: []int{0, 1, 2}, Weights: []float64{3, -1, 0.5}}
	moves := scenario.NewSet(3, n)
	for _, row := range moves {
		for s := range row {
			row[s] = math.Round(4 * rng.NormFloat64()) // with ties
		}
	}
	total := make(pnl.Vector, n)
	total.Add(holdings, moves, 0)
	marginals := pnl.NewMarginals(total, levels)
	scratch := make([]float64, n)
	for i, level := range levels {
		var sum pnl.Risk
		for k, weight := range holdings.Weights {
			slope := marginals.Of(moves[k], scratch)[i]
			sum.VaR += weight * slope.VaR
			sum.ES += weight * slope.ES
		}
		want := pnl.RiskAt(total.Tail(level, scratch), level)
		assert.Relative(t, "VaR", sum.VaR, want.VaR, 1e-12)
		assert.Relative(t, "ES", sum.ES, want.ES, 1e-12)
	}
}

func TestVectorsAddAcrossHoldingsAndPiecesOfPaths(t *testing.T) {
	moves := scenario.Set{{1, -2, 3, -4}, {0, 1, -1, 2}}
	layout := scenario.Layout{Horizons: []int{1}, Factors: 2, Kept: []int{0, 1}}
	var pieces []*scenario.Paths
	for _, r := range []scenario.PathRange{{From: 0, To: 1}, {From: 1, To: 4}} {
		paths := scenario.NewPaths(layout, r)
		for factor, row := range moves {
			paths.Record(factor, r.From, 0, row[r.From:r.To])
		}
		pieces = append(pieces, paths)
	}
	profits := make(pnl.Vector, 4)
	profits.Add(pricing.Linear{Factors: []int{0}, Weights: []float64{10}}, moves, 0)
	profits.AddPaths(pricing.Linear{Factors: []int{1}, Weights: []float64{-1}}, pieces, 1)
	worst := profits.Tail(0.75, make([]float64, 4))
	assert.AllWithin(t, "P&Ls", profits, []float64{10, -21, 31, -42}, 0)
	assert.Equal(t, "VaR", worst.VaR(0.75), 21)
	assert.Equal(t, "ES", worst.ES(0.75), 42)
}
