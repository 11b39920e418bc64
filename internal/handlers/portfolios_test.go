package handlers

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
)

// listed walks through all pages of a list, two at a time.
func (r replica) listed(filter string) string {
	var refs []string
	for cursor := ""; ; {
		page := r.Get("/v1/portfolios?limit=2&cursor=" + cursor + filter).Portfolios()
		for _, p := range page.Portfolios {
			refs = append(refs, fmt.Sprintf("%s@%d", p.Name, p.Version))
		}
		cursor = page.NextCursor
		if cursor == "" {
			return strings.Join(refs, " ")
		}
	}
}

func TestPortfoliosAreVersioned(t *testing.T) {
	onBoth(t, func(t *testing.T, s setup) {
		r, other := s.start(t), s.start(t)
		const path = "/v1/portfolios/desk"
		const book = `{"positions": {"b": -1, "a": 3}, "asset_classes": {"b": "fx"}, "limit": {"amount": 9}}`
		reply := r.Put(path, book)
		first := reply.Portfolio(201)
		assert.Equal(t, "the content", apitest.JSON(t, first.PortfolioContent),
			`{"position_count":2,"net_value":2,"gross_value":4,"limit":{"amount":9,"confidence":0.99,"horizon":1},`+
				`"positions":{"a":3,"b":-1},"asset_classes":{"a":"other","b":"fx"}}`)
		same(t, "at its Location", other.Get(reply.Header.Get("Location")).Portfolio(200), first)
		same(t, "written another way",
			other.Put(path, `{"limit": {"amount": 9.0, "horizon": 1}, "positions": {"a": 3, "b": -1},
			"asset_classes": {"b": "fx", "a": "other"}}`).Portfolio(200), first)

		assert.Equal(t, "a change", r.Put(path, `{"positions": {"a": 4}}`).Portfolio(201).Version, 2)
		assert.Equal(t, "a change back", r.Put(path, book).Portfolio(201).Version, 3)
		for _, name := range []string{"zeta", "Alpha", "desk.2"} {
			r.Put("/v1/portfolios/"+name, book).Portfolio(201)
		}
		assert.Equal(t, "the list", other.listed(""), "Alpha@1 desk@3 desk.2@1 zeta@1")
		assert.Equal(t, "the versions", other.listed("&name=desk"), "desk@3 desk@2 desk@1")
		assert.Equal(t, "positions in a list", len(r.Get("/v1/portfolios").Portfolios().Portfolios[0].Positions), 0)

		r.Delete(path + "@3").Want(204)
		r.Delete(path+"@3").Problem(404, "portfolio_not_found", "name", "desk@3")
		assert.Equal(t, "the latest that is left", other.Get(path).Portfolio(200).Version, 2)
		r.Delete(path).Want(204)
		assert.Equal(t, "the versions that a bare name's delete leaves", other.listed("&name=desk"), "desk@1")
		r.Delete(path).Want(204)
		r.Delete(path).Problem(404, "portfolio_not_found", "name")
		other.Get(path).Problem(404, "portfolio_not_found", "name")
		assert.Equal(t, "the list after", other.listed(""), "Alpha@1 desk.2@1 zeta@1")
		assert.Equal(t, "the next number", r.Put(path, book).Portfolio(201).Version, 4)
		r.Get("/v1/portfolios/a%00").Want(404)
	})
}

func TestConcurrentPutsStoreEachChangeOnce(t *testing.T) {
	onBoth(t, func(t *testing.T, s setup) {
		replicas := []replica{s.start(t), s.start(t)}
		race := func(name string, step int) (versions []int64) {
			var calls []func() apitest.Response
			for i := range 8 {
				body := fmt.Sprintf(`{"positions": {"a": %d}}`, 1+i*step)
				calls = append(calls, replicas[i%2].Start(t.Context(), http.MethodPut, "/v1/portfolios/"+name, body))
			}
			for _, wait := range calls {
				if reply := wait(); reply.Status != http.StatusOK {
					versions = append(versions, reply.Portfolio(201).Version)
				}
			}
			return slices.Sorted(slices.Values(versions))
		}
		same(t, "versions of equal books", race("equal", 0), []int64{1})
		same(t, "versions of different books", race("different", 1), []int64{1, 2, 3, 4, 5, 6, 7, 8})
	})
}

