// Command cholesky-study repeats the study of Ballestra, De Blasis and Pacelli (2025), "Multivariate
// GARCH models with spherical parameterizations: an oil price application", on any file of prices,
// or its simulation. docs/bekk.md describes both.
//
//	go run ./examples/cholesky-study -pair WTI,Brent prices.csv
//	go run ./examples/cholesky-study -simulate 200
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"text/tabwriter"

	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/volatility"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, os.Args[1:], os.Stdout)
	stop()
	if err != nil && !errors.Is(err, flag.ErrHelp) {
		fmt.Fprintln(os.Stderr, "cholesky-study:", err)
		os.Exit(1)
	}
}

// run reads the flags, and prints the study or the simulation to out.
func run(ctx context.Context, args []string, out io.Writer) error {
	flags := flag.NewFlagSet("cholesky-study", flag.ContinueOnError)
	pair := flags.String("pair", "", "the two `columns` that are in every model (default: the first two)")
	others := flags.String("with", "", "the `columns` that join the pair, one at a time (default: all the rest)")
	window := flags.Int("window", 21, "the `days` behind the Cholesky models' news")
	runs := flags.Int("simulate", 0, "repeat the simulation so many `times`, and read no file")
	seed := flags.Uint64("seed", 1, "the simulation's seed")
	k := flags.Uint("k", 4, "how closely the simulation's random angles keep to π/2; the paper does not give it")
	err := flags.Parse(args)
	if err != nil {
		return err
	}
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	simulating := *runs != 0
	switch {
	case *runs < 0 || *runs > maxRuns:
		return fmt.Errorf("-simulate takes 1 to %d", maxRuns)
	case simulating && flags.NArg() == 0 && *pair+*others == "":
		err = simulation(ctx, w, models(*window), *runs, *seed, float64(*k))
	case simulating || flags.NArg() != 1:
		return errors.New("give the flags and then one file of prices, or -simulate; -h lists the flags")
	default:
		err = application(ctx, w, models(*window), flags.Arg(0), split(*pair), split(*others))
	}
	flushErr := w.Flush() // What was printed before an error is shown too.
	return errors.Join(err, flushErr)
}

func split(list string) []string {
	return strings.FieldsFunc(list, func(r rune) bool { return r == ',' })
}

// model is one that the paper compares.
type model struct {
	name       string
	covariance covariance.Covariance
}

// models returns the paper's six. As there, the Cholesky forms take the assets in the order given.
func models(window int) []model {
	cholesky := func(t covariance.Type, form covariance.Form) covariance.Covariance {
		return covariance.Covariance{Type: t, Form: form, Window: window, Ordering: covariance.AsGiven}
	}
	return []model{
		{"BEKK scalar", covariance.Covariance{Type: covariance.BEKK}},
		{"Cholesky-BEKK scalar", cholesky(covariance.CholeskyBEKK, covariance.Scalar)},
		{"Cholesky-BEKK full", cholesky(covariance.CholeskyBEKK, covariance.Full)},
		{"DCC scalar", covariance.Covariance{Type: covariance.DCC}},
		{"Cholesky-DCC scalar", cholesky(covariance.CholeskyDCC, covariance.Scalar)},
		{"Cholesky-DCC full", cholesky(covariance.CholeskyDCC, covariance.Full)},
	}
}

// spec has normal errors and, for the DCC forms, GARCH(1,1) margins.
func (m model) spec(mean volatility.Mean) covariance.Spec {
	return covariance.Spec{Spec: volatility.Spec{Mean: mean, Distribution: dist.Normal}, Covariance: m.covariance}
}
