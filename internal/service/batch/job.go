package batch

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/go-json-experiment/json"
	"github.com/google/uuid"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/platform/jobs"
	"github.com/riskd/riskd/internal/regulatory"
	"github.com/riskd/riskd/internal/service/activity"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/fault"
)

// batchOrder is a request with every reference resolved. It is kept with the batch, so later
// releases must go on reading these members.
type batchOrder struct {
	Request regulatory.Request `json:"request"`
	// Date is the day of the figures.
	Date string `json:"date"`
	// Uses has the dataset, given model and stored portfolios that the request came from.
	Uses     []store.Use             `json:"uses,omitzero"`
	Earlier  []contract.EarlierBatch `json:"earlier,omitzero"`
	Warnings []fault.Warning         `json:"warnings,omitzero"`
}

type batchStep = jobs.Input[*batchOrder]

const batchJobKind = "batch"

// The stages of a batch.
const (
	fitStage = iota
	simulationStage
	portfolioStage
)

// batchKind fits the models, one a chunk, simulates, and then values the portfolios. Chunks write their
// results straight to the batch, which stays hidden until the join finishes it.
func (s *Service) batchKind() jobs.Kind[*batchOrder] {
	return jobs.Kind[*batchOrder]{
		Name: batchJobKind,
		Stages: []jobs.Stage[*batchOrder]{
			fitStage:        jobs.NewFirstStage("fit", planBatchFits, s.fitForBatch),
			simulationStage: pathsStage(s, s.sharedWork),
			portfolioStage:  jobs.NewStage("portfolios", planBatchChunks, s.valueChunk),
		},
		Join: s.joinBatch, Need: batchNeed,
	}
}

// claimBatch opens the batch. The job calls it again, in case the submission was cut off before it.
func (s *Service) claimBatch(ctx context.Context, order *batchOrder, job uuid.UUID) error {
	uses := slices.Clone(order.Uses)
	for _, earlier := range order.Earlier {
		uses = append(uses, store.Use{Kind: store.KindBatch, Ref: earlier.ID})
	}
	err := s.env.Store.OpenBatch(ctx, job, order.Date, uses)
	if gone, ok := errors.AsType[*store.GoneError](err); ok {
		return fault.Errorf(InputDeleted, "",
			"%s was deleted while the batch was being submitted; submit it again, with a new Idempotency-Key", gone.Use)
	}
	return err
}

func sharedPlan(ctx context.Context, in *batchStep) (*regulatory.Plan, error) {
	return jobs.Shared(ctx, in, "plan", func() (*regulatory.Plan, error) {
		return regulatory.NewPlan(in.Request.Request)
	})
}

func planBatchFits(order *batchOrder) (fits []int, err error) {
	count, err := regulatory.CountFits(order.Request)
	for i := range count {
		fits = append(fits, i)
	}
	return fits, err
}

func (s *Service) fitForBatch(ctx context.Context, in *batchStep, i int) ([]byte, error) {
	if err := s.claimBatch(ctx, in.Request, in.JobID); err != nil {
		return nil, err
	}
	plan, err := sharedPlan(ctx, in)
	if err != nil {
		return nil, err
	}
	model, err := plan.Fit(ctx, i, s.env.Spread)
	if err != nil {
		return nil, err
	}
	fit := batchFit{Through: model.Through, Failure: model.Failure}
	if model.Failure == nil {
		if fit.ID, err = s.keepBatchModel(ctx, in, i, model); err != nil {
			return nil, err
		}
	}
	return json.Marshal(fit)
}

func planBatchChunks(ctx context.Context, in *batchStep) ([]regulatory.Chunk, error) {
	plan, err := sharedPlan(ctx, in)
	if err != nil {
		return nil, err
	}
	return plan.Chunks(), nil
}

