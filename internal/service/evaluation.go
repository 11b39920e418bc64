package service

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/internal/platform/metrics"
	"github.com/riskd/riskd/pkg/backtest"
	"github.com/riskd/riskd/pkg/fault"
)

// Evaluate tests the caller's own P&L and VaR. It needs no database.
func (s *Service) Evaluate(
	ctx context.Context, req contract.EvaluationRequest,
) (out contract.Evaluation, took time.Duration, err error) {
	days := backtest.Series{
		Outcomes:           backtest.Column(req.Pnl),
		Horizon:            valueOr(req.Horizon, 0),
		Mean:               backtest.Column(req.Mean),
		Volatility:         backtest.Column(req.Volatility),
		CDF:                backtest.Column(req.Cdf),
		RealizedVariance:   backtest.Column(req.RealizedVariance),
		ActualPnL:          backtest.Column(req.ActualPnl),
		RiskTheoreticalPnL: backtest.Column(req.RiskTheoreticalPnl),
	}
	options, optionsErr := readVerdictOptions(req.Lags, req.Simulations, req.Seed)
	days.Levels, err = readLevels(req)
	if err = cmp.Or(err, optionsErr, checkPositive("horizon", req.Horizon)); err != nil {
		return out, 0, err
	}
	t := task{operation: metrics.Evaluate, cost: 2 * quickLimit}
	config := backtest.Config{Confidence: make([]float64, len(days.Levels)), Options: options}
	t.need = backtestFootprint(config, min(len(req.Pnl), backtest.MaxDays), memory.Need{}).need
	took, err = s.compute(ctx, t, func(ctx context.Context) error {
		if err := checkDates(req.Dates, len(req.Pnl)); err != nil {
			return err
		}
		verdict, err := backtest.Evaluate(ctx, days, options)
		if err == nil {
			out = showEvaluation(verdict, len(req.Pnl), req.Dates)
		}
		return err
	})
	err = renameField(err, "outcomes", "pnl")
	if req.Levels == nil {
		return out, took, renameField(renameField(err, "levels[0].", ""), "confidence[0]", "confidence")
	}
	for i := range req.Levels {
		err = renameField(err, fmt.Sprintf("confidence[%d]", i), fmt.Sprintf("levels[%d].confidence", i))
	}
	return out, took, renameField(err, "confidence", "levels")
}

func readLevels(req contract.EvaluationRequest) (levels []backtest.Level, err error) {
	given := req.Levels
	switch {
	case req.Pnl == nil:
		err = fault.Errorf(faults.MissingField, "pnl", "is required: each day's profit, negative for a loss")
	case given != nil:
		err = refuseAny("does not go with levels; give it in each of them",
			option{"var", req.Var != nil}, option{"cvar", req.Cvar != nil}, option{"confidence", req.Confidence != nil})
	case req.Var != nil:
		given = []contract.EvaluationLevel{{
			Confidence: valueOr(req.Confidence, usualConfidence),
			Var:        req.Var,
			Cvar:       req.Cvar,
		}}
	case req.RiskTheoreticalPnl == nil || req.Cvar != nil || req.Confidence != nil:
		err = fault.Errorf(faults.MissingField, "var",
			"is required: each day's VaR, positive for a loss. Only P&L attribution needs none")
	}
	for _, level := range given {
		levels = append(levels, backtest.Level{
			Confidence: float64(level.Confidence),
			VaR:        backtest.Column(level.Var),
			CVaR:       backtest.Column(level.Cvar),
		})
	}
	return levels, err
}

// checkDates holds dates to the rules of any data, but does not reverse them.
func checkDates(dates []string, days int) error {
	if dates == nil || days == 0 || days > backtest.MaxDays { // Such a count of days is refused for itself.
		return nil
	}
	clean, err := returns.Prepare(returns.Data{Returns: make([]float64, days), Dates: dates})
	if err != nil {
		return renameField(err, "data.", "")
	}
	if clean.Dates[0] != dates[0] && clean.Dates[0] == dates[days-1] {
		return fault.Errorf(returns.InvalidDates, "dates", "run newest first; send every column oldest first")
	}
	return nil
}
