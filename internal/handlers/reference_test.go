package handlers

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/reference"
)

// exact replaces three published figures that are one off in their last place. These are from
// a separate solution by complex-step derivatives, with a gradient below 1e-11.
var exact = map[string]string{"-0.00619041": "-0.006190401", "0.0107613": "0.01076140", "0.0139737": "0.01397380"}

// toDigits checks that got rounds to a published figure.
func toDigits(t *testing.T, what string, got float64, published string) {
	t.Helper()
	published = cmp.Or(exact[published], published)
	want, err := strconv.ParseFloat(published, 64)
	assert.NoError(t, err)
	_, decimals, _ := strings.Cut(published, ".")
	assert.Within(t, what, got, want, 0.5*math.Pow10(-len(decimals)))
}

func TestPublishedDEMGBPResults(t *testing.T) {
	onBoth(t, func(t *testing.T, s setup) {
		r := s.start(t)
		returns := reference.Returns(t, "dem-gbp-returns.csv", "return", false)
		fit := func(presample contract.Presample, inference contract.Inference, published ...string) contract.Model {
			spec := contract.Spec{Distribution: "normal", Presample: presample}
			req := contract.ModelRequest{Data: percent(returns), Spec: spec, Inference: inference}
			m := r.Post("/v1/models", req).Created()
			assert.Equal(t, "converged", m.Converged, true)
			assert.Equal(t, "warnings", fmt.Sprint(m.Warnings), "[]")
			for i, want := range published {
				toDigits(t, string(presample)+" "+m.Params[i].Name, m.Params[i].Value, want)
			}
			return m
		}

		m := fit("sample_variance", "robust", "-0.00616637", "0.0107606", "0.153411", "0.805875")
		toDigits(t, "next variance", r.Get("/v1/models/" + m.ID + "/forecast").Forecast().Steps[0].Variance,
			"0.1470878")

		m = fit("backcast", "robust", "-0.00608", "0.0099", "0.1455", "0.8168")
		toDigits(t, "backcast loglik", *m.Loglik, "-1104.52137")

		// Fiorentini, Calzolari and Panattoni (1996).
		for inference, published := range map[contract.Inference][]string{
			"hessian":       {"0.00846212", "0.00285271", "0.0265228", "0.0335527"},
			"outer_product": {"0.00843359", "0.00132298", "0.0139737", "0.0165604"},
			"robust":        {"0.00918935", "0.00649319", "0.0535317", "0.0724614"},
		} {
			m = fit("mean_square", inference, "-0.00619041", "0.0107613", "0.153134", "0.805974")
			for i, want := range published {
				toDigits(t, string(inference)+" error of "+m.StdErrors[i].Name, *m.StdErrors[i].Value, want)
			}
		}
	})
}

func TestReferenceFits(t *testing.T) {
	r := onSQLite(t).start(t)
	for _, row := range reference.Univariate(t) {
		t.Run(row.Name(), func(t *testing.T) { checkReferenceFit(t, r.For(t), row) })
	}
}

// referenceData returns a series as its file has it.
func referenceData(t *testing.T, source reference.Data) (data contract.Data) {
	data.Dates, data.Returns = reference.Series(t, source.File, source.Column)
	if source.Holds == "prices" {
		data.Prices, data.Returns = data.Returns, nil
	}
	return data
}

// checkReferenceFit fits a row of the reference, and then takes its listed parameters as given.
func checkReferenceFit(t *testing.T, c apitest.Client, row reference.Fit) {
	req := contract.ModelRequest{Data: referenceData(t, row.Data), Spec: specOf(t, string(row.RawSpec))}
	checkRisk := func(m contract.Model, tolerance float64) {
		for _, want := range row.Risk {
			asked := contract.VarRequest{Confidence: []float64{want.Confidence}}
			got := c.Post("/v1/models/"+m.ID+"/var", asked).Risk().Results[0]
			assert.Relative(t, "var", got.Var, want.VaR, tolerance)
			assert.Relative(t, "cvar", got.Cvar, want.CVaR, tolerance)
		}
	}
	m := c.Post("/v1/models", req).Created()
	assert.Equal(t, "nobs", m.Nobs, row.NObs)
	assert.Equal(t, "converged", m.Converged, true)
	assert.Within(t, "loglik", *m.Loglik, row.LogLik, 1e-3)
	if row.AtBound {
		wantWarning(t, m.Warnings, "at_bound")
	}
	for name, want := range row.RobustStdErrors {
		assert.Relative(t, "error of "+name, *member(t, m.StdErrors, name), want, 0.01)
	}
	if row.Spec.Distribution == "al" {
		checkRisk(m, 1e-2) // Its likelihood is flat between kinks.
	} else {
		checkRisk(m, 1e-3)
	}

	for name, value := range row.Params {
		req.Spec.Fixed.Add(name, value)
	}
	imported := c.Post("/v1/models", req).Created()
	assert.Within(t, "loglik at the listed parameters", *imported.Loglik, row.LogLik, 1e-3)
	next := c.Get("/v1/models/" + imported.ID + "/forecast").Forecast().Steps[0]
	assert.Within(t, "next mean", next.Mean, row.NextMean, 1e-5)
	assert.Relative(t, "next variance", next.Variance, row.NextVariance, 1e-4)
	checkRisk(imported, 1e-3)
}

