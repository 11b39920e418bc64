package handlers

import (
	"bytes"
	"context"
	"encoding/csv"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
)

func TestVerificationFindsWhatWasAlteredInTheDatabase(t *testing.T) {
	onBoth(t, func(t *testing.T, s setup) {
		r := s.startWorking(t)
		database, err := store.Open(t.Context(), s.database)
		assert.NoError(t, err)
		defer database.Close()
		earlier := r.runBatch(night(daysAgo(1), holding("a", 1e6)))
		b := r.runBatch(night(daysAgo(0), holding("a", 1e6), holding("b", 0, 1e6)))
		// swap replaces the first old in a stored value.
		swap := func(table, column, where, old, with string) {
			t.Helper()
			assert.NoError(t, database.Transact(t.Context(), "alter", func(ctx context.Context, tx *store.Tx) error {
				var blob []byte
				row := tx.SQL.QueryRowContext(ctx, `SELECT `+column+` FROM `+table+` WHERE `+where)
				if err := row.Scan(&blob); err != nil {
					return err
				}
				_, err := tx.SQL.ExecContext(ctx, `UPDATE `+table+` SET `+column+` = $1 WHERE `+where,
					bytes.Replace(blob, []byte(old), []byte(with), 1))
				return err
			}))
		}
		for _, c := range []struct{ table, column, where, old, with, portfolio, figure string }{
			{"batch_results", "report", "portfolio = 'b'", `"charge":`, `"charge":1`,
				"b", "report.total.capital.charge"},
			{"batch_results", "history", "batch_id = '" + earlier.ID + "'", `"amount":`,
				`"amount":2`, "a", "history.hypothetical[250]"},
			{"batch_inputs", "input", "batch_id = '" + b.ID + "'", `"amount":`,
				`"amount":3`, "", "manifest.input_sha256"},
			{"models", "document", "id = '" + b.Manifest.Models[1].ID + "'", `"iterations":`,
				`"iterations":4`, "", "manifest.models[1].sha256"},
			{"batches", "document", "id = '" + b.ID + "'", `"status":"`, `"status":"in`, "", "status"},
		} {
			swap(c.table, c.column, c.where, c.old, c.with)
			v := r.verifyBatch(b)
			found := slices.ContainsFunc(v.Differences, func(d contract.BatchDifference) bool {
				return d.Portfolio == c.portfolio && d.Figure == c.figure
			})
			if v.Matches || !found {
				t.Errorf("after a change to %s.%s: %+v; want a difference in %s", c.table, c.column, v, c.figure)
			}
			swap(c.table, c.column, c.where, c.with, c.old)
		}
		same(t, "the verdict once all is restored", r.verifyBatch(b), contract.BatchVerification{
			BatchID: b.ID, Matches: true, Identical: 2, Build: b.Manifest.Build,
		})
	})
}

func TestAShutdownTellsAWaitingVerificationToTryAgain(t *testing.T) {
	s := onSQLite(t)
	worker := s.startWorking(t)
	front := s.start(t)
	b := worker.runBatch(night(daysAgo(0), holding("a", 1e6)))
	assert.NoError(t, worker.engine.Stop(t.Context()))

	answer := front.Start(t.Context(), http.MethodPost, "/v1/batches/"+b.ID+"/verify", nil)
	apitest.Eventually(t, "the verification is queued", func() bool {
		return len(front.Get("/v1/jobs?kind=verification").Jobs().Jobs) > 0
	})
	assert.NoError(t, front.engine.Stop(t.Context()))
	answer().Problem(http.StatusServiceUnavailable, "shutting_down", "")
}

func TestExportsHoldTheFiguresOfTheResults(t *testing.T) {
	r := onSQLite(t).startWorking(t)
	fund := holding("fund", 5e5, 5e5)
	fund.NetAssets = new(1e6)
	fund.Reference = contract.Positions{{Name: "A0", Value: 1}}
	fund.Limit = &contract.VarLimit{Amount: 1}
	fund.ActualPnl = map[string]float64{daysAgo(0): 5}
	b := r.runBatch(night(daysAgo(0), fund, holding("=<b>", 1e6)))
	export := "/v1/batches/" + b.ID + "/export"

	// This also shows that the contract has every member of a result.
	exported := bodyOf[struct {
		Summary contract.Batch         `json:"summary"`
		Results []contract.BatchResult `json:"results"`
	}](t, r.Get(export), 200)
	same(t, "the summary", exported.Summary, b)
	same(t, "the results", exported.Results, r.batchResults(b, "").Results)

	total := r.batchReport(b, "fund").Total
	for layout, figure := range map[string]float64{
		"figures": total.Var1D.Used, "corep": total.Capital.Charge, "ffiec": total.Var10D.Used / 1000,
	} {
		text := r.Get(export + "?format=csv&layout=" + layout).Want(200)
		rows, err := csv.NewReader(bytes.NewReader(text.Body)).ReadAll()
		assert.NoError(t, err)
		cells := slices.Concat(rows...)
		wantThat(t, layout+" has its figure", slices.Contains(cells, fmt.Sprint(figure)))
		wantThat(t, layout+" has the name as text", slices.Contains(cells, "'=<b>"))
	}
	book, err := excelize.OpenReader(bytes.NewReader(r.Get(export + "?format=xlsx").Want(200).Body))
	assert.NoError(t, err)
	defer book.Close()
	sheets := strings.Join(book.GetSheetList(), ", ")
	wantThat(t, sheets+" have both filings", strings.Contains(sheets, "C 24") && strings.Contains(sheets, "FFIEC"))

	r.Get(export+"?layout=corep").Problem(422, "unused_option", "layout")
	r.Get(export+"?format=pdf").Problem(422, "invalid_value", "format")
	r.Get(export+"?portfolio=none").Problem(404, "portfolio_not_found", "portfolio")

	review := r.Get("/v1/batches/" + b.ID + "/review")
	wantText(t, review, b.ID, "=&lt;b&gt;", "<svg")
	assert.Equal(t, "policy", review.Header.Get("Content-Security-Policy"), reviewPolicy)
	r.Get("/v1/batches/"+b.ID+"/review?from=2030-01-01").Problem(422, "invalid_value", "from")
}

func TestAReviewReachesBackThroughEarlierBatches(t *testing.T) {
	onBoth(t, func(t *testing.T, s setup) {
		r := s.startWorking(t)
		r.runBatch(night(daysAgo(200), holding("book", 1e6)))
		b := r.runBatch(night(daysAgo(0), holding("book", 1e6)))
		wantText(t, r.Get("/v1/batches/"+b.ID+"/review?from="+daysAgo(440)+"&to="+daysAgo(300)), daysAgo(440), "141")
	})
}

func TestASpoolGivesBackWhatOutgrewItsMemory(t *testing.T) {
	var s spool
	defer s.close()
	part := bytes.Repeat([]byte("0123456"), spoolBytes/16)
	for range 3 {
		_, err := s.Write(part)
		assert.NoError(t, err)
	}
	got, err := io.ReadAll(s.reader())
	assert.NoError(t, err)
	wantThat(t, "all came back, in part from a file", bytes.Equal(got, bytes.Repeat(part, 3)) && s.rest != nil)
}
