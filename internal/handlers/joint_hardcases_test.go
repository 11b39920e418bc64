package handlers

import (
	"math"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/platform/pool"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/fault"
)

func TestAssetsOnOtherCalendarsAreAlignedBeforeTheyAreDifferenced(t *testing.T) {
	r := onSQLite(t).start(t)
	returns := apitest.Assets(1, 2, 499)
	dates := apitest.Weekdays(500)
	daily := contract.NamedSeries{Name: "daily", Prices: apitest.Prices(returns[0].Returns), Dates: dates}
	sparse := contract.NamedSeries{Name: "sparse"}
	for day, price := range apitest.Prices(returns[1].Returns) {
		if day%2 == 0 {
			sparse.Prices = append(sparse.Prices, price)
			sparse.Dates = append(sparse.Dates, dates[day])
		}
	}
	m := r.fitJoint(t, contract.Data{Series: []contract.NamedSeries{daily, sparse}}, gaussian)
	assert.Equal(t, "nobs", m.Nobs, 249)
	assert.Equal(t, "dropped dates", len(m.Alignment.DroppedDates), 250)
	wantWarning(t, m.Warnings, "dates_dropped")
	assert.Relative(t, "the first return", r.Get("/v1/models/m/series").Series().Series[0].Returns[0],
		returns[0].Returns[0]+returns[0].Returns[1], 1e-9)
}

func TestSingularDataIsNamedOrShrunk(t *testing.T) {
	r := onSQLite(t).start(t)
	data := market(2, 3, 300)
	data.Series[2].Returns = data.Series[0].Returns
	r.Post("/v1/models", with(t, data, "")).Problem(422, "collinear", "data.series[2]", "A0", "A2")
	data.Series[2] = contract.NamedSeries{Name: "peg", Prices: slices.Repeat([]float64{7}, 300)}
	r.Post("/v1/models", with(t, data, "")).Problem(422, "constant_series", "data.series[2].prices", "peg")

	wide := market(3, 250, 100)
	for i := range wide.Series {
		wide.Series[i].Returns[5] = math.NaN()
	}
	wide.Missing = contract.MissingDrop
	m := r.fitJoint(t, wide, gaussian)
	c := m.Spec.Covariance
	same(t, "the defaults", []any{c.Estimator, c.Pairs, c.Target}, []string{"composite", "ring", "shrinkage"})
	wantWarning(t, m.Warnings, "few_days")
	wantWarning(t, m.Warnings, "no_loglik")
	assert.Equal(t, "loglik", m.Loglik, nil)
	gaps := slices.DeleteFunc(m.Warnings, func(w fault.Warning) bool { return w.Code != "missing_dropped" })
	wantThat(t, "one warning for all gaps", len(gaps) == 1 && strings.Contains(gaps[0].Message, "and 239 more"))
	wantPositiveDefinite(t, r.Get("/v1/models/m/forecast?horizon=2").Forecast())
	r.Get("/v1/models/m/forecast?horizon=161").Problem(422, "limit_exceeded", "horizon", "160 steps", "assets")
	wantPositiveDefinite(t, r.Get("/v1/models/m/forecast?horizon=161&assets=A7,A249").Forecast())
	r.Post("/v1/models/m/simulations", `{"horizon": 250}`).
		Problem(422, "limit_exceeded", "paths", "250 assets", "5000000")
	r.Post("/v1/models", with(t, wide, `"spec": {"covariance": {"type": "bekk", "form": "full"}}`)).
		Problem(422, "limit_exceeded", "spec.covariance.form", "scalar")
}

func TestPortfolioFiguresDependOnNeitherOrderNorUnitsNorWorkers(t *testing.T) {
	s := onSQLite(t)
	data := market(4, 4, 400)
	var replicas []replica
	for _, workers := range []int{1, 8} {
		s.workers.Long = pool.Limits{Workers: workers, Queue: 64}
		replicas = append(replicas, s.start(t))
	}
	r := replicas[0]
	reversed := data
	fractions := market(4, 4, 400)
	reversed.Series = slices.Clone(data.Series)
	fractions.Units = contract.UnitsFraction
	slices.Reverse(reversed.Series)
	for _, one := range fractions.Series {
		for day := range one.Returns {
			one.Returns[day] /= 100
		}
	}
	const holding = `"spec": {"distribution": "normal"}, "positions": {"A0": 500, "A1": 300, "A3": -200}, `
	for _, options := range []string{`"horizon": 1`, `"horizon": 5, "paths": 4000`,
		`"method": "filtered_historical"`, `"method": "historical"`} {
		amount := func(data contract.Data) float64 {
			return *r.Post("/v1/var", with(t, data, holding+options)).Risk().Results[0].VarAmount
		}
		want := amount(data)
		assert.Relative(t, "in another order, "+options, amount(reversed), want, 1e-6)
		assert.Relative(t, "in fractions, "+options, amount(fractions), want, 1e-5)
	}

	request := with(t, data, holding+`"horizon": 3, "paths": 4000, "seed": 9, "contributions": ["component"]`)
	want := r.Post("/v1/var", request)
	assert.Equal(t, "seed", *want.Risk().Seed, 9)
	var calls []func() apitest.Response
	for i := range 20 {
		calls = append(calls, replicas[i%2].Start(t.Context(), http.MethodPost, "/v1/var", request))
	}
	for _, wait := range calls {
		wantThat(t, "the same reply", string(wait().Body) == string(want.Body))
	}
}

