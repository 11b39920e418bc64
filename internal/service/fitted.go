package service

import (
	"context"
	"time"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/internal/platform/metrics"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// fitted is what differs between a record of one series, a single, and one of several, a joint.
// Loading, queueing, storing and the frame of each reply are shared.
type fitted interface {
	show() (contract.Fit, error)
	converged() bool
	doubts() []fault.Warning
	// recipe fits the same model again, starting from these estimates.
	recipe() recipe
	// filterCost is a rough forecast of the time for one pass over the model's data.
	filterCost() time.Duration
	advance(ctx context.Context, added *returns.Panel, run volatility.Runner) (estimate, error)

	planForecast(contract.ForecastRequest) (modelWork[contract.Forecast], error)
	planSimulation(contract.SimulationRequest, volatility.SimulateOptions) (modelWork[contract.Simulation], error)
	planDays(contract.GetModelSeriesParams) (modelWork[contract.ModelSeries], error)
	planTests(assets []string, options testOptions) (modelWork[contract.Diagnostics], error)
}

// recipe is a checked spec of either kind: what is known of a model before it is fitted.
type recipe interface {
	labels() metrics.Model
	// cost is a rough forecast of the time to fit so many returns of each series.
	cost(rows int) time.Duration
	// need estimates the memory of that fit, beside its data.
	need(rows int) memory.Need
	fit(ctx context.Context, data *returns.Panel, fitOne FitFunc, run volatility.Runner) (estimate, error)
	planRisk(riskQuestion) (riskWork, error)
}
