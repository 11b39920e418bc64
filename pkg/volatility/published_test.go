package volatility_test

import (
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/reference"
	"github.com/riskd/riskd/pkg/diagnostics"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/volatility"
)

// printed checks that each figure rounds to the digits shown.
func printed(t *testing.T, what, want string, got ...float64) {
	t.Helper()
	for i, digits := range strings.Fields(want) {
		_, decimals, _ := strings.Cut(digits, ".")
		assert.Within(t, what+" "+strconv.Itoa(i), got[i], assert.Must(strconv.ParseFloat(digits, 64)),
			0.5*math.Pow10(-len(decimals)))
	}
}

func estimates(m *volatility.Model) (values, errors []float64) {
	for _, p := range m.Params {
		values, errors = append(values, p.Value), append(errors, p.StdError)
	}
	return values, errors
}

func TestPublishedGARCH(t *testing.T) {
	t.Cleanup(func() { _ = kernel.Use("auto") })
	for _, path := range kernel.Available() {
		t.Run(path.String(), func(t *testing.T) {
			assert.NoError(t, kernel.Use(path.String()))
			spec := usual(volatility.GARCH, dist.Normal)
			data := volatility.Data{Returns: demGBP(t)}
			m := fit(t, spec, data.Returns)
			got, _ := estimates(m)
			printed(t, "ARCHModels.jl", "-0.00616637 0.0107606 0.153411 0.805875 0.1470878",
				append(got, forecast(t, m, 1)[0].Variance)...)

			spec.Presample = volatility.Backcast
			m = fit(t, spec, data.Returns)
			got, _ = estimates(m)
			printed(t, "arch", "-0.00608 0.0099 0.1455 0.8168 -1104.52137", append(got, m.LogLik)...)

			// Fiorentini, Calzolari and Panattoni (1996). On this copy of the data three of their
			// figures are one off in the last digit; those three are given to the digit before.
			spec.Presample = volatility.MeanSquare
			for inference, want := range map[volatility.Inference]string{
				volatility.Hessian:      "0.00846212 0.00285271 0.0265228 0.0335527",
				volatility.OuterProduct: "0.00843359 0.00132298 0.013974 0.0165604",
				volatility.Robust:       "0.00918935 0.00649319 0.0535317 0.0724614",
			} {
				got, errors := estimates(
					assert.Must(volatility.Fit(t.Context(), spec, data, volatility.FitOptions{Inference: inference})))
				printed(t, "estimate", "-0.0061904 0.010761 0.153134 0.805974", got...)
				printed(t, string(inference), want, errors...)
			}
		})
	}
}

func TestPublishedAPARCH(t *testing.T) {
	spec := usual(volatility.APARCH, dist.Normal)
	spec.Presample = volatility.MeanSquare
	columns := reference.Columns(t, "nikkei-returns.csv")
	got, _ := estimates(fit(t, spec, reference.Returns(t, "nikkei-returns.csv", columns[len(columns)-1], false)))
	printed(t, "Laurent (2004)", "0.04016 0.04028 0.1519 0.4689 0.8471 1.334", got...)
}

func TestTGARCHAgreesWithOtherSoftwareToTwoDigits(t *testing.T) {
	spec := usual(volatility.TGARCH, dist.Normal)
	spec.Presample = volatility.Backcast
	m := fit(t, spec, reference.Returns(t, "as-published/yahoo-sp500.csv", "Adj Close", true))
	assert.Within(t, "beta", param(t, m, "beta1").Value, 0.909, 0.005)
	assert.Within(t, "log-likelihood", m.LogLik, -6807.8, 1)
}

func TestPublishedTestOfResiduals(t *testing.T) {
	data := volatility.Data{Returns: demGBP(t)}
	series := assert.Must(fit(t, usual(volatility.GARCH, dist.Normal), data.Returns).Filter(t.Context(), data))
	printed(t, "ARCH-LM", "4.21123", assert.Must(diagnostics.ARCHLM(t.Context(), series.Standardized, 4)).Statistic)
}

func TestPublishedSelections(t *testing.T) {
	var egarch, arch []volatility.Spec
	for i := range 8 {
		a := 1 + i&1
		b := 1 + i>>1&1
		c := 1 + i>>2
		egarch = append(egarch, volatility.Spec{Volatility: volatility.Volatility{
			Type: volatility.EGARCH, Arch: a, Asym: b, Garch: c,
		}})
		if c == 1 {
			arch = append(arch, volatility.Spec{
				Mean:         volatility.Mean{AR: b},
				Volatility:   volatility.Volatility{Type: volatility.ARCH, Arch: a},
				Distribution: dist.Normal,
			})
		}
	}
	data := volatility.Data{Returns: demGBP(t)}
	best := assert.Must(volatility.Select(t.Context(), egarch, data,
		volatility.SelectOptions{Criterion: volatility.AIC})).Ranked[0]
	if v := best.Spec.Volatility; v.Arch != 2 || v.Asym != 1 || v.Garch != 1 {
		t.Errorf("AIC chose %+v at %v: %v", v, best.AIC(), best.Params)
	}
	printed(t, "AIC", "1972.39", best.AIC())
	best = assert.Must(volatility.Select(t.Context(), arch, data, volatility.SelectOptions{})).Ranked[0]
	if best.Spec.Volatility.Arch != 2 || best.Spec.Mean.AR != 1 {
		t.Errorf("BIC chose %+v", best.Spec)
	}
}
