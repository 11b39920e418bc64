//go:build unix

package main

import (
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/go-json-experiment/json"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/proctest"
)

// inbox is a webhook that notes the id of each event that it is sent.
type inbox struct {
	mu  sync.Mutex
	ids []string
}

func (in *inbox) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	var event contract.Event
	body, err := io.ReadAll(r.Body)
	if err != nil || json.Unmarshal(body, &event) != nil {
		w.WriteHeader(http.StatusBadRequest)
		return
	}
	in.mu.Lock()
	defer in.mu.Unlock()
	in.ids = append(in.ids, event.ID)
}

func (in *inbox) sorted() []string {
	in.mu.Lock()
	defer in.mu.Unlock()
	return slices.Sorted(slices.Values(in.ids))
}

func TestABatchSurvivesTheKillOfItsWorkerAndSpreadsOverTwo(t *testing.T) {
	t.Parallel()
	var received inbox
	receiver := httptest.NewServer(&received)
	defer receiver.Close()
	env := append(sharedPostgres(t), "RISKD_WEBHOOK_URL="+receiver.URL, "RISKD_WEBHOOK_SECRET=a secret of enough bytes")
	server := proctest.Launch(t, env).Listening()
	const portfolios, assets, days = 1500, 3, 520
	request := contract.BatchRequest{
		Data:          market(assets, days),
		Spec:          contract.Spec{Distribution: contract.DistributionNormal},
		Paths:         new(1000),
		RefitEvery:    new(20),
		IgnoreEarlier: true,
		PositionsFile: &contract.BatchFile{Text: apitest.PositionsFile(portfolios, 1, assets)},
	}
	limited := []string{"P00000", "P00700", "P01499"} // Their events come from chunks on both sides of the kill.
	for _, name := range limited {
		request.Portfolios = append(request.Portfolios, contract.BatchPortfolio{
			Name: name, Limit: &contract.VarLimit{Amount: 0.01},
		})
	}
	finished := func(job contract.Job) (batch contract.Batch) {
		assert.NoError(t, json.Unmarshal(server.Result(job).Want(200).Body, &batch))
		if batch.Status != contract.BatchStatusComplete || batch.PortfolioCount != portfolios {
			t.Fatalf("the batch is %s with %d portfolios; failed: %v", batch.Status, batch.PortfolioCount, batch.Failed)
		}
		return batch
	}

	job := server.Submit("/v1/batches", request)
	doomed := proctest.Launch(t, env, "worker").Listening()
	server.AwaitThat(job, "some portfolios are valued", func(now contract.Job) bool {
		return now.FinishedAt != nil || now.Progress.Name == "portfolios" && now.Progress.Done > 0
	})
	kill(doomed)
	if left := server.Get("/v1/jobs/" + job.ID).Job(); left.Status != contract.JobStatusRunning {
		t.Fatalf("the job was %s when its worker died; it must take longer", left.Status)
	}
	server.Get("/v1/batches/"+job.ID).Problem(409, "batch_unfinished", "id")

	workers := []*proctest.Process{proctest.Launch(t, env, "worker").Listening(),
		proctest.Launch(t, env, "worker").Listening()}
	survivor := finished(job)
	var stored contract.BatchPage
	assert.NoError(t, json.Unmarshal(server.Get("/v1/batches").Want(200).Body, &stored))
	assert.Equal(t, "the count of stored batches", len(stored.Batches), 1)

	chunksOf := func(worker *proctest.Process) string {
		_, rest, _ := strings.Cut(string(worker.Get("/metrics").Body),
			`riskd_job_steps_total{kind="batch",outcome="ok",step="chunk"} `)
		count, _, _ := strings.Cut(rest, "\n")
		return count
	}
	before := []string{chunksOf(workers[0]), chunksOf(workers[1])}
	undisturbed := finished(server.Submit("/v1/batches", request))
	assert.Equal(t, "the results' hash after the kill",
		survivor.Manifest.ResultsSha256, undisturbed.Manifest.ResultsSha256)
	for i, worker := range workers {
		if chunksOf(worker) == before[i] {
			t.Errorf("worker %d ran no chunk of the second batch", i)
		}
	}

	var events []contract.Event
	apitest.Eventually(t, "every event is delivered", func() bool {
		events = server.Get("/v1/events?limit=500").Events().Events
		return !slices.ContainsFunc(events, func(e contract.Event) bool {
			return e.Delivery.Status != contract.DeliveryStatusDelivered
		})
	})
	var ids, overLimit []string
	for _, event := range events {
		ids = append(ids, event.ID)
		if event.Data.Rule == "var_limit" && event.Data.BatchID == job.ID {
			overLimit = append(overLimit, event.Subject)
		}
	}
	slices.Sort(overLimit)
	if len(events) != survivor.FindingCount || !slices.Equal(overLimit, limited) {
		t.Errorf("%d events for %d findings, with the limits of %v passed; want those of %v",
			len(events), survivor.FindingCount, overLimit, limited)
	}
	slices.Sort(ids)
	if !slices.Equal(received.sorted(), ids) {
		t.Errorf("the webhook got %v, want each of %v once", received.sorted(), ids)
	}
}
