package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/contract/tabular"
	"github.com/riskd/riskd/internal/service"
)

// riskFlags are the fields of a VaR request.
type riskFlags struct {
	contract.FitVarRequest
	equalWeights bool
}

func (f *riskFlags) add(flags *pflag.FlagSet) {
	weights := members(&f.Weights)
	flags.Var(number.optional(&f.Value), "value", "the worth of the holding, negative if short; gives amounts of money")
	flags.Var(number.list((*[]float64)(&f.Confidence)), "confidence", "such as 0.975,0.99 (default 0.99)")
	flags.Var(whole.optional(&f.Horizon), "horizon", "periods of the data (default 1)")
	flags.Var(enum[contract.Method]().into(&f.Method), "method",
		"parametric (default for one period), monte_carlo (beyond), filtered_historical, historical, "+
			"evt or cornish_fisher")
	flags.Var(value{weights.Type(), func(text string) error {
		if text == "equal" {
			f.equalWeights = true
			return nil
		}
		return weights.Set(text)
	}}, "weights", "a portfolio as signed shares of --value, or the word equal")
	flags.Var(members(&f.Positions), "positions", "a portfolio as signed amounts")
	flags.Var(enum[contract.ContributionKind]().list(&f.Contributions), "contributions",
		"of each holding: component, marginal, incremental, stand_alone")
	flags.Var(enum[contract.Side]().into(&f.Side), "side", "long (default) or short, without --value")
	flags.BoolVar(&f.SqrtTime, "sqrt-time", false, "scale one period's figures by the square root of the horizon")
	flags.BoolVar(&f.ExactRevaluation, "exact-revaluation", false, "compound log returns in the amounts")
	flags.Var(whole.optional(&f.Paths), "paths", "paths of a simulation")
	flags.Var(seed.optional(&f.Seed), "seed", "seed of a simulation (default 0)")
	flags.Var(whole.optional(&f.Window), "window", "the last returns that a historical method uses")
	flags.Var(number.optional(&f.TailFraction), "tail-fraction", "the share of the residuals in the tail of evt")
}

// hold completes the portfolio from the files, and takes from them only what it holds.
func (f *riskFlags) hold(in input) error {
	switch {
	case f.equalWeights && f.Weights != nil:
		return Usage(errors.New("--weights takes equal or a list, not both"))
	case f.equalWeights:
		for _, name := range in.assets {
			f.Weights.Add(name, 1/float64(len(in.assets)))
		}
	case len(in.assets) > 1 && f.Weights == nil && f.Positions == nil:
		return Usage(fmt.Errorf(
			"there are %d series: %s. Choose one with --columns, or hold several with --weights equal, "+
				"--weights NAME=SHARE,… or --positions NAME=AMOUNT,…", len(in.assets),
			escapeControls(faults.List(in.assets), "")))
	case in.data.Dataset != "" && !in.chosen && len(in.assets) > 1:
		in.data.Columns = nil // The holdings choose them.
	case in.data.Dataset == "" && !in.chosen:
		field := "weights"
		names := []string{}
		if f.Positions != nil {
			field = "positions"
		}
		for _, held := range slices.Concat(f.Weights, f.Positions) {
			names = append(names, held.Name)
		}
		if err := in.narrow(field, names); err != nil {
			return err
		}
	}
	f.Data = in.data
	return nil
}

func varCommand(setup Setup) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "var [FILE]...",
		Short: "Give the value at risk of a holding or a portfolio in a file",
		Long: "Fit a model and give the value at risk (VaR) and the expected loss beyond it\n(CVaR), " +
			"for one series or a portfolio. Both are positive for a loss.",
		Example: `  riskd var prices.csv --value 1e6
  riskd var prices.csv --confidence 0.975,0.99 --horizon 10 --method filtered_historical
  riskd var market.csv --positions stocks=600000,oil=-100000 --contributions component
  riskd var wti.csv brent.csv --weights equal --value 1e6 --exclude 2020-04-20`,
	}
	var req riskFlags
	var model specFlags
	req.add(cmd.Flags())
	model.addChoices(cmd.Flags())
	model.addShared(cmd.Flags())
	return newFileCommand(cmd, setup, &model, "computing", true,
		func(ctx context.Context, s *service.Service, in input) (result, error) {
			if err := req.hold(in); err != nil {
				return result{}, err
			}
			req.Spec = model.spec()
			req.Inference = model.inference
			risk, _, err := s.Risk.OfData(ctx, req.FitVarRequest)
			return result{
				body: risk, warnings: risk.Warnings, converged: risk.Fit.Converged || risk.Fit.Nobs == 0,
				text: func(p *page) { p.risk(risk) }, csv: func(w io.Writer) error { return tabular.Risk(w, risk) },
			}, err
		})
}

