//go:build linux

package main

import (
	"fmt"
	"syscall"
	"testing"
	"time"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/proctest"
)

// BenchmarkThousandAssets posts 1,000 simulated assets × 2,500 days, each with its own list of
// dates, to a real process with the default settings and model, and then asks for a VaR.
func BenchmarkThousandAssets(b *testing.B) {
	p := proctest.Launch(b, nil).Listening() // First, because a child's peak memory starts from its parent's.
	data := contract.Data{Series: apitest.Assets(1, 1000, 2500), Units: contract.UnitsPercent}
	dates := apitest.Weekdays(2500)
	var asked contract.VarRequest
	for i, one := range data.Series {
		data.Series[i].Dates = dates
		asked.Positions.Add(one.Name, 1000)
	}
	body := apitest.JSON(b, contract.ModelRequest{Data: data})
	var fitting, valuing time.Duration
	for b.Loop() {
		start := time.Now()
		model := p.Post("/v1/models", body).Created()
		stored := time.Now()
		risk := p.Post(fmt.Sprintf("/v1/models/%s/var", model.ID), asked).Risk()
		fitting += stored.Sub(start)
		valuing += time.Since(stored)
		if !model.Converged || !(risk.Results[0].Var > 0) {
			b.Fatalf("converged %t, VaR %v, warnings %v", model.Converged, risk.Results[0].Var, model.Warnings)
		}
	}
	p.Signal(syscall.SIGTERM)
	p.ExitCode()
	usage, _ := p.Cmd.ProcessState.SysUsage().(*syscall.Rusage)
	n := float64(b.N)
	b.ReportMetric(float64(len(body))/1e6, "body-MB")
	b.ReportMetric(fitting.Seconds()/n, "fit-s")
	b.ReportMetric(valuing.Seconds()*1000/n, "var-ms")
	b.ReportMetric((p.Cmd.ProcessState.UserTime()+p.Cmd.ProcessState.SystemTime()).Seconds()/n, "cpu-s")
	b.ReportMetric(float64(usage.Maxrss)/1024, "peak-MiB")
}
