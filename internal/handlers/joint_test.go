package handlers

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/reference"
)

// market is simulated percent returns on weekdays.
func market(seed uint64, assets, days int) contract.Data {
	return contract.Data{
		Series: apitest.Assets(seed, assets, days), Dates: apitest.Weekdays(days), Units: contract.UnitsPercent,
	}
}

// fitJoint stores a model under the name m.
func (r replica) fitJoint(t *testing.T, data contract.Data, spec string) contract.Model {
	t.Helper()
	return r.For(t).Post("/v1/models", with(t, data, `"name": "m", "spec": `+spec)).Created()
}

const gaussian = `{"distribution": "normal"}`

func equalWeights(assets []string) (weights contract.Weights) {
	for _, name := range assets {
		weights.Add(name, 1/float64(len(assets)))
	}
	return weights
}

func wantPositiveDefinite(t *testing.T, f contract.Forecast) {
	t.Helper()
	n := len(f.Assets)
	for _, step := range f.Steps {
		for _, m := range []contract.Matrix{step.Covariance, step.Correlation} {
			if m.Size() != n || !new(mat.Cholesky).Factorize(mat.NewSymDense(n, slices.Concat(m.Rows()...))) {
				t.Errorf("step %d has a matrix that is not positive definite of size %d", step.Step, n)
			}
		}
	}
}

func TestTheMultivariateReference(t *testing.T) {
	r := onSQLite(t).start(t)
	for i, row := range reference.Multivariate(t) {
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			names, returns := row.Returns(t)
			var data contract.Data
			for k, name := range names {
				one := contract.NamedSeries{Name: name, Returns: returns[k]}
				if row.Data.Holds == "prices" {
					one.Returns = nil
					one.Prices = apitest.Prices(returns[k])
				}
				data.Series = append(data.Series, one)
			}
			m := r.fitJoint(t, data, string(row.RawSpec))
			same(t, "assets", m.Assets, names)
			for name, want := range row.Params {
				assert.Within(t, name, member(t, m.Params, name), want, 1e-3)
			}
			if row.LogLik != 0 {
				assert.Within(t, "loglik", *m.Loglik, row.LogLik, 0.5)
			} else if !(*m.Loglik >= row.LogLikAtLeast-0.005) { // It is rounded to two decimals.
				t.Errorf("loglik %v is below %v", *m.Loglik, row.LogLikAtLeast)
			}
			risk := r.For(t).Post("/v1/models/m/var", contract.VarRequest{Weights: equalWeights(names)}).Risk()
			if row.EqualWeightVaR != 0 {
				assert.Relative(t, "VaR", risk.Results[0].Var, row.EqualWeightVaR, 1e-3)
			}
		})
	}
}

