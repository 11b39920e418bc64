package valueatrisk

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

func TestScenarioDefinitionsHoldExactly(t *testing.T) {
	for _, c := range []struct {
		losses                     []float64
		confidence, atRisk, beyond float64
	}{
		{[]float64{3, 0, 4, 1, 2}, 0.75, 3, 3.8},
		{[]float64{10, 9, 8, 7, 6, 5, 4, 3, 2, 1}, 0.9, 9, 10},
		{[]float64{10, 9, 8, 7, 6, 5, 4, 3, 2, 1}, 0.7, 7, 9},
		{[]float64{1, 2}, 0.5 + 1e-16, 1, 2},
		{slices.Repeat([]float64{0.1}, 250), 0.99, 0.1, 0.1},
	} {
		report := compute(t, nil, Request{
			Method: Historical, Confidence: levels(c.confidence), Sample: scaled(sample(c.losses...), -1),
		})
		figures(t, report.Results[0], c.atRisk, c.beyond, 0)
		warns(t, report, FewTailPoints)
	}
}

func TestScenariosMatchTheirDefinitionOnRandomLosses(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		n, req := 200+rng.IntN(2000), Request{Method: Historical, Side: Short}
		for range n {
			req.Sample.Returns = append(req.Sample.Returns, math.Round(20*rng.NormFloat64())) // with ties
		}
		thousandths := []int{501 + rng.IntN(495), 501 + rng.IntN(495), 990}
		for _, c := range thousandths {
			req.Confidence = append(req.Confidence, float64(c)/1000)
		}
		given, sorted := slices.Clone(req.Sample.Returns), slices.Sorted(slices.Values(req.Sample.Returns))
		for i, got := range compute(t, nil, req).Results {
			cut, sum := n*thousandths[i], 0.0
			for k, loss := range sorted {
				sum += loss * float64(max(0, min(1000, 1000*(k+1)-cut)))
			}
			figures(t, got, sorted[(cut+999)/1000-1], sum/float64(1000*n-cut), 1e-12)
		}
		if !slices.Equal(req.Sample.Returns, given) {
			t.Fatal("the sample was changed")
		}
	}
}

func TestHistoricalOverSeveralPeriods(t *testing.T) {
	req := Request{
		Method:     Historical,
		Confidence: levels(0.75),
		Horizon:    2,
		Window:     5,
		Units:      Percent,
		Sample:     sample(-90, -90, -10, -20, 10, -15, 30),
	}
	report := compute(t, nil, req)
	figures(t, report.Results[0], 10, 30, 1e-14)
	warns(t, report, OverlappingWindows, FewTailPoints)
	if report.Observations != 5 || report.Scenarios != 4 {
		t.Errorf("got %+v", report)
	}

	req.Value, req.ExactRevaluation = new(1000.0), true
	assert.Relative(t, "revalued CVaR", compute(t, nil, req).Results[0].CVaRAmount, 1000*(1-math.Exp(-0.3)), 1e-14)

	req.ReturnType = Simple
	figures(t, compute(t, nil, req).Results[0], 100*(1-0.8*1.1), 100*(1-0.9*0.8), 1e-14)

	// a mistake: every day's loss is then more than all
	req.Value = nil
	req.ExactRevaluation = false
	req.Units = Fraction
	report = compute(t, nil, req)
	figures(t, report.Results[0], 1, 1, 0)
	warns(t, report, OverlappingWindows, LossExceedsValue, FewTailPoints)
}

func TestAStaleWindowIsNotASilentZero(t *testing.T) {
	data := sample(append(simulated(t, gjr(t, 1), 2000).Returns, make([]float64, 200)...)...)
	report := compute(t, nil, Request{Method: Historical, Confidence: levels(0.9), Window: 200, Sample: data})
	warns(t, report, volatility.StalePrices)
	if got := report.Results[0].VaR; got != 0 || math.Signbit(got) {
		t.Errorf("VaR is %v", got)
	}
}

func TestFilteredHistoricalRescalesEachResidualOnce(t *testing.T) {
	model, data := clustered(t)
	z := assert.Must(model.Filter(t.Context(), data)).Standardized[1800:]
	slices.Sort(z)
	next := assert.Must(model.Forecast(t.Context(), volatility.ForecastOptions{Horizon: 1})).Steps[0]
	report := compute(t, model, Request{Method: FilteredHistorical, Sample: data, Window: 200, Seed: new(uint64(1))})
	figures(t, report.Results[0], -next.Mean-math.Sqrt(next.Variance)*z[2],
		-next.Mean-math.Sqrt(next.Variance)*(z[0]+z[1])/2, 1e-14)
	warns(t, report, FewTailPoints, fault.UnusedOption)
	if report.Simulation != nil || report.Results[0].StdErrors != nil {
		t.Errorf("got %+v", report)
	}
}

func TestFilteredHistoricalOverTwoPeriodsMatchesAllPairsOfResiduals(t *testing.T) {
	model, data := clustered(t)
	z := assert.Must(model.Filter(t.Context(), data)).Standardized[1500:]
	h := assert.Must(model.Forecast(t.Context(), volatility.ForecastOptions{Horizon: 1})).Steps[0].Variance
	var sums []float64
	for _, first := range z {
		e := math.Sqrt(h) * first
		deviation := math.Sqrt(0.04 + 0.03*e*e + 0.1*e*min(e, 0) + 0.88*h)
		for _, second := range z {
			sums = append(sums, 2*0.03+e+deviation*second)
		}
	}
	want := compute(t, nil, Request{Method: Historical, Sample: sample(sums...)}).Results[0]
	report := compute(t, model, Request{
		Method: FilteredHistorical, Horizon: 2, Sample: data, Window: 500, Paths: 1_000_000,
	})
	figures(t, report.Results[0], want.VaR, want.CVaR, 0)
	warns(t, report, FewTailPoints)
}

func TestHistoricalMethodsReachTheDistributionOfTheirSample(t *testing.T) {
	model := constant(t, 0, 1, dist.StudentT, params{"nu": 3}) // whose distribution must play no part
	data := grid(100_000, assert.Must(dist.Normal.New(nil)).Quantile)
	for _, method := range []Method{Historical, FilteredHistorical} {
		figures(t, compute(t, model, Request{Method: method, Sample: data}).Results[0], normalVaR, normalCVaR, 1e-4)
	}
}