func (p *page) risk(risk contract.Risk) {
	p.facts(aboutRisk(risk)...)
	first := risk.Results[0]
	unit := " " + percentSign(risk.Units)
	money := first.VarAmount != nil
	// Cents are noise beside thousands.
	decimals := 2
	if money && math.Abs(*first.VarAmount) >= 1000 {
		decimals = 0
	}
	header := func(labels ...string) []string {
		labels = append(labels, strings.TrimSpace("VaR"+unit), strings.TrimSpace("CVaR"+unit))
		if money {
			labels = append(labels, "VaR amount", "CVaR amount")
		}
		return labels
	}
	row := func(f contract.Figures, labels ...string) []string {
		labels = append(labels, figure(f.Var), figure(f.Cvar))
		if f.VarAmount != nil {
			labels = append(labels, grouped(*f.VarAmount, decimals), grouped(*f.CvarAmount, decimals))
		}
		return labels
	}
	totals := [][]string{header("confidence")}
	parts := [][]string{header("confidence", "measure", "series")}
	for _, r := range risk.Results {
		level := fmt.Sprintf("%.10g%%", 100*r.Confidence)
		totals = append(totals, row(contract.Figures{
			Var:        r.Var,
			Cvar:       r.Cvar,
			VarAmount:  r.VarAmount,
			CvarAmount: r.CvarAmount,
		}, level))
		if e := r.StdErrors; e != nil {
			totals = append(totals, row(contract.Figures(*e), "  std. error"))
		}
		for k, measure := range []string{"component", "marginal", "incremental", "stand-alone"} {
			for _, c := range r.Contributions {
				if f := [...]*contract.Figures{c.Component, c.Marginal, c.Incremental, c.StandAlone}[k]; f != nil {
					shown := *f
					if measure == "marginal" { // Its amount is per unit of money, and would be rounded away.
						shown.VarAmount = nil
					}
					parts = append(parts, row(shown, level, measure, c.Asset))
				}
			}
		}
		if r.Diversification != nil {
			parts = append(parts, row(*r.Diversification, level, "diversification", ""))
		}
	}
	p.table(1, totals)
	if len(parts) > 1 {
		p.table(3, parts)
	}
}

func aboutRisk(risk contract.Risk) [][2]string {
	facts := [][2]string{{"Data", describeReturns(risk.Nobs, "", risk.ReturnType, risk.Units)}}
	if risk.Fit.Nobs > 0 {
		facts = aboutFit(risk.Fit)
	}
	method := strings.ReplaceAll(string(risk.Method), "_", " ")
	first := risk.Results[0]
	if risk.Seed != nil {
		method += fmt.Sprintf(", %s paths, seed %d", grouped(float64(risk.Paths), 0), *risk.Seed)
	}
	if risk.SqrtTime {
		method += ", scaled by the square root of time"
	}
	horizon := "1 period"
	if first.Horizon > 1 {
		horizon = fmt.Sprintf("%d periods", first.Horizon)
	}
	if first.ForDate != "" {
		horizon += ", from " + risk.AsOf + " to " + first.ForDate
	}
	facts = append(facts, [2]string{"Method", method}, [2]string{"Horizon", horizon})
	holding := string(risk.Side)
	if risk.Value != nil {
		holding = strings.TrimSpace(holding + " " + strings.TrimSuffix(grouped(*risk.Value, 2), ".00"))
	}
	if len(risk.Fit.Assets) > 1 && risk.Value != nil {
		holding = "a portfolio, with returns on " + strings.TrimSpace(strings.TrimPrefix(holding, string(risk.Side)))
	} else if len(risk.Fit.Assets) > 1 {
		holding = ""
	}
	if holding != "" {
		facts = append(facts, [2]string{"Holding", holding})
	}
	return facts
}
