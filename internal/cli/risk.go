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
	valueatrisk "github.com/riskd/riskd/pkg/var"
)

// defaultMethods says in the help when each applies.
var defaultMethods = map[valueatrisk.Method]string{
	valueatrisk.Parametric: "default for one period",
	valueatrisk.MonteCarlo: "beyond",
}

// riskFlags are the fields of a VaR request.
type riskFlags struct {
	contract.FitVarRequest
	equalWeights bool
}

// add adds the flags.
func (f *riskFlags) add(flags *pflag.FlagSet) {
	weights := members(&f.Weights)
	flags.Var(number.optional(&f.Value), "value", "the worth of the holding, negative if short; gives amounts of money")
	flags.Var(number.list((*[]float64)(&f.Confidence)), "confidence", "such as 0.975,0.99 (default 0.99)")
	flags.Var(integer.optional(&f.Horizon), "horizon", "periods of the data (default 1)")
	flags.Var(enum[contract.Method]().into(&f.Method), "method",
		oneOf(valueatrisk.Methods(), defaultMethods))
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
	flags.BoolVar(&f.ExactRevaluation, "exact-revaluation", false, "make var_amount and cvar_amount exact too")
	flags.Var(integer.optional(&f.Paths), "paths", "paths of a simulation")
	flags.Var(seed.optional(&f.Seed), "seed", "seed of a simulation (default 0)")
	flags.Var(integer.optional(&f.Window), "window", "the last returns that a historical method uses")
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
		names := escapeControls(faults.List(in.assets), "")
		return Usage(fmt.Errorf("there are %d series: %s. Choose one with --columns, or hold several with "+
			"--weights equal, --weights NAME=SHARE,… or --positions NAME=AMOUNT,…", len(in.assets), names))
	case in.data.Dataset != "" && !in.chosen && len(in.assets) > 1:
		in.data.Columns = nil // The holdings choose them.
	case in.data.Dataset == "" && !in.chosen:
		field := "weights"
		if f.Positions != nil {
			field = "positions"
		}
		var names []string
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

// varCommand is riskd var.
func varCommand(setup Setup) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "var [FILE]...",
		Short: "Give the value at risk of a holding or a portfolio in a file",
		Long: "Fit a model and give the value at risk (VaR) and the expected loss beyond it\n" +
			"(CVaR), for one series or a portfolio. Both are positive for a loss.",
		Example: `  riskd var prices.csv --value 1e6
  riskd var prices.csv --confidence 0.975,0.99 --horizon 10 --method filtered_historical
  riskd var market.csv --positions stocks=600000,oil=-100000 --contributions component
  riskd var wti.csv brent.csv --weights equal --value 1e6 --exclude 2020-04-20`,
	}
	var req riskFlags
	var model specFlags
	req.add(cmd.Flags())
	model.addChoices(cmd.Flags())
	model.addOptions(cmd.Flags())
	model.addInference(cmd.Flags())
	task := func(ctx context.Context, s *service.Service, in input) (result, error) {
		if err := req.hold(in); err != nil {
			return result{}, err
		}
		req.Spec = model.spec()
		req.Inference = model.inference
		risk, _, err := s.Risk.OfData(ctx, req.FitVarRequest)
		return result{
			body:        risk,
			text:        func(p *page) { p.risk(risk) },
			csv:         func(w io.Writer) error { return tabular.Risk(w, risk) },
			warnings:    risk.Warnings,
			unconverged: hasFit(risk) && !risk.Fit.Converged,
		}, err
	}
	frame := fileCommand{Command: cmd, model: &model, doing: "computing", hasCSV: true, task: task}
	return frame.build(setup)
}

// hasFit reports whether the method took a model.
func hasFit(risk contract.Risk) bool { return risk.Fit.Nobs > 0 }

