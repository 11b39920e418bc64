package batch

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"

	"github.com/go-json-experiment/json"
	"github.com/google/uuid"

	"github.com/riskd/riskd/internal/platform/jobs"
	"github.com/riskd/riskd/internal/regulatory"
	"github.com/riskd/riskd/internal/service/activity"
	"github.com/riskd/riskd/internal/service/document"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/fault"
)

// batchStep is what each step of a batch's job reads.
type batchStep = jobs.Input[*document.BatchInput]

const batchJobKind = "batch"

// The stages of a batch.
const (
	fitStage = iota
	simulationStage
	portfolioStage
)

// batchKind fits the models, one a chunk, simulates, and then values the portfolios. Chunks write their
// results straight to the batch, which stays hidden until the join finishes it.
func (s *Service) batchKind() jobs.Kind[*document.BatchInput] {
	return jobs.Kind[*document.BatchInput]{
		Name: batchJobKind,
		Stages: []jobs.Stage[*document.BatchInput]{
			fitStage:        jobs.NewFirstStage("fit", planFits, s.fit),
			simulationStage: pathsStage(s, s.batchValuation),
			portfolioStage:  jobs.NewStage("portfolios", planChunks, s.valueChunk),
		},
		Join:   s.finishBatch,
		Need:   batchNeed,
		Urgent: true,
	}
}

// openBatch records the batch as under way, and keeps all that it uses from being deleted. The job calls it
// again, in case the submission was cut off before it.
func (s *Service) openBatch(ctx context.Context, input *document.BatchInput, job uuid.UUID) error {
	uses := slices.Clone(input.Uses)
	for _, earlier := range input.Earlier {
		uses = append(uses, store.Use{Kind: store.KindBatch, Ref: earlier.ID.String()})
	}
	err := s.env.Store.OpenBatch(ctx, job, input.Date, uses)
	if gone, ok := errors.AsType[*store.GoneError](err); ok {
		return fault.Errorf(InputDeleted, "",
			"%s was deleted while the batch was being submitted; submit it again, with a new Idempotency-Key", gone.Use)
	}
	return err
}

// sharedPlan makes the plan of a batch once on each replica.
func sharedPlan(ctx context.Context, in *batchStep) (*regulatory.Plan, error) {
	return jobs.Shared(ctx, in, "plan", func() (*regulatory.Plan, error) {
		return regulatory.NewPlan(in.Request.Request)
	})
}

// batchValuation loads the fitted models of a batch once on each replica.
func (s *Service) batchValuation(ctx context.Context, in *batchStep) (*valuation, error) {
	return jobs.Shared(ctx, in, "valuation", func() (*valuation, error) {
		plan, err := sharedPlan(ctx, in)
		if err != nil {
			return nil, err
		}
		fits, err := outputsOf[document.BatchFit](ctx, in, fitStage)
		if err != nil {
			return nil, err
		}
		return s.newValuation(ctx, plan, fits, in.Request.Earlier)
	})
}

// outputsOf decodes the output of each chunk of a stage, in order.
func outputsOf[T, I any](ctx context.Context, in *jobs.Input[I], stage int) (all []T, err error) {
	err = in.EachOutput(ctx, stage, func(_ int, output []byte) error {
		var one T
		err := json.Unmarshal(output, &one)
		all = append(all, one)
		return err
	})
	return all, err
}

func planChunks(ctx context.Context, in *batchStep) ([]regulatory.Chunk, error) {
	plan, err := sharedPlan(ctx, in)
	if err != nil {
		return nil, err
	}
	return plan.Chunks(), nil
}

// valueChunk stores the results of some portfolios. Its output is a document.BatchChunk.
func (s *Service) valueChunk(ctx context.Context, in *batchStep, chunk regulatory.Chunk) ([]byte, error) {
	v, err := s.batchValuation(ctx, in)
	if err != nil {
		return nil, err
	}
	results, err := value(ctx, s, in, v, simulationStage, chunk)
	if err != nil {
		return nil, err
	}
	results, err = s.saveResults(ctx, in.JobID, results)
	if err != nil {
		return nil, err
	}
	tally, err := v.plan.Tally(chunk, regulatory.Stream(results))
	if err != nil {
		return nil, err
	}
	out := document.BatchChunk{Tally: tally}
	for _, result := range results {
		if result.Report != nil {
			out.Findings = append(out.Findings, findingsOf(in.JobID, result.Report, v.plan.VaRLimit(result.Name))...)
		}
	}
	return json.Marshal(out)
}

// finishBatch sums the chunks. The batch and its events are stored in the transaction that finishes the job.
func (s *Service) finishBatch(ctx context.Context, in *batchStep) (jobs.Result, error) {
	v, err := s.batchValuation(ctx, in)
	if err != nil {
		return jobs.Result{}, err
	}
	chunks, err := outputsOf[document.BatchChunk](ctx, in, portfolioStage)
	if err != nil {
		return jobs.Result{}, err
	}
	var tallies []*regulatory.Tally
	var findings []activity.Finding
	for _, chunk := range chunks {
		tallies = append(tallies, chunk.Tally)
		for _, f := range chunk.Findings {
			findings = append(findings, withOccasion(f))
		}
	}
	if err := s.nameVersions(ctx, findings, in.Request.Uses); err != nil {
		return jobs.Result{}, err
	}
	summary, err := v.plan.Sum(v.models, tallies)
	if err != nil {
		return jobs.Result{}, err
	}
	summary.Warnings = slices.Concat(in.Request.Warnings, summary.Warnings)
	batch := &document.Batch{
		ID:          in.JobID,
		FinishedAt:  store.Now(),
		Summary:     *summary,
		InputDigest: hex.EncodeToString(in.RequestHash[:]),
		Uses:        in.Request.Uses,
		Earlier:     in.Request.Earlier,
		Fits:        v.fits,
		Build:       s.env.Build,
	}

	listing, listingErr := json.Marshal(batch.Listing())
	text, textErr := json.Marshal(batch)
	reply, replyErr := json.Marshal(replyOf(batch), json.Deterministic(true))
	if err := errors.Join(listingErr, textErr, replyErr); err != nil {
		return jobs.Result{}, fmt.Errorf("encode a batch: %w", err)
	}
	row := store.Batch{
		ID:         batch.ID,
		FinishedAt: batch.FinishedAt,
		Status:     string(summary.Status),
		Listing:    listing,
		Document:   text,
	}
	commit := func(ctx context.Context, tx *store.Tx) error {
		if err := tx.FinishBatch(ctx, row); err != nil {
			return err
		}
		return s.activity.Record(ctx, tx, findings)
	}
	return jobs.Result{Body: reply, Commit: commit}, nil
}
