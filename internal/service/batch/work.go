package batch

import (
	"context"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/platform/jobs"
	"github.com/riskd/riskd/internal/regulatory"
	"github.com/riskd/riskd/internal/service/document"
	"github.com/riskd/riskd/internal/service/models"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/internal/store"
)

// batchFit is one of a batch's models: a stored one, or the reason why there is none.
type batchFit struct {
	ID      uuid.UUID           `json:"id,omitzero"`
	Through string              `json:"through"`
	Failure *regulatory.Failure `json:"failure,omitzero"`
}

// keepBatchModel stores fit i once, however often it is made, and keeps it from being deleted.
func (s *Service) keepBatchModel(
	ctx context.Context, in *batchStep, i int, model *regulatory.Model,
) (uuid.UUID, error) {
	data, err := panelOf(model, in.Request.Request.Data)
	if err != nil {
		return uuid.Nil, err
	}
	m := &models.Model{Model: document.Model{
		Single: model.Single,
		Joint:  model.Joint,
		Data:   data.Account(),
		Build:  s.env.Build,
	}}
	d, err := models.NewVersion("", m, data)
	if err != nil {
		return uuid.Nil, err
	}
	// No caller's key has a line feed.
	key := fmt.Sprintf("batch\n%s\n%d", in.JobID, i)
	row, _, err := s.env.Store.SaveModel(ctx, d.ModelContent, d.Sample,
		store.Idempotency{Key: key, RequestHash: []byte(key)}, nil)
	if err != nil {
		return uuid.Nil, err
	}
	return row.ID, s.env.Store.KeepForBatch(ctx, in.JobID, store.Use{Kind: store.KindModel, Ref: row.ID.String()})
}

// panelOf returns the part of a batch's data that one of its models has seen.
func panelOf(model *regulatory.Model, all regulatory.Data) (*returns.Panel, error) {
	assets := []string{model.Asset}
	rows := slices.Index(all.Dates, model.Through) + 1
	places := lists.Places(all.Assets)
	if model.Joint != nil {
		assets = model.Joint.Assets
	}
	data := returns.Data{
		Dates:      all.Dates[:rows],
		Units:      market.Units(all.Units),
		ReturnType: market.ReturnType(all.ReturnType),
	}
	for _, asset := range assets {
		data.Series = append(data.Series, returns.NamedSeries{
			Name:    asset,
			Returns: []float64(all.Returns[places[asset]][:rows]),
		})
	}
	return returns.PreparePanel(data, returns.Wants{})
}

func forBatch(r *models.Model) *regulatory.Model {
	return &regulatory.Model{
		Through: r.Data.Summary.LastDate,
		Joint:   r.Joint,
		Single:  r.Single,
		Asset:   r.Data.Summary.Name,
	}
}

// batchWork is what the chunks of a batch, or of its verification, share.
type batchWork struct {
	plan   *regulatory.Plan
	fits   []batchFit
	models []*regulatory.Model
	// earlier gives the batch that has each portfolio's history.
	earlier map[string]uuid.UUID
}

// newBatchWork reads the models from the database and not the cache, since a verification is of what is stored.
func (s *Service) newBatchWork(
	ctx context.Context, plan *regulatory.Plan, earlier []contract.EarlierBatch, fits []batchFit,
) (*batchWork, error) {
	work := &batchWork{plan: plan, fits: fits, earlier: make(map[string]uuid.UUID)}
	for _, batch := range earlier {
		id, _ := request.ParseID(batch.ID)
		for _, name := range batch.Portfolios {
			work.earlier[name] = id
		}
	}
	for _, fit := range fits {
		if fit.Failure != nil {
			work.models = append(work.models, &regulatory.Model{Through: fit.Through, Failure: fit.Failure})
			continue
		}
		row, err := s.env.Store.GetModel(ctx, store.ModelRef{ID: fit.ID})
		if err != nil {
			return nil, fmt.Errorf("read model %s: %w", fit.ID, err)
		}
		rec, err := models.Decode(row)
		if err != nil {
			return nil, err
		}
		work.models = append(work.models, forBatch(rec))
	}
	return work, nil
}

// recompute returns the results of a chunk of portfolios. pathsAt is the place of the job's pathsStage.
func recompute[R any](
	ctx context.Context, s *Service, in *jobs.Input[R], work *batchWork, pathsAt int, chunk regulatory.Chunk,
) ([]*regulatory.Result, error) {
	market, err := jobs.Shared(ctx, in, "market", func() (*regulatory.Market, error) {
		paths, err := gatherPaths(ctx, in, work.plan, pathsAt)
		if err != nil {
			return nil, err
		}
		return work.plan.Prepare(ctx, work.models, paths, s.env.Spread)
	})
	if err != nil {
		return nil, err
	}
	names := make(map[uuid.UUID][]string)
	for _, name := range work.plan.Names(chunk) {
		if batch, has := work.earlier[name]; has {
			names[batch] = append(names[batch], name)
		}
	}
	past := make(map[string]*regulatory.History)
	for batch, names := range names {
		found, err := s.namedResults(ctx, batch, names)
		if err != nil {
			return nil, err
		}
		for _, name := range names {
			if found[name] == nil || found[name].History == nil {
				return nil, document.Unreadable("batch "+batch.String(), "it has no history of "+faults.Quote(name))
			}
			past[name] = found[name].History
		}
	}
	return market.Run(ctx, chunk, past)
}
