package handlers

import (
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/volatility"
)

func TestBadFitsNameTheirField(t *testing.T) {
	r := onSQLite(t).start(t)
	data := `"data":` + apitest.JSON(t, contract.Data{Returns: apitest.Returns(1, 300)})
	for _, c := range []refusal{
		{``, 400, "malformed_json", "", "empty"},
		{`{"data": {"returns": [1, NaN]}}`, 400, "malformed_json", "data.returns[1]", "null for a gap"},
		{`{}`, 422, "missing_field", "data", "returns or prices"},
		{`{"returns": [1]}`, 422, "unknown_field", "returns", `did you mean "data.returns"`},
		{`{"data": {"returns": [0.1, null, 0.2]}}`, 422, "missing_value", "data.returns[1]", "data.missing"},
		{`{"data": {"returns": [1], "prices": [1]}}`, 422, "invalid_value", "data", "give one"},
		{`{"data": {"returns": [1], "dates": ["1/2/2024"]}}`, 422, "invalid_dates", "data.dates[0]", "2024-01-31"},
		{`{DATA, "spec": {"distribtion": "t"}}`,
			422, "unknown_field", "spec.distribtion", `did you mean "distribution"`},
		{`{DATA, "spec": {"distribution": "Normal"}}`,
			422, "invalid_value", "spec.distribution", `did you mean "normal"`},
		{`{DATA, "spec": {"volatility": {"asym": 1}}}`, 422, "unused_option", "spec.volatility.asym", "gjr"},
		{`{DATA, "spec": {"volatility": {"type": "arch", "garch": 1}}}`,
			422, "unused_option", "spec.volatility.garch", ""},
		{`{DATA, "spec": {"volatility": {"arch": -1}}}`, 422, "invalid_value", "spec.volatility.arch", ""},
		{`{DATA, "spec": {"volatility": {"arch": 2000000000}}}`, 422, "limit_exceeded", "spec.volatility.arch", ""},
		{`{DATA, "spec": {"distribution": "normal", "fixed": {"nu": 5}}}`, 422, "unused_option", "spec.fixed.nu", ""},
		{`{DATA, "spec": {"fixed": {"nu": 1}}}`, 422, "invalid_value", "spec.fixed.nu", "2.05"},
		{`{DATA, "spec": {"fixed": {"nu": null}}}`, 422, "wrong_type", "spec.fixed.nu", "null"},
		{`{DATA, "spec": {"distribution": "studentst"}}`,
			422, "invalid_value", "spec.distribution", `did you mean "t"`},
		{`{DATA, "spec": {"volatility": {"type": "sGARCH"}}}`,
			422, "invalid_value", "spec.volatility.type", `did you mean "garch"`},
		{`{DATA, "spec": {"volatility": {"type": "ewma", "decay": 0.94}}}`,
			422, "unknown_field", "spec.volatility.decay", `mean "spec.fixed.decay"`},
		{`{DATA, "spec": {"volatility": {"type": "ewma"}, "fixed": {"lambda": 0.94}}}`,
			422, "unused_option", "spec.fixed.lambda", `mean "decay"`},
		{`{DATA, "spec": {"fixed": {"alpha": 0.1}}}`,
			422, "unused_option", "spec.fixed.alpha", `did you mean "alpha1"`},
		{`{DATA, "spec": {"fixed": {"df": 5}}}`, 422, "unused_option", "spec.fixed.df", `did you mean "nu"`},
		{`{DATA, "params": {"nu": 5}}`, 422, "unknown_field", "params", `did you mean "spec.fixed"`},
		{`{DATA, "spec": {"mean": {"type": "ar"}}}`, 422, "invalid_value", "spec.mean.type", `did you mean "arma"`},
		{`{DATA, "spec": {"mean": {"type": "zero", "ar": 1}}}`, 422, "unused_option", "spec.mean.ar", "arma"},
		{`{DATA, "spec": {"mean": {"regressors": ["x"]}}}`, 422, "invalid_value", "data.regressors", `"x"`},
		{`{DATA, "spec": {"volatility": {"type": "igarch", "targeting": true}}}`,
			422, "unused_option", "spec.volatility.targeting", ""},
		{`{"data": {"returns": [1, 2, 1, 3, 1, 2, 0, 1, 2, 1]},
			"spec": {"mean": {"ar": 2, "ma": 2}, "volatility": {"arch": 2, "garch": 2}}}`,
			422, "too_few_observations", "data.returns", "minimum of 57"},
		{`{"data": {"series": [{"name": "a", "prices": [1, 2, 3]}]}}`,
			422, "too_few_observations", "data.series[0].prices", "as returns"},
	} {
		for _, path := range []string{"/v1/models", "/v1/var"} {
			r.Post(path, strings.Replace(c.input, "DATA", data, 1)).Problem(c.status, c.code, c.field, c.phrase)
		}
	}
	for _, name := range []string{"", "a b", "a@1", "a/b", "-a", "é", "0190a1b2-0000-7000-8000-000000000000"} {
		r.Post("/v1/models", named(name, 1)).Problem(422, "invalid_value", "name")
	}
	r.Post("/v1/models", named(strings.Repeat("a", 129), 1)).Problem(422, "limit_exceeded", "name", "128")
	tooLong := `{"data": {"returns": [` + strings.Repeat("0,", volatility.MaxObservations+1) + `0]}}`
	r.Post("/v1/models", tooLong).Problem(422, "limit_exceeded", "data.returns")
	assert.Equal(t, "stored models", r.modelCount(), 0)
}

