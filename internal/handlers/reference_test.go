package handlers

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/riskd/riskd/internal/apitest"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/reference"
)

// exact replaces three published figures that are one off in their last place. These are from
// a separate solution by complex-step derivatives, with a gradient below 1e-11.
var exact = map[string]string{"-0.00619041": "-0.006190401", "0.0107613": "0.01076140", "0.0139737": "0.01397380"}

// toDigits checks that got rounds to a published figure.
func toDigits(t *testing.T, what string, got float64, published string) {
	t.Helper()
	published = cmp.Or(exact[published], published)
	want, err := strconv.ParseFloat(published, 64)
	must(t, err)
	_, decimals, _ := strings.Cut(published, ".")
	within(t, what, got, want, 0.5*math.Pow10(-len(decimals)))
}

func TestPublishedDEMGBPResults(t *testing.T) {
	onBoth(t, func(t *testing.T, s setup) {
		r, returns := s.start(t), reference.Returns(t, "dem-gbp-returns.csv", "return", false)
		fit := func(presample contract.Presample, inference contract.Inference, published ...string) contract.Model {
			m := r.Post("/v1/models", contract.ModelRequest{
				Data: percent(returns), Spec: contract.Spec{Distribution: "normal", Presample: presample}, Inference: inference,
			}).Created()
			equal(t, "converged", m.Converged, true)
			equal(t, "warnings", fmt.Sprint(m.Warnings), "[]")
			for i, want := range published {
				toDigits(t, string(presample)+" "+m.Params[i].Name, m.Params[i].Value, want)
			}
			return m
		}

		m := fit("sample_variance", "robust", "-0.00616637", "0.0107606", "0.153411", "0.805875")
		toDigits(t, "next variance", r.Get("/v1/models/" + m.ID + "/forecast").Forecast().Steps[0].Variance, "0.1470878")

		m = fit("backcast", "robust", "-0.00608", "0.0099", "0.1455", "0.8168")
		toDigits(t, "backcast loglik", m.Loglik, "-1104.52137")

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

// served reports whether the contract has the row's model.
func served(t *testing.T, row reference.Fit) bool {
	has := func(schema, value string) bool {
		return slices.Contains(apitest.Contract(t).Components.Schemas[schema].Value.Enum, any(value))
	}
	return has("MeanType", row.Spec.Mean.Type) && has("VolatilityType", row.Spec.Volatility.Type) &&
		has("Distribution", row.Spec.Distribution)
}

func TestReferenceFits(t *testing.T) {
	onBoth(t, func(t *testing.T, s setup) {
		rows := slices.DeleteFunc(reference.Univariate(t), func(row reference.Fit) bool { return !served(t, row) })
		if len(rows) < 8 {
			t.Fatalf("only %d rows apply", len(rows))
		}
		r := s.start(t)
		for _, row := range rows {
			t.Run(row.Name(), func(t *testing.T) { checkReferenceFit(t, r.For(t), row) })
		}
	})
}

func checkReferenceFit(t *testing.T, c apitest.Client, row reference.Fit) {
	var req contract.ModelRequest
	must(t, contract.Codec{}.Unmarshal(row.RawSpec, &req.Spec))
	req.Data.Dates, req.Data.Returns = reference.Series(t, row.Data.File, row.Data.Column)
	if row.Data.Holds == "prices" {
		req.Data.Prices, req.Data.Returns = req.Data.Returns, nil
	}
	m := c.Post("/v1/models", req).Created()
	equal(t, "nobs", m.Nobs, row.NObs)
	equal(t, "converged", m.Converged, true)
	within(t, "loglik", m.Loglik, row.LogLik, 1e-3)
	if row.AtBound {
		wantWarning(t, m.Warnings, "at_bound")
	}
	for name, want := range row.RobustStdErrors {
		near(t, "error of "+name, *member(t, m.StdErrors, name), want, 0.01)
	}
	for _, want := range row.Risk {
		got := c.Post("/v1/models/"+m.ID+"/var", contract.VarRequest{Confidence: []float64{want.Confidence}}).Risk().Results[0]
		near(t, "var", got.Var, want.VaR, 1e-3)
		near(t, "cvar", got.Cvar, want.CVaR, 1e-3)
	}

	for name, value := range row.Params {
		req.Spec.Fixed.Add(name, value)
	}
	within(t, "loglik at the listed parameters", c.Post("/v1/var", req).Risk().Fit.Loglik, row.LogLik, 1e-3)
}
