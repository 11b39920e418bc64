package valueatrisk

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/fault"
)

func TestBreakdownKnownValues(t *testing.T) {
	req := PortfolioRequest{Portfolio: Portfolio{Positions: sized(500, 500)}, Analysis: everything}
	req.Positions[0].Class = "oil"
	b, deviation := valued(t, textbook(t), req).Breakdowns[0], math.Sqrt(1.75) // Hw = (2.5, 1)
	a := b.Contributions[0]
	same(t, "marginal", *a.Marginal, normal(0.1, 2.5/deviation, 1), 1e-10)
	same(t, "component", *a.Component, normal(0.05, 1.25/deviation, 1000), 1e-10)
	same(t, "stand-alone", *a.StandAlone, normal(0.05, 1, 1000), 1e-10)
	same(t, "incremental", *a.Incremental, normal(0.05, deviation-0.5, 1000), 1e-10)
	same(t, "undiversified", *b.Undiversified, normal(0.05, 1.5, 1000), 1e-10)
	same(t, "diversification", *b.Diversification, normal(0, 1.5-deviation, 1000), 1e-10)
	if len(b.Classes) != 2 || b.Classes[0].Class != "oil" || b.Classes[1].Class != "other" ||
		*b.Classes[0].Component != *a.Component {
		t.Errorf("classes %+v", b.Classes)
	}
}

func TestScenarioComponentsByHand(t *testing.T) {
	// The losses are 0, 1, 2, 2, 4, and those of A 1, 0, 3, −1, 5.
	s := Settings{Confidence: levels(0.7), Method: Historical,
		Sample: covariance.Data{
			Assets: []string{"A", "B"}, Returns: [][]float64{{-1, 0, -3, 1, -5}, {1, -1, 1, -3, 1}},
		}}
	report := valued(t, nil, PortfolioRequest{
		Portfolio: Portfolio{Weights: sized(1, 1)}, Settings: s, Analysis: Analysis{Components: true},
	})
	// VaR is 2. The band, ties included, has the losses 2, 2 and 4, so A's line passes through (2, 1).
	// The two ties share the half scenario that the worst leaves.
	same(t, "A's component", *report.Breakdowns[0].Contributions[0].Component,
		Figures{VaR: 1, CVaR: (5 + 0.5*1) / 1.5}, 1e-12)
}

func TestComponentsSumToTheTotal(t *testing.T) {
	model, data := fourAssets(t)
	eachSetting(t, data, func(t *testing.T, s Settings) {
		report := valued(t, model, PortfolioRequest{
			Portfolio: longShort(), Settings: s, Analysis: Analysis{Components: true},
		})
		for i, b := range report.Breakdowns {
			for _, parts := range [][]Contribution{b.Contributions, b.Classes} {
				var sum Figures
				for _, c := range parts {
					sum = sum.plus(1, *c.Component)
				}
				same(t, "the sum", sum, report.Results[i].Figures, 1e-12)
			}
			if b.Undiversified != nil || b.Contributions[0].Incremental != nil || b.Classes[0].StandAlone != nil {
				t.Error("there are figures that were not asked for")
			}
		}
	})
}

// Scenarios are linear between kinks, so their CVaR has the slope of a tiny step.
func TestMarginalsMatchFiniteDifferences(t *testing.T) {
	model, data := fourAssets(t)
	eachSetting(t, data, func(t *testing.T, s Settings) {
		p := s.plan()
		if p.byFormula() && s.Method != Parametric {
			t.Log("the fit moves with the weights, so only a change of scale has the marginals' slope")
			req := PortfolioRequest{Portfolio: longShort(), Settings: s}
			req.Trade = req.Positions
			trade := valued(t, model, req).Trade[0]
			same(t, "the change", trade.Change, trade.Before, 1e-8)
			return
		}
		const step = 1e-4
		req := PortfolioRequest{Portfolio: longShort(), Settings: s, Analysis: everything}
		for _, c := range valued(t, model, req).Breakdowns[0].Contributions {
			req.Analysis = Analysis{Trade: []Holding{{Asset: c.Asset, Size: step}}}
			change := valued(t, model, req).Trade[0].Change
			slope := Figures{VaR: change.VaR / step * 1000, CVaR: change.CVaR / step * 1000,
				VaRAmount: change.VaRAmount / step, CVaRAmount: change.CVaRAmount / step}
			if s.Method != Parametric {
				slope.VaR, slope.VaRAmount = c.Marginal.VaR, c.Marginal.VaRAmount
			}
			same(t, c.Asset+"'s marginal", *c.Marginal, slope, 1e-6)
		}
	})
}

