package work

import (
	"cmp"

	"github.com/riskd/riskd/internal/base/sizes"
	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/internal/risk/model"
	"github.com/riskd/riskd/pkg/backtest"
	valueatrisk "github.com/riskd/riskd/pkg/var"
	"github.com/riskd/riskd/pkg/volatility"
)

// ScenariosBytes is for the outcomes of a VaR, whether it simulates them or takes them from the data.
func ScenariosBytes(paths, rows int) int64 {
	const usualPaths, perPath = 100_000, 16
	return sizes.Product(perPath, max(min(cmp.Or(paths, usualPaths), volatility.MaxPaths), rows))
}

// SingleRiskNeed estimates the memory of a VaR of one series.
func SingleRiskNeed(spec volatility.Spec, req valueatrisk.Request, rows int) memory.Need {
	need := memory.Need(spec.SimulateMemory(req.Horizon)).Plus(Shared(ScenariosBytes(req.Paths, 0)))
	if req.NeedsSample() {
		need = need.Plus(memory.Need(spec.FilterMemory(rows)))
	}
	return need
}

// PortfolioRiskNeed counts the assets that a request names. Models that cannot be cut down to those are small.
func PortfolioRiskNeed(spec model.Spec, req valueatrisk.PortfolioRequest, rows int) memory.Need {
	const smallModel, mostHeld = 50, 25_000_000
	held := len(req.Positions) + len(req.Weights) + len(req.Trade)
	for _, stress := range req.Stresses {
		held += len(stress.Shocks)
	}
	assets := min(max(held, smallModel), len(spec.Assets))
	scenarios := ScenariosBytes(req.Paths, rows)
	need := memory.Need(spec.SimulateMemory(assets, req.Horizon))
	need.Shared += scenarios + sizes.Product(32, assets, assets)
	if req.Components || req.Incremental || req.StandAlone {
		need.Shared += 8 * min(sizes.Product(2, assets, max(cmp.Or(req.Paths, 100_000), rows)), mostHeld)
		need.Part += scenarios
	}
	if !req.Method.NeedsModel() {
		need.Shared += sizes.Product(16, assets, rows)
	} else if req.NeedsSample() {
		need = need.Plus(PassNeed(assets, rows))
	}
	return need
}

// BacktestTask estimates the memory of a backtest.
func BacktestTask(plan *backtest.Plan, spec model.Spec, rows int) Task {
	config := plan.Config()
	if config.Expanding {
		config.Window = rows
	}
	task := backtestTask(config, plan.Days())
	if config.Method.NeedsModel() {
		task.Need.Part += memory.Need(spec.FitMemory(config.Window)).Alone()
	}
	return task
}

// EvaluationNeed estimates the memory of the tests of a caller's days.
func EvaluationNeed(days backtest.Series, options backtest.Options) memory.Need {
	config := backtest.Config{Confidence: make([]float64, len(days.Levels)), Options: options}
	return backtestTask(config, min(len(days.Outcomes), backtest.MaxDays)).Need
}

func backtestTask(config backtest.Config, days int) Task {
	const perDay, perDayAndLevel, perSimulation = 400, 160, 64
	results := sizes.Product(days, perDay+perDayAndLevel*len(config.Confidence))
	shared := results + sizes.Product(perSimulation, min(config.Simulations, backtest.MaxSimulations))
	return Task{
		Need:       memory.Need{Shared: shared, Part: ScenariosBytes(config.Paths, config.Window)},
		ReplyBytes: results,
	}
}
