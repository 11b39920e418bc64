package valueatrisk

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

func TestPortfolioKnownValues(t *testing.T) {
	model := textbook(t)
	for name, c := range map[string]struct {
		Portfolio
		want Figures
	}{
		"weights":         {Portfolio{Weights: sized(0.5, 0.5)}, normal(0.05, math.Sqrt(1.75), 0)},
		"with a value":    {Portfolio{Weights: sized(0.5, 0.5), Value: new(1e6)}, normal(0.05, math.Sqrt(1.75), 1e6)},
		"all reversed":    {Portfolio{Weights: sized(0.5, 0.5), Value: new(-1e6)}, normal(-0.05, math.Sqrt(1.75), 1e6)},
		"one asset":       {Portfolio{Weights: sized(1)}, normal(0.1, 2, 0)},
		"zero net":        {Portfolio{Positions: sized(100, -100)}, normal(0.05, math.Sqrt(0.75), 200)},
		"against a value": {Portfolio{Positions: sized(100, -100), Value: new(100.0)}, normal(0.1, math.Sqrt(3), 100)},
	} {
		report := valued(t, model, PortfolioRequest{Portfolio: c.Portfolio})
		same(t, name, report.Results[0].Figures, c.want, 1e-10)
		warns(t, &report.Report)
	}
	underT := valued(t, textbook(t, 5), PortfolioRequest{Portfolio: Portfolio{Weights: sized(0, 1)}})
	assert.Within(t, "the t's VaR", underT.Results[0].VaR, 2.606464, 1e-6)

	sum := valued(t, model, PortfolioRequest{
		Portfolio: Portfolio{Weights: sized(1, -1)}, Settings: Settings{Horizon: 9, Paths: 40_000},
	})
	want := normal(0.9, math.Sqrt(27), 0)
	figures(t, sum.Results[0], want.VaR, want.CVaR, 0)
}

func TestHistoricalPortfolioRevaluesEachAsset(t *testing.T) {
	s := Settings{Confidence: levels(0.6), Method: Historical, Horizon: 2, Units: Fraction, ReturnType: Simple,
		Sample: covariance.Data{
			Assets: []string{"B", "A"}, Returns: [][]float64{{0, 0.5, 0.2, 0}, {0.1, -0.5, -0.2, 0}},
		}}
	// A's runs are −0.45, −0.6 and −0.2, and B's 0.5, 0.8 and 0.2, so the losses are 95, 140 and 40.
	req := PortfolioRequest{Portfolio: Portfolio{Positions: sized(100, -100)}, Settings: s}
	same(t, "compounded", valued(t, nil, req).Results[0].Figures,
		Figures{VaR: 0.475, CVaR: 0.6625, VaRAmount: 95, CVaRAmount: 132.5}, 1e-12)

	req.ReturnType, req.ExactRevaluation = Log, true
	middle, worst := 100*(math.Exp(0.5)-math.Exp(-0.4)), 100*(math.Exp(0.7)-math.Exp(-0.7))
	same(t, "revalued", valued(t, nil, req).Results[0].Figures, Figures{
		VaR: 0.45, CVaR: (0.2*0.45 + 0.7) / 1.2, VaRAmount: middle, CVaRAmount: (0.2*middle + worst) / 1.2,
	}, 1e-12)
}

func TestOneAssetHasTheFiguresOfItsSeries(t *testing.T) {
	model, data := fourAssets(t)
	for _, s := range []Settings{
		{Method: FilteredHistorical, Window: 900, ExactRevaluation: true},
		{Method: EVT},
		{Method: CornishFisher},
		{Method: Historical, Horizon: 10},
		{Method: FilteredHistorical, Horizon: 5, Paths: 30_000},
		{Method: EVT, Horizon: 5, Paths: 30_000},
	} {
		s.Confidence = levels(0.99)
		s.Units = Percent
		s.Sample = data
		single := s.request()
		single.Sample = sample(data.Returns[1]...)
		single.Value = new(-50.0)
		single.ExactRevaluation = s.ExactRevaluation
		want := compute(t, model.Margins[1], single).Results[0]
		got := valued(t, model, PortfolioRequest{
			Portfolio: Portfolio{Positions: sized(0, -50)}, Settings: s,
		}).Results[0]
		if s.Paths == 0 {
			same(t, string(s.Method), got.Figures, want.Figures, 1e-8)
		} else {
			figures(t, got, want.VaR, want.CVaR, 0.02)
		}
	}
}

