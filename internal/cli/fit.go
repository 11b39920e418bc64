package cli

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/service"
)

// fitCommand is riskd fit.
func fitCommand(setup Setup) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "fit [FILE]...",
		Short: "Fit a GARCH model to a file",
		Long:  "Fit a GARCH model to one series, or a covariance model to several.",
		Example: `  riskd fit prices.csv
  riskd fit prices.csv --volatility gjr --distribution skewt --ar 1
  riskd fit market.xlsx --columns stocks,oil --from 2021-01-01 --covariance adcc
  gunzip -c returns.csv.gz | riskd fit --units percent --json`,
	}
	var model specFlags
	model.addChoices(cmd.Flags())
	model.addOptions(cmd.Flags())
	model.addInference(cmd.Flags())
	task := func(ctx context.Context, s *service.Service, in input) (result, error) {
		req := contract.ModelRequest{Data: in.data, Spec: model.spec(), Inference: model.inference}
		fit, _, err := s.Models.Fit(ctx, req)
		return result{
			body:        fit,
			text:        func(p *page) { p.fit(fit) },
			warnings:    fit.Warnings,
			unconverged: !fit.Converged,
		}, err
	}
	frame := fileCommand{Command: cmd, model: &model, doing: "fitting", task: task}
	return frame.build(setup)
}

// fit writes a model: its data, its estimates and how well it fits.
func (p *page) fit(fit contract.Fit) {
	p.facts(aboutFit(fit))
	p.estimates(fit)
	facts := grid{
		{"Log-likelihood", fixed(fit.Loglik, 3)},
		{"AIC", fixed(fit.Aic, 3)},
		{"BIC", fixed(fit.Bic, 3)},
		{"Persistence", fixed(&fit.Persistence, 4)},
	}
	if fit.HalfLife != nil {
		facts.add("Half-life", fixed(fit.HalfLife, 1)+" periods")
	}
	if fit.LongRunVolatility != nil {
		facts.add("Long-run volatility", figure(*fit.LongRunVolatility)+percentSign(fit.Data.Units)+" a period")
	}
	p.facts(facts)
	p.regimes(fit.Regimes)
	p.margins(fit.Margins)
}

// regimes gives a row to each regime, if the model has any.
func (p *page) regimes(regimes []contract.Regime) {
	if regimes == nil {
		return
	}
	rows := grid{{"regime", "volatility", "probability", "duration", "share"}}
	for k, r := range regimes {
		rows.add(fmt.Sprint(k+1), figure(r.Volatility), fixed(&r.Probability, 4), fixed(&r.Duration, 1),
			fixed(&r.Share, 4))
	}
	p.table(1, rows)
}

// estimates gives a row to each parameter, with its standard error or else the reason that it has none.
func (p *page) estimates(fit contract.Fit) {
	if len(fit.Params) == 0 {
		return
	}
	rows := grid{{"parameter", "estimate"}}
	if fit.StdErrors != nil {
		rows[0] = append(rows[0], words(fit.Inference)+" std. error", "t", "p-value")
	}
	for i, param := range fit.Params {
		row := []string{param.Name, figure(param.Value)}
		status := fit.ParamStatus[i].Value
		switch {
		case fit.StdErrors != nil && fit.StdErrors[i].Value != nil:
			row = append(row, figure(*fit.StdErrors[i].Value), fixed(fit.TStatistics[i].Value, 2),
				fixed(fit.PValues[i].Value, 4))
		case status != contract.ParamStatusEstimated:
			row = append(row, words(status))
		}
		rows.add(row...)
	}
	p.table(1, rows)
}

// margins gives a row to each asset, and a column to each parameter that any has.
func (p *page) margins(margins []contract.Fit) {
	if margins == nil {
		return
	}
	rows := grid{{"series", "persistence"}}
	columns := map[string]int{}
	for _, m := range margins {
		row := []string{m.Asset, fixed(&m.Persistence, 4)}
		for _, param := range m.Params {
			if columns[param.Name] == 0 {
				columns[param.Name] = len(rows[0])
				rows[0] = append(rows[0], param.Name)
			}
			row = append(row, make([]string, len(rows[0])-len(row))...)
			row[columns[param.Name]] = figure(param.Value)
		}
		rows.add(row...)
	}
	p.table(1, rows)
}
