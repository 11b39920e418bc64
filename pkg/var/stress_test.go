package valueatrisk

import (
	"math"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/fault"
)

func TestShocksKnownValues(t *testing.T) {
	req := PortfolioRequest{Portfolio: Portfolio{Positions: sized(500, 500)}, Stresses: []Stress{
		{Shocks: []Shock{{"A", -7.9}}},
		{Shocks: []Shock{{"A", -7.9}}, Correlation: new(0.0), Volatility: new(2.0)},
		{Shocks: []Shock{{"B", 1}, {"A", -3}}},
	}}
	// A falls by 4 deviations, so B falls by 2, with a variance of ¾ left.
	results := valued(t, textbook(t), req).Stresses
	assert.Within(t, "B's return", results[0].Holdings[1].Return, -2, 1e-10)
	assert.Within(t, "B's profit", results[0].Holdings[1].ProfitAmount, -10, 1e-10)
	assert.Within(t, "the profit", results[0].Total.ProfitAmount, -49.5, 1e-10)
	same(t, "given A", results[0].Results[0].Figures, normal(-4.95, 0.5*math.Sqrt(0.75), 1000), 1e-10)
	same(t, "uncorrelated", results[1].Results[0].Figures, normal(-3.95, 1, 1000), 1e-10)
	same(t, "given both", results[2].Results[0].Figures, normal(-1, 0, 1000), 1e-10)

	// Under a t with 4 degrees, B keeps 5, and (2 + 16)/(2 + 1) times that variance. A need not be held.
	req.Positions = sized(0, 1)[1:]
	assert.Within(t, "the t's VaR", valued(t, textbook(t, 4), req).Stresses[0].Results[0].VaR,
		2+2.606464*math.Sqrt(0.75*6), 1e-5)
}

func TestScaledMatrixKnownValues(t *testing.T) {
	req := PortfolioRequest{
		Portfolio: Portfolio{Weights: sized(1, -1)}, Stresses: []Stress{{Volatility: new(3.0), Correlation: new(1.5)}},
	}
	report := valued(t, textbook(t), req)
	same(t, "the stress", report.Stresses[0].Results[0].Figures, normal(0.1, 3*math.Sqrt(2), 0), 1e-10)
	warns(t, &report.Report)

	req.Horizon, req.Paths = 4, 40_000
	want := normal(0.4, 6*math.Sqrt(2), 0)
	figures(t, valued(t, textbook(t), req).Stresses[0].Results[0], want.VaR, want.CVaR, 0)

	req.Settings, req.Stresses = Settings{}, []Stress{{Correlation: new(5.0)}}
	report = valued(t, textbook(t), req)
	same(t, "capped", report.Stresses[0].Results[0].Figures, normal(0.1, math.Sqrt(5-4*mostCorrelation), 0), 1e-10)
	warns(t, &report.Report, MatrixRepaired)
}

func TestScalingKeepsTheScenarios(t *testing.T) {
	model, data := fourAssets(t)
	eachSetting(t, data, func(t *testing.T, s Settings) {
		req := PortfolioRequest{
			Portfolio: longShort(),
			Settings:  s,
			Stresses:  []Stress{{Volatility: new(1.0), Correlation: new(1.0)}, {Volatility: new(2.0)}},
		}
		if s.Method == Historical {
			refused(t, req.Validate(), fault.InvalidValue, "stress[0]", "filtered_historical")
			return
		}
		report := valued(t, model, req)
		same(t, "no stress", report.Stresses[0].Results[0].Figures, report.Results[0].Figures, 1e-10)
		assert.Relative(t, "twice the volatility", report.Stresses[1].Results[0].VaR, 2*report.Results[0].VaR, 0.03)
	})
}

func TestScaledCorrelationsStayPositiveDefinite(t *testing.T) {
	r := covariance.Matrix{1, 0.6, 1, 0.6, -0.1, 1}
	c := &calculation{report: new(Report)}
	repaired := assert.Must(c.scaleCorrelations(t.Context(), r, 1.5))
	assert.Must(cholesky(repaired, []int{0, 1, 2}))
	warns(t, c.report, MatrixRepaired)
	assert.Within(t, "the diagonal", repaired.At(2, 2), 1, 0)
	assert.Within(t, "two equal correlations", repaired.At(1, 0), repaired.At(2, 0), 1e-12)
	if rho := repaired.At(1, 0); !(rho > 0.6 && rho < 0.9) {
		t.Errorf("0.6 became %v", rho)
	}
}

