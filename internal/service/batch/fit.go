package batch

import (
	"context"
	"fmt"

	"github.com/go-json-experiment/json"
	"github.com/google/uuid"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/regulatory"
	"github.com/riskd/riskd/internal/service/document"
	"github.com/riskd/riskd/internal/service/models"
	"github.com/riskd/riskd/internal/store"
)

// planFits gives each of a batch's models a chunk, by its number.
func planFits(input *document.BatchInput) ([]int, error) {
	count, err := regulatory.CountFits(input.Request)
	return lists.Range(count), err
}

// fit makes and stores model i of a batch. Its output is a document.BatchFit.
func (s *Service) fit(ctx context.Context, in *batchStep, i int) ([]byte, error) {
	if err := s.openBatch(ctx, in.Request, in.JobID); err != nil {
		return nil, err
	}
	plan, err := sharedPlan(ctx, in)
	if err != nil {
		return nil, err
	}
	fitted, err := plan.Fit(ctx, i, s.env.Spread)
	if err != nil {
		return nil, err
	}
	out := document.BatchFit{Through: fitted.Through, Failure: fitted.Failure}
	if fitted.Failure == nil {
		out.ID, err = s.saveModel(ctx, in, i, fitted, plan.Sample(fitted))
		if err != nil {
			return nil, err
		}
	}
	return json.Marshal(out)
}

// saveModel stores model i with the returns that it has seen: once, however often it is made. It keeps the
// model from being deleted, and out of the list of models.
func (s *Service) saveModel(
	ctx context.Context, in *batchStep, i int, fitted *regulatory.Model, sample *returns.Panel,
) (uuid.UUID, error) {
	stored := document.Model{Single: fitted.Single, Joint: fitted.Joint, Data: sample.Account(), Build: s.env.Build}
	version, err := models.NewVersion("", &models.Model{Model: stored}, sample)
	if err != nil {
		return uuid.Nil, err
	}
	key := fmt.Sprintf("batch\n%s\n%d", in.JobID, i) // No caller's key has a line feed.
	once := store.Idempotency{Key: key, RequestHash: []byte(key)}
	row, _, err := s.env.Store.SaveModel(ctx, version.ModelContent, version.Sample, once, store.AsBatchFit)
	if err != nil {
		return uuid.Nil, err
	}
	err = s.env.Store.KeepForBatch(ctx, in.JobID, store.Use{Kind: store.KindModel, Ref: row.ID.String()})
	return row.ID, err
}

// loadModel undoes saveModel. It reads the database and not the cache, since a verification is of what is stored.
func (s *Service) loadModel(ctx context.Context, fit document.BatchFit) (*regulatory.Model, error) {
	if fit.Failure != nil {
		return &regulatory.Model{Through: fit.Through, Failure: fit.Failure}, nil
	}
	row, err := s.env.Store.GetModel(ctx, store.ModelRef{ID: fit.ID})
	if err != nil {
		return nil, fmt.Errorf("read model %s: %w", fit.ID, err)
	}
	stored, err := models.Decode(row)
	if err != nil {
		return nil, err
	}
	return batchModelOf(stored), nil
}

// batchModelOf returns a stored model as a batch takes it.
func batchModelOf(stored *models.Model) *regulatory.Model {
	return &regulatory.Model{
		Through: stored.Data.Summary.LastDate,
		Joint:   stored.Joint,
		Single:  stored.Single,
		Asset:   stored.Data.Summary.Name,
	}
}
