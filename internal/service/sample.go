package service

import (
	"context"
	"fmt"
	"time"

	"github.com/riskd/riskd/internal/memory"
	"github.com/riskd/riskd/internal/series"
)

// sample is a stored model's data, read from the database but not yet decoded, which is a worker's job.
type sample struct {
	model *storedModel
	blob  []byte
}

func (s *Service) loadSample(ctx context.Context, model *storedModel) (sample, error) {
	if err := memory.Hold(ctx, 2*panelBytes(outlineOf(model.Data))); err != nil { // with the database's copy
		return sample{}, err
	}
	blob, err := s.store.ModelData(ctx, model.id)
	return sample{model, blob}, nameMissingModel(err, model.shown.ID)
}

func (s sample) decode() (*series.Panel, error) {
	data, err := series.Decode(s.blob, s.model.Data)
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
