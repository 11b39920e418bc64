package backtests

import (
	"cmp"
	"context"
	"time"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/internal/platform/metrics"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/internal/service/wire"
	"github.com/riskd/riskd/internal/service/work"
	"github.com/riskd/riskd/pkg/backtest"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// testsCost is a floor on the time of a backtest's tests. Their simulated p-values are too much for a quick worker.
const testsCost = 2 * work.QuickLimit

// Evaluate tests the caller's own P&L and VaR. It needs no database.
func (s *Service) Evaluate(
	ctx context.Context, req contract.EvaluationRequest,
) (reply contract.Evaluation, took time.Duration, err error) {
	levels, levelsErr := readLevels(req)
	options, optionsErr := readTestOptions(req.Lags, req.Simulations, req.Seed)
	if err := cmp.Or(levelsErr, optionsErr, request.CheckPositive("horizon", req.Horizon)); err != nil {
		return reply, 0, err
	}
	days := wire.DaysOf(req)
	days.Levels = levels
	need, _ := backtest.EvaluateMemory(len(req.Pnl), len(levels), options)
	task := work.Task{Operation: metrics.Evaluate, Cost: testsCost, Need: memory.Need(need)}
	took, err = s.env.Run(ctx, task, func(ctx context.Context, _ volatility.Runner) error {
		if err := checkDates(req.Dates, len(req.Pnl)); err != nil {
			return err
		}
		evaluation, err := backtest.Evaluate(ctx, days, options)
		if err != nil {
			return err
		}
		reply = wire.ToEvaluation(describeEvaluation(evaluation, len(req.Pnl), req.Dates))
		return nil
	})
	return reply, took, locateInEvaluation(err, req)
}

// readLevels takes the VaR at each confidence, which a request gives as a list of levels or as one by itself.
func readLevels(req contract.EvaluationRequest) (_ []backtest.Level, err error) {
	given := req.Levels
	switch {
	case req.Pnl == nil:
		err = fault.Errorf(faults.MissingField, "pnl", "is required: each day's profit, negative for a loss")
	case given != nil:
		err = request.RefuseAny("does not go with levels; give it in each of them",
			request.Given("var", req.Var != nil),
			request.Given("cvar", req.Cvar != nil),
			request.Given("confidence", req.Confidence != nil))
	case req.Var != nil:
		confidence := request.ValueOr(req.Confidence, request.UsualConfidence)
		given = []contract.EvaluationLevel{{Confidence: confidence, Var: req.Var, Cvar: req.Cvar}}
	case req.RiskTheoreticalPnl == nil || req.Cvar != nil || req.Confidence != nil:
		err = fault.Errorf(faults.MissingField, "var",
			"is required: each day's VaR, positive for a loss. Only P&L attribution needs none")
	}
	return wire.LevelsOf(given), err
}

// locateInEvaluation lays a refusal of the library's input on the field that the request gave.
func locateInEvaluation(err error, req contract.EvaluationRequest) error {
	err = faults.Rename(err, "outcomes", "pnl")
	if req.Levels == nil {
		return faults.Rename(faults.Rename(err, "levels[0]", ""), "confidence[0]", "confidence")
	}
	if _, rest, found := faults.Under(err, fault.PathOf("confidence")); found && len(rest) == 1 {
		return faults.LayOn(err, fault.PathOf("levels").Entry(rest[0].Index).Member("confidence"))
	}
	return faults.Rename(err, "confidence", "levels")
}

// checkDates holds dates to the rules of any data, but does not reverse them.
func checkDates(dates []string, days int) error {
	if dates == nil || days == 0 || days > backtest.MaxDays { // Such a count of days is refused for itself.
		return nil
	}
	clean, err := returns.Prepare(returns.Data{Returns: make([]float64, days), Dates: dates})
	if err != nil {
		return faults.Rename(err, "data.dates", "dates")
	}
	if clean.Dates[0] != dates[0] && clean.Dates[0] == dates[days-1] {
		return fault.Errorf(returns.InvalidDates, "dates", "run newest first; send every column oldest first")
	}
	return nil
}
