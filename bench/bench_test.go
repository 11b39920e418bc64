package main

import (
	"context"
	"flag"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/volatility"
)

func parse(arguments string) (options, error) {
	flags := flag.NewFlagSet("bench", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	return parseFlags(flags, strings.Fields(arguments))
}

// wantText checks that the text has each part, whatever the padding between columns.
func wantText(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(strings.Join(strings.Fields(text), " "), part) {
			t.Errorf("no %q in\n%s", part, text)
		}
	}
}

func TestBadFlagsAreNamed(t *testing.T) {
	for arguments, want := range map[string]string{
		"-rows garch,sparch": `"sparch" is not one of garch,`, "-paths sse": `-paths: "sse"`,
		"-rounds 0": "-rounds 0", "-load 1500ms": "whole seconds", "garch": "-rows",
	} {
		if _, err := parse(arguments); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", arguments, err, want)
		}
	}
}

func TestOnlyTheSlowestRowSkipsPaths(t *testing.T) {
	o := options{rows: []string{"gjr", "thousand"}, paths: []string{"avx2", "go"}}
	usual := chosenEntries(o)
	o.everyPath = true
	if all := chosenEntries(o); len(usual) != 3 || usual[2].path != "avx2" || len(all) != 4 {
		t.Errorf("%d entries, and %d on every path", len(usual), len(all))
	}
}

func TestRunsWithoutDataPeersOrWrk(t *testing.T) {
	t.Setenv("RISKD_REFERENCE_DIR", t.TempDir())
	t.Setenv("PATH", t.TempDir())
	o, err := parse("-rows http,montecarlo,garch -paths go -rounds 1 -span 1ms")
	assert.NoError(t, err)
	var out strings.Builder
	assert.NoError(t, run(t.Context(), &out, o))
	wantText(t, out.String(), "1,974 simulated returns", "without gretl", "P is unknown",
		"standard errors 1 go", "GJR t 2 go", "without the HTTP rows")
}

func TestSpeedReport(t *testing.T) {
	var out strings.Builder
	peers := []*peer{
		{best: time.Millisecond},
		{best: 3 * time.Millisecond, setsUnit: true},
		{best: 2 * time.Millisecond, setsUnit: true},
	}
	reportSpeed(&out, unitP(peers), []*entry{
		{row: speedRows[0], path: "avx2", best: cost{40 * time.Microsecond, 12, 2048}},
		{row: speedRows[0], path: "go", best: cost{time: 400 * time.Microsecond}},
		{row: speedRows[len(speedRows)-1], path: "avx2", best: cost{time: 3 * time.Second}, peak: 3 << 29},
	})
	wantText(t, out.String(), "P = 2 ms", "avx2 40 µs P/50 P/40 met 12 2 KiB",
		"go 400 µs P/5 P/40 MISSED", "3 s 1500 P 5000 P met", "1.5 GiB 1 GiB MISSED")
}

func TestPeersEstimatesAreCompared(t *testing.T) {
	model := &volatility.Model{Params: []volatility.Estimate{
		{Name: "mu", Value: 1, StdError: 1},
		{Name: "beta1", Value: 0.81, StdError: 0.1},
	}}
	for output, want := range map[string]string{"0.8": "0.1 agree", "0.9": "10% 0.9 DIFFER", "NaN": "DIFFER"} {
		var p peer
		assert.NoError(t, p.read("banner\nRESULT 0.002 beta1="+output+" mu=1\nDone"))
		assert.Equal(t, "the peer's time", p.best, 2*time.Millisecond)
		var g gap
		assert.NoError(t, g.widen(model, p.estimates))
		wantText(t, g.String(), want)
	}
	for _, output := range []string{"Error", "RESULT 0.002", "RESULT 0 mu=1", "RESULT 1 mu=NA"} {
		if new(peer).read(output) == nil {
			t.Errorf("%q was read", output)
		}
	}
}

func TestHTTPReport(t *testing.T) {
	got, err := readTraffic("Running 2s test\nRESULT\t5000\t2000000\t0\t250\t12000\n")
	assert.NoError(t, err)
	var out strings.Builder
	reportHTTP(&out, httpTraffic{health: traffic{rate: 4000}, byName: storedVaR{got, got}})
	wantText(t, out.String(), "stored model, by name 2500 250 µs 12 ms", "it has 0.62 met", "p99 under 10 ms MISSED")
	if _, err := readTraffic("RESULT 5000 2000000 3 250 12000"); err == nil {
		t.Error("failed requests were counted as served")
	}
}

func TestGrowthMarksWhatOutgrowsItsNeed(t *testing.T) {
	var kept []byte
	square := func(_ context.Context, n int) (work, error) {
		return func(context.Context, volatility.Runner) error {
			kept = make([]byte, n*n)
			return nil
		}, nil
	}
	var out strings.Builder
	o := options{paths: []string{"go"}, rounds: 1, span: time.Millisecond}
	assert.NoError(t, runGrowth(t.Context(), &out, o, []growthCase{{"square", "days", 256, linear, square}}))
	assert.Equal(t, "the larger size", len(kept), 2560*2560)
	wantText(t, out.String(), "×10 TOO STEEP")
	line := growthCase{need: linear}.line(cost{10, 1, 100}, cost{120, 1, 900})
	if strings.Contains(line, "TOO STEEP") {
		t.Error(line)
	}
}