func demGBP(t *testing.T) contract.Data {
	return percent(reference.Returns(t, "dem-gbp-returns.csv", "return", false))
}

func TestPublishedNikkeiAPARCH(t *testing.T) {
	r := onSQLite(t).start(t)
	columns := reference.Columns(t, "nikkei-returns.csv")
	m := r.fit(reference.Returns(t, "nikkei-returns.csv", columns[len(columns)-1], false),
		specOf(t, `{"volatility": {"type": "aparch"}, "distribution": "normal", "presample": "mean_square"}`))
	for i, want := range []string{"0.04016", "0.04028", "0.1519", "0.4689", "0.8471", "1.334"} {
		toDigits(t, m.Params[i].Name, m.Params[i].Value, want)
	}
}

func TestPublishedSelections(t *testing.T) {
	r := onSQLite(t).start(t)
	found := r.Post("/v1/selections", with(t, demGBP(t),
		`"criterion": "aic", "grid": {"volatility": ["egarch"], "arch": [1, 2], "asym": [1, 2], "garch": [1, 2]}`)).
		Selection(200)
	assert.Equal(t, "ranked", len(found.Ranking), 8)
	same(t, "the best by AIC", found.Best.Spec.Volatility,
		specOf(t, `{"volatility": {"type": "egarch", "arch": 2, "asym": 1, "garch": 1}}`).Volatility)
	toDigits(t, "aic", *found.Best.Aic, "1972.39")

	found = r.Post("/v1/selections", with(t, demGBP(t),
		`"grid": {"volatility": ["arch"], "arch": [1, 2], "ar": [1, 2], "distribution": ["normal"]}`)).Selection(200)
	best := found.Best.Spec
	same(t, "arch and ar by BIC", []int{*best.Volatility.Arch, *best.Mean.Ar}, []int{2, 1})
}

func TestPublishedARCHLM(t *testing.T) {
	r := onSQLite(t).start(t)
	before := r.Post("/v1/diagnostics", with(t, demGBP(t), `"arch_lm_lags": 1`)).Diagnostics()
	// The figure is quoted cut short, as 98.12107. These digits are from exact rational arithmetic.
	toDigits(t, "of the returns", member(t, before.Series[0].Tests, "arch_lm").Statistic, "98.12107517")
	after := r.Get("/v1/models/" + r.fit(demGBP(t).Returns, normal).ID + "/diagnostics?arch_lm_lags=4").Diagnostics()
	toDigits(t, "of the residuals", member(t, after.Series[0].Tests, "arch_lm").Statistic, "4.21123")
}

func TestReferenceDiagnostics(t *testing.T) {
	r := onSQLite(t).start(t)
	for _, row := range reference.Diagnostics(t) {
		data := referenceData(t, row.Data)
		got := r.Post("/v1/diagnostics", with(t, data, `"ljung_box_lags": 10, "adf_lags": 5, "kpss_lags": 10`)).
			Diagnostics().Series[0]
		assert.Relative(t, "skewness", got.Moments.Skewness, row.Skewness, 1e-6)
		assert.Relative(t, "excess kurtosis", got.Moments.ExcessKurtosis, row.ExcessKurtosis, 1e-6)
		for name, want := range map[string]float64{
			"jarque_bera": row.JarqueBera, "ljung_box": row.LjungBox10, "ljung_box_squared": row.LjungBoxSquared10,
			"adf": row.ADFConstant5, "kpss": row.KPSSLevel10,
		} {
			assert.Relative(t, name, member(t, got.Tests, name).Statistic, want, 1e-6)
		}
		if row.GrangerOnBrent1 == nil {
			continue
		}
		dates, brent := reference.Series(t, row.Data.File, "Brent")
		both := contract.Data{Series: []contract.NamedSeries{
			{Name: "cause", Prices: data.Prices, Dates: data.Dates},
			{Name: "Brent", Prices: brent, Dates: dates},
		}}
		pair := r.Post("/v1/diagnostics", contract.DiagnosticsRequest{Data: both}).Diagnostics().Granger[0]
		assert.Equal(t, "effect", pair.Effect, "Brent")
		assert.Relative(t, "granger", pair.Test.Statistic, *row.GrangerOnBrent1, 1e-6)
	}
}
