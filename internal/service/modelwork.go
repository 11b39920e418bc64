package service

import (
	"context"
	"time"

	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/platform/metrics"
	"github.com/riskd/riskd/internal/platform/pool"
	"github.com/riskd/riskd/pkg/volatility"
)

// modelWork is a computation on a model that has passed the checks which need no worker.
type modelWork[T any] struct {
	// cost is a rough forecast of its time on a worker.
	cost time.Duration
	footprint
	// needsSample says that run reads the model's data. Otherwise it gets nil.
	needsSample bool
	run         func(ctx context.Context, data *returns.Panel, run volatility.Runner) (T, error)
}

// do runs it on a worker. The model may be nil if it needs no sample.
func (w modelWork[T]) do(
	ctx context.Context, s *Service, operation metrics.Operation, labels metrics.Model, model *storedModel,
) (out T, took time.Duration, err error) {
	t := task{operation: operation, model: labels, cost: w.cost, footprint: w.footprint}
	var encoded sample
	if w.needsSample {
		t.cost += model.decodingCost()
		t.need.Shared += panelBytes(outlineOf(model.Data))
	}
	// Long work reads the data on its worker, so that those who queue hold no copy of it.
	if w.needsSample && t.class() == pool.Long {
		t.need.Shared += sampleBytes(model)
	} else if w.needsSample {
		if encoded, err = s.loadSample(ctx, model); err != nil {
			return out, 0, err
		}
	}
	took, err = s.compute(ctx, t, func(ctx context.Context) (err error) {
		if w.needsSample && t.class() == pool.Long {
			if encoded, err = s.readSample(ctx, model); err != nil {
				return err
			}
		}
		var data *returns.Panel
		if w.needsSample {
			if data, err = encoded.decode(); err != nil {
				return err
			}
		}
		out, err = w.run(ctx, data, s.runner(t))
		return err
	})
	return out, took, err
}

// onModel plans work on the model that ref names, and runs it.
func onModel[T any](
	ctx context.Context, s *Service, ref string, operation metrics.Operation, plan func(fitted) (modelWork[T], error),
) (model *storedModel, out T, took time.Duration, err error) {
	if model, err = s.loadModel(ctx, ref); err != nil {
		return nil, out, 0, err
	}
	w, err := plan(model.fitted())
	if err != nil {
		return nil, out, 0, err
	}
	out, took, err = w.do(ctx, s, operation, model.fitted().recipe().labels(), model)
	return model, out, took, err
}
