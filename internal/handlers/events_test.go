package handlers

import (
	"database/sql"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"testing"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
)

func TestNewObservationsRecordEachBreachOnce(t *testing.T) {
	onBoth(t, func(t *testing.T, s setup) {
		r := s.start(t)
		for _, name := range []string{"m", "twin"} {
			r.Post("/v1/models", contract.ModelRequest{
				Name: &name, Data: dated(apitest.Returns(1, 500)), Spec: normal,
			}).Created()
		}
		r.Post("/v1/models/twin/observations", `{"data":{"returns":[0.4],"dates":["2024-07-01"]}}`).Created()
		want := r.Post("/v1/models/twin/var", nil).Risk().Results[0].Var
		assert.Equal(t, "events on a calm day", len(r.Get("/v1/events").Events().Events), 0)

		// The refit must not lend the crash to its own VaR.
		const news = `{"data":{"returns":[0.4,-9,12],"dates":["2024-07-01","2024-07-02","2024-07-03"]},"refit":true}`
		model := r.Post("/v1/models/m/observations", news, "Idempotency-Key", "k").Created()
		r.Post("/v1/models/m/observations", news, "Idempotency-Key", "k").Created()
		r.Post("/v1/models/m/observations", `{"refit":true}`).Created()
		events := r.Get("/v1/events?type=var_breach&subject=m").Events().Events
		if len(events) != 1 {
			t.Fatalf("events = %v, want one", events)
		}
		same(t, "data", events[0].Data, contract.EventData{
			Model: model.Identity, Date: "2024-07-02", Index: new(501), Confidence: 0.99, Horizon: 1,
			Var: want, Loss: new(9.0), Units: "percent",
		})
		assert.Equal(t, "delivery", events[0].Delivery.Status, "pending")
		r.wantMetric(`riskd_events_total{type="var_breach"} 1`)
		r.Get("/v1/events?type=breach").Problem(422, "invalid_value", "type")
	})
}

func TestNewObservationsCheckThePortfoliosOnAModel(t *testing.T) {
	onBoth(t, func(t *testing.T, s setup) {
		r := s.start(t)
		r.fitJoint(t, contract.Data{Series: apitest.Assets(1, 3, 400), Units: "percent"}, gaussian)
		for name, body := range map[string]string{
			"long":    `{"positions":{"A0":1000,"A1":500},"limit":{"amount":1000}}`,
			"short":   `{"positions":{"A0":-1000},"limit":{"amount":10,"confidence":0.95}}`,
			"foreign": `{"positions":{"A0":1000,"gold":1},"limit":{"amount":1}}`,
		} {
			r.Put("/v1/portfolios/"+name, body).Want(201)
		}
		before := r.Post("/v1/models/m/var", `{"portfolio":"long"}`).Risk().Limit
		r.Post("/v1/models/m/observations", `{"data":{"series":[
			{"name":"A0","returns":[-8]},{"name":"A1","returns":[-6]},{"name":"A2","returns":[1]}]}}`).Created()
		after := r.Post("/v1/models/m/var", `{"portfolio":"short"}`).Risk().Limit

		var got []string
		for _, e := range r.Get("/v1/events").Events().Events {
			got = append(got, fmt.Sprintln(e.Type, e.Subject, e.Data.Var, apitest.JSON(t, e.Data.Limit)))
			if e.Type == "var_breach" {
				assert.Relative(t, "the loss", *e.Data.Loss, -1000*math.Expm1(-0.08)-500*math.Expm1(-0.06), 1e-12)
			}
		}
		slices.Sort(got)
		same(t, "events", got, []string{
			fmt.Sprintln("limit_breach short", *after.VarAmountExact, "10"),
			fmt.Sprintln("var_breach long", *before.VarAmountEstimate, "null"),
		})
	})
}

func TestLongChecksOfNewObservationsBecomeAJob(t *testing.T) {
	s := onSQLite(t)
	r := s.start(t)
	r.fitJoint(t, contract.Data{Series: apitest.Assets(1, 1, 400), Units: "percent"}, gaussian)
	const books = 5
	for i := range books {
		r.Put(fmt.Sprint("/v1/portfolios/p", i), `{"positions":{"A0":1000},"limit":{"amount":1,"horizon":250}}`).
			Want(201)
	}
	r.Post("/v1/models/m/observations", `{"data":{"returns":[0.1]}}`).Created()
	jobs := r.Get("/v1/jobs?kind=monitoring").Jobs().Jobs
	if len(jobs) != 1 {
		t.Fatalf("jobs = %v, want one", jobs)
	}
	s.jobs.Workers = 1
	s.start(t).Result(jobs[0]).Want(200)
	assert.Equal(t, "passed limits", len(r.Get("/v1/events?type=limit_breach").Events().Events), books)
}

func TestAVersionIsNotStoredWithoutItsEventsOrTheirJob(t *testing.T) {
	s := onSQLite(t)
	r := s.start(t)
	db, err := sql.Open("sqlite", filepath.Join(s.database.DataDir, "riskd.db")+"?_busy_timeout=10000")
	assert.NoError(t, err)
	defer db.Close()
	r.fitJoint(t, contract.Data{Series: apitest.Assets(1, 1, 400), Units: "percent"}, gaussian)
	const crash = `{"data":{"returns":[-40]}}`
	for i, table := range []string{"events", "jobs"} {
		_, err = db.ExecContext(t.Context(),
			`CREATE TRIGGER broken BEFORE INSERT ON `+table+` BEGIN SELECT RAISE(ABORT, 'broken'); END`)
		assert.NoError(t, err)
		r.Post("/v1/models/m/observations", crash).Want(500)
		_, err = db.ExecContext(t.Context(), `DROP TRIGGER broken`)
		assert.NoError(t, err)
		stored := r.Post("/v1/models/m/observations", crash).Created()
		assert.Equal(t, "the version after a fault in "+table, stored.Version, int64(i+2))
		for book := range 5 { // These make the next checks a job.
			r.Put(fmt.Sprint("/v1/portfolios/p", book), `{"positions":{"A0":1000},"limit":{"amount":1,"horizon":250}}`).
				Want([]int{201, 200}[i])
		}
	}
	assert.Equal(t, "events", len(r.Get("/v1/events").Events().Events), 1)
	assert.Equal(t, "jobs", len(r.Get("/v1/jobs?kind=monitoring").Jobs().Jobs), 1)
}
