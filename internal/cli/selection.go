package cli

import (
	"context"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/contract/tabular"
	"github.com/riskd/riskd/internal/service"
	"github.com/riskd/riskd/internal/service/selections"
)

// selectCommand is riskd select.
func selectCommand(setup Setup) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "select [FILE]...",
		Short: "Fit many models to a file and rank them",
		Long: "Fit every combination of the listed types, orders and distributions to one series,\n" +
			"rank them, and show the best. Orders are written (arch,asym,garch).",
		Example: `  riskd select prices.csv
  riskd select prices.csv --volatility garch,gjr --ar 0,1 --distribution t,ged --criterion aic
  riskd select market.csv --columns oil --csv > ranking.csv`,
	}
	var (
		choices   contract.Grid
		model     specFlags
		criterion contract.Criterion
		top       int
	)
	flags := cmd.Flags()
	flags.Var(enum[contract.VolatilityType]().list(&model.types), "volatility",
		volatilityHelp+" (default garch,gjr,egarch)")
	flags.Var(enum[contract.Distribution]().list(&choices.Distribution), "distribution",
		distributionHelp+" (default normal,t,skewt)")
	flags.Var(integer.list(&choices.Arch), "arch", "lags of the squared shocks (default 1,2)")
	flags.Var(integer.list(&choices.Asym), "asym", "lags of the asymmetric term (default 1)")
	flags.Var(integer.list(&choices.Garch), "garch", "lags of the variance (default 1,2)")
	flags.Var(enum[contract.MeanType]().list(&choices.Mean), "mean", "constant (default), zero or arma")
	flags.Var(integer.list(&choices.Ar), "ar", "autoregressive lags of the mean")
	flags.Var(integer.list(&choices.Ma), "ma", "moving-average lags of the mean")
	flags.Var(enum[contract.Criterion]().into(&criterion), "criterion",
		"bic (default), aic, hannan_quinn, or the loss of a default backtest: quantile, fz0, qlike or rmse")
	flags.IntVar(&top, "top", 10, "models in the printed table; 0 is all")
	model.addOptions(flags)
	model.addInference(flags)
	task := func(ctx context.Context, s *service.Service, in input) (result, error) {
		req := contract.SelectionRequest{
			Data:      in.data,
			Spec:      model.spec(),
			Grid:      &choices,
			Criterion: criterion,
			Inference: model.inference,
		}
		usual := selections.UsualGrid(req.Spec)
		choices.Volatility = listOr(model.types, usual.Volatility)
		choices.Distribution = listOr(choices.Distribution, usual.Distribution)
		choices.Arch = listOr(choices.Arch, usual.Arch)
		choices.Garch = listOr(choices.Garch, usual.Garch)
		found, _, err := s.Selections.Select(ctx, req, nil)
		return result{
			body:        found,
			text:        func(p *page) { p.selection(found, top) },
			csv:         func(w io.Writer) error { return tabular.Selection(w, found) },
			warnings:    found.Warnings,
			unconverged: !found.Best.Converged,
		}, err
	}
	frame := fileCommand{Command: cmd, model: &model, doing: "fitting", hasCSV: true, task: task}
	return frame.build(setup)
}

// selection writes the top of the ranking, or all of it if top is 0, and then the best fit.
func (p *page) selection(found contract.Selection, top int) {
	rows := grid{{"rank", "model", "warnings", "log-likelihood", string(found.Criterion), "behind", "persistence"}}
	for i, c := range found.Ranking {
		if i == top && top > 0 {
			rows.add("", fmt.Sprintf("and %d more", len(found.Ranking)-top))
			break
		}
		score, decimals := scoreOf(c, found.Criterion)
		rows.add(strconv.Itoa(c.Rank), describeSpec(c.Spec), strings.Join(tabular.Codes(c.Warnings), " "),
			fixed(&c.Loglik, 2), fixed(&score, decimals), fixed(&c.Delta, decimals), fixed(&c.Persistence, 4))
	}
	p.table(3, rows)
	p.fit(found.Best)
}

// scoreOf returns the figure that a candidate is ranked by, and the decimals that it needs.
func scoreOf(c contract.RankedCandidate, criterion contract.Criterion) (score float64, decimals int) {
	if c.Loss != nil {
		return *c.Loss, 6
	}
	return map[contract.Criterion]float64{
		contract.CriterionAic:         c.Aic,
		contract.CriterionBic:         c.Bic,
		contract.CriterionHannanQuinn: c.HannanQuinn,
	}[criterion], 2
}
