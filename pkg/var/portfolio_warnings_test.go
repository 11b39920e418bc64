package valueatrisk

import (
	"strings"
	"testing"

	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/volatility"
)

func TestWarnsOfATradeInOtherUnits(t *testing.T) {
	ask := func(p Portfolio, trade float64) *Report {
		return &valued(t, textbook(t), PortfolioRequest{Portfolio: p, Analysis: Analysis{Trade: sized(trade)}}).Report
	}
	weights, positions := Portfolio{Weights: sized(0.5, 0.5), Value: new(1e6)}, Portfolio{Positions: sized(5e5, 5e5)}
	warns(t, ask(weights, 0.1))
	warns(t, ask(weights, 1e5), DoubtfulSize)
	warns(t, ask(positions, 1e5))
	warns(t, ask(positions, 0.1), DoubtfulSize)
}

func TestWarnsWhereTheMarginsHaveOtherTails(t *testing.T) {
	margin := func(asset string, family *dist.Family, shape params) covariance.Margin {
		shape["mu"], shape["omega"] = 0, 1
		return covariance.Margin{Asset: asset, Spec: fixedSpec(t, volatility.ConstantVariance, family, shape)}
	}
	data := factorData(3, 1500)
	model := fitJoint(t, covariance.Spec{
		Margins: []covariance.Margin{
			margin("A", dist.StudentT, params{"nu": 6}), margin("B", dist.StudentT, params{"nu": 2.1}),
			margin("C", dist.SkewT, params{"nu": 5, "lambda": 0.6}),
		},
		Covariance: covariance.Covariance{Type: covariance.CCC, Fixed: []volatility.Param{{Name: "nu", Value: 3}}},
	}, data)
	ask := func(method Method, c float64, weights ...float64) *Report {
		return &valued(t, model, PortfolioRequest{
			Portfolio: Portfolio{Weights: sized(weights...)}, Settings: Settings{
				Confidence: levels(c), Method: method, Sample: data,
			},
		}).Report
	}
	// The joint VaR is 2.62 deviations at 99%, against 2.57 for A and 1.42 for B.
	warns(t, ask(Parametric, 0.99, 0.95, 0.05))
	warns(t, ask(MonteCarlo, 0.99, 0.1, 0.9), TailsDiffer)
	warns(t, ask(FilteredHistorical, 0.99, 0.1, 0.9))
	report := ask(Parametric, 0.99, 0.1, 0.9)
	warns(t, report, TailsDiffer)
	if !t.Failed() && !strings.Contains(report.Warnings[0].Message, "B differs most") {
		t.Errorf("the message is %q", report.Warnings[0].Message)
	}
	// At 90% it is 0.95, which is near C's loss when long, and far from its loss when short.
	warns(t, ask(Parametric, 0.9, 0, 0, 1))
	warns(t, ask(Parametric, 0.9, 0, 0, -1), TailsDiffer)
}

func TestWarnsOfLargeStresses(t *testing.T) {
	ask := func(p Portfolio, s Settings, shocks ...float64) *Report {
		req := PortfolioRequest{Portfolio: p, Settings: s}
		req.Confidence, req.Units = levels(0.99), Percent
		for _, shock := range shocks {
			req.Stresses = append(req.Stresses, Stress{Shocks: []Shock{{"A", shock}}})
		}
		return &valued(t, textbook(t), req).Report
	}
	money, shares := Portfolio{Positions: sized(1000)}, Portfolio{Weights: sized(1)}
	report := ask(money, Settings{}, -10, -50, 60)
	warns(t, report, LinearAmounts, LinearAmounts)
	if want := "-500.00 where the prices would give -393.47"; !t.Failed() &&
		!strings.Contains(report.Warnings[0].Message, want) {
		t.Errorf("the message is %q, want %q in it", report.Warnings[0].Message, want)
	}
	warns(t, ask(money, Settings{ReturnType: Simple}, -50))
	warns(t, ask(shares, Settings{}, -50))
	warns(t, ask(shares, Settings{}, -1000), DoubtfulSize)
}
