package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/volatility"
)

// peer is another program's fit of one row's model. Its script fits returns.csv for at least
// SECONDS, timed inside its own process after a warm-up. It prints RESULT, the seconds a fit, and
// the estimates as name=value, in riskd's terms.
type peer struct {
	name, row string
	// command takes the path of the script as its last argument.
	command []string
	script  string
	// spec is riskd's nearest model, for comparing estimates.
	spec volatility.Spec
	// setsUnit marks the candidates for P. The others are far slower, and get one round.
	setsUnit bool

	// best is its shortest time for a fit so far, and estimates are those of its last round.
	best      time.Duration
	estimates []volatility.Param
}

const gretlScript = `set verbose off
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
printf "RESULT %g mu=%.12g omega=%.12g alpha1=%.12g beta1=%.12g\n", took/fits, ` +
	`$coeff[1], $coeff[2], $coeff[3], $coeff[4]
`

// rScript takes a library, the call that warms up, the call to time, and the estimates as R expressions.
const rScript = `suppressMessages(library(%[1]s))
y <- read.csv("returns.csv")$y
invisible(%[2]s)
fits <- 0
start <- Sys.time()
repeat {
  fit <- %[3]s
  fits <- fits + 1
  took <- as.numeric(Sys.time() - start, units = "secs")
  if (took >= SECONDS) break
}
e <- with(as.list(coef(fit)), c(%[4]s))
cat("RESULT", took / fits, paste0(names(e), "=", e), "\n")
`

// fGarch returns R's fGarch as a peer, given the arguments of garchFit and the estimates beyond mu, omega and beta1.
func fGarch(row string, spec volatility.Spec, arguments, estimates string) peer {
	script := fmt.Sprintf(rScript, "fGarch", "garchFit(data = y, trace = FALSE)",
		"garchFit("+arguments+", data = y, trace = FALSE)",
		"mu = mu, omega = omega, beta1 = beta1, "+estimates)
	spec.Presample = volatility.MeanSquare
	return peer{name: "fGarch", row: row, command: []string{"Rscript"}, script: script, spec: spec}
}

// allPeers lists the programs to try, installed or not.
func allPeers() []peer {
	const (
		// tseries has no mean, so it gets demeaned returns and one parameter less to find.
		tseries = "garch(y - mean(y), trace = FALSE)"
		// APARCH with a power of 2 is GJR: α(|e| − γe)² = α(1 − γ)²e² + 4αγ·e²·1{e<0}.
		aparch = "aparch(1, 1), delta = 2, include.delta = FALSE, "
		asGJR  = "alpha1 = alpha1 * (1 - gamma1)^2, gamma1 = 4 * alpha1 * gamma1, nu = shape"
		// Fernández and Steel's skewed t is Hansen's, with ξ² = (1 + λ)/(1 − λ).
		asHansen = ", ar1 = ar1, lambda = (skew^2 - 1) / (skew^2 + 1)"
	)
	meanSquare := volatility.Spec{Distribution: dist.Normal, Presample: volatility.MeanSquare}
	return []peer{
		{
			name:     "gretl",
			row:      "garch",
			command:  []string{"gretlcli", "-b"},
			script:   gretlScript,
			spec:     meanSquare,
			setsUnit: true,
		},
		{
			name:     "tseries",
			row:      "garch",
			command:  []string{"Rscript"},
			script:   fmt.Sprintf(rScript, "tseries", tseries, tseries, "omega = a0, alpha1 = a1, beta1 = b1"),
			spec:     meanSquare,
			setsUnit: true,
		},
		fGarch("garch", gaussian, "~garch(1, 1)", "alpha1 = alpha1"),
		fGarch("gjr", gjrT, "~"+aparch+`cond.dist = "std"`, asGJR),
		fGarch("skewt", arSkewT, "~arma(1, 0) + "+aparch+`cond.dist = "sstd"`, asGJR+asHansen),
	}
}

// tryPeers writes the data into dir and gives each peer a first round. It returns those that run,
// and names those that do not.
func tryPeers(ctx context.Context, out io.Writer, o options, dir string, returns []float64) (peers []*peer, err error) {
	csv := []byte("y\n")
	for _, r := range returns {
		csv = fmt.Appendf(csv, "%v\n", r)
	}
	if err := os.WriteFile(filepath.Join(dir, "returns.csv"), csv, 0o600); err != nil {
		return nil, err
	}
	for _, p := range allPeers() {
		if !p.setsUnit && !slices.Contains(o.rows, p.row) {
			continue
		}
		if err := p.round(ctx, dir, o.span); err != nil {
			fmt.Fprintf(out, "without %s for %s: %v\n", p.name, p.row, err)
			continue
		}
		peers = append(peers, &p)
	}
	return peers, ctx.Err()
}

// round runs the script for at least span, on one thread, and reads its result.
func (p *peer) round(ctx context.Context, dir string, span time.Duration) error {
	script := filepath.Join(dir, "peer.script")
	text := strings.ReplaceAll(p.script, "SECONDS", fmt.Sprint(span.Seconds()))
	if err := os.WriteFile(script, []byte(text), 0o600); err != nil {
		return err
	}
	//nolint:gosec // from allPeers
	command := exec.CommandContext(ctx, p.command[0], slices.Concat(p.command[1:], []string{script})...)
	command.Dir = dir
	command.Env = append(os.Environ(), "OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1")
	output, err := command.CombinedOutput()
	if err != nil {
		return fmt.Errorf("%w %s", err, strings.Join(strings.Fields(string(output)), " "))
	}
	return p.read(string(output))
}

// read takes the time and the estimates from the RESULT line of the output.
func (p *peer) read(output string) error {
	_, line, _ := strings.Cut(output, "RESULT")
	line, _, _ = strings.Cut(line, "\n")
	fields := strings.Fields(line)
	var seconds float64
	_, err := fmt.Sscan(line, &seconds)
	if err != nil || !(seconds > 0) || len(fields) < 2 {
		return fmt.Errorf("no result in %q", output)
	}
	p.estimates = nil
	for _, field := range fields[1:] {
		name, text, _ := strings.Cut(field, "=")
		value, err := strconv.ParseFloat(text, 64)
		if err != nil {
			return fmt.Errorf("the estimate of %s: %w", name, err)
		}
		p.estimates = append(p.estimates, volatility.Param{Name: name, Value: value})
	}
	took := time.Duration(seconds * float64(time.Second))
	if p.best == 0 || took < p.best {
		p.best = took
	}
	return nil
}

// unitP returns P, the time of the fastest peer that may set it, or 0 if none of them ran.
func unitP(peers []*peer) (unit time.Duration) {
	for _, p := range peers {
		if p.setsUnit && (unit == 0 || p.best < unit) {
			unit = p.best
		}
	}
	return unit
}