func TestAQueryNamesAssetsThatHoldCommas(t *testing.T) {
	r := onSQLite(t).start(t)
	data := market(5, 3, 300)
	data.Series[0].Name, data.Series[2].Name = "A1, Inc.", "B,C,D"
	r.fitJoint(t, data, gaussian)
	got := r.Get("/v1/models/m/forecast?assets=B,C,D,A1,A1,%20Inc.").Forecast().Assets
	if want := []string{"B,C,D", "A1", "A1, Inc."}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	r.Get("/v1/models/m/forecast?assets=B,C,D,B,C").Problem(422, "unknown_asset", "assets[1]", `"B"`)
}

func TestJointRefusalsNameTheField(t *testing.T) {
	r := onSQLite(t).start(t)
	data := market(5, 3, 300)
	type refusal struct{ text, code, field, phrase string }
	for _, c := range []refusal{
		{`{"covariance": {"type": "dc"}}`, "invalid_value", "spec.covariance.type", `did you mean "dcc"`},
		{`{"covariance": {"window": 21}}`, "unused_option", "spec.covariance.window", "cholesky"},
		{`{"covariance": {"garch": 0}}`, "invalid_value", "spec.covariance.garch", "at least 1"},
		{`{"covariance": {"type": "bekk"}, "volatility": {"type": "gjr"}}`, "unused_option", "spec.volatility", "bekk"},
		{`{"fixed": {"a": 0.1}}`, "unused_option", "spec.fixed.a", "spec.covariance.fixed"},
		{`{"margins": [{"asset": "B"}]}`, "invalid_value", "spec.margins[0].asset", "A0, A1, A2"},
		{`{"margins": [{"asset": "A1", "volatility": {"asym": 1}}]}`, "unused_option",
			"spec.margins[0].volatility.asym", "A1"},
	} {
		r.Post("/v1/models", with(t, data, `"spec": `+c.text)).Problem(422, c.code, c.field, c.phrase)
	}
	r.fitJoint(t, data, gaussian)
	for _, c := range []refusal{
		{"forecast?assets=A0,a1", "unknown_asset", "assets[1]", `did you mean "A1"`},
		{"forecast?assets=A0,A0", "invalid_value", "assets[1]", "twice"},
		{"forecast?bands=0.05", "unused_option", "bands", "one series"},
		{"series?pairs=A0:B", "unknown_asset", "pairs[0]", `"B"`},
		{"series?pairs=A0,A1", "invalid_value", "pairs[0]", "A0:A1"},
		{"series?confidence=0.99", "unused_option", "confidence", "one series"},
	} {
		r.Get("/v1/models/m/"+c.text).Problem(422, c.code, c.field, c.phrase)
	}
	const held = `{"weights": {"A0": 1}, `
	for _, c := range []refusal{
		{`{"value": 100}`, "missing_field", "weights", "A0, A1, A2"},
		{`{"weights": {"A0": 0}}`, "invalid_value", "weights", "nothing is held"},
		{`{"positions": {"A0": 1, "Gold": 0}}`, "unknown_asset", "positions.Gold", `"Gold"`},
		{`{"positions": {"A0": null}}`, "wrong_type", "positions.A0", "null"},
		{held + `"positions": {"A0": 1}}`, "invalid_value", "positions", "not both"},
		{held + `"portfolio": "p"}`, "unused_option", "weights", "trade"},
		{held + `"side": "short"}`, "unused_option", "side", "signs"},
		{held + `"trade": {"Gold": 1}}`, "unknown_asset", "trade.Gold", ""},
		{held + `"asset_classes": {"A1": "fx"}}`, "unknown_asset", "asset_classes.A1", ""},
		{held + `"horizon": 250, "paths": 2000000}`, "limit_exceeded", "paths", "250"},
		{held + `"stress": [{"shocks": {"Gold": 1}}]}`, "unknown_asset", "stress[0].shocks.Gold", ""},
		{held + `"stress": [{"replay": {"from": "2024-01-02"}}]}`, "invalid_value", "stress[0].replay", "from and to"},
		{held + `"stress": [{"replay": {"from": "2008-09-01", "to": "2008-10-31"}}]}`, "invalid_value",
			"stress[0].replay.from", "2024-06-28"},
		{held + `"stress": [{"replay": {"first_index": 0, "last_index": 300}}]}`, "invalid_value",
			"stress[0].replay.last_index", "299"},
	} {
		r.Post("/v1/models/m/var", c.text).Problem(422, c.code, c.field, c.phrase)
	}
	r.Post("/v1/models", with(t, market(5, 2, 3), "")).Problem(422, "too_few_observations", "data.series", "minimum")
	r.Post("/v1/selections", with(t, data, "")).Problem(422, "invalid_value", "data.series", "takes one")

	data.Series = data.Series[:1]
	r.Post("/v1/models", with(t, data, `"spec": {"covariance": {}}`)).
		Problem(422, "unused_option", "spec.covariance", "two or more")
	r.Post("/v1/models", with(t, data, `"spec": {"mean": {"type": "vector_ar"}}`)).
		Problem(422, "invalid_value", "spec.mean.type", "arma")
	r.fitJoint(t, data, gaussian)
	r.Get("/v1/models/m/forecast?assets=A0").Problem(422, "unused_option", "assets", "several")
	r.Post("/v1/models/m/var", `{"positions": {"A0": 1, "A1": 1}}`).Problem(422, "unknown_asset", "positions.A1")
	r.Post("/v1/models/m/var", `{"weights": {"A0": 0.5}}`).Problem(422, "invalid_value", "weights", "value")
	same(t, "one position", r.Post("/v1/models/m/var", `{"positions": {"A0": -50}}`).Risk(),
		r.Post("/v1/models/m/var", `{"value": -50}`).Risk())
}
