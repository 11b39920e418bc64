package document

import (
	"time"

	"github.com/riskd/riskd/internal/base/ordered"
	"github.com/riskd/riskd/internal/portfolio"
)

// Portfolio is one version of a stored portfolio. Its two parts are one flat object in JSON.
type Portfolio struct {
	PortfolioIdentity
	PortfolioContent
}

// PortfolioIdentity tells a stored portfolio from all others.
type PortfolioIdentity struct {
	Name      string    `json:"name"`
	Version   int64     `json:"version"`
	CreatedAt time.Time `json:"created_at"`
}

// PortfolioContent is what a version holds. Equal portfolios have the same JSON.
type PortfolioContent struct {
	PositionCount int              `json:"position_count"`
	NetValue      float64          `json:"net_value"`
	GrossValue    float64          `json:"gross_value"`
	Limit         *portfolio.Limit `json:"limit,omitzero"`
	// Positions and AssetClasses both go by the names of the assets, in their order. A listing has neither.
	Positions    ordered.Members[float64]         `json:"positions,omitzero"`
	AssetClasses ordered.Members[portfolio.Class] `json:"asset_classes,omitzero"`
	// Model is a reference to the one that it is valued on, as it was given.
	Model string          `json:"model,omitzero"`
	Units portfolio.Units `json:"units,omitzero"`
	// Confidence and Horizon are those of a VaR that states none.
	Confidence *float64 `json:"confidence,omitzero"`
	Horizon    *int     `json:"horizon,omitzero"`
}
