package handlers

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"testing"
	"time"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
)

func TestAStoredModelComesBackByEveryReference(t *testing.T) {
	onBoth(t, func(t *testing.T, s setup) {
		r := s.start(t)
		created := r.Post("/v1/models", named("fx.eur-usd_1", 1))
		id := created.Created().ID
		assert.Equal(t, "Location", created.Header.Get("Location"), "/v1/models/"+id)
		timing := created.Header.Get("Server-Timing")
		if !regexp.MustCompile(`^compute;dur=\d+\.\d*[1-9]`).MatchString(timing) {
			t.Errorf("Server-Timing = %q", timing)
		}
		for _, reader := range []replica{r, s.start(t)} {
			for _, ref := range []string{id, "fx.eur-usd_1", "fx.eur-usd_1@1", "fx.eur-usd_1%401"} {
				assert.Equal(t, ref, string(reader.Get("/v1/models/"+ref).Want(200).Body), string(created.Body))
			}
		}
	})
}

func TestAModelHoldsItsDefaultsAndWhatAnAuditNeeds(t *testing.T) {
	returns := apitest.Returns(1, 2000)
	m := onSQLite(t).start(t).Post("/v1/models", contract.ModelRequest{Data: contract.Data{Returns: returns}}).Created()

	assert.Equal(t, "spec", apitest.JSON(t, m.Spec),
		`{"mean":{"type":"constant"},"volatility":{"type":"garch","arch":1,"garch":1},`+
			`"distribution":"t","presample":"sample_variance"}`)
	assert.Equal(t, "inference", m.Inference, contract.InferenceRobust)
	assert.Equal(t, "nobs", m.Nobs, 2000)
	assert.Equal(t, "version", m.Version, 1)
	assert.Equal(t, "converged", m.Converged, true)
	assert.Equal(t, "kernel", m.Build.Kernel, kernel.Active().String())
	encoded, err := binary.Append(nil, binary.LittleEndian, returns)
	assert.NoError(t, err)
	assert.Equal(t, "sha256", m.Data.Sha256, fmt.Sprintf("%x", sha256.Sum256(encoded)))

	p := func(name string) float64 { return member(t, m.Params, name) }
	assert.Relative(t, "aic", *m.Aic, 10-2**m.Loglik, 1e-12)
	assert.Relative(t, "bic", *m.Bic, 5*math.Log(2000)-2**m.Loglik, 1e-12)
	assert.Relative(t, "persistence", m.Persistence, p("alpha1")+p("beta1"), 1e-12)
	assert.Relative(t, "half_life", math.Pow(m.Persistence, *m.HalfLife), 0.5, 1e-9)
	assert.Relative(t, "long_run_volatility", *m.LongRunVolatility, math.Sqrt(p("omega")/(1-m.Persistence)), 1e-9)
	assert.Relative(t, "last residual", m.State.Residuals[0], returns[1999]-p("mu"), 1e-9)
	for i, name := range []string{"mu", "omega", "alpha1", "beta1"} {
		assert.Equal(t, "order", m.Params[i].Name, name)
		assert.Relative(t, "error of "+name, *member(t, m.StdErrors, name), math.Sqrt(m.ParamCovariance[i][i]), 1e-12)
	}
}

func TestTheSpecOfAResponseRepeatsTheFit(t *testing.T) {
	r := onSQLite(t).start(t)
	returns := apitest.Returns(2, 1000)
	for _, spec := range []contract.Spec{
		{Volatility: contract.VolatilitySpec{Type: "arch", Arch: new(3)}, Presample: "backcast"},
		{Volatility: contract.VolatilitySpec{Garch: new(0)}, Mean: contract.MeanSpec{Type: "zero"}},
		{
			Volatility: contract.VolatilitySpec{Type: "gjr", Garch: new(2)},
			Fixed:      contract.FixedParams{{Name: "nu", Value: 7}},
		},
	} {
		first := r.fit(returns, spec)
		assert.Equal(t, "the second fit", apitest.JSON(t, r.fit(returns, first.Spec).Fit), apitest.JSON(t, first.Fit))
	}
}

func TestParametersWithoutAnError(t *testing.T) {
	r := onSQLite(t).start(t)
	req := named("m", 1)
	req.Spec.Fixed.Add("beta1", 0.8)
	m := r.Post("/v1/models", req).Created()
	assert.Equal(t, "beta1", member(t, m.Params, "beta1"), 0.8)
	assert.Equal(t, "its status", member(t, m.ParamStatus, "beta1"), contract.ParamStatusFixed)
	assert.Equal(t, "its error", member(t, m.StdErrors, "beta1"), nil)

	req.Inference = contract.InferenceNone
	m = r.Post("/v1/models", req).Created()
	assert.Equal(t, "errors without inference", len(m.StdErrors)+len(m.ParamCovariance), 0)
}