func TestEveryJointModelServesEveryRoute(t *testing.T) {
	r := onSQLite(t).start(t)
	data := market(1, 3, 500)
	for _, spec := range []string{
		`{}`,
		`{"covariance": {"type": "ccc", "target": "shrinkage"}, "distribution": "skewt"}`,
		`{"covariance": {"arch": 2, "pairs": "contiguous", "distribution": "normal"}, "mean": {"ar": 1}}`,
		`{"covariance": {"type": "adcc", "fixed": {"nu": 9}},
			"margins": [{"asset": "A1", "volatility": {"type": "egarch"}}]}`,
		`{"covariance": {"form": "diagonal"}, "mean": {"type": "vector_ar", "ar": 2},
			"margins": [{"asset": "A0", "distribution": "ged"}]}`,
		`{"covariance": {"type": "ewma", "fixed": {"decay": 0.94}},
			"margins": [{"asset": "A2", "mean": {"type": "zero"}}]}`,
		`{"covariance": {"type": "bekk", "form": "diagonal", "targeting": false}, "distribution": "normal"}`,
		`{"covariance": {"type": "cholesky_bekk", "window": 30, "order": "given"}, "mean": {"type": "vector_ar"}}`,
		`{"covariance": {"type": "cholesky_dcc"}, "distribution": "normal"}`,
	} {
		t.Run(spec, func(t *testing.T) {
			c := r.For(t)
			m := r.fitJoint(t, data, spec)
			same(t, "the model read back", c.Get("/v1/models/m").Model(), m)
			again := r.fitJoint(t, data, apitest.JSON(t, m.Spec))
			same(t, "the fit of the spec that was shown", again.Fit, m.Fit)

			forecast := c.Get("/v1/models/m/forecast?horizon=5").Forecast()
			wantPositiveDefinite(t, forecast)
			days := c.Get("/v1/models/m/series").Series()
			assert.Equal(t, "days", days.Total, m.Nobs)
			assert.Equal(t, "the first day", days.Dates[0], data.Dates[500-m.Nobs])
			for i, tested := range c.Get("/v1/models/m/diagnostics").Diagnostics().Series {
				assert.Equal(t, "the asset tested", tested.Name, m.Margins[i].Asset)
				largest := slices.Max(days.Series[i].StandardizedResiduals)
				assert.Equal(t, "its largest residual", tested.Moments.Max, largest)
			}
			paths := c.Post("/v1/models/m/simulations", `{"paths": 2, "horizon": 3, "assets": ["A2", "A0"]}`).
				Simulation()
			assert.Relative(t, "the first simulated volatility",
				paths.Series[0].Volatility[1][0], forecast.Steps[0].Volatilities[2], 1e-12)

			// The day that is rolled in has the matrix that was forecast for it.
			next := market(2, 3, 1)
			next.Dates = []string{forecast.Steps[0].ForDate}
			slices.Reverse(next.Series)
			rolled := c.Post("/v1/models/m/observations", with(t, next, "")).Created()
			same(t, "the parameters after a roll", rolled.Params, m.Params)
			last := c.Get("/v1/models/m/series?pairs=A2:A0&from=" + next.Dates[0]).Series()
			assert.Relative(t, "the new day's covariance", last.Pairs[0].Covariance[0],
				forecast.Steps[0].Covariance.At(2, 0), 1e-9)
			assert.Equal(t, "the new day's return", last.Series[2].Returns[0], next.Series[0].Returns[0])
			assert.Equal(t, "returns in a refit",
				c.Post("/v1/models/m/observations", `{"refit": true, "window": 400}`).Created().Nobs, m.Nobs-100)
		})
	}
}

func TestMarginsAreTheFitsOfEachAsset(t *testing.T) {
	r := onSQLite(t).start(t)
	data := market(3, 2, 600)
	m := r.fitJoint(t, data, `{"distribution": "normal", "margins": [{"asset": "A1", "volatility": {"type": "gjr"}}]}`)
	same(t, "the default", m.Spec.Covariance,
		specOf(t, `{"covariance": {"type": "dcc", "form": "scalar", "arch": 1, "garch": 1,
		"estimator": "two_step", "target": "sample", "distribution": "normal"}}`).Covariance)
	wantThat(t, "a has a standard error", member(t, m.StdErrors, "a") != nil)
	assert.Relative(t, "half_life", math.Pow(m.Persistence, *m.HalfLife), 0.5, 1e-12)
	assert.Relative(t, "hannan_quinn", *m.HannanQuinn, 2*(4+5+2+1)*math.Log(math.Log(600))-2**m.Loglik, 1e-12)
	for i, spec := range []string{gaussian, `{"distribution": "normal", "volatility": {"type": "gjr"}}`} {
		one := data
		one.Series = data.Series[i : i+1]
		alone := r.fitJoint(t, one, spec).Fit
		alone.Asset = one.Series[0].Name
		same(t, "the margin", m.Margins[i], alone)
	}
	listed := r.Get("/v1/models?covariance=dcc").Page().Models
	m.Margins = nil
	m.ParamCovariance = nil
	m.Alignment = nil
	same(t, "the list", listed, []contract.Model{m})
}

