package handlers

import (
	"database/sql"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/platform/access"
	"github.com/riskd/riskd/internal/testing/assert"
)

func TestTheAuditLogSaysWhoDidWhat(t *testing.T) {
	onBoth(t, func(t *testing.T, s setup) {
		r := s.start(t)
		quant := r.withKey("=quant", access.Write)
		boss := r.withKey("boss", access.Admin)
		list := func(query string) []contract.AuditEntry {
			return bodyOf[contract.AuditPage](t, boss.Get("/v1/audit?"+query), 200).Entries
		}
		model := quant.Post("/v1/models", named("m", 1), "Idempotency-Key", "k", "X-Request-Id", "first").Created()
		quant.Post("/v1/models", named("m", 1), "Idempotency-Key", "k").Created()
		quant.Post("/v1/models", `{"data":{"returns":[1]}}`).Want(422)
		quant.Post("/v1/models/m/observations", `{"data":{"returns":[0.1]}}`).Created()
		quant.Upload("name=d", threeDays).Want(201)
		quant.Put("/v1/portfolios/p", `{"positions":{"A":1}}`).Want(201)
		quant.Put("/v1/portfolios/p", `{"positions":{"A":1}}`).Want(200)
		backtest := quant.Post("/v1/backtests", exampleOf(t, "/v1/backtests", "returns")).Want(201)
		dropped := quant.Submit("/v1/models", named("never", 2))
		boss.Post("/v1/jobs/"+dropped.ID+"/cancel", nil).Want(200)
		fit := quant.Submit("/v1/models", named("later", 2))
		s.jobs.Workers = 1
		s.start(t) // Another replica does the work.
		quant.Await(fit)
		batch := quant.Await(quant.Submit("/v1/batches", exampleOf(t, "/v1/batches", "night")))
		quant.Delete("/v1/models/m").Want(403)
		for _, path := range []string{
			"/v1/models/m@1", "/v1/datasets/d", "/v1/portfolios/p", backtest.Header.Get("Location"),
			"/v1/jobs/" + fit.ID, "/v1/batches/" + batch.ID,
		} {
			boss.Delete(path).Want(204)
			boss.Delete(path).Want(404)
		}

		var got []string
		for _, e := range slices.Backward(list("")) {
			line := fmt.Sprintln(e.CallerName, e.Action, e.Kind, e.Name, e.Version)
			got = append(got, strings.Join(strings.Fields(line), " "))
		}
		assert.Equal(t, "the log", strings.Join(got, "\n"), `created key =quant 0
created key boss 0
=quant created model m 1
=quant created model m 2
=quant created dataset d 1
=quant created portfolio p 1
=quant created backtest 0
=quant submitted job fit 0
boss canceled job fit 0
=quant submitted job fit 0
=quant created model later 1
=quant submitted job batch 0
=quant created model 1
=quant created model 1
=quant created batch 0
boss deleted model m 1
boss deleted dataset d 1
boss deleted portfolio p 1
boss deleted backtest 0
boss deleted job fit 0
boss deleted batch 0`)
		life := list("subject_id=" + model.ID)
		assert.Equal(t, "entries on the model", len(life), 2)
		assert.Equal(t, "the request that fitted", life[1].RequestID, "first")
		assert.Equal(t, "the quant's models, with the batch's two",
			len(list("kind=model&action=created&caller="+life[1].Caller)), 5)
		assert.Equal(t, "the request of a job's model", list("name=later")[0].RequestID,
			list("action=submitted&subject_id=" + fit.ID)[0].RequestID)
		boss.Get("/v1/audit?action=fitted").Problem(422, "invalid_value", "action")

		sheet := boss.Get("/v1/audit?format=csv&limit=1&kind=model&action=created")
		if !strings.Contains(string(sheet.Body), ",'=quant,") ||
			!strings.Contains(sheet.Header.Get("Link"), "cursor=") {
			t.Errorf("want the name as text and a next page: %s %v", sheet, sheet.Header)
		}
	})
}

func TestTheAuditLogCannotBeChangedOrLeftOut(t *testing.T) {
	onBoth(t, func(t *testing.T, s setup) {
		r := s.start(t)
		r.Post("/v1/models", named("m", 1)).Created()
		driver, source := "pgx", s.database.URL
		wipe, jam := `TRUNCATE audit_log`, `ALTER TABLE audit_log ADD CHECK (FALSE) NOT VALID`
		if source == "" {
			driver = "sqlite"
			source = filepath.Join(s.database.DataDir, "riskd.db") + "?_busy_timeout=10000"
			wipe = `REPLACE INTO audit_log SELECT * FROM audit_log`
			jam = `CREATE TRIGGER jam BEFORE INSERT ON audit_log BEGIN SELECT RAISE(ABORT, 'jam'); END`
		}
		db, err := sql.Open(driver, source)
		assert.NoError(t, err)
		defer db.Close()
		for _, change := range []string{`UPDATE audit_log SET caller = 'other'`, `DELETE FROM audit_log`, wipe} {
			_, err := db.ExecContext(t.Context(), change)
			if err == nil || !strings.Contains(err.Error(), "append-only") {
				t.Errorf("%s: %v", change, err)
			}
		}
		_, err = db.ExecContext(t.Context(), jam)
		assert.NoError(t, err)
		r.Post("/v1/models", named("m", 2)).Want(500)
		r.Delete("/v1/models/m").Want(500)
		assert.Equal(t, "the version, with neither change made", r.Get("/v1/models/m").Model().Version, 1)
	})
}
