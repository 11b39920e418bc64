package regulatory

import "github.com/riskd/riskd/internal/portfolio"

// MIGRATE: use package portfolio.
type (
	Class    = portfolio.Class
	Position = portfolio.Position
	VaRLimit = portfolio.Limit
)

// MIGRATE: use package portfolio.
const (
	Debt            = portfolio.Debt
	Equity          = portfolio.Equity
	ForeignExchange = portfolio.ForeignExchange
	Commodity       = portfolio.Commodity
	Unclassified    = portfolio.Other
)

// MIGRATE: use Class.Reported.
func ClassOf(text Class) Class { return text.Reported() }
