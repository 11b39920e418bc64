// Package pnl holds the P&L vector, in which every way to a VaR from scenarios meets:
//
//	model → scenarios → pricer → P&L vector → tail
//
// Vectors on the same scenarios add, so a sum of holdings needs no second valuation.
//
// It may import risk/scenario, pricing, num and what those import.
package pnl

import (
	"gonum.org/v1/gonum/floats"

	"github.com/riskd/riskd/internal/num/tail"
	"github.com/riskd/riskd/internal/pricing"
	"github.com/riskd/riskd/internal/risk/scenario"
)

// BytesPerScenario is the memory that it takes to measure one Vector: its own, and as much to work in.
const BytesPerScenario = 16

// Vector holds the profit in each of some equally likely scenarios. A loss is negative.
type Vector []float64

// Add adds what some holdings gain in the scenarios of a set, from first on.
func (v Vector) Add(holdings pricing.Pricer, set scenario.Set, first int) {
	holdings.AddProfits(v, set, first)
}

// AddPaths adds what some holdings gain over so many days on simulated paths. v has a place for every path.
func (v Vector) AddPaths(holdings pricing.Pricer, pieces []*scenario.Paths, days int) {
	for _, paths := range pieces {
		v[paths.From:paths.To].Add(holdings, paths.Over(days), 0)
	}
}

// Tail returns the worst scenarios, which give the VaR and the ES from a level up. It leaves v as it is, and
// lives in scratch, which must be at least as long.
func (v Vector) Tail(level float64, scratch []float64) tail.Tail { return tail.Of(v, scratch, level) }

// OfReturns prices one holding of one factor as weight × return. It overwrites the returns with the result.
func OfReturns(returns []float64, weight float64) Vector {
	floats.Scale(weight, returns)
	return returns
}

// Risk is a VaR with its expected shortfall. Both are positive for a loss.
type Risk struct{ VaR, ES float64 }

// RiskAt reads both figures off a tail. Rounding does not put its ES below its VaR.
func RiskAt(worst tail.Tail, level float64) Risk {
	atRisk := worst.VaR(level)
	return Risk{VaR: atRisk, ES: max(atRisk, worst.ES(level))}
}
