package regulatory

import (
	"github.com/riskd/riskd/internal/portfolio"
	"github.com/riskd/riskd/internal/regulatory/funds"
	"github.com/riskd/riskd/internal/risk/scenario"
)

// MIGRATE: use packages portfolio, funds and scenario.
type (
	Class     = portfolio.Class
	Position  = portfolio.Position
	VaRLimit  = portfolio.Limit
	FundRule  = funds.Rule
	PathRange = scenario.PathRange
	Paths     = scenario.Paths
)

// MIGRATE: use package funds.
const SEC18f4 = funds.SEC18f4
