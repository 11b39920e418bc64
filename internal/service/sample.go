package service

import (
	"context"
	"fmt"
	"time"

	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/platform/memory"
)

// sample is a stored model's data, read from the database but not yet decoded, which is a worker's job.
type sample struct {
	model *storedModel
	blob  []byte
}

// sampleBytes counts the database's copy too.
func sampleBytes(model *storedModel) int64 { return 2 * panelBytes(outlineOf(model.Data)) }

// loadSample is readSample on the request's tab of memory.
func (s *Service) loadSample(ctx context.Context, model *storedModel) (sample, error) {
	if err := memory.Hold(ctx, sampleBytes(model)); err != nil {
		return sample{}, err
	}
	return s.readSample(ctx, model)
}

func (s *Service) readSample(ctx context.Context, model *storedModel) (sample, error) {
	blob, err := s.store.ModelData(ctx, model.id)
	return sample{model, blob}, nameMissingModel(err, model.shown.ID)
}

func (s sample) decode() (*returns.Panel, error) {
	data, err := returns.Decode(s.blob, s.model.Data)
	if err != nil {
		return nil, fmt.Errorf("model %s: %w", s.model.id, err)
	}
	return data, nil
}

// decodingCost is a rough forecast of the time to decode the model's data.
func (r *record) decodingCost() time.Duration {
	const perRow, perValue = 40 * time.Nanosecond, 5 * time.Nanosecond
	return time.Duration(r.Data.Rows) * (perRow + perValue*time.Duration(len(r.Data.Members)))
}
