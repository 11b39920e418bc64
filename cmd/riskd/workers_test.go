//go:build unix

package main

import (
	"fmt"
	"net/http"
	"testing"

	"github.com/riskd/riskd/internal/apitest"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/testdb"
)

// BenchmarkBatchOnWorkers times a first night of 10,000 portfolios of 50 positions on 500 assets, from
// its acceptance to its stored results, on one-core worker processes. Each needs a free core.
func BenchmarkBatchOnWorkers(b *testing.B) {
	const assets, days = 500, 1251
	body := apitest.JSON(b, contract.BatchRequest{
		Data:          contract.Data{Series: apitest.Assets(1, assets, days), Dates: apitest.Weekdays(days), Units: contract.UnitsPercent},
		PositionsFile: &contract.BatchFile{Text: apitest.PositionsFile(10_000, 50, assets)}, IgnoreEarlier: true,
	})
	for workers := 1; workers <= 2; workers++ {
		b.Run(fmt.Sprint("workers=", workers), func(b *testing.B) {
			database := "RISKD_DATABASE_URL=" + testdb.URL(b)
			front := launch(b, database, "RISKD_TAKE_JOBS=false").listening()
			for range workers {
				launchAs(b, []string{database, "GOMAXPROCS=1"}, "worker").listening()
			}
			for b.Loop() {
				b.StopTimer()
				job := front.Post("/v1/batches", body).Want(http.StatusAccepted).Header.Get("Location")
				b.StartTimer()
				front.Get(job + "/events") // It ends with the job.
				front.Get(job + "/result").Want(http.StatusOK)
			}
		})
	}
}
