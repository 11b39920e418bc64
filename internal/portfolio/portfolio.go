// Package portfolio says what is held: a Position in an asset, the Class of its risk, and the Limit
// on the VaR of several together. Files of positions, stored portfolios and batches all use these.
//
// Their JSON is stored and hashed, and must not change. Of riskd the package may import only market,
// base and pkg/fault.
package portfolio

import "cmp"

// Position is a holding of one asset. A portfolio may have several of the same asset.
type Position struct {
	Asset string `json:"asset"`
	// Amount is money or, where returns are differences of prices, a quantity. It is negative if short.
	Amount float64 `json:"amount"`
	// Class is as it was given, and may be any text.
	Class Class `json:"class,omitzero"`
	// Horizon is the liquidity horizon in days, or 0 for that of the class.
	Horizon int `json:"liquidity_horizon,omitzero"`
}

// Limit is the most that a portfolio's VaR may be.
type Limit struct {
	// Amount is in the money of the positions.
	Amount float64 `json:"amount"`
	// Confidence and Horizon, in days, say which VaR is meant. Each is 0 for its default.
	Confidence float64 `json:"confidence,omitzero"`
	Horizon    int     `json:"horizon,omitzero"`
}

// WithDefaults returns the limit with a confidence of 99% and a horizon of one day, where it has none.
func (l Limit) WithDefaults() Limit {
	l.Confidence = cmp.Or(l.Confidence, 0.99)
	l.Horizon = cmp.Or(l.Horizon, 1)
	return l
}

// LimitTest is a figure beside the most that it may be.
type LimitTest struct {
	Value    float64 `json:"value"`
	Limit    float64 `json:"limit"`
	Breached bool    `json:"breached"`
}

// NewLimitTest sets a figure against its limit. One that is exactly at the limit is no breach.
func NewLimitTest(value, limit float64) *LimitTest {
	return &LimitTest{Value: value, Limit: limit, Breached: value > limit}
}