// The reader has every model in its cache before the writer changes what a reference means.
func TestAReplicaSeesNewVersionsAndDeletesAtOnce(t *testing.T) {
	onBoth(t, func(t *testing.T, s setup) {
		writer, reader := s.start(t), s.start(t)
		answers := func(ref string) string { return reader.Post("/v1/models/"+ref+"/var", nil).Risk().Model.ID }

		first := writer.Post("/v1/models", named("m", 1)).Created()
		assert.Equal(t, "m", answers("m"), first.ID)
		second := writer.Post("/v1/models", named("m", 2)).Created()
		assert.Equal(t, "version", second.Version, 2)
		assert.Equal(t, "m", answers("m"), second.ID)
		assert.Equal(t, "m@1", answers("m@1"), first.ID)
		reader.wantMetric(`riskd_model_cache_lookups_total{hit="true"} 1`)

		writer.Delete("/v1/models/m").Want(204)
		assert.Equal(t, "m after a delete", answers("m"), first.ID)
		for _, ref := range []string{second.ID, "m@2", "M", "other"} {
			path := "/v1/models/" + ref
			for _, gone := range []apitest.Response{
				reader.Get(path), reader.Get(path + "/forecast"), reader.Post(path+"/var", nil), reader.Delete(path),
			} {
				gone.Problem(404, "model_not_found", "ref", ref)
			}
		}
		assert.Equal(t, "the next version", writer.Post("/v1/models", named("m", 3)).Created().Version, 3)
	})
}

func TestListsAreFilteredAndPaged(t *testing.T) {
	onBoth(t, func(t *testing.T, s setup) {
		r := s.start(t)
		assert.Equal(t, "an empty list", string(r.Get("/v1/models").Body), `{"models":[]}`+"\n")
		gjr := named("b", 3)
		gjr.Spec = contract.Spec{Volatility: contract.VolatilitySpec{Type: "gjr"}}
		var stored []contract.Model
		for _, req := range []contract.ModelRequest{named("a", 1), named("a", 2), gjr} {
			stored = append(stored, r.Post("/v1/models", req).Created())
		}
		middle := url.QueryEscape(stored[1].CreatedAt.In(time.FixedZone("", 3600)).Format(time.RFC3339Nano))
		for query, want := range map[string]string{
			"limit=500":                  "[b@1 a@2 a@1]",
			"limit=1":                    "[b@1 a@2 a@1]",
			"limit=1&name=a":             "[a@2 a@1]",
			"volatility=gjr":             "[b@1]",
			"distribution=normal":        "[a@2 a@1]",
			"name=b&distribution=normal": "[]",
			"converged=false":            "[]",
			"created_after=" + middle:    "[b@1]",
			"created_before=" + middle:   "[a@1]",
			"name=%27+OR+1%3D1+--%00+":   "[]",
		} {
			var got []string
			for cursor, more := "", true; more; more = cursor != "" {
				page := r.Get("/v1/models?" + query + "&cursor=" + cursor).Page()
				for _, m := range page.Models {
					got = append(got, fmt.Sprintf("%s@%d", m.Name, m.Version))
				}
				cursor = page.NextCursor
			}
			assert.Equal(t, query, fmt.Sprint(got), want)
		}
		assert.Equal(t, "models on a page", len(r.Get("/v1/models?limit=2").Page().Models), 2)
	})
}

func TestAnIdempotencyKeyStoresOneModel(t *testing.T) {
	onBoth(t, func(t *testing.T, s setup) {
		replicas := []replica{s.start(t), s.start(t)}
		var calls []func() apitest.Response
		for i := range 8 {
			calls = append(calls,
				replicas[i%2].Start(t.Context(), http.MethodPost, "/v1/models", named("m", 1), "Idempotency-Key", "k"))
		}
		r := replicas[0]
		respaced := " \n" + apitest.JSON(t, named("m", 1))
		bodies := []string{string(r.Post("/v1/models", respaced, "Idempotency-Key", "k").Want(201).Body)}
		for _, wait := range calls {
			bodies = append(bodies, string(wait().Want(201).Body))
		}
		assert.Equal(t, "different answers", len(slices.Compact(bodies)), 1)

		r.Post("/v1/models", named("m", 2), "Idempotency-Key", "k").
			Problem(409, "idempotency_conflict", "Idempotency-Key")
		r.Post("/v1/models", named("m", 2), "Idempotency-Key", "é").Problem(422, "invalid_value", "Idempotency-Key")
		assert.Equal(t, "stored models", r.modelCount(), 1)
	})
}
