package regulatory

import (
	"runtime"
	"testing"
	"time"

	"github.com/riskd/riskd/internal/testing/assert"
)

// BenchmarkNightly is 10,000 portfolios of 50 positions on 500 assets and ten years, under the default
// spec and settings. All hold four classes and five horizons, and one in ten is a fund with a reference.
func BenchmarkNightly(b *testing.B) {
	request := Request{Data: simulated(1, 500, 2500), RevaluesLogReturns: true}
	request.Portfolios = randomBooks(1, request.Data.Assets, 10_000, 50)
	for i := 0; i < len(request.Portfolios); i += 10 {
		request.Portfolios[i].NetAssets, request.Portfolios[i].Reference = 5e7, request.Portfolios[i+1].Positions
	}
	runner := workers(runtime.GOMAXPROCS(0))
	for b.Loop() {
		start := time.Now()
		lap := func(stage string) {
			b.ReportMetric(time.Since(start).Seconds(), stage+"-s")
			start = time.Now()
		}
		plan := assert.Must(NewPlan(request))
		lap("plan")
		models := assert.Must(plan.fitAll(b.Context(), runner))
		lap("fit")
		market := assert.Must(plan.Prepare(b.Context(), models, nil, runner))
		lap("prepare")
		results := assert.Must(market.runAll(b.Context(), nil, runner))
		lap("chunks")
		summary := assert.Must(plan.Join(models, Stream(results)))
		lap("join")
		if summary.Status != Complete {
			b.Fatal(summary.Failed[0])
		}
		var memory runtime.MemStats
		runtime.ReadMemStats(&memory)
		b.ReportMetric(float64(memory.Sys)/(1<<20), "peak-MiB")
		b.ReportMetric(float64(len(plan.Chunks())), "chunks")
	}
}
