package valueatrisk

import (
	"cmp"
	"context"
	"slices"

	"github.com/riskd/riskd/pkg/covariance"
)

// Holding is a weight, a position or a trade in one asset.
type Holding struct {
	Asset string
	// Size is negative for a short holding or a sale.
	Size float64
	// Class is optional. If any holding has one, those without are of the class "other".
	Class string
}

// Portfolio has either Weights or Positions. Assets that it does not list are not held.
type Portfolio struct {
	// Weights are shares of Value. They are used as given, and need not sum to 1.
	Weights []Holding
	// Positions are amounts of money or, with Absolute units, quantities.
	Positions []Holding
	// Value is what a weight of 1 is worth. With Weights it asks for amounts, and a negative one
	// reverses every holding. With Positions it defaults to the sum of their absolute sizes.
	Value *float64
}

// Analysis asks for figures beside a portfolio's VaR and CVaR.
type Analysis struct {
	// Components asks for component and marginal figures, Incremental for incremental ones, and
	// StandAlone for stand-alone ones and the diversification benefit.
	Components, Incremental, StandAlone bool
	// Trade is added to the Weights or Positions, and is in their units. It may name other assets.
	Trade []Holding
}

// PortfolioRequest says which figures of a portfolio to compute.
type PortfolioRequest struct {
	Portfolio
	Settings
	Analysis
	Stresses []Stress
}

// NeedsSample says whether ComputePortfolio will read Sample.
func (r PortfolioRequest) NeedsSample() bool {
	return r.Settings.NeedsSample() || slices.ContainsFunc(r.Stresses, func(s Stress) bool { return s.Replay != nil })
}

// Contribution is the part that one holding, or one class, plays in a portfolio's risk.
// Figures that were not asked for are nil, and so, with a warning, are those that do not exist.
type Contribution struct {
	// Asset is empty for a class.
	Asset, Class string
	// Weight is the signed share of the portfolio's value.
	Weight float64
	// Component is Weight × Marginal, or the sum over a class. Components sum to the total.
	Component *Figures
	// Marginal is the slope of VaR and CVaR in the weight, and of the amounts in the position.
	// A class has none.
	Marginal *Figures
	// Incremental is the total less what it would be without this part.
	Incremental *Figures
	// StandAlone is the risk of this part alone.
	StandAlone *Figures
}

// Breakdown splits the figures at one confidence.
type Breakdown struct {
	Confidence float64
	// Contributions are those of the holdings in the portfolio's order, and Classes are in that of their names.
	Contributions, Classes []Contribution
	// Undiversified is the sum of the holdings' stand-alone figures, and Diversification is that
	// less the total.
	Undiversified, Diversification *Figures
}

// TradeEffect is the effect of a trade at one confidence, on the same scenarios and the same value.
type TradeEffect struct {
	Confidence float64
	// Change is After less Before, so it is positive where the trade adds risk.
	Before, After, Change Figures
}

// PortfolioReport answers a PortfolioRequest.
type PortfolioReport struct {
	// Report is that of the portfolio's return Σ weight × return. Its Side is always Long, because
	// the weights carry the signs.
	Report
	// Value is what a weight of 1 is worth, without its sign. It is nil if there are no amounts.
	Value *float64
	// Breakdowns and Trade have an entry for each confidence, if they were asked for.
	Breakdowns []Breakdown
	Trade      []TradeEffect
	// Stresses are in the order of the request's.
	Stresses []StressResult
}

// ComputePortfolio returns a portfolio's risk over the periods that follow the model's sample. The
// model may be nil under Historical. It refuses a bad request with a *fault.Error.
// docs/portfolios.md gives the formulas.
func ComputePortfolio(ctx context.Context, model *covariance.Model, req PortfolioRequest) (*PortfolioReport, error) {
	if err := req.Validate(); err != nil {
		return nil, err
	}
	known, err := req.assetsOf(model)
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(req.checkAssets(known, req.Analysis), req.checkShocked(known)); err != nil {
		return nil, err
	}
	if req.isFlat() {
		return computeFlat(req, func(opened PortfolioRequest) (*PortfolioReport, error) {
			return ComputePortfolio(ctx, model, opened)
		})
	}
	held, others := req.assetsInUse(req.Analysis)
	first, behind := req.arrange(held, others)
	m, err := newMarket(ctx, model, req.Settings, first, behind)
	if err != nil {
		return nil, err
	}
	report, err := m.value(ctx, req.Portfolio, req.Analysis)
	if err != nil {
		return nil, err
	}
	if len(others) > 0 && len(req.Stresses) > 0 { // no stress depends on the analysis
		m, err = newMarket(ctx, model, req.Settings, held, nil)
		if err != nil {
			return nil, err
		}
	}
	if err := m.stress(ctx, model, req, report); err != nil {
		return nil, err
	}
	return report, nil
}
