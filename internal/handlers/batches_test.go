package handlers

import (
	"fmt"
	"math"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/service/batch"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
)

func TestABatchValuesPortfoliosFromEverySourceOnOneStoredModel(t *testing.T) {
	onBoth(t, func(t *testing.T, s setup) {
		r := s.startWorking(t)
		r.Put("/v1/portfolios/stored", `{"positions": {"A0": 5}}`).Want(201)
		r.Put("/v1/portfolios/stored",
			`{"positions": {"A0": 1e6, "A1": -4e5}, "asset_classes": {"A0": "equity", "A1": "fx"}}`).Want(201)
		inline := holding("inline", 1e6, -4e5)
		inline.AssetClasses = map[string]string{"A0": "Equities", "A1": "FX"}
		req := night(daysAgo(0), inline, contract.BatchPortfolio{Name: "stored"})
		req.PositionsFile = &contract.BatchFile{
			Text: "portfolio,asset,amount,class\nfiled,A0,1000000,equity\nfiled,A1,-400000,fx\n",
		}
		b := r.runBatch(strings.Replace(apitest.JSON(t, req), `{"name":"stored"}`, `"stored"`, 1))

		assert.Equal(t, "status", b.Status, contract.BatchStatusComplete)
		same(t, "stored portfolios", b.Manifest.StoredPortfolios, []string{"stored@2"})
		report := r.batchReport(b, "inline")
		same(t, "the stored portfolio", r.batchReport(b, "stored").Classes, report.Classes)
		same(t, "the portfolio in the file", r.batchReport(b, "filed").Classes, report.Classes)
		assert.Equal(t, "history", report.Provenance.Source, "recomputed")

		assert.Equal(t, "models stored", len(r.Get("/v1/models?batch_fits=true").Page().Models), len(b.Manifest.Models))
		today := b.Manifest.Models[len(b.Manifest.Models)-1].ID
		risk := r.Post("/v1/models/"+today+"/var",
			`{"positions": {"A0": 1e6, "A1": -4e5}, "limit": {"amount": 1e6}}`).Risk()
		assert.Relative(t, "the model's VaR", report.Total.Var1D.Model, *risk.Limit.VarAmountEstimate, 1e-9)

		var names []string
		for cursor, more := "", true; more; more = cursor != "" {
			page := r.batchResults(b, "limit=2&cursor="+cursor)
			for _, result := range page.Results {
				names = append(names, result.Name)
			}
			cursor = page.NextCursor
		}
		same(t, "the pages", names, []string{"filed", "inline", "stored"})
		for query, want := range map[string]int{
			"": 1, "date=" + daysAgo(0): 1, "date=" + daysAgo(1): 0, "status=incomplete": 0,
		} {
			assert.Equal(t, "batches with "+query,
				len(bodyOf[contract.BatchPage](t, r.Get("/v1/batches?"+query), 200).Batches), want)
		}

		req.Spec = contract.Spec{}
		req.Model = &today
		given := r.runBatch(req)
		assert.Equal(t, "given model", given.Manifest.GivenModelID, today)
		same(t, "the VaR on the given model", r.batchReport(given, "inline").Total.Var1D, report.Total.Var1D)
		req.AsOf = daysAgo(1)
		r.Post("/v1/batches", req).Problem(422, "look_ahead", "model")
	})
}

func TestABadPortfolioFailsAlone(t *testing.T) {
	r := onSQLite(t).startWorking(t)
	slip := holding("slip", 1)
	fund := holding("fund", 1)
	slip.AssetClasses = map[string]string{"a0": "equity"}
	fund.NetAssets = new(-1.0)
	req := night(daysAgo(0), holding("good", 1e6, 1e6), holding("gap", 1, 1, 1),
		holding("twice", 1), holding("twice", 2), slip, fund,
		contract.BatchPortfolio{Name: "absent"},
		contract.BatchPortfolio{Name: "unknown", Positions: contract.Positions{{Name: "B", Value: 1}}})
	req.Data.Series[2].Returns[700] = math.NaN()
	req.PositionsFile = &contract.BatchFile{Text: "portfolio,asset,amount\ngarbled,A0,many\ngarbled,A1,5\nsound,A1,7\n"}
	b := r.runBatch(req)
	same(t, "failures", failuresOf(b), []string{
		"absent: portfolio_not_found", "fund: invalid_value", "gap: unusable_asset", "garbled: invalid_value",
		"slip: unknown_asset", "twice: duplicate_name", "unknown: unknown_asset",
	})
	assert.Equal(t, "status", b.Status, contract.BatchStatusIncomplete)
	sound := r.batchResults(b, "portfolio=good")
	assert.Equal(t, "the status beside a sound portfolio", sound.Status, contract.BatchStatusIncomplete)
	r.batchReport(b, "sound")
	filing := r.Get("/v1/batches/" + b.ID + "/export?format=csv&layout=corep&portfolio=good").Want(200)
	wantText(t, filing, "incomplete", "garbled")
	assert.Equal(t, "file", filing.Header.Get("Content-Disposition"),
		"attachment; filename="+daysAgo(0)+"-corep-incomplete.csv")
	assert.Equal(t, "matches", r.verifyBatch(b).Matches, true)
}

