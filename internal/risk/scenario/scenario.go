// Package scenario makes sets of equally likely moves of the market: from history as it was, from history
// filtered through a model, and from a model's simulated paths. It holds the one rule by which the returns of
// several days make one.
//
// It may import risk/model, pricing, market, num and what those import.
package scenario

import (
	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/pricing"
)

// Set holds each factor's move in each scenario, by factor and then scenario. The row of a factor that nobody
// holds may be nil. A table of daily returns is the set of one-day historical scenarios as it stands.
type Set [][]float64

// NewSet returns scenarios in which nothing moves.
func NewSet(factors, scenarios int) Set {
	return lists.Cut(make([]float64, factors*scenarios), scenarios)
}

// Len returns the number of scenarios in a set whose first row is filled.
func (s Set) Len() int { return len(s[0]) }

// Revalued returns the simple returns that a set of log returns stands for. A linear pricer is exact on them.
func (s Set) Revalued(units market.Units) Set {
	simple := NewSet(len(s), s.Len())
	for factor, row := range s {
		for i, r := range row {
			simple[factor][i] = pricing.SimpleReturn(r, units)
		}
	}
	return simple
}