func TestAStoredPortfolioIsHeldAgainstItsLimit(t *testing.T) {
	onBoth(t, func(t *testing.T, s setup) {
		r := s.start(t)
		data := market(1, 3, 400)
		r.fitJoint(t, data, gaussian)
		const path = "/v1/models/m/var"
		inline := r.Post(path, `{`+desk+`, "confidence": [0.975], "contributions": ["component"]}`).Risk().Results
		amount := *inline[0].VarAmount
		for _, limit := range []float64{2 * amount, amount / 2} {
			book := fmt.Sprintf(`{%s, "limit": {"amount": %v, "confidence": 0.975}}`, desk, limit)
			r.Put("/v1/portfolios/desk", book).Portfolio(201)
		}
		roomy := r.Post(path, `{"portfolio": "desk@1", "contributions": ["component"], "trade": {"A0": 5000}}`).Risk()
		assert.Equal(t, "the version used", roomy.Portfolio.Version, 1)
		same(t, "the classes", roomy.Results[0].Classes, inline[0].Classes)
		assert.Relative(t, "the use of the limit", roomy.Limit.Utilization, 0.5, 1e-12)
		wantThat(t, "exceeded only after the trade", !roomy.Limit.Breached && *roomy.Limit.UtilizationAfterTrade > 1)
		tight := r.Post("/v1/var", with(t, data, `"spec": `+gaussian+`, "portfolio": "desk"`)).Risk()
		assert.Equal(t, "exceeded", tight.Limit.Breached, true)
		wantWarning(t, tight.Warnings, "limit_breach")
		wantWarning(t, r.Post(path, `{"portfolio": "desk", "confidence": [0.99]}`).Risk().Warnings, "limit_not_checked")

		r.Put("/v1/portfolios/desk", `{"positions": {"A0": 1, "Gold": 2}}`).Portfolio(201)
		r.Post(path, `{"portfolio": "desk"}`).Problem(422, "unknown_asset", "portfolio", "desk@3", `"Gold"`)
		r.Post(path, `{"portfolio": "dusk"}`).Problem(404, "portfolio_not_found", "portfolio", "dusk")
	})
}

func TestPortfolioRefusalsNameTheField(t *testing.T) {
	r := onSQLite(t).start(t)
	const held = `{"positions": {"a": 1}, `
	for _, c := range []struct{ body, code, field string }{
		{`{}`, "missing_field", "positions"},
		{`{"positions": {"a": 1, "a": 2}}`, "duplicate_field", "positions.a"},
		{`{"positions": {"a": 1e300}}`, "invalid_value", "positions.a"},
		{held + `"asset_classes": {"a": "equty"}}`, "invalid_value", "asset_classes.a"},
		{held + `"asset_classes": {"b": "fx"}}`, "unknown_asset", "asset_classes.b"},
		{held + `"limit": {}}`, "invalid_value", "limit.amount"},
		{held + `"limit": {"amount": 1, "confidence": 99}}`, "invalid_value", "limit.confidence"},
		{held + `"limit": {"amount": 1, "horizon": 251}}`, "limit_exceeded", "limit.horizon"},
	} {
		r.Put("/v1/portfolios/p", c.body).Problem(422, c.code, c.field)
	}
	r.Put("/v1/portfolios/p@2", `{"positions": {"a": 1}}`).Problem(422, "invalid_value", "name")
	r.Get("/v1/portfolios?cursor=p").Problem(422, "invalid_value", "cursor")
	assert.Equal(t, "what was stored", r.listed(""), "")
}