func TestPortfolioMethodsAgreeOnTheirOwnModel(t *testing.T) {
	data := factorData(4, 20_000)
	for _, spec := range []covariance.Spec{moving, {
		Spec: volatility.Spec{Mean: volatility.Mean{Type: covariance.VectorAR, AR: 1}},
		Covariance: covariance.Covariance{
			Type: covariance.EWMA, Fixed: []volatility.Param{{Name: "decay", Value: 0.98}},
		},
	}} {
		model := fitJoint(t, spec, data)
		ask := func(s Settings) Result {
			s.Confidence = levels(0.975)
			s.Units = Percent
			s.Sample = data
			return valued(t, model, PortfolioRequest{Portfolio: longShort(), Settings: s}).Results[0]
		}
		day, week := ask(Settings{}), ask(Settings{Horizon: 5, Paths: 30_000})
		figures(t, ask(Settings{Method: MonteCarlo}), day.VaR, day.CVaR, 0)
		for _, method := range []Method{FilteredHistorical, EVT} {
			figures(t, ask(Settings{Method: method}), day.VaR, day.CVaR, 0.05)
			figures(t, ask(Settings{Method: method, Horizon: 5, Paths: 30_000}), week.VaR, week.CVaR, 0.03)
		}
		figures(t, ask(Settings{Method: CornishFisher}), day.VaR, day.CVaR, 0.15)
	}
}

func TestPortfolioFiguresIgnoreOrderAndWorkers(t *testing.T) {
	model, data := fourAssets(t)
	order := []int{2, 0, 3, 1}
	shuffled := covariance.Data{Assets: lists.Pick(data.Assets, order), Returns: lists.Pick(data.Returns, order)}
	other := fitJoint(t, moving, shuffled)
	eachSetting(t, data, func(t *testing.T, s Settings) {
		req := PortfolioRequest{Portfolio: longShort(), Settings: s, Analysis: everything}
		want := valued(t, model, req)
		req.Runner = workers(3)
		if !reflect.DeepEqual(valued(t, model, req), want) {
			t.Error("three workers give another report")
		}
		slices.Reverse(req.Positions)
		req.Sample = shuffled
		got := valued(t, other, req)
		same(t, "the total", got.Results[0].Figures, want.Results[0].Figures, 1e-6)
		same(t, "A's component", *got.Breakdowns[0].Contributions[3].Component,
			*want.Breakdowns[0].Contributions[0].Component, 1e-6)
	})
}

func TestAssetsNotHeldChangeNothing(t *testing.T) {
	model, data := fourAssets(t)
	eachSetting(t, data, func(t *testing.T, s Settings) {
		req := PortfolioRequest{Portfolio: Portfolio{Positions: sized(0, 3, 0, -1)}, Settings: s}
		listed := valued(t, model, req).Results[0]
		req.Analysis = everything
		analysed := valued(t, model, req).Results[0]
		req.Analysis, req.Positions = Analysis{}, []Holding{req.Positions[1], req.Positions[3]}
		want := valued(t, model, req).Results[0]
		same(t, "with zeros", listed.Figures, want.Figures, 0)
		if s.Paths == 0 {
			same(t, "with their marginals", analysed.Figures, want.Figures, 1e-10)
		}
	})
}

func TestMarketGivesTheFiguresOfOneRequest(t *testing.T) {
	model, data := fourAssets(t)
	eachSetting(t, data, func(t *testing.T, s Settings) {
		market := assert.Must(Prepare(t.Context(), model, s, nil))
		want := valued(t, model, PortfolioRequest{Portfolio: longShort(), Settings: s, Analysis: everything})
		reports := make([]*PortfolioReport, 3)
		assert.NoError(t, workers(3)(t.Context(), 3, func(ctx context.Context, i int) (err error) {
			reports[i], err = market.Compute(ctx, longShort(), everything)
			return err
		}))
		for _, got := range reports {
			if !reflect.DeepEqual(got, want) {
				t.Errorf("got %+v, want %+v", got, want)
			}
		}
	})
	market := assert.Must(Prepare(t.Context(), model, Settings{Confidence: levels(0.99), Units: Percent},
		[]string{"A", "B", "C"}))
	_, err := market.Compute(t.Context(), longShort(), Analysis{})
	refused(t, err, UnknownAsset, "positions.D", "A, B, C")
	_, err = Prepare(t.Context(), fitJoint(t, moving, factorData(26, 300)), Settings{
		Confidence: levels(0.99), Method: MonteCarlo, Paths: 2e6,
	}, nil)
	refused(t, err, fault.LimitExceeded, "paths", "1923076")
}