func (s *Service) sharedWork(ctx context.Context, in *batchStep) (*batchWork, error) {
	return jobs.Shared(ctx, in, "work", func() (*batchWork, error) {
		plan, err := sharedPlan(ctx, in)
		if err != nil {
			return nil, err
		}
		var fits []batchFit
		err = in.EachOutput(ctx, fitStage, func(i int, output []byte) error {
			fits = append(fits, batchFit{})
			return json.Unmarshal(output, &fits[i])
		})
		if err != nil {
			return nil, err
		}
		return s.newBatchWork(ctx, plan, in.Request.Earlier, fits)
	})
}

func (s *Service) valueChunk(ctx context.Context, in *batchStep, chunk regulatory.Chunk) ([]byte, error) {
	work, err := s.sharedWork(ctx, in)
	if err != nil {
		return nil, err
	}
	results, err := recompute(ctx, s, in, work, simulationStage, chunk)
	if err != nil {
		return nil, err
	}
	rows := make([]store.BatchResult, len(results))
	for i, result := range results {
		if rows[i], err = encodeResult(*result); err != nil {
			return nil, err
		}
	}
	added, err := s.env.Store.SaveBatchResults(ctx, in.JobID, rows)
	if err != nil {
		return nil, err
	}
	if added < len(rows) { // Those of an earlier attempt count, and another processor may have rounded them otherwise.
		stored, err := s.namedResults(ctx, in.JobID, work.plan.Names(chunk))
		if err != nil {
			return nil, err
		}
		results = slices.Collect(maps.Values(stored))
	}
	tally, err := work.plan.Tally(chunk, regulatory.Stream(results))
	if err != nil {
		return nil, err
	}
	out := valuedChunk{Tally: tally}
	for _, result := range results {
		if result.Report != nil && len(result.Report.Findings) > 0 {
			out.Findings = append(out.Findings,
				batchFindings(in.JobID, result.Report, work.plan.VaRLimit(result.Name))...)
		}
	}
	return json.Marshal(out)
}

// valuedChunk is all that the join needs of a chunk, so that it reads no result.
type valuedChunk struct {
	Tally    *regulatory.Tally `json:"tally"`
	Findings []batchFinding    `json:"findings"`
}

func (s *Service) joinBatch(ctx context.Context, in *batchStep) (jobs.Result, error) {
	work, err := s.sharedWork(ctx, in)
	if err != nil {
		return jobs.Result{}, err
	}
	var tallies []*regulatory.Tally
	var findings []activity.Finding
	err = in.EachOutput(ctx, portfolioStage, func(_ int, output []byte) error {
		var valued valuedChunk
		err := json.Unmarshal(output, &valued)
		tallies = append(tallies, valued.Tally)
		for _, f := range valued.Findings {
			findings = append(findings, f.finding())
		}
		return err
	})
	if err != nil {
		return jobs.Result{}, err
	}
	summary, err := work.plan.Sum(work.models, tallies)
	if err != nil {
		return jobs.Result{}, err
	}
	summary.Warnings = slices.Concat(in.Request.Warnings, summary.Warnings)
	rec := batchRecord{
		ID:          in.JobID,
		FinishedAt:  store.Now(),
		Summary:     *summary,
		InputDigest: hex.EncodeToString(in.RequestHash[:]),
		Uses:        in.Request.Uses,
		Earlier:     in.Request.Earlier,
		Fits:        work.fits,
		Build:       s.env.Build,
	}
	row, rowErr := rec.row()
	body, bodyErr := json.Marshal(rec.show(), json.Deterministic(true))
	if err := errors.Join(rowErr, bodyErr); err != nil {
		return jobs.Result{}, fmt.Errorf("encode a batch: %w", err)
	}
	return jobs.Result{Body: body, Commit: func(ctx context.Context, tx *store.Tx) error {
		if err := tx.FinishBatch(ctx, row); err != nil {
			return err
		}
		return s.activity.Record(ctx, tx, findings)
	}}, nil
}
