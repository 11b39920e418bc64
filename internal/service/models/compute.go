package models

import (
	"context"
	"fmt"
	"time"

	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/internal/platform/pool"
	"github.com/riskd/riskd/internal/service/specs"
	"github.com/riskd/riskd/internal/service/work"
	"github.com/riskd/riskd/pkg/volatility"
)

// Plan is a computation on a model that has passed the checks which need no worker.
type Plan[T any] struct {
	work.Task
	// NeedsSample says that Run reads the data that the model has seen. Otherwise it gets nil.
	NeedsSample bool
	Run         func(ctx context.Context, sample *returns.Panel, run volatility.Runner) (T, error)
}

// Compute runs a plan on a worker, with the model's data if it needs them.
func Compute[T any](ctx context.Context, s *Service, m *Model, plan Plan[T]) (result T, took time.Duration, err error) {
	task := plan.Task
	task.Model = specs.Labels(m.Fit().Spec())
	var encoded []byte
	if plan.NeedsSample {
		task.Cost += m.DecodingCost()
		task.Need.Shared += m.Data.Outline().PanelBytes()
		if task.Class() == pool.Long { // It reads the data on its worker, so that those who queue hold no copy.
			task.Need.Shared += m.sampleBytes()
		} else if encoded, err = s.LoadSample(ctx, m); err != nil {
			return result, 0, err
		}
	}
	took, err = s.env.Run(ctx, task, func(ctx context.Context, run volatility.Runner) (err error) {
		var sample *returns.Panel
		if plan.NeedsSample {
			if sample, err = s.openSample(ctx, m, encoded); err != nil {
				return err
			}
		}
		result, err = plan.Run(ctx, sample, run)
		return err
	})
	return result, took, err
}

// openSample decodes a model's data, which it first reads if they are not given.
func (s *Service) openSample(ctx context.Context, m *Model, encoded []byte) (_ *returns.Panel, err error) {
	if encoded == nil {
		if encoded, err = s.readSample(ctx, m); err != nil {
			return nil, err
		}
	}
	return m.DecodeSample(encoded)
}

// LoadSample reads a stored model's data on the request's account of memory. Decoding them is a worker's job.
func (s *Service) LoadSample(ctx context.Context, m *Model) ([]byte, error) {
	if err := memory.Hold(ctx, m.sampleBytes()); err != nil {
		return nil, err
	}
	return s.readSample(ctx, m)
}

func (s *Service) readSample(ctx context.Context, m *Model) ([]byte, error) {
	encoded, err := s.env.Store.ModelData(ctx, m.ID)
	return encoded, ExplainMissing(err, m.Reply.ID)
}

// sampleBytes is the memory of the encoded data, with the database's copy.
func (m *Model) sampleBytes() int64 { return 2 * m.Data.Outline().PanelBytes() }

// DecodeSample returns the data that the model has seen.
func (m *Model) DecodeSample(encoded []byte) (*returns.Panel, error) {
	sample, err := returns.Decode(encoded, m.Data)
	if err != nil {
		return nil, fmt.Errorf("model %s: %w", m.ID, err)
	}
	return sample, nil
}

// DecodingCost is a rough forecast of the time of DecodeSample.
func (m *Model) DecodingCost() time.Duration {
	const perRow, perValue = 40 * time.Nanosecond, 5 * time.Nanosecond
	return time.Duration(m.Data.Rows) * (perRow + perValue*time.Duration(len(m.Data.Members)))
}

// FilterNeed estimates the memory of one pass of the model over its data.
func (m *Model) FilterNeed() memory.Need {
	return memory.Need(m.Fit().Spec().FilterMemory(m.Data.Rows))
}