func TestReplay(t *testing.T) {
	req := PortfolioRequest{
		Portfolio: Portfolio{Positions: sized(100, -300)},
		Stresses:  []Stress{{Replay: &ReplayPeriod{1, 2}}},
		Settings: Settings{
			Confidence: levels(0.6), Method: Historical, Units: Percent,
			Sample: covariance.Data{Assets: []string{"B", "A"}, Returns: [][]float64{{9, 10, 20, 9}, {9, -50, -20, 9}}},
		},
	}
	profit := func() float64 { return valued(t, nil, req).Stresses[0].Total.ProfitAmount }
	assert.Within(t, "by the prices", profit(), 100*math.Expm1(-0.7)-300*math.Expm1(0.3), 1e-12)
	short := valued(t, nil, req).Stresses[0].Holdings[1]
	assert.Within(t, "B's return", short.Return, 30, 0)
	assert.Within(t, "B's profit", short.Profit, -75*math.Expm1(0.3), 1e-12)
	assert.Within(t, "B's amount", short.ProfitAmount, -300*math.Expm1(0.3), 1e-12)
	req.ExactRevaluation = true
	assert.Within(t, "revalued", profit(), 100*math.Expm1(-0.7)-300*math.Expm1(0.3), 1e-12)
	req.ReturnType = Simple
	assert.Within(t, "compounded", profit(), -60-96, 1e-12)
}

func TestStressRefusals(t *testing.T) {
	model, data := fourAssets(t)
	for _, c := range []struct {
		Stress
		code          fault.Code
		field, phrase string
	}{
		{Stress{}, fault.InvalidValue, "stress[0]", "needs"},
		{Stress{Shocks: []Shock{{"Gold", -1}}}, UnknownAsset, "stress[0].shocks.Gold", "Gold"},
		{Stress{Shocks: []Shock{{"A", -1}, {"A", -2}}}, fault.InvalidValue, "stress[0].shocks.A", "twice"},
		{Stress{Shocks: []Shock{{"A", -101}}}, fault.InvalidValue, "stress[0].shocks.A", "100%"},
		{Stress{Volatility: new(0.0)}, fault.InvalidValue, "stress[0].volatility", "multiplier"},
		{Stress{Correlation: new(math.NaN())}, fault.InvalidValue, "stress[0].correlation", "multiplier"},
		{Stress{Replay: &ReplayPeriod{5, 4}}, fault.InvalidValue, "stress[0].replay", "before"},
		{Stress{Replay: &ReplayPeriod{5, 3000}}, fault.InvalidValue, "stress[0].replay", "2999"},
		{Stress{Replay: &ReplayPeriod{}, Volatility: new(2.0)}, fault.InvalidValue, "stress[0].replay", "as they were"},
	} {
		s := Settings{Confidence: levels(0.99), Units: Percent, ReturnType: Simple, Sample: data}
		_, err := ComputePortfolio(t.Context(), model, PortfolioRequest{
			Portfolio: longShort(), Settings: s, Stresses: []Stress{c.Stress},
		})
		refused(t, err, c.code, c.field, c.phrase)
	}
}

func TestAFollowerPastATotalLossIsFlagged(t *testing.T) {
	for shock, want := range map[float64]bool{-40: false, -60: true} { // A moves 1.9 times as far as B
		s := Settings{Confidence: levels(0.99), Units: Percent, ReturnType: Simple}
		req := PortfolioRequest{
			Portfolio: Portfolio{Positions: sized(500, 500)},
			Settings:  s,
			Stresses:  []Stress{{Shocks: []Shock{{"B", shock}}, Correlation: new(1.9)}},
		}
		report := valued(t, textbook(t), req)
		if assert.Warned(report.Warnings, DoubtfulSize) != want {
			t.Errorf("a shock of %v takes A to %v, with the warnings %v",
				shock, report.Stresses[0].Holdings[0].Return, report.Warnings)
		}
	}
}
