package service

import (
	"context"
	"time"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/memory"
	"github.com/riskd/riskd/internal/metrics"
	"github.com/riskd/riskd/internal/series"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// kind is what differs between a record of one series, a single, and one of several, a joint.
// Loading, queueing, storing and the frame of each reply are shared.
type kind interface {
	show() (contract.Fit, error)
	converged() bool
	doubts() []fault.Warning
	// recipe fits the same model again, starting from these estimates.
	recipe() recipe
	// filterCost is a rough forecast of the time for one pass over the model's data.
	filterCost() time.Duration
	advance(ctx context.Context, added *series.Panel, run volatility.Runner) (estimate, error)

	planForecast(contract.ForecastRequest) (job[contract.Forecast], error)
	planSimulation(contract.SimulationRequest, volatility.SimulateOptions) (job[contract.Simulation], error)
	planDays(contract.GetModelSeriesParams) (job[contract.ModelSeries], error)
	planTests(assets []string, options testOptions) (job[contract.Diagnostics], error)
}

// recipe is a checked spec of either kind: what is known of a model before it is fitted.
type recipe interface {
	labels() metrics.Model
	// cost is a rough forecast of the time to fit so many returns of each series.
	cost(rows int) time.Duration
	// need estimates the memory of that fit, beside its data.
	need(rows int) memory.Need
	fit(ctx context.Context, data *series.Panel, fitOne FitFunc, run volatility.Runner) (estimate, error)
	planRisk(riskQuestion) (riskJob, error)
}

// job is a computation that has passed the checks which need no worker.
type job[T any] struct {
	// cost is a rough forecast of its time on a worker.
	cost time.Duration
	footprint
	// needsSample says that run reads the model's data. Otherwise it gets nil.
	needsSample bool
	run         func(ctx context.Context, data *series.Panel, run volatility.Runner) (T, error)
}

// do runs the job on a worker. The model may be nil if the job needs no sample.
func (j job[T]) do(ctx context.Context, s *Service, operation metrics.Operation, labels metrics.Model, model *stored) (out T, took time.Duration, err error) {
	t := task{operation: operation, model: labels, cost: j.cost, footprint: j.footprint}
	var encoded sample
	if j.needsSample {
		if encoded, err = s.loadSample(ctx, model); err != nil {
			return out, 0, err
		}
		t.cost += model.decodingCost()
		t.need.Shared += panelBytes(outlineOf(model.Data))
	}
	took, err = s.compute(ctx, t, func(ctx context.Context) (err error) {
		var data *series.Panel
		if j.needsSample {
			if data, err = encoded.decode(); err != nil {
				return err
			}
		}
		out, err = j.run(ctx, data, s.runner(t))
		return err
	})
	return out, took, err
}

// onModel plans a job for the model that ref names, and runs it.
func onModel[T any](
	ctx context.Context, s *Service, ref string, operation metrics.Operation, plan func(kind) (job[T], error),
) (model *stored, out T, took time.Duration, err error) {
	if model, err = s.load(ctx, ref); err != nil {
		return nil, out, 0, err
	}
	j, err := plan(model.kind())
	if err != nil {
		return nil, out, 0, err
	}
	out, took, err = j.do(ctx, s, operation, model.kind().recipe().labels(), model)
	return model, out, took, err
}
