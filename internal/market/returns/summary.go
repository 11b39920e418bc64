package returns

import (
	"github.com/riskd/riskd/internal/base/ordered"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/market/calendar"
)

// Summary says what a clean series is and how it was made. Its JSON is stored with a model.
type Summary struct {
	Name string `json:"name,omitzero"`
	// Holds is what the user gave.
	Holds      market.Holds       `json:"holds"`
	Units      market.Units       `json:"units,omitzero"`
	ReturnType market.ReturnType  `json:"return_type"`
	Frequency  calendar.Frequency `json:"frequency,omitzero"`
	FirstDate  string             `json:"first_date,omitzero"`
	LastDate   string             `json:"last_date,omitzero"`
	// LastPrice is that from which later prices continue, or nil if it is not known.
	LastPrice  *float64 `json:"last_price,omitzero"`
	Regressors []string `json:"regressors,omitzero"`
	// Dropped and Filled count rows.
	Dropped int `json:"dropped"`
	Filled  int `json:"filled"`
	// Sha256 is the hash of the clean values and their dates.
	Sha256    string         `json:"sha256"`
	Datasets  []DatasetUse   `json:"datasets,omitzero"`
	Intraday  *Intraday      `json:"intraday,omitzero"`
	LastBreak *VarianceBreak `json:"last_break,omitzero"`
	// NextRegressors are the values for the period after the last, where a lag makes them known.
	NextRegressors ordered.Members[float64] `json:"next_regressors,omitzero"`
}

// DatasetUse is the part of a dataset that gave some series.
type DatasetUse struct {
	ID      string   `json:"id"`
	Name    string   `json:"name,omitzero"`
	Version int64    `json:"version,omitzero"`
	Columns []string `json:"columns"`
	From    string   `json:"from,omitzero"`
	To      string   `json:"to,omitzero"`
}

// Alignment counts the dates that several series have in common, and those that only some have.
type Alignment struct {
	Kept         int      `json:"kept"`
	Dropped      int      `json:"dropped"`
	DroppedDates []string `json:"dropped_dates,omitzero"`
}

// VarianceBreak is a change in the level of the variance. Index is the first return at the new level.
type VarianceBreak struct {
	Index            int     `json:"index"`
	Date             string  `json:"date,omitzero"`
	VolatilityBefore float64 `json:"volatility_before"`
	VolatilityAfter  float64 `json:"volatility_after"`
}
