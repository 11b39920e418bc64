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

func selectCommand(setup Setup) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "select [FILE]...",
		Short: "Fit many models to a file and rank them",
		Long: "Fit every combination of the listed types, orders and distributions to one series,\nrank them, " +
			"and show the best. Orders are written (arch,asym,garch).",
		Example: `  riskd select prices.csv
  riskd select prices.csv --volatility garch,gjr --ar 0,1 --distribution t,ged --criterion aic
  riskd select market.csv --columns oil --csv > ranking.csv`,
	}
	var (
		grid      contract.Grid
		model     specFlags
		criterion contract.Criterion
		top       int
	)
	flags := cmd.Flags()
	flags.Var(enum[contract.VolatilityType]().list(&model.types), "volatility",
		volatilityHelp+" (default garch,gjr,egarch)")
	flags.Var(enum[contract.Distribution]().list(&grid.Distribution), "distribution",
		distributionHelp+" (default normal,t,skewt)")
	flags.Var(whole.list(&grid.Arch), "arch", "lags of the squared shocks (default 1,2)")
	flags.Var(whole.list(&grid.Asym), "asym", "lags of the asymmetric term (default 1)")
	flags.Var(whole.list(&grid.Garch), "garch", "lags of the variance (default 1,2)")
	flags.Var(enum[contract.MeanType]().list(&grid.Mean), "mean", "constant (default), zero or arma")
	flags.Var(whole.list(&grid.Ar), "ar", "autoregressive lags of the mean")
	flags.Var(whole.list(&grid.Ma), "ma", "moving-average lags of the mean")
	flags.Var(enum[contract.Criterion]().into(&criterion), "criterion",
		"bic (default), aic, hannan_quinn, or the loss of a default backtest: quantile, fz0, qlike or rmse")
	flags.IntVar(&top, "top", 10, "models in the printed table; 0 is all")
	model.addShared(flags)
	return newFileCommand(cmd, setup, &model, "fitting", true,
		func(ctx context.Context, s *service.Service, in input) (result, error) {
			req := contract.SelectionRequest{
				Data:      in.data,
				Spec:      model.spec(),
				Grid:      &grid,
				Criterion: criterion,
				Inference: model.inference,
			}
			usual := selections.UsualGrid(req.Spec)
			grid.Volatility = listOr(model.types, usual.Volatility)
			grid.Distribution = listOr(grid.Distribution, usual.Distribution)
			grid.Arch = listOr(grid.Arch, usual.Arch)
			grid.Garch = listOr(grid.Garch, usual.Garch)
			found, _, err := s.Selections.Select(ctx, req, nil)
			return result{
				body: found, warnings: found.Warnings, converged: found.Best.Converged,
				text: func(p *page) {
					p.selection(found, top)
				}, csv: func(w io.Writer) error { return tabular.Selection(w, found) },
			}, err
		})
}

func (p *page) selection(found contract.Selection, top int) {
	rows := [][]string{{"rank", "model", "warnings", "log-likelihood", string(found.Criterion),
		"behind", "persistence"}}
	for i, c := range found.Ranking {
		if i == top && top > 0 {
			rows = append(rows, []string{"", fmt.Sprintf("and %d more", len(found.Ranking)-top)})
			break
		}
		score := map[contract.Criterion]float64{
			contract.CriterionAic:         c.Aic,
			contract.CriterionBic:         c.Bic,
			contract.CriterionHannanQuinn: c.HannanQuinn,
		}
		decimals := 2
		if c.Loss != nil {
			score[found.Criterion], decimals = *c.Loss, 6
		}
		rows = append(rows, []string{
			strconv.Itoa(c.Rank), describeSpec(c.Spec), strings.Join(tabular.Codes(c.Warnings), " "),
			fixed(&c.Loglik, 2), fixed(new(score[found.Criterion]), decimals), fixed(&c.Delta,
				decimals), fixed(&c.Persistence, 4),
		})
	}
	p.table(3, rows)
	p.fit(found.Best)
}
