package valueatrisk

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/riskd/riskd/internal/risk/scenario"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/volatility"
)

// factorData simulates assets A, B, … that load on one factor, with GARCH variances and t errors.
// Beyond 26 assets the names are numbered.
func factorData(assets, days int) (data covariance.Data) {
	rng := rand.New(rand.NewPCG(3, 4))
	data.Returns = scenario.NewSet(assets, days)
	variances := slices.Repeat([]float64{1}, assets)
	for i := range assets {
		data.Assets = append(data.Assets, string(rune('A'+i)))
		if i >= 26 {
			data.Assets[i] = fmt.Sprint("S", i)
		}
	}
	for t := range days {
		const nu = 8
		var chi float64
		for range nu {
			chi += math.Pow(rng.NormFloat64(), 2)
		}
		common := rng.NormFloat64()
		for i, h := range variances {
			loading := 0.8 - 0.15*float64(i%4)
			e := math.Sqrt(h*(nu-2)/chi) * (loading*common + math.Sqrt(1-loading*loading)*rng.NormFloat64())
			data.Returns[i][t] = 0.03 + (1+0.3*float64(i%3))*e
			variances[i] = 0.05 + 0.07*e*e + 0.88*h
		}
	}
	return data
}

func fitJoint(tb testing.TB, spec covariance.Spec, data covariance.Data) *covariance.Model {
	tb.Helper()
	options := covariance.FitOptions{Inference: volatility.NoInference}
	return assert.Must(covariance.Fit(tb.Context(), spec, data, options))
}

// moving has correlations that follow the data, whatever a fit would make of them.
var moving = covariance.Spec{Covariance: covariance.Covariance{Fixed: []volatility.Param{
	{Name: "a", Value: 0.01},
	{Name: "b", Value: 0.95},
}}}

// fourAssets returns a DCC model with t errors of A, B, C and D.
func fourAssets(tb testing.TB) (*covariance.Model, covariance.Data) {
	tb.Helper()
	data := factorData(4, 3000)
	return fitJoint(tb, moving, data), data
}

// textbook returns a model of A and B with means 0.1 and 0, deviations 2 and 1 and correlation ½
// on every day. Its errors are normal or, given nu, t.
func textbook(tb testing.TB, nu ...float64) *covariance.Model {
	tb.Helper()
	margin := func(asset string, mean, variance float64) covariance.Margin {
		return covariance.Margin{
			Asset: asset,
			Spec:  fixedSpec(tb, volatility.ConstantVariance, dist.Normal, params{"mu": mean, "omega": variance}),
		}
	}
	spec := covariance.Spec{Margins: []covariance.Margin{margin("A", 0.1, 4), margin("B", 0, 1)},
		Covariance: covariance.Covariance{Type: covariance.CCC, Distribution: dist.Normal}}
	for _, value := range nu {
		spec.Covariance.Distribution = dist.StudentT
		spec.Covariance.Fixed = []volatility.Param{{Name: "nu", Value: value}}
	}
	// Over each four days, the devolatized residuals have exactly these moments.
	data := covariance.Data{Assets: []string{"A", "B"}, Returns: make([][]float64, 2)}
	rest := math.Sqrt(0.75)
	for range 50 {
		data.Returns[0] = append(data.Returns[0], 2.1, 2.1, -1.9, -1.9)
		data.Returns[1] = append(data.Returns[1], 0.5+rest, 0.5-rest, -0.5+rest, -0.5-rest)
	}
	return fitJoint(tb, spec, data)
}

// sized gives A, B, … the sizes in turn.
func sized(values ...float64) (holdings []Holding) {
	for i, size := range values {
		holdings = append(holdings, Holding{Asset: string(rune('A' + i)), Size: size})
	}
	return holdings
}

// longShort is long and short, in two classes, against a fixed value.
func longShort() Portfolio {
	p := Portfolio{Positions: sized(600, 500, -400, 300), Value: new(1000.0)}
	for i := range p.Positions {
		p.Positions[i].Class = []string{"fx", "equity"}[i%2]
	}
	return p
}

var everything = Analysis{Components: true, Incremental: true, StandAlone: true}

// eachSetting runs a test under every method and way of joining and valuing returns.
func eachSetting(t *testing.T, data covariance.Data, test func(t *testing.T, s Settings)) {
	for _, s := range []Settings{
		{Method: Parametric},
		{Method: Parametric, Horizon: 10, SqrtTime: true},
		{Method: CornishFisher},
		{Method: EVT, Window: 2000},
		{Method: Historical},
		{Method: Historical, Horizon: 5, ReturnType: Simple},
		{Method: FilteredHistorical, ExactRevaluation: true},
		{Method: MonteCarlo, Paths: 3000, Horizon: 4, SqrtTime: true, ExactRevaluation: true},
		{Method: MonteCarlo, Paths: 3000, Horizon: 3, ReturnType: Simple},
		{Method: FilteredHistorical, Paths: 3000, Horizon: 3},
		{Method: EVT, Paths: 3000, Horizon: 3},
	} {
		s.Confidence = levels(0.99, 0.95)
		s.Units = Percent
		s.Sample = data
		t.Run(fmt.Sprint(s.Method, "/", s.Horizon), func(t *testing.T) { test(t, s) })
	}
}

// valued asks for 99% in percent unless the request says otherwise.
func valued(tb testing.TB, model *covariance.Model, req PortfolioRequest) *PortfolioReport {
	tb.Helper()
	if req.Confidence == nil {
		req.Confidence, req.Units = levels(0.99), Percent
	}
	return assert.Must(ComputePortfolio(tb.Context(), model, req))
}

// same compares all four figures, to a tolerance relative to 1 + their size.
func same(tb testing.TB, what string, got, want Figures, tolerance float64) {
	tb.Helper()
	for i, pair := range [][2]float64{
		{got.VaR, want.VaR},
		{got.CVaR, want.CVaR},
		{got.VaRAmount, want.VaRAmount},
		{got.CVaRAmount, want.CVaRAmount},
	} {
		assert.Within(tb, what+"'s "+[]string{"VaR", "CVaR", "VaR amount", "CVaR amount"}[i], pair[0],
			pair[1], tolerance*(1+math.Abs(pair[1])))
	}
}

// normal returns the 99% figures of a normal return in percent.
func normal(mean, deviation, value float64) Figures {
	atRisk, beyond := deviation*normalVaR-mean, deviation*normalCVaR-mean
	return Figures{VaR: atRisk, CVaR: beyond, VaRAmount: atRisk * value / 100, CVaRAmount: beyond * value / 100}
}
