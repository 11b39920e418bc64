package backtest

import (
	"context"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/pricing"
	"github.com/riskd/riskd/internal/risk/model"
	"github.com/riskd/riskd/internal/risk/pnl"
	"github.com/riskd/riskd/internal/risk/scenario"
	"github.com/riskd/riskd/pkg/diagnostics"
	"github.com/riskd/riskd/pkg/fault"
	valueatrisk "github.com/riskd/riskd/pkg/var"
	"github.com/riskd/riskd/pkg/volatility"
)

// subject is what a plan tests: a long holding of one series or a portfolio, with its data and its model.
type subject struct {
	// spec is not fitted if the method needs no model, and data then has no regressors.
	spec model.Spec
	data model.Data
	// weights are nil for one series.
	weights []valueatrisk.Holding
	// pricer turns rows of data into the holding's returns.
	pricer pricing.Reproducible
}

func (s *subject) isPortfolio() bool { return s.spec.Joint != nil }

// returns gives the holding's return over so many days from each of count rows, starting with first.
// Each asset runs through those days without being rebalanced.
func (s *subject) returns(first, count, days int, rule scenario.Compounding) pnl.Vector {
	moves := make(scenario.Set, len(s.data.Returns))
	for _, asset := range s.pricer.Factors {
		moves[asset] = s.data.Returns[asset][first : first+count+days-1]
		if days > 1 {
			moves[asset] = rule.OverlappingInOrder(moves[asset], days)
		}
	}
	returns := make(pnl.Vector, count)
	returns.Add(s.pricer, moves, 0)
	return returns
}

// fit estimates the model on the rows from first up to end, and refuses an estimate that is not to be
// used. It starts from an earlier fit, unless that is nil. Without a model a fit is its rows alone.
func (p *Plan) fit(ctx context.Context, first, end int, earlier *model.Window) (*model.Window, error) {
	if !p.config.Method.NeedsModel() {
		return &model.Window{First: first, End: end}, nil
	}
	if p.config.SinceLastBreak {
		found, err := diagnostics.BaiPerron(ctx, p.subject.data.Returns[0][first:end], diagnostics.BaiPerronOptions{})
		if err != nil {
			return nil, err
		}
		first += found.Segments[len(found.Segments)-1].Start
		earlier = nil // Its rows may be quite others.
	}
	window, err := p.subject.spec.FitWindow(ctx, p.subject.data, first, end, earlier)
	if err != nil {
		return nil, err
	}
	if err := p.subject.checkFit(window.Model); err != nil {
		return nil, err
	}
	return window, nil
}

// checkFit refuses a fit that is no optimum, or in which a variance has collapsed onto a run of equal
// returns. The likelihood has no top there, and only a bound stops the search.
func (s *subject) checkFit(fitted model.Model) error {
	const notConverged = "the fit did not converge"
	for i, margin := range fitted.Margins() {
		asset := ""
		if s.isPortfolio() {
			asset = s.data.Assets[i] + ": "
		}
		if !margin.Converged {
			return fault.Errorf(volatility.NotConverged, "", "%s%s", asset, notConverged)
		}
		if faults.HasCode(margin.Warnings, volatility.StalePrices) &&
			faults.HasCode(margin.Warnings, volatility.ExtremeVariance) {
			return fault.Errorf(volatility.StalePrices, "",
				"%sthe fitted variance collapses onto a run of equal returns", asset)
		}
	}
	if !fitted.Converged() {
		return fault.Errorf(volatility.NotConverged, "", notConverged)
	}
	return nil
}

// portfolioRequest asks of the portfolio what r asks of one series.
func (s *subject) portfolioRequest(r valueatrisk.Request) valueatrisk.PortfolioRequest {
	return valueatrisk.PortfolioRequest{
		Portfolio: valueatrisk.Portfolio{Weights: s.weights},
		Settings: valueatrisk.Settings{
			Confidence:   r.Confidence,
			Horizon:      r.Horizon,
			Method:       r.Method,
			SqrtTime:     r.SqrtTime,
			Units:        r.Units,
			ReturnType:   r.ReturnType,
			Paths:        r.Paths,
			Seed:         r.Seed,
			Window:       r.Window,
			TailFraction: r.TailFraction,
			Regressors:   r.Regressors,
			ObservedLoss: r.ObservedLoss,
		},
	}
}
