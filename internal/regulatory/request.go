package regulatory

import (
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/fault"
	valueatrisk "github.com/riskd/riskd/pkg/var"
)

// Request is the input of a batch. It survives JSON exactly.
type Request struct {
	// AsOf defaults to the last date of the data. Nothing dated after it is used.
	AsOf string `json:"as_of,omitzero"`
	Data Data   `json:"data"`
	// Spec is fitted to all usable assets of the data, held or not. One asset takes its univariate part.
	Spec covariance.Spec `json:"spec"`
	// Model, if set, takes the place of Spec. It must be in the units of the data.
	Model      *Model      `json:"model,omitzero"`
	Settings   Settings    `json:"settings"`
	Portfolios []Portfolio `json:"portfolios"`
}

// Data holds daily returns, oldest first.
type Data struct {
	Dates  []string `json:"dates"`
	Assets []string `json:"assets"`
	// Returns has one series an asset. One with a gap (NaN) fails only the portfolios that hold it.
	Returns []Column          `json:"returns"`
	Units   valueatrisk.Units `json:"units"`
	// ReturnType defaults to Log, or with Absolute units to Difference.
	ReturnType valueatrisk.ReturnType `json:"return_type,omitzero"`
	// Closures are by asset. Each portfolio that holds one is warned.
	Closures map[string]Closure `json:"closures,omitempty"`
}

// Closure counts the Days on which an asset had no value and was given a return of 0, and the Longest run of them.
type Closure struct {
	Days    int `json:"days"`
	Longest int `json:"longest"`
}

// Basis says which measure capital, backtests and limits rest on.
type Basis string

// The bases.
const (
	Larger         Basis = "larger"
	ModelOnly      Basis = "model"
	HistoricalOnly Basis = "historical"
)

// Settings apply to all portfolios. The zero value is the usual choice.
type Settings struct {
	// Basis defaults to Larger.
	Basis Basis `json:"basis,omitzero"`
	// Window is the days of the historical VaR, from 250, the default.
	Window int `json:"window,omitzero"`
	// RefitEvery is the days between the fits behind recomputed history, from 20 to 250, the default.
	RefitEvery int `json:"refit_every,omitzero"`
	// Paths, from 1,000, and Seed serve the model's 10-day and 20-day figures. Paths defaults to 10,000.
	Paths int    `json:"paths,omitzero"`
	Seed  uint64 `json:"seed"`
	// Multiplier is that of a green backtest: from 3, the default, to 10. A supervisor may raise it.
	Multiplier float64 `json:"multiplier,omitzero"`
	// StressPeriod serves the portfolios that have none of their own. Without either, one is found.
	StressPeriod *Period `json:"stress_period,omitzero"`
	// Horizons give the liquidity horizon, by class, of positions that have none. The default is 10.
	Horizons map[Class]int `json:"liquidity_horizons,omitempty"`
	// AllowStale accepts data that end before the as-of date, with a warning.
	AllowStale bool `json:"allow_stale,omitzero"`
}

// Period includes both its ends. A stress period without To is the 250 trading days from From.
type Period struct {
	From string `json:"from"`
	To   string `json:"to,omitzero"`
}

// FundRule names the rule that limits a fund's VaR.
type FundRule string

// The rules.
const (
	UCITS   FundRule = "ucits"
	SEC18f4 FundRule = "sec_18f4"
)

// Portfolio is a book or a fund at the close of the as-of date.
type Portfolio struct {
	Name         string    `json:"name"`
	Positions    Positions `json:"positions"`
	VaRLimit     *VaRLimit `json:"var_limit,omitzero"`
	StressPeriod *Period   `json:"stress_period,omitzero"`

	// NetAssets or a Reference make the portfolio a fund. With a Reference the relative limit
	// holds, and else the absolute one. Given both, the Reference is scaled to a gross amount of
	// NetAssets, unless it holds quantities. Without NetAssets, weights are scaled to the gross amount held.
	NetAssets float64   `json:"net_assets,omitzero"`
	Reference Positions `json:"reference,omitempty"`
	// FundRule defaults to UCITS.
	FundRule FundRule `json:"fund_rule,omitzero"`

	// Actual adds to the actual P&L that earlier batches had, and overrides it. After the first,
	// a day without it counts as a breach.
	Actual []Profit `json:"actual,omitempty"`

	// Failure is a fault that was found before the batch, as in a positions file. It fails the portfolio.
	Failure *Failure `json:"failure,omitzero"`
}

// Profit is a day's P&L.
type Profit struct {
	Date   string  `json:"date"`
	Amount float64 `json:"amount"`
}

// Failure says why a portfolio, or an earlier fit, has no result.
type Failure struct {
	Code fault.Code `json:"code"`
	// Field is a path inside the portfolio, such as "positions[3].amount".
	Field   string `json:"field,omitzero"`
	Message string `json:"message"`
}
