package handlers

import (
	"fmt"
	"runtime"
	"testing"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/testdb"
)

// BenchmarkBatch times a night from its submission to its stored results, for portfolios of 50
// positions on 500 assets with five years of returns. The first night recomputes its history, and
// the second reads it. MiB is the most memory that the process has had, the client's included.
func BenchmarkBatch(b *testing.B) {
	const assets, days = 500, 1251
	dates := apitest.Weekdays(days)
	data := contract.Data{Series: apitest.Assets(1, assets, days), Dates: dates, Units: contract.UnitsPercent}
	for _, portfolios := range []int{500, 10_000} {
		for _, database := range []string{"sqlite", "postgres"} {
			b.Run(fmt.Sprint(portfolios, "/", database), func(b *testing.B) {
				s := usual(store.Config{DataDir: b.TempDir()})
				if database == "postgres" {
					s.database = store.Config{URL: testdb.URL(b)}
				}
				r := s.startWorking(b)
				file := apitest.PositionsFile(portfolios, 50, assets)
				for i, name := range []string{"first_night", "second_night"} {
					body := apitest.JSON(b, contract.BatchRequest{
						AsOf: dates[days-2+i], Data: data, PositionsFile: &contract.BatchFile{Text: file},
					})
					b.Run(name, func(b *testing.B) { timeNight(b, r.For(b), body) })
				}
			})
		}
	}
}

func timeNight(b *testing.B, c apitest.Client, body string) {
	for b.Loop() {
		if batch := (replica{Client: c}).runBatch(body); batch.Status != contract.BatchStatusComplete {
			b.Fatalf("%d portfolios failed, the first with %+v", len(batch.Failed), batch.Failed[0])
		}
	}
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	b.ReportMetric(float64(memory.Sys)/(1<<20), "MiB")
}