func TestBadVaRRequestsSayWhatWasMeant(t *testing.T) {
	r := onSQLite(t).start(t)
	req := named("m", 1)
	req.Data.Units = ""
	r.Post("/v1/models", req).Created()
	for _, c := range []refusal{
		{`"confidence": [0.01]`, 422, "invalid_value", "confidence[0]", "did you mean 0.99?"},
		{`"confidence": [0.95, 99]`, 422, "invalid_value", "confidence[1]", "did you mean 0.99?"},
		{`"confidence": [null]`, 422, "wrong_type", "confidence[0]", "null"},
		{`"confidence": []`, 422, "invalid_value", "confidence", "at least one"},
		{`"confidence": "0.99"`, 422, "wrong_type", "confidence", "a number or a list"},
		{`"confidence_level": [0.99]`, 422, "unknown_field", "confidence_level", `did you mean "confidence"`},
		{`"horizon": 0`, 422, "invalid_value", "horizon", "at least 1"},
		{`"horizon": 10, "method": "parametric"`, 422, "invalid_value", "horizon", "one period"},
		{`"method": "parametrc"`, 422, "invalid_value", "method", `did you mean "parametric"`},
		{`"value": null`, 422, "wrong_type", "value", "null"},
		{`"value": 1e6`, 422, "units_unknown", "value", "data.units"},
		{`"method": "fhs"`, 422, "invalid_value", "method", `did you mean "filtered_historical"`},
		{`"horizon": 251`, 422, "limit_exceeded", "horizon", "250"},
		{`"horizon": 250, "paths": 2000000`, 422, "limit_exceeded", "paths", "250000000"},
		{`"horizon": 2, "paths": 0`, 422, "invalid_value", "paths", "at least 1"},
		{`"horizon": 2, "seed": -1`, 422, "invalid_value", "seed", "from 0"},
		{`"seed": 0`, 422, "unused_option", "seed", "monte_carlo"},
		{`"exact_revaluation": true`, 422, "unused_option", "exact_revaluation", "value"},
		{`"method": "evt", "tail_fraction": 0`, 422, "invalid_value", "tail_fraction", "above 0"},
		{`"method": "evt", "window": 0`, 422, "invalid_value", "window", "at least 1"},
		{`"method": "evt", "confidence": [0.8]`, 422, "below_threshold", "confidence[0]", ""},
		{`"method": "historical", "confidence": [0.9999]`, 422, "too_few_scenarios", "data.returns", "10000"},
	} {
		r.Post("/v1/models/m/var", "{"+c.input+"}").Problem(c.status, c.code, c.field, c.phrase)
		r.Post("/v1/var", `{"data":`+apitest.JSON(t, req.Data)+","+c.input+"}").
			Problem(c.status, c.code, c.field, c.phrase)
	}
}