func TestNothingAfterTheAsOfDateMatters(t *testing.T) {
	r := onSQLite(t).startWorking(t)
	const later = 5
	cut := night("", holding("book", 1e6, 0, -1e6))
	full := night(daysAgo(later), holding("book", 1e6, 0, -1e6))
	cut.Data.Dates = cut.Data.Dates[:batchDays-later]
	for i := range cut.Data.Series {
		cut.Data.Series[i].Returns = cut.Data.Series[i].Returns[:batchDays-later]
	}
	full.Data.Series[0].Returns[batchDays-later] = -90
	full.Data.Series[2].Returns[batchDays-1] = math.NaN()
	a := r.runBatch(cut)
	b := r.runBatch(full)
	same(t, "the results", r.batchResults(b, ""), r.batchResults(a, ""))
	same(t, "the warnings", b.Warnings, a.Warnings)

	full.AsOf = "2024-06-19" // That the data go on does not tell a holiday from a hole.
	holiday := slices.Index(batchDates, full.AsOf)
	full.Data.Dates = slices.Delete(full.Data.Dates, holiday, holiday+1)
	for i, one := range full.Data.Series {
		full.Data.Series[i].Returns = slices.Delete(one.Returns, holiday, holiday+1)
	}
	r.Post("/v1/batches", full).Problem(422, "stale_data", "as_of")
	full.AllowStale = true
	b = r.runBatch(full)
	assert.Equal(t, "the day of the figures", b.Date, "2024-06-18")
	wantWarning(t, b.Warnings, "stale_data")
}

func TestHistoryComesFromTheLatestRunOfTheLatestEarlierDate(t *testing.T) {
	onBoth(t, func(t *testing.T, s setup) {
		r := s.startWorking(t)
		first := r.runBatch(night(daysAgo(3), holding("a", 1e6), holding("b", 1e6)))
		r.runBatch(night(daysAgo(2), holding("a", 2e6)))
		rerun := r.runBatch(night(daysAgo(2), holding("a", 3e6), contract.BatchPortfolio{Name: "b"}))
		r.runBatch(night(daysAgo(0), holding("a", 4e6)))
		req := night(daysAgo(1), holding("a", 5e6), holding("b", 1e6), holding("c", 1e6))
		b := r.runBatch(req)
		same(t, "earlier batches", b.Manifest.EarlierBatches, []contract.EarlierBatch{
			{ID: rerun.ID, Date: daysAgo(2), Portfolios: []string{"a"}},
			{ID: first.ID, Date: daysAgo(3), Portfolios: []string{"b"}},
		})
		for name, days := range map[string]int{"a": 2, "b": 1, "c": 0} {
			assert.Equal(t, "recorded days of "+name, r.batchReport(b, name).Provenance.RecordedDays, days)
		}
		wantText(t, r.Get("/v1/batches/"+b.ID+"/export?format=csv&layout=daily&portfolio=a"),
			fmt.Sprint(daysAgo(2), ",recorded,", r.batchReport(rerun, "a").Total.Var1D.Used))
		r.Delete("/v1/batches/"+first.ID).Problem(409, "batch_in_use", "", b.ID)

		// A later run changes neither the batch nor its verification, but is not passed over in silence.
		r.runBatch(night(daysAgo(2), holding("a", 9e6)))
		assert.Equal(t, "identical", r.verifyBatch(b).Identical, 3)
		req.AsOf = daysAgo(0)
		wantWarning(t, r.runBatch(req).Warnings, batch.StaleHistory)
		req.IgnoreEarlier = true
		assert.Equal(t, "earlier batches when ignored", len(r.runBatch(req).Manifest.EarlierBatches), 0)
	})
}

