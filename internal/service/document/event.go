package document

import (
	"github.com/riskd/riskd/internal/market"
)

// Event describes a VaR breach or a breached limit. The webhook sends this JSON as it is.
type Event struct {
	// Model is set where new observations raised it, BatchID where a batch did, and Portfolio for a stored one.
	Model     ModelIdentity     `json:"model,omitzero"`
	Portfolio PortfolioIdentity `json:"portfolio,omitzero"`
	BatchID   string            `json:"batch_id,omitzero"`
	Date      string            `json:"date,omitzero"`
	// Index is the day's place among the model's returns.
	Index      *int    `json:"index,omitzero"`
	Confidence float64 `json:"confidence"`
	Horizon    int     `json:"horizon"`
	// VaR, Loss and Limit are money unless Units are given. A loss is positive.
	VaR   float64      `json:"var,omitzero"`
	Loss  *float64     `json:"loss,omitzero"`
	Units market.Units `json:"units,omitzero"`
	Limit *float64     `json:"limit,omitzero"`
	// Rule, Breaches and Message are those of a batch's finding.
	Rule     string `json:"rule,omitzero"`
	Breaches int    `json:"breaches,omitzero"`
	Message  string `json:"message,omitzero"`
}