func TestSimulatedMarginalVaRIsCloseToTheFormula(t *testing.T) {
	model, _ := fourAssets(t)
	req := PortfolioRequest{
		Portfolio: Portfolio{Weights: sized(0.8, 0.7, -0.5, 0)}, Analysis: Analysis{Components: true},
	}
	want := valued(t, model, req).Breakdowns[0].Contributions
	req.Method, req.Paths = MonteCarlo, 400_000
	for k, c := range valued(t, model, req).Breakdowns[0].Contributions {
		// One scenario alone would be off by about 1.
		assert.Within(t, c.Asset+"'s marginal VaR", c.Marginal.VaR, want[k].Marginal.VaR, 0.12)
	}
}

func TestPartsMatchTheirRecomputation(t *testing.T) {
	model, data := fourAssets(t)
	eachSetting(t, data, func(t *testing.T, s Settings) {
		req := PortfolioRequest{Portfolio: longShort(), Settings: s, Analysis: everything}
		b := valued(t, model, req).Breakdowns[1]
		market := assert.Must(Prepare(t.Context(), model, s, nil))
		for _, c := range slices.Concat(b.Contributions, b.Classes) {
			// keep values the holdings inside or outside the part, by trading the others away.
			keep := func(inside bool) TradeEffect {
				var sale []Holding
				for _, h := range longShort().Positions {
					if (h.Asset == c.Asset || c.Asset == "" && h.Class == c.Class) != inside {
						sale = append(sale, Holding{Asset: h.Asset, Size: -h.Size})
					}
				}
				return assert.Must(market.Compute(t.Context(), longShort(), Analysis{Trade: sale})).Trade[1]
			}
			same(t, c.Asset+c.Class+" alone", *c.StandAlone, keep(true).After, 1e-9)
			same(t, c.Asset+c.Class+" incremental", *c.Incremental, Figures{}.plus(-1, keep(false).Change), 1e-9)
		}
	})
}

func TestTradeGivesTheFiguresOfTheNewPortfolio(t *testing.T) {
	model, data := fourAssets(t)
	eachSetting(t, data, func(t *testing.T, s Settings) {
		req := PortfolioRequest{
			Portfolio: Portfolio{Positions: sized(600, 500), Value: new(1000.0)},
			Settings:  s,
			Analysis:  Analysis{Trade: sized(0, 0, -400, 300)},
		}
		report := valued(t, model, req)
		same(t, "before", report.Trade[0].Before, report.Results[0].Figures, 0)
		want := valued(t, model, PortfolioRequest{Portfolio: longShort(), Settings: s}).Results[0]
		if s.Method != FilteredHistorical && s.Paths == 0 {
			same(t, "after", report.Trade[0].After, want.Figures, 1e-9)
		} else { // the scenarios differ
			figures(t, want, report.Trade[0].After.VaR, report.Trade[0].After.CVaR, 0.08)
		}
		req.Trade = sized(-600, -500)
		same(t, "after selling all", valued(t, model, req).Trade[0].After, Figures{}, 0)
	})
}

func TestContributionsTakeSeveralPassesWithinTheirLimit(t *testing.T) {
	data := factorData(24, 400)
	model := fitJoint(t, moving, data)
	s := Settings{Confidence: levels(0.99), Units: Percent, Horizon: 2, Paths: 1500, Runner: workers(2)}
	p := Portfolio{Positions: sized(slices.Repeat([]float64{3, -1}, 12)...)}
	market := assert.Must(newMarket(t.Context(), model, s, data.Assets, nil))
	want := assert.Must(market.Compute(t.Context(), p, everything))
	market.room = 7 * s.Paths
	if !reflect.DeepEqual(assert.Must(market.Compute(t.Context(), p, everything)), want) {
		t.Error("four passes give other figures than one")
	}
	market.room = 2 * s.Paths
	_, err := market.Compute(t.Context(), p, everything)
	refused(t, err, fault.LimitExceeded, "paths", "allow 1000 paths")
}

func TestAPartWithoutADistributionHasNoFigure(t *testing.T) {
	data := factorData(3, 2000)
	data.Returns[2][1000] = 40
	req := PortfolioRequest{
		Portfolio: Portfolio{Weights: sized(0.5, 0.49, 0.01)},
		Settings:  Settings{Method: CornishFisher, Sample: data},
		Analysis:  everything,
	}
	report := valued(t, fitJoint(t, moving, data), req)
	warns(t, &report.Report, UndefinedFigure)
	b := report.Breakdowns[0]
	if b.Contributions[2].StandAlone != nil || b.Diversification != nil || b.Contributions[0].StandAlone == nil {
		t.Errorf("only C and the sums must lack stand-alone figures: %+v", b)
	}
}
