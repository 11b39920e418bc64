package valueatrisk

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/riskd/riskd/internal/num/quadrature"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/dist"
)

func TestExactAmountsOfANormalLogReturnAreThoseOfTheLognormal(t *testing.T) {
	const mean, deviation = 0.01, 0.2
	model := constant(t, 100*mean, 1e4*deviation*deviation, dist.Normal)
	for _, sign := range []float64{1, -1} {
		req := Request{Confidence: levels(0.99), Units: Percent, Value: new(sign * 1e6), ExactAmounts: true}
		got := compute(t, model, req).Results[0]
		growthInTail := math.Exp(mean+deviation*deviation/2) * distuv.UnitNormal.CDF(-normalVaR-sign*deviation) / 0.01
		assert.Relative(t, "the linear VaR", got.VaRAmount, 1e6*(deviation*normalVaR-sign*mean), 1e-9)
		assert.Relative(t, "the VaR", *got.VaRAmountExact, -sign*1e6*math.Expm1(mean-sign*deviation*normalVaR), 1e-9)
		assert.Relative(t, "the CVaR", *got.CVaRAmountExact, sign*1e6*(1-growthInTail), 1e-9)
	}
}

func TestUnderAHeavyTailOnlyAShortHoldingLacksAnExactCVaR(t *testing.T) {
	model := constant(t, 0, 25, dist.StudentT, params{"nu": 3})
	req := Request{Confidence: levels(0.99), Units: Percent, Value: new(-1.0), ExactAmounts: true}
	short := compute(t, model, req).Results[0]
	assert.Relative(t, "the short VaR", *short.VaRAmountExact, math.Expm1(short.VaRAmount), 1e-12)
	assert.Equal(t, "the short CVaR", short.CVaRAmountExact, nil)

	req.Value = new(1.0)
	z := assert.Must(model.Innovation())
	inTail := func(share float64) float64 { return -math.Expm1(0.05 * z.Quantile(0.01*share)) }
	want := quadrature.Integrate(inTail, 0, 1)
	assert.Relative(t, "the long CVaR", *compute(t, model, req).Results[0].CVaRAmountExact, want, 1e-9)
}

// allFigures lists those of the first confidence of a report with a trade and every contribution.
func allFigures(r *PortfolioReport) []Figures {
	b := r.Breakdowns[0]
	all := []Figures{r.Results[0].Figures, r.Trade[0].After, r.Trade[0].Change, *b.Diversification}
	for _, c := range b.Contributions {
		all = append(all, *c.Component, *c.Marginal, *c.Incremental, *c.StandAlone)
	}
	return all
}

func TestExactAmountsAreThoseOfExactRevaluationAndChangeNoOtherFigure(t *testing.T) {
	model, data := fourAssets(t)
	eachSetting(t, data, func(t *testing.T, s Settings) {
		s.Method, s.ExactRevaluation = s.plan().Method, false
		req := PortfolioRequest{Portfolio: longShort(), Settings: s, Analysis: everything}
		req.Trade = sized(-100)
		plain := allFigures(valued(t, model, req))
		req.ExactAmounts = true
		beside := allFigures(valued(t, model, req))
		for i := range plain {
			same(t, fmt.Sprint("figure ", i), beside[i], plain[i], 0)
		}
		req.ExactAmounts, req.ExactRevaluation = false, true
		if req.Validate() != nil { // a formula
			assert.Equal(t, "the exact amount", beside[0].VaRAmountExact, nil)
			return
		}
		for i, want := range allFigures(valued(t, model, req)) {
			assert.Relative(t, fmt.Sprint("VaR ", i), *beside[i].VaRAmountExact, want.VaRAmount, 1e-12)
			assert.Relative(t, fmt.Sprint("CVaR ", i), *beside[i].CVaRAmountExact, want.CVaRAmount, 1e-12)
		}
	})
}

