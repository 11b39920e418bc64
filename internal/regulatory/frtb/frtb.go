// Package frtb holds the expected shortfall (ES) of the Fundamental Review of the Trading Book, as chapter MAR33
// of the Basel Framework has it. The backtest of chapter MAR32 is in internal/risk/breach.
//
// Each rule is a pure function of ten-day P&L. A risk figure is positive for a loss, and never below 0.
// The package may import internal/risk and internal/num.
package frtb

import (
	"math"
	"slices"

	"github.com/riskd/riskd/internal/num/tail"
)

const (
	// Confidence is that of the ES, which is one-tailed.
	Confidence = 0.975
	// BaseHorizon is the days of its scenarios, which may overlap but not be scaled up from one day (MAR33.4).
	BaseHorizon = 10
)

// Horizons are the liquidity horizons in days, one of which each risk factor has (MAR33.12).
var Horizons = [...]int{BaseHorizon, 20, 40, 60, 120}

// Shortfall returns the 97.5% ES of a tail, which must have been made for that level or a lower one.
func Shortfall(worst tail.Tail) float64 { return max(worst.ES(Confidence), 0) }

// LiquidityAdjusted returns the ES with liquidity horizons LH (MAR33.4):
//
//	ES² = Σⱼ ESⱼ²·(LHⱼ − LHⱼ₋₁)/10, with LH₀ = 0.
//
// shortfalls has ESⱼ for each of the Horizons: the Shortfall when only the factors of that horizon or a longer
// one are shocked. So its first is that of the whole portfolio.
func LiquidityAdjusted(shortfalls [len(Horizons)]float64) float64 {
	var squares float64
	for j, days := range slices.Backward(Horizons[:]) {
		if j > 0 {
			days -= Horizons[j-1]
		}
		// The conversion forbids a fused multiply-add, so that the bits are the same on every processor.
		squares += float64(shortfalls[j] * shortfalls[j] * float64(days/BaseHorizon))
	}
	return math.Sqrt(squares)
}