func TestBadPathsAndQueries(t *testing.T) {
	r := onSQLite(t).start(t)
	r.Post("/v1/models", named("m", 1)).Created()
	for _, c := range []refusal{
		{"/v1/model", 404, "route_not_found", "", "/docs"},
		{"/v1/var", 405, "method_not_allowed", "", "POST"},
		{"/v1/models/m@0", 422, "invalid_value", "ref", "version"},
		{"/v1/models/m@latest", 422, "invalid_value", "ref", "name alone"},
		{"/v1/models/%00%ff", 404, "model_not_found", "ref", ""},
		{"/v1/models?name=%ff", 400, "malformed_parameter", "name", "UTF-8"},
		{"/v1/models/m/forecast?horizon=ten", 400, "malformed_parameter", "horizon", `"ten"`},
		{"/v1/models/m/forecast?horizon=", 400, "malformed_parameter", "horizon", ""},
		{"/v1/models/m/forecast?horizon=1&horizon=2", 400, "malformed_parameter", "horizon", "more than once"},
		{"/v1/models/m/forecast?horizon=0", 422, "invalid_value", "horizon", "at least 1"},
		{"/v1/models/m/forecast?horizon=9000000000000",
			422, "limit_exceeded", "horizon", fmt.Sprint(volatility.MaxHorizon)},
		{"/v1/models/m/forecast?horizn=5", 422, "unknown_field", "horizn", `did you mean "horizon"`},
		{"/v1/models/m/forecast?periods_per_year=NaN", 422, "invalid_value", "periods_per_year", "252"},
		{"/v1/models/m/forecast?a=1;b=2", 400, "malformed_parameter", "", "name=value"},
		{"/v1/models/m/forecast?bands=0.05,95", 422, "invalid_value", "bands[1]", "0.05"},
		{"/v1/models/m/forecast?bands=0.05&bands=95", 422, "invalid_value", "bands[1]", "0.05"},
		{"/v1/models/m/forecast?bands=0.5&horizon=10000&paths=100000", 422, "limit_exceeded", "paths", "250000000"},
		{"/v1/models/m/forecast?seed=-1", 400, "malformed_parameter", "seed", ""},
		{"/v1/models/m/series?confidence=99", 422, "invalid_value", "confidence[0]", "did you mean 0.99?"},
		{"/v1/models/m/series?side=shrot", 422, "invalid_value", "side", `did you mean "short"`},
		{"/v1/models/m/series?from=2024-01-02", 422, "unused_option", "from", "no dates"},
		{"/v1/models/m/series?offset=500", 422, "invalid_value", "offset", "500 days"},
		{"/v1/models/m/series?limit=100001", 422, "limit_exceeded", "limit", "100000"},
		{"/v1/models/m/series?shocks=1,NaN", 422, "invalid_value", "shocks[1]", ""},
		{"/v1/models/m/diagnostics?adf_lags=101", 422, "limit_exceeded", "adf_lags", "100"},
		{"/v1/models/m/diagnostics?lags=5", 422, "unknown_field", "lags", `did you mean "ljung_box_lags"`},
		{"/v1/models/m?version=1", 422, "unknown_field", "version", "no query parameters"},
		{"/v1/models?name=", 400, "malformed_parameter", "name", "empty"},
		{"/v1/models?limit=501", 422, "invalid_value", "limit", "500"},
		{"/v1/models?cursor=x", 422, "invalid_value", "cursor", "next_cursor"},
		{"/v1/models?volatility=grach", 422, "invalid_value", "volatility", `did you mean "garch"`},
		{"/v1/models?created_after=yesterday", 400, "malformed_parameter", "created_after", ""},
		{"/v1/models?created_after=2024-01-01T00:00:00+01:00", 400, "malformed_parameter", "created_after", "%2B"},
	} {
		r.Get(c.input).Problem(c.status, c.code, c.field, c.phrase)
	}
	assert.Equal(t, "Allow", r.Do(http.MethodPut, "/v1/models/m", nil).Want(405).Header.Get("Allow"), "GET, DELETE")
	r.Post("/v1/models/m/var?confidence=0.95", nil).Problem(422, "unknown_field", "confidence")
}

func TestBodiesOfTheWrongTypeOrSize(t *testing.T) {
	s := onSQLite(t)
	s.maxBody = 20_000
	r := s.start(t)
	req := apitest.JSON(t, named("m", 1))
	r.Post("/v1/models", req, "Content-Type", "application/x-www-form-urlencoded").
		Problem(415, "unsupported_media_type", "Content-Type", "application/json")
	r.Post("/v1/models", req, "Content-Encoding", "gzip").Problem(415, "unsupported_media_type", "Content-Encoding")

	atLimit := req + strings.Repeat(" ", 20_000-len(req))
	r.Post("/v1/models", atLimit, "Content-Type", "Application/JSON; charset=utf-8").Created()
	r.Post("/v1/models", atLimit+" ").Problem(413, "body_too_large", "", "20000")
	chunked := io.MultiReader(strings.NewReader(atLimit + " "))
	r.Post("/v1/models", chunked).Problem(413, "body_too_large", "", "20000")
}

func TestAProblemDoesNotEchoALargeRequest(t *testing.T) {
	r := onSQLite(t).start(t)
	long := strings.Repeat("é", 100_000)
	data := `"data":` + apitest.JSON(t, percent(apitest.Returns(1, 300)))
	for _, form := range []string{
		`{"LONG": 1}`, `{"inference": "LONG"}`, `{"data": {"returns": [1], "dates": ["LONG"]}}`,
		`{` + data + `, "spec": {"fixed": {"LONG": 1}}}`,
	} {
		if got := r.Post("/v1/models", strings.Replace(form, "LONG", long, 1)).Want(422); len(got.Body) > 2000 {
			t.Errorf("%d bytes: %s", len(got.Body), got)
		}
	}
}