func TestAFormulaIsExactForOneAssetOfAPortfolio(t *testing.T) {
	req := PortfolioRequest{Portfolio: Portfolio{Positions: sized(-300), Value: new(100.0)}}
	req.ExactAmounts, req.Trade = true, sized(0, 50)
	report := valued(t, textbook(t), req)
	assert.Relative(t, "the VaR", *report.Results[0].VaRAmountExact, 300*math.Expm1(0.001+0.02*normalVaR), 1e-9)
	assert.Equal(t, "with a second asset", report.Trade[0].After.VaRAmountExact, nil)
}

func TestAFormulasEstimateIsCloseToTheRevaluedScenarios(t *testing.T) {
	model := textbook(t, 6)
	for _, positions := range [][]Holding{sized(100, 200), sized(-100, -200), sized(100, -200)} {
		req := PortfolioRequest{Portfolio: Portfolio{Positions: positions}}
		req.ExactAmounts = true
		req.SqrtTime, req.Horizon = true, 25
		formula := valued(t, model, req).Results[0]
		req.Method, req.Paths = MonteCarlo, 400_000
		simulated := valued(t, model, req).Results[0]
		// The ratio to the linear amount of the same paths has little noise.
		assert.Relative(t, fmt.Sprint(positions), *formula.VaRAmountEstimate/formula.VaRAmount,
			*simulated.VaRAmountExact/simulated.VaRAmount, 0.01)
	}
}

func TestATradeInANewAssetIsSimulatedOnThePathsOfEnteringIt(t *testing.T) {
	model, data := fourAssets(t)
	for _, method := range []Method{MonteCarlo, FilteredHistorical} {
		s := Settings{Confidence: levels(0.99), Units: Percent, Method: method, Horizon: 10, Paths: 2000, Sample: data}
		entered := valued(t, model, PortfolioRequest{Portfolio: Portfolio{Positions: sized(-1, 500, 300)}, Settings: s})
		whatIf := valued(t, model, PortfolioRequest{
			Portfolio: Portfolio{Positions: sized(0, 500, 300)},
			Settings:  s,
			Analysis:  Analysis{Trade: sized(-1)},
		}).Trade[0]
		assert.Relative(t, "the VaR after", whatIf.After.VaRAmount, entered.Results[0].VaRAmount, 1e-12)
		assert.Relative(t, "the CVaR after", whatIf.After.CVaRAmount, entered.Results[0].CVaRAmount, 1e-12)
		assert.Equal(t, "a small hedge lowers the CVaR", whatIf.Change.CVaRAmount < 0, true)
	}
}

func TestTheQuickExactCVaRIsThatOfExactRevaluation(t *testing.T) {
	for _, c := range []struct {
		family *dist.Family
		shape  params
	}{
		{dist.Normal, nil},
		{dist.StudentT, params{"nu": 2.2}},
		{dist.StudentT, params{"nu": 30}},
		{dist.SkewT, params{"nu": 4, "lambda": -0.6}},
		{dist.GED, params{"shape": 1.1}},
		{dist.GED, params{"shape": 6}},
	} {
		for _, variance := range []float64{0.01, 4, 900} {
			for _, value := range []float64{1, -1} {
				model := constant(t, 0.05, variance, c.family, c.shape)
				req := Request{Confidence: levels(0.55, 0.9, 0.99, 0.9999), Units: Percent, Value: &value}
				req.ExactAmounts = true
				quick := compute(t, model, req).Results
				req.ExactRevaluation = true
				full, err := Compute(t.Context(), model, req)
				assert.Equal(t, "there is one", quick[0].CVaRAmountExact != nil, err == nil)
				if err != nil {
					continue
				}
				for i, want := range full.Results {
					what := fmt.Sprint(c.shape, variance, value, want.Confidence)
					assert.Relative(t, what, *quick[i].CVaRAmountExact, want.CVaRAmount, 1e-6)
				}
			}
		}
	}
}