func TestWhatABatchUsedStaysUntilItIsDeleted(t *testing.T) {
	onBoth(t, func(t *testing.T, s setup) {
		r := s.startWorking(t)
		assets := batchData().Series
		assets[2].Returns[batchDays-1] = math.NaN() // A2's last return has not come in.
		r.Upload("name=market&holds=returns&units=percent", fileOf(batchDates, assets...)).Want(201)
		r.Put("/v1/portfolios/desk", `{"positions": {"A0": 1e6}}`).Want(201)
		const req = `{"data": {"dataset": "market"}, "paths": 1000,
			"portfolios": ["desk", {"name": "late", "positions": {"A2": 1}}]}`
		b := r.runBatch(req, "Idempotency-Key", "night")
		assert.Equal(t, "the day of the figures", b.Date, daysAgo(0))
		same(t, "failures", failuresOf(b), []string{"late: unusable_asset"})

		r.Put("/v1/portfolios/desk", `{"positions": {"A0": 2e6}}`).Want(201)
		same(t, "a repeat", r.runBatch(req, "Idempotency-Key", "night"), b)
		r.Post("/v1/batches", strings.Replace(req, "1000", "2000", 1), "Idempotency-Key", "night").
			Problem(409, "idempotency_conflict", "Idempotency-Key")
		r.Delete("/v1/portfolios/desk@2").Want(204)
		r.Delete("/v1/jobs/" + b.ID).Want(204)

		used := []string{"/v1/datasets/market", "/v1/portfolios/desk", "/v1/models/" + b.Manifest.Models[0].ID,
			"/v1/models/" + b.Manifest.Models[1].ID}
		for _, path := range append(used, "/v1/datasets/"+b.Manifest.DatasetIds[0], "/v1/portfolios/desk@1") {
			kind := strings.TrimSuffix(strings.Split(path, "/")[2], "s")
			r.Delete(path).Problem(409, kind+"_in_use", "", b.ID)
		}
		assert.Equal(t, "matches", r.verifyBatch(b).Matches, true)
		r.Delete("/v1/batches/" + b.ID).Want(204)
		r.Get("/v1/batches/"+b.ID).Problem(404, "batch_not_found", "id")
		for _, path := range used {
			r.Delete(path).Want(204)
		}
	})
}

func TestBreachesAndPassedLimitsBecomeEventsOnce(t *testing.T) {
	onBoth(t, func(t *testing.T, s setup) {
		r := s.startWorking(t)
		book := holding("book", 1e6)
		book.Limit = &contract.VarLimit{Amount: 100}
		req := night(daysAgo(0), book)
		req.Data.Series[0].Returns[batchDays-1] = -8
		req.ActualPnlFile = &contract.BatchFile{Text: "portfolio,date,pnl\nbook," + daysAgo(0) + ",-90000\n"}
		r.runBatch(night(daysAgo(1), holding("book", 1e6)))
		b := r.runBatch(req)
		r.runBatch(req)
		var found []string
		for _, e := range bodyOf[contract.EventPage](t, r.Get("/v1/events?subject=book"), 200).Events {
			if e.Data.Date == daysAgo(0) && e.Data.BatchID == b.ID {
				found = append(found, string(e.Type)+" "+e.Data.Rule)
			} else if e.Data.Date == daysAgo(0) {
				t.Errorf("the second run repeats %+v", e)
			}
		}
		assert.Equal(t, "events", len(found), b.FindingCount)
		for _, want := range []string{"var_breach hypothetical", "var_breach actual", "limit_breach var_limit"} {
			assert.Equal(t, fmt.Sprint(found, " has ", want), slices.Contains(found, want), true)
		}
	})
}

