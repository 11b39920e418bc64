package regulatory

import (
	"errors"

	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/market/tradingdays"
	"github.com/riskd/riskd/internal/portfolio"
	"github.com/riskd/riskd/internal/regulatory/funds"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/fault"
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
	// StopsAtTotalLoss makes simple returns compound no further once a price has reached zero, as they do in
	// any VaR. Every new batch of simple returns sets it. Batches stored by release 1.0.0 lack it, and are
	// recomputed without that floor. Other returns add, and leave it out of the hash of the input.
	StopsAtTotalLoss bool `json:"stops_at_total_loss,omitzero"`
	// RevaluesLogReturns makes a position gain amount × (eʳ − 1) on the log return r, as its price does. Every new
	// batch of log returns sets it. Batches stored by release 1.0.0 lack it, and are recomputed as amount × r.
	RevaluesLogReturns bool `json:"revalues_log_returns,omitzero"`
}

// Data holds daily returns, oldest first.
type Data struct {
	Dates  []string `json:"dates"`
	Assets []string `json:"assets"`
	// Returns has one series an asset. One with a gap (NaN) fails only the portfolios that hold it.
	Returns []Column     `json:"returns"`
	Units   market.Units `json:"units"`
	// ReturnType defaults to Log, or with Absolute units to Difference.
	ReturnType market.ReturnType `json:"return_type,omitzero"`
	// Closures are by asset. Each portfolio that holds one is warned.
	Closures map[string]tradingdays.Closure `json:"closures,omitempty"`
}

// Period includes both its ends. A stress period without To is the 250 trading days from From.
type Period struct {
	From string `json:"from"`
	To   string `json:"to,omitzero"`
}

// Portfolio is a book or a fund at the close of the as-of date.
type Portfolio struct {
	Name      string    `json:"name"`
	Positions Positions `json:"positions"`
	// VaRLimit is the most that √Horizon times the one-day VaR may be.
	VaRLimit     *portfolio.Limit `json:"var_limit,omitzero"`
	StressPeriod *Period          `json:"stress_period,omitzero"`

	// NetAssets or a Reference make the portfolio a fund. With a Reference the relative limit
	// holds, and else the absolute one. Given both, the Reference is scaled to a gross amount of
	// NetAssets, unless it holds quantities. Without NetAssets, weights are scaled to the gross amount held.
	NetAssets float64   `json:"net_assets,omitzero"`
	Reference Positions `json:"reference,omitempty"`
	// FundRule defaults to UCITS.
	FundRule funds.Rule `json:"fund_rule,omitzero"`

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

// FailureOf returns a refusal as a Failure. It returns nil for any other error, such as that of a context.
func FailureOf(err error) *Failure {
	refusal, ok := errors.AsType[*fault.Error](err)
	if !ok {
		return nil
	}
	return &Failure{Code: refusal.Code, Field: refusal.Field, Message: refusal.Message}
}