func TestAssetsShareRegressors(t *testing.T) {
	r := onSQLite(t).start(t)
	data := market(4, 2, 600)
	x := apitest.Returns(5, 600)
	for day := range x {
		data.Series[1].Returns[day] += 3 * x[day]
	}
	x[7] = math.NaN()
	data.Regressors = contract.Regressors{{Name: "x", Value: x}}
	data.Missing = contract.MissingDrop
	m := r.fitJoint(t, data, `{"margins": [{"asset": "A1", "mean": {"regressors": ["x"]}}]}`)
	assert.Equal(t, "nobs", m.Nobs, 599)
	slope := member(t, m.Margins[1].Params, "mean_x")
	assert.Within(t, "the slope", slope, 3, 0.2)
	refit := r.Post("/v1/models/m/observations", `{"refit": true}`).Created()
	same(t, "the data of a refit", refit.Data, m.Data)
	mean := r.Post("/v1/models/m/forecast", `{"regressors": {"x": [2]}}`).Forecast().Steps[0].Means[1]
	assert.Relative(t, "the next mean", mean, member(t, m.Margins[1].Params, "mu")+2*slope, 1e-5)
	r.Post("/v1/models/m/simulations", `{"assets": ["A0"], "regressors": {"x": [2]}}`).Simulation()
	r.Get("/v1/models/m/series?limit=1").Series()
}

func TestAStoredJointModelIsTheSameOnEveryReplica(t *testing.T) {
	onBoth(t, func(t *testing.T, s setup) {
		first := s.start(t)
		first.fitJoint(t, market(6, 4, 400), `{}`)
		s.cache = 0 // The other decodes the model on every call.
		second := s.start(t)
		for _, call := range []string{
			"GET ", "GET /forecast?horizon=3", "GET /series?limit=5", "GET /diagnostics?assets=A3",
			`POST /simulations {"paths": 2}`,
			`POST /var {"weights": {"A0": 2, "A3": -1}}`,
			`POST /var {"positions": {"A1": 5}, "method": "filtered_historical"}`,
		} {
			method, rest, _ := strings.Cut(call, " ")
			path, text, posted := strings.Cut(rest, " ")
			var body any
			if posted {
				body = text
			}
			want := first.Do(method, "/v1/models/m"+path, body).Want(200)
			assert.Equal(t, call, string(second.Do(method, "/v1/models/m"+path, body).Body), string(want.Body))
		}
		second.wantMetric(`riskd_model_cache_lookups_total{hit="true"} 0`)
	})
}

func TestPricesOfSeveralAssetsRollForward(t *testing.T) {
	r := onSQLite(t).start(t)
	returns := apitest.Assets(7, 2, 500)
	dates := apitest.Weekdays(501)
	rows := func(from, to int) (data contract.Data) {
		for i, one := range returns {
			prices := apitest.Prices(one.Returns)[from:to]
			days := slices.Clone(dates[from:to])
			if holiday := 480 + i - from; holiday < len(days) {
				prices = slices.Delete(prices, holiday, holiday+1)
				days = slices.Delete(days, holiday, holiday+1)
			}
			data.Series = append(data.Series, contract.NamedSeries{Name: one.Name, Prices: prices, Dates: days})
		}
		return data
	}
	atOnce := r.fitJoint(t, rows(0, 501), gaussian)
	r.fitJoint(t, rows(0, 450), gaussian)
	const path = "/v1/models/m/observations"
	short := rows(450, 501)
	short.Series = short.Series[:1]
	r.Post(path, with(t, short, "")).Problem(422, "missing_field", "data.series", `"A1"`)
	short.Series[0].Name = "a0"
	r.Post(path, with(t, short, "")).Problem(422, "unknown_asset", "data.series[0].name", `did you mean "A0"`)
	r.Post(path, with(t, rows(449, 501), "")).Problem(409, "dates_overlap", "data.series[0].dates[0]")

	got := r.Post(path, with(t, rows(450, 501), `"refit": true`)).Created()
	same(t, "the data", got.Data, atOnce.Data)
	same(t, "the alignment", got.Alignment, atOnce.Alignment)
	assert.Within(t, "loglik", *got.Loglik, *atOnce.Loglik, 1e-4)
	wantWarning(t, got.Warnings, "dates_dropped")
}
