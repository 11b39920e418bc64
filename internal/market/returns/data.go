package returns

import (
	"github.com/riskd/riskd/internal/base/ordered"
	"github.com/riskd/riskd/internal/market"
)

// Data is prices or returns as a user gave them: in either order, with gaps, and not yet aligned.
// A gap is NaN.
type Data struct {
	// Returns or Prices give one series without a name. Series gives any number with names.
	Returns, Prices []float64
	Series          []NamedSeries
	// Dates serve every series that has none of its own, and may be nil.
	Dates []string
	// Regressors have a value for each row.
	Regressors ordered.Members[[]float64]

	Units      market.Units
	ReturnType market.ReturnType
	Missing    Missing
	// Intraday is nil unless the user said how to read timestamps.
	Intraday *Intraday
	// SinceLastBreak keeps only the returns from the last break in the variance on.
	SinceLastBreak bool
}

// NamedSeries is one of several series. It has either Returns or Prices.
type NamedSeries struct {
	Name            string
	Returns, Prices []float64
	Dates           []string
	// InTable marks a column of a table, whose rows need not all be days of its own.
	InTable bool
}

// Missing is the rule for a gap. Under any other than these two, a gap is refused.
type Missing string

// The rules that close a gap.
const (
	// DropMissing leaves the row out.
	DropMissing Missing = "drop"
	// FillMissing takes the price not to have moved.
	FillMissing Missing = "fill"
)

// Intraday says how timestamped rows are gathered into bars or days. Its JSON is stored with a model.
type Intraday struct {
	TimeZone string `json:"time_zone,omitzero"`
	// Open and Close are the trading hours, such as 09:30.
	Open  string `json:"open,omitzero"`
	Close string `json:"close,omitzero"`
	// Interval is the length of a bar, in minutes.
	Interval  *float64  `json:"interval,omitzero"`
	Period    Period    `json:"period,omitzero"`
	Overnight Overnight `json:"overnight,omitzero"`
}

// Period is what one return of intraday data spans.
type Period string

// The periods.
const (
	PerBar Period = "bar"
	PerDay Period = "day"
)

// Overnight is the rule for the move from one session's close to the next one's open.
type Overnight string

// The rules for the night.
const (
	KeepOvernight Overnight = "keep"
	DropOvernight Overnight = "drop"
	// NoOvernight says that the returns were given without the nights.
	NoOvernight Overnight = "none"
)