func TestPortfolioRegressorsServeTheHeldAssets(t *testing.T) {
	data := factorData(3, 400)
	data.Regressors = []volatility.Regressor{{Name: "x", Values: data.Returns[2]}}
	data.Assets, data.Returns = data.Assets[:2], data.Returns[:2]
	spec := moving
	spec.Margins = []covariance.Margin{{
		Asset: "A", Spec: volatility.Spec{Mean: volatility.Mean{Regressors: []string{"x"}}},
	}}
	model := fitJoint(t, spec, data)
	ask := func(x float64, weights ...float64) float64 {
		s := Settings{
			Method:     FilteredHistorical,
			Horizon:    2,
			Paths:      1000,
			Sample:     data,
			Regressors: []volatility.Regressor{{Name: "x", Values: []float64{x, x}}},
		}
		return valued(t, model, PortfolioRequest{Portfolio: Portfolio{Weights: sized(weights...)}, Settings: s,
			Stresses: []Stress{{Shocks: []Shock{{"A", -1}}}}}).Results[0].VaR
	}
	if !(ask(-3, 1) > ask(0, 1)+1) || ask(-3, 0, 1) != ask(0, 0, 1) {
		t.Error("x must move the VaR of A, and not that of B")
	}
}

func TestPortfolioRefusals(t *testing.T) {
	model, data := fourAssets(t)
	type request = PortfolioRequest
	for _, c := range []struct {
		change        func(r *request)
		code          fault.Code
		field, phrase string
	}{
		{func(r *request) { r.Weights[1] = Holding{Asset: "Gold"} }, UnknownAsset, "weights.Gold", `"Gold"`},
		{func(r *request) { r.Trade = []Holding{{Asset: "c", Size: 1}} }, UnknownAsset, "trade.c", `did you mean "C"`},
		{func(r *request) {
			r.Portfolio = Portfolio{Positions: sized(1e-300)}
			r.Trade = sized(1e9)
		}, fault.InvalidValue, "trade", "overflow"},
		{func(r *request) { r.Weights[1].Asset = "A" }, fault.InvalidValue, "weights.A", "twice"},
		{func(r *request) { r.Weights[1].Size = math.NaN() }, fault.InvalidValue, "weights.B", "finite"},
		{func(r *request) { r.Weights = nil }, fault.InvalidValue, "weights", "needs"},
		{func(r *request) { r.Weights = sized(0, 0) }, fault.InvalidValue, "weights", "all zero"},
		{func(r *request) { r.Weights = make([]Holding, 2001) }, fault.LimitExceeded, "weights", "2000"},
		{func(r *request) { r.Positions = sized(1) }, fault.InvalidValue, "positions", "not both"},
		{func(r *request) { r.Portfolio, r.Units = longShort(), "" }, UnitsUnknown, "positions", "units"},
		{func(r *request) { r.Value, r.Units = new(1.0), "" }, UnitsUnknown, "value", "units"},
		{func(r *request) {
			r.Portfolio = longShort()
			*r.Value = -1
		}, fault.InvalidValue, "value", "above 0"},
		{func(r *request) { r.Confidence = levels(99) }, fault.InvalidValue, "confidence[0]", "0.99"},
		{func(r *request) { r.Method, r.Horizon = Parametric, 10 }, fault.InvalidValue, "horizon", "sqrt_time"},
		{func(r *request) { r.Paths = 10 }, fault.UnusedOption, "paths", "monte_carlo"},
		{func(r *request) { r.HoldMatrix = new(true) }, fault.UnusedOption, "hold_matrix", "monte_carlo"},
		{func(r *request) { r.ExactRevaluation = true }, fault.UnusedOption, "exact_revaluation", "value"},
		{func(r *request) {
			r.ExactRevaluation = true
			r.Method = EVT
		}, fault.InvalidValue, "exact_revaluation", "no scenarios"},
		{func(r *request) { r.Method, r.Window = FilteredHistorical, 50 }, TooFewScenarios, "window", "100"},
		{func(r *request) { r.Method, r.Window = EVT, 5000 }, fault.TooFewObservations, "window", "3000"},
		{func(r *request) {
			r.Method = EVT
			r.Sample = covariance.Data{}
		}, fault.TooFewObservations, "data.series", "needed"},
		{func(r *request) {
			r.Method = Historical
			r.Sample = factorData(5, 3000)
		}, fault.InvalidValue, "data.series[0]", "A: "},
	} {
		req := request{
			Portfolio: Portfolio{Weights: sized(0.5, 0.5)},
			Settings:  Settings{Confidence: levels(0.99), Units: Percent, Sample: data},
		}
		c.change(&req)
		_, err := ComputePortfolio(t.Context(), model, req)
		refused(t, err, c.code, c.field, c.phrase)
	}
	req := request{Portfolio: longShort(), Settings: Settings{Confidence: levels(0.99), Units: Percent, Horizon: 10}}
	_, err := ComputePortfolio(t.Context(), nil, req)
	refused(t, err, fault.InvalidValue, "method", "needs a model")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := ComputePortfolio(ctx, model, req); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled request gave %v", err)
	}
}

