package handlers

import (
	"net/http"
	"testing"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/testing/apitest"
)

const batchDays = 800

var batchDates = apitest.Weekdays(batchDays)

// daysAgo is a trading day, counted back from the last of the data.
func daysAgo(n int) string { return batchDates[batchDays-1-n] }

// batchData is simulated returns of A0, A1 and A2.
func batchData() contract.Data {
	return market(7, 3, batchDays)
}

// holding is a portfolio with these amounts of the first assets.
func holding(name string, amounts ...float64) contract.BatchPortfolio {
	p := contract.BatchPortfolio{Name: name}
	for i, amount := range amounts {
		p.Positions.Add([]string{"A0", "A1", "A2"}[i], amount)
	}
	return p
}

// night is a small batch on batchData.
func night(asOf string, portfolios ...contract.BatchPortfolio) contract.BatchRequest {
	return contract.BatchRequest{AsOf: asOf, Data: batchData(), Spec: normal, Paths: new(1000), Portfolios: portfolios}
}

// runBatch submits a batch and waits for it.
func (r replica) runBatch(req any, header ...string) contract.Batch {
	r.TB.Helper()
	id := bodyOf[contract.Job](r.TB, r.Post("/v1/batches", req, header...), http.StatusAccepted).ID
	r.Get("/v1/jobs/" + id + "/events") // It ends with the job.
	r.Get("/v1/jobs/" + id + "/result").Want(http.StatusOK)
	return bodyOf[contract.Batch](r.TB, r.Get("/v1/batches/"+id), http.StatusOK)
}

func (r replica) batchResults(b contract.Batch, query string) contract.BatchResultPage {
	r.TB.Helper()
	return bodyOf[contract.BatchResultPage](r.TB, r.Get("/v1/batches/"+b.ID+"/results?"+query), http.StatusOK)
}

// batchReport reads the report of a portfolio, which must not have failed.
func (r replica) batchReport(b contract.Batch, portfolio string) *contract.BatchReport {
	r.TB.Helper()
	result := r.batchResults(b, "portfolio="+portfolio).Results[0]
	if result.Report == nil {
		r.TB.Fatalf("%s failed: %+v", portfolio, result.Failure)
	}
	return result.Report
}

func (r replica) verifyBatch(b contract.Batch) contract.BatchVerification {
	r.TB.Helper()
	return bodyOf[contract.BatchVerification](r.TB, r.Post("/v1/batches/"+b.ID+"/verify", nil), http.StatusOK)
}

func failuresOf(b contract.Batch) (list []string) {
	for _, failed := range b.Failed {
		list = append(list, failed.Name+": "+failed.Code)
	}
	return list
}

// startWorking starts a replica that takes jobs.
func (s setup) startWorking(tb testing.TB) replica {
	tb.Helper()
	s.jobs.Workers = s.workers.Long.Workers
	return s.start(tb)
}
