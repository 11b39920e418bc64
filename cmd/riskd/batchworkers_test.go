//go:build unix

package main

import (
	"fmt"
	"net/http"
	"testing"
	"time"

	"github.com/go-json-experiment/json"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/proctest"
	"github.com/riskd/riskd/internal/testing/testdb"
)

// The worker that simulated the paths is killed, so the next has them only from the database.
func TestWorkersShareTheSimulatedPathsOfABatch(t *testing.T) {
	t.Parallel()
	env := sharedPostgres(t)
	server := proctest.Launch(t, env).Listening()
	const portfolios, assets, days = 700, 51, 320
	job := server.Submit("/v1/batches", contract.BatchRequest{
		Data:          market(assets, days),
		PositionsFile: &contract.BatchFile{Text: apitest.PositionsFile(portfolios, 1, assets)},
	})
	first := proctest.Launch(t, env, "worker").Listening()
	server.AwaitThat(job, "the paths are stored", func(now contract.Job) bool {
		return now.FinishedAt != nil || now.Progress.Name == "portfolios"
	})
	kill(first)

	proctest.Launch(t, env, "worker").Listening()
	server.Result(job).Want(http.StatusOK)
	var verdict contract.BatchVerification
	answer := server.Post("/v1/batches/"+job.ID+"/verify", "").Want(http.StatusOK)
	assert.NoError(t, json.Unmarshal(answer.Body, &verdict))
	if !verdict.Matches || verdict.Identical != portfolios {
		t.Errorf("the verdict is %+v", verdict)
	}
}

// BenchmarkBatchOnWorkers times a first night of 10,000 portfolios of 50 positions on 500 assets, from
// its submission to its stored results, on one-core worker processes. Each needs a free core.
// submit-s is the part before the 202, in which workers have no share.
func BenchmarkBatchOnWorkers(b *testing.B) {
	const assets, days = 500, 1251
	body := apitest.JSON(b, contract.BatchRequest{
		Data:          market(assets, days),
		PositionsFile: &contract.BatchFile{Text: apitest.PositionsFile(10_000, 50, assets)},
		IgnoreEarlier: true,
	})
	for workers := 1; workers <= 2; workers++ {
		b.Run(fmt.Sprint("workers=", workers), func(b *testing.B) {
			database := "RISKD_DATABASE_URL=" + testdb.URL(b)
			front := proctest.Launch(b, []string{database, "RISKD_TAKE_JOBS=false"}).Listening()
			for range workers {
				proctest.Launch(b, []string{database, "GOMAXPROCS=1"}, "worker").Listening()
			}
			var submission time.Duration
			for b.Loop() {
				start := time.Now()
				job := front.Post("/v1/batches", body).Want(http.StatusAccepted).Header.Get("Location")
				submission += time.Since(start)
				front.Get(job + "/events") // It ends with the job.
				front.Get(job + "/result").Want(http.StatusOK)
			}
			b.ReportMetric(submission.Seconds()/float64(b.N), "submit-s")
		})
	}
}