func TestPortfolioWarnings(t *testing.T) {
	model, data := fourAssets(t)
	ask := func(p Portfolio, s Settings) *Report {
		s.Sample = data
		return &valued(t, model, PortfolioRequest{Portfolio: p, Settings: s}).Report
	}
	warns(t, ask(Portfolio{Weights: sized(50, 50)}, Settings{}), WeightsSum)
	warns(t, ask(longShort(), Settings{Horizon: 2, Paths: 20_000, HoldMatrix: new(true)}), covariance.HeldMatrix)
	warns(t, ask(longShort(), Settings{Method: FilteredHistorical, Paths: 20_000}), fault.UnusedOption)
	warns(t, ask(longShort(), Settings{Method: Historical, Horizon: 2, Window: 500}), OverlappingWindows, FewTailPoints)
	warns(t, ask(longShort(), Settings{ExactRevaluation: true, Paths: 20_000}), UnstableCVaR)
	warns(t, ask(Portfolio{Positions: sized(1, 1)}, Settings{Confidence: levels(0.99), Units: Fraction}),
		LossExceedsValue)
	warns(t, ask(longShort(), Settings{
		Confidence: levels(0.99), Units: Fraction, ReturnType: Simple, Horizon: 2, Paths: 200_000,
	}), LossExceedsValue)
	warns(t, ask(longShort(), Settings{Confidence: levels(0.99), Units: Absolute}), ValueIsQuantity)
}

func TestPortfolioNeedsSampleAndCost(t *testing.T) {
	req := PortfolioRequest{Portfolio: longShort(), Settings: Settings{Confidence: levels(0.99)}}
	spec := covariance.Spec{Spec: volatility.Spec{Distribution: dist.Normal}}
	plain := req.Cost(spec, 4, 1000)
	if req.NeedsSample() || req.Cost(spec, 2000, 1000) != plain {
		t.Error("a parametric figure needs neither the sample nor the assets that are not held")
	}
	req.Stresses = []Stress{{Replay: &ReplayPeriod{}}}
	if !req.NeedsSample() {
		t.Error("a replay needs the sample")
	}
	coupled := covariance.Spec{Covariance: covariance.Covariance{Form: covariance.Full}}
	req.Horizon = 10
	if req.Cost(spec, 4, 1000) < 1000*plain || req.Cost(coupled, 40, 1000) < 5*req.Cost(spec, 4, 1000) {
		t.Error("a simulation's cost must grow with its paths and assets")
	}
}

// Noisy daily matrices have far too small eigenvalues, and decorrelating by them inflates the residuals.
func TestNoisyMatricesDoNotInflateFilteredScenarios(t *testing.T) {
	data := factorData(60, 1500)
	model := fitJoint(t, covariance.Spec{Covariance: covariance.Covariance{Fixed: []volatility.Param{
		{Name: "a", Value: 0.05},
		{Name: "b", Value: 0.9},
	}}}, data)
	req := PortfolioRequest{Settings: Settings{Confidence: levels(0.95), Units: Percent, Sample: data}}
	for i, name := range data.Assets {
		req.Positions = append(req.Positions, Holding{Asset: name, Size: float64(1 - 2*(i/30))})
	}
	want := valued(t, model, req).Results[0]
	req.Method = FilteredHistorical
	figures(t, valued(t, model, req).Results[0], want.VaR, want.CVaR, 0.1)
}
