package frtb

import (
	"math"
	"slices"
	"testing"

	"github.com/riskd/riskd/internal/risk/pnl"
	"github.com/riskd/riskd/internal/testing/assert"
)

// Of 100 scenarios, the worst 2.5 make the ES.
func TestShortfall(t *testing.T) {
	scratch := make([]float64, 100)
	profits := slices.Repeat(pnl.Vector{1}, 100)
	assert.Equal(t, "the ES of gains", Shortfall(profits.Tail(Confidence, scratch)), 0)
	copy(profits[40:], []float64{-4, -10, -3, -8})
	assert.Relative(t, "the ES", Shortfall(profits.Tail(Confidence, scratch)), (10+8+0.5*4)/2.5, 1e-15)
}

// MAR33.4.
func TestLiquidityAdjusted(t *testing.T) {
	assert.Equal(t, "the ES of liquid factors", LiquidityAdjusted([5]float64{7}), 7)
	assert.Relative(t, "the least liquid", LiquidityAdjusted([5]float64{7, 7, 7, 7, 7}), 7*math.Sqrt(12), 1e-15)
	assert.Relative(t, "the ES of a mix", LiquidityAdjusted([5]float64{5, 4, 3, 2, 1}), math.Sqrt(25+16+18+8+6), 1e-15)
}