func TestABatchThatCannotRunIsRefusedAtOnce(t *testing.T) {
	r := onSQLite(t).startWorking(t)
	for want, change := range map[[2]string]func(*contract.BatchRequest){
		{"invalid_value", "as_of"}:        func(q *contract.BatchRequest) { q.AsOf = "28/06/2024" },
		{"stale_data", "as_of"}:           func(q *contract.BatchRequest) { q.AsOf = "2024-07-05" },
		{"too_few_observations", "as_of"}: func(q *contract.BatchRequest) { q.AsOf = daysAgo(700) },
		{"units_unknown", "data.units"}:   func(q *contract.BatchRequest) { q.Data.Units = "" },
		{"invalid_value", "data.dates"}:   func(q *contract.BatchRequest) { q.Data.Dates = nil },
		{"invalid_value", "window"}:       func(q *contract.BatchRequest) { q.Window = new(0) },
		{"missing_field", "portfolios"}:   func(q *contract.BatchRequest) { q.Portfolios = nil },
		{"missing_field", "positions_file"}: func(q *contract.BatchRequest) {
			q.PositionsFile = new(contract.BatchFile)
		},
		{"unused_option", "spec"}: func(q *contract.BatchRequest) { q.Model = new("any") },
		{"model_not_found", "model"}: func(q *contract.BatchRequest) {
			q.Model = new("any")
			q.Spec = contract.Spec{}
		},
	} {
		req := night(daysAgo(0), holding("book", 1))
		status := http.StatusUnprocessableEntity
		change(&req)
		if want[0] == "model_not_found" {
			status = http.StatusNotFound
		}
		r.Post("/v1/batches", req).Problem(status, want[0], want[1])
	}
	assert.Equal(t, "jobs", len(bodyOf[contract.JobPage](t, r.Get("/v1/jobs"), 200).Jobs), 0)
	r.Post("/v1/batches/nothing/verify", nil).Problem(404, "batch_not_found", "id")
}

func TestABatchListsMorePortfoliosThanOtherListsTakeObjects(t *testing.T) {
	r := onSQLite(t).start(t)
	req := night(daysAgo(0))
	for i := range 6000 {
		req.Portfolios = append(req.Portfolios, holding(fmt.Sprint("P", i), 1))
	}
	id := bodyOf[contract.Job](t, r.Post("/v1/batches", req), http.StatusAccepted).ID
	r.Get("/v1/batches/"+id).Problem(409, "batch_unfinished", "id") // This replica takes no jobs.
	r.Post("/v1/jobs/"+id+"/cancel", nil).Want(200)
	r.Get("/v1/batches/"+id).Problem(404, "batch_not_found", "id", "canceled")
}

func TestAColumnThatNobodyHoldsCostsABatchNoRowsAndLaterRowsNoWarning(t *testing.T) {
	r := onSQLite(t).startWorking(t)
	data := batchData()
	file := []byte("date,A0,A1\n")
	for day, date := range batchDates {
		held := data.Series[0].Returns[day]
		other := fmt.Sprint(data.Series[1].Returns[day])
		if day%40 == 7 {
			other = ""
		}
		if day >= batchDays-15 { // stale, but only after the as-of date
			held = 0
		}
		file = fmt.Appendf(file, "%s,%v,%s\n", date, held, other)
	}
	r.Post("/v1/datasets?name=market&holds=returns&units=percent", string(file)).Want(201)
	req := night(daysAgo(20), holding("book", 1e6))
	req.Data = contract.Data{Dataset: "market"}
	full := r.runBatch(req)
	req.Data = contract.Data{Dataset: "market", Columns: []string{"A0"}, To: req.AsOf}
	alone := r.runBatch(req)
	same(t, "the report", r.batchReport(full, "book"), r.batchReport(alone, "book"))
	for _, w := range full.Warnings {
		if strings.Contains(w.Message, "A0") {
			t.Errorf("a warning on the held asset: %+v", w)
		}
	}
}

func TestBacktestsRefuseARegressorOfTheSameDayAndTakeAValue(t *testing.T) {
	r := onSQLite(t).startWorking(t)
	file := []byte("A0,A1\n")
	for day, a0 := range batchData().Series[0].Returns {
		file = fmt.Appendf(file, "%v,%d\n", a0, day%7-3)
	}
	r.Post("/v1/datasets?name=market&holds=returns&units=percent", string(file)).Want(201)
	const sameDay = `"data": {"dataset": "market", "columns": ["A0"], "regressor_columns": [{"column": "A1"}]}, ` +
		`"spec": {"mean": {"regressors": ["A1"]}}`
	r.Post("/v1/backtests", "{"+sameDay+"}").Problem(422, "invalid_value", "data.regressor_columns[0].lag")
	r.Post("/v1/selections", `{"criterion": "qlike", `+sameDay+"}").
		Problem(422, "invalid_value", "data.regressor_columns[0].lag")

	req := contract.BacktestRequest{
		Data: contract.Data{Returns: batchData().Series[0].Returns}, RefitEvery: new(100), Side: contract.SideShort,
	}
	short := bodyOf[contract.Backtest](t, r.Post("/v1/backtests", req), 201)
	req.Side = ""
	req.Value = new(-5e5)
	valued := bodyOf[contract.Backtest](t, r.Post("/v1/backtests", req), 201)
	same(t, "the results", valued.Results, short.Results)
	assert.Equal(t, "the value", *valued.Value, 5e5)
}