// risk writes the VaR and CVaR at each confidence, and then any contributions to them.
func (p *page) risk(risk contract.Risk) {
	p.facts(aboutRisk(risk))
	unit := " " + percentSign(risk.Units)
	headings := []string{strings.TrimSpace("VaR" + unit), strings.TrimSpace("CVaR" + unit)}
	decimals := 2
	if amount := risk.Results[0].VarAmount; amount != nil {
		headings = append(headings, "VaR amount", "CVaR amount")
		if math.Abs(*amount) >= 1000 { // Cents are noise beside thousands.
			decimals = 0
		}
	}
	totals := grid{append([]string{"confidence"}, headings...)}
	parts := grid{append([]string{"confidence", "measure", "series"}, headings...)}
	for _, r := range risk.Results {
		level := percentage(r.Confidence)
		totals.addFigures(new(r.Total()), decimals, level)
		totals.addFigures((*contract.Figures)(r.StdErrors), decimals, "  std. error")
		for _, c := range r.Contributions {
			parts.addFigures(c.Component, decimals, level, "component", c.Asset)
		}
		for _, c := range r.Contributions {
			if m := c.Marginal; m != nil { // Its amount is per unit of money, and would be rounded away.
				parts.addFigures(&contract.Figures{Var: m.Var, Cvar: m.Cvar}, decimals, level, "marginal", c.Asset)
			}
		}
		for _, c := range r.Contributions {
			parts.addFigures(c.Incremental, decimals, level, "incremental", c.Asset)
		}
		for _, c := range r.Contributions {
			parts.addFigures(c.StandAlone, decimals, level, "stand-alone", c.Asset)
		}
		parts.addFigures(r.Diversification, decimals, level, "diversification", "")
	}
	p.table(1, totals)
	if len(parts) > 1 {
		p.table(3, parts)
	}
	if slices.ContainsFunc(slices.Concat(totals, parts), hasLinearAmount) {
		p.table(1, grid{
			{linearMark + " Linear in log returns: too high for a long holding, and too low for a short one."},
			{"  A formula has no exact amount here; --method filtered_historical has."},
		})
	}
}

// addFigures adds a row of the labels and the figures, if there are any. Amounts get so many decimals.
func (g *grid) addFigures(f *contract.Figures, decimals int, labels ...string) {
	if f == nil {
		return
	}
	row := slices.Concat(labels, []string{figure(f.Var), figure(f.Cvar)})
	if f.VarAmount != nil {
		row = append(row,
			amountCell(f.VarAmountExact, *f.VarAmount, decimals),
			amountCell(f.CvarAmountExact, *f.CvarAmount, decimals))
	}
	g.add(row...)
}

// linearMark stands before an amount for which there is no exact one.
const linearMark = "~"

// amountCell shows the amount that the prices give or, without one, the linear amount with its mark.
func amountCell(exact *float64, linear float64, decimals int) string {
	if exact == nil {
		return linearMark + grouped(linear, decimals)
	}
	return grouped(*exact, decimals)
}

// hasLinearAmount reports whether a row of figures has one. It then has no exact CVaR, which is its last cell.
func hasLinearAmount(row []string) bool { return strings.HasPrefix(row[len(row)-1], linearMark) }

// aboutRisk lists the facts of what a VaR is of, and how it was computed.
func aboutRisk(risk contract.Risk) grid {
	facts := grid{{"Data", describeReturns(risk.Nobs, "", risk.ReturnType, risk.Units)}}
	if hasFit(risk) {
		facts = aboutFit(risk.Fit)
	}
	method := words(risk.Method)
	if risk.Seed != nil {
		method += fmt.Sprintf(", %s paths, seed %d", thousands(risk.Paths), *risk.Seed)
	}
	if risk.SqrtTime {
		method += ", scaled by the square root of time"
	}
	facts.add("Method", method)

	first := risk.Results[0]
	horizon := "1 period"
	if first.Horizon > 1 {
		horizon = fmt.Sprintf("%d periods", first.Horizon)
	}
	if first.ForDate != "" {
		horizon += ", from " + risk.AsOf + " to " + first.ForDate
	}
	facts.add("Horizon", horizon)
	if holding := describeHolding(risk); holding != "" {
		facts.add("Holding", holding)
	}
	return facts
}

// describeHolding gives the side and value of one series, or the value of a portfolio, as far as they are known.
func describeHolding(risk contract.Risk) string {
	amount := ""
	if risk.Value != nil {
		amount = strings.TrimSuffix(grouped(*risk.Value, 2), ".00")
	}
	switch {
	case len(risk.Fit.Assets) <= 1:
		return strings.TrimSpace(string(risk.Side) + " " + amount)
	case amount == "":
		return ""
	}
	return "a portfolio, with returns on " + amount
}
