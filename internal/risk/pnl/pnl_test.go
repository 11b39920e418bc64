package pnl_test

import (
	"testing"

	"github.com/riskd/riskd/internal/pricing"
	"github.com/riskd/riskd/internal/risk/pnl"
	"github.com/riskd/riskd/internal/risk/scenario"
	"github.com/riskd/riskd/internal/testing/assert"
)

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
