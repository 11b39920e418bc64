// Package scenario makes sets of equally likely moves of the market: from history as it was, from history
// filtered through a model, and from a model's simulated paths. It holds the one rule by which the returns of
// several days make one.
//
// It may import risk/model, pricing, market and what those import.
package scenario

// Set holds each factor's move in each scenario, by factor and then scenario. The row of a factor that nobody
// holds may be nil. A table of daily returns is the set of one-day historical scenarios as it stands.
type Set [][]float64
