package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"
)

// A peer's script fits a Gaussian GARCH(1,1) to returns.csv for the given seconds, timed inside its
// own process after one warm-up. It prints RESULT, the seconds a fit, and omega, alpha and beta.
var peerScripts = []struct {
	name, program string
	arguments     []string
	script        string
}{
	{"gretl", "gretlcli", []string{"-b"}, `set verbose off
set force_decpoint on
open returns.csv --quiet
setobs 1 1 --special-time-series
garch 1 1 ; y const --fcp --quiet
scalar took = 0
scalar fits = 0
set stopwatch
loop while took < SECONDS
  garch 1 1 ; y const --fcp --quiet
  fits++
  took += $stopwatch
endloop
printf "RESULT %g %.10g %.10g %.10g\n", took/fits, $coeff[2], $coeff[3], $coeff[4]
`},
	// tseries has no mean, so it gets demeaned returns and one parameter less to find.
	{"tseries", "Rscript", nil, `if (!suppressMessages(require(tseries))) quit(status = 3)
y <- read.csv("returns.csv")$y
y <- y - mean(y)
fit <- garch(y, trace = FALSE)
fits <- 0
start <- Sys.time()
repeat {
  for (i in 1:10) fit <- garch(y, trace = FALSE)
  fits <- fits + 10
  took <- as.numeric(Sys.time() - start, units = "secs")
  if (took >= SECONDS) break
}
cat("RESULT", took / fits, coef(fit), "\n")
`},
}

// installedPeers writes the data into dir and returns the peers that run, naming those that do not.
func installedPeers(out io.Writer, dir string, returns []float64) (peers []*contender, err error) {
	csv := []byte("y\n")
	for _, r := range returns {
		csv = fmt.Appendf(csv, "%v\n", r)
	}
	if err := os.WriteFile(filepath.Join(dir, "returns.csv"), csv, 0o600); err != nil {
		return nil, err
	}
	for _, p := range peerScripts {
		peer := &contender{name: p.name, round: func(ctx context.Context, span time.Duration) (result, error) {
			script := filepath.Join(dir, p.name+".script")
			if err := os.WriteFile(script, []byte(strings.ReplaceAll(p.script, "SECONDS", fmt.Sprint(span.Seconds()))), 0o600); err != nil {
				return result{}, err
			}
			command := exec.CommandContext(ctx, p.program, append(p.arguments, script)...) //nolint:gosec // from the table above
			command.Dir, command.Env = dir, append(os.Environ(), "OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1")
			return readResult(command)
		}}
		if _, err := peer.round(context.Background(), time.Millisecond); err != nil {
			fmt.Fprintf(out, "without %s: %v\n", p.name, err)
			continue
		}
		peers = append(peers, peer)
	}
	return peers, nil
}

func readResult(command *exec.Cmd) (result, error) {
	output, err := command.CombinedOutput()
	if err != nil {
		return result{}, fmt.Errorf("%w %s", err, output)
	}
	_, line, _ := strings.Cut(string(output), "RESULT")
	var seconds float64
	e := make([]float64, 3)
	if _, err := fmt.Sscan(line, &seconds, &e[0], &e[1], &e[2]); err != nil {
		return result{}, fmt.Errorf("no result in %q: %w", output, err)
	}
	return result{time.Duration(seconds * float64(time.Second)), e}, nil
}
