package batch

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"strconv"

	"github.com/go-json-experiment/json"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/platform/jobs"
	"github.com/riskd/riskd/internal/regulatory"
	"github.com/riskd/riskd/internal/service/document"
	"github.com/riskd/riskd/internal/service/wire"
	"github.com/riskd/riskd/internal/service/work"
	"github.com/riskd/riskd/internal/store"
)

// verificationOrder names the batch to recompute.
type verificationOrder struct {
	Batch string `json:"batch"`
}

type verificationStep = jobs.Input[verificationOrder]

// SubmitVerification queues the recomputation of a batch.
func (s *Service) SubmitVerification(ctx context.Context, id string) (contract.Job, error) {
	return work.Submit(ctx, s.verifications, id, nil, func(ctx context.Context, id string) (verificationOrder, error) {
		_, err := s.loadBatch(ctx, id)
		return verificationOrder{id}, err
	})
}

// Verify recomputes a batch, and says whether it matches. The work is still a job, so that it
// spreads over replicas.
func (s *Service) Verify(ctx context.Context, id string) (contract.BatchVerification, error) {
	job, err := s.SubmitVerification(ctx, id)
	if err != nil {
		return contract.BatchVerification{}, err
	}
	result, err := s.activity.AwaitJob(ctx, job.ID)
	if err != nil {
		return contract.BatchVerification{}, err
	}
	return document.Decode[contract.BatchVerification]("verification", result)
}

// The stages of a verification.
const (
	verifyPaths = iota
	verifyPortfolios
)

// verificationKind recomputes a batch from its stored input, models and earlier batches.
func (s *Service) verificationKind() jobs.Kind[verificationOrder] {
	return jobs.Kind[verificationOrder]{
		Name: "verification",
		Stages: []jobs.Stage[verificationOrder]{
			verifyPaths: pathsStage(s, func(ctx context.Context, in *verificationStep) (*batchWork, error) {
				r, err := s.sharedRerun(ctx, in)
				return r.work, err
			}),
			verifyPortfolios: jobs.NewStage("portfolios", s.planVerification, s.verifyChunk),
		},
		Join: s.joinVerification, Need: s.verificationNeed,
	}
}

// rerun is a finished batch, ready to be run again. It has no work if its input has changed.
type rerun struct {
	*batchRecord
	work        *batchWork
	inputDigest string
}

func (s *Service) sharedRerun(ctx context.Context, in *verificationStep) (rerun, error) {
	return jobs.Shared(ctx, in, "rerun", func() (r rerun, err error) {
		if r.batchRecord, err = s.loadBatch(ctx, in.Request.Batch); err != nil {
			return r, err
		}
		stored, err := s.env.Store.BatchInput(ctx, r.ID)
		r.inputDigest = sha256Hex(stored)
		if err != nil || r.inputDigest != r.InputDigest {
			return r, s.nameMissingBatch(ctx, err, in.Request.Batch)
		}
		order, err := document.Decode[batchOrder]("input of batch "+r.ID.String(), stored)
		if err != nil {
			return r, err
		}
		plan, err := regulatory.NewPlan(order.Request)
		if err == nil {
			r.work, err = s.newBatchWork(ctx, plan, order.Earlier, r.Fits)
		}
		return r, err
	})
}

func (s *Service) planVerification(ctx context.Context, in *verificationStep) ([]regulatory.Chunk, error) {
	r, err := s.sharedRerun(ctx, in)
	if err != nil || r.work == nil {
		return nil, err
	}
	return r.work.plan.Chunks(), nil
}

func (s *Service) verifyChunk(ctx context.Context, in *verificationStep, chunk regulatory.Chunk) ([]byte, error) {
	r, err := s.sharedRerun(ctx, in)
	if err != nil || r.work == nil {
		return []byte("{}"), err
	}
	results, err := recompute(ctx, s, in, r.work, verifyPaths, chunk)
	if err != nil {
		return nil, err
	}
	stored, err := s.namedResults(ctx, r.ID, r.work.plan.Names(chunk))
	if err != nil {
		return nil, err
	}
	var comparison regulatory.Comparison
	for _, result := range results {
		comparison.Add(stored[result.Name], result)
	}
	return json.Marshal(comparison)
}

func (s *Service) joinVerification(ctx context.Context, in *verificationStep) (jobs.Result, error) {
	r, err := s.sharedRerun(ctx, in)
	if err != nil {
		return jobs.Result{}, err
	}
	whole, err := s.checkManifest(ctx, r)
	if err != nil {
		return jobs.Result{}, err
	}
	all := regulatory.Comparison{Differences: whole}
	err = in.EachOutput(ctx, verifyPortfolios, func(_ int, output []byte) error {
		var part regulatory.Comparison
		err := json.Unmarshal(output, &part)
		all.Merge(part)
		return err
	})
	if err != nil {
		return jobs.Result{}, err
	}
	out := contract.BatchVerification{
		BatchID:         r.ID.String(),
		Matches:         len(whole) == 0 && all.Matches() && all.Identical+all.WithinRounding == r.Summary.Portfolios,
		Identical:       all.Identical,
		WithinRounding:  all.WithinRounding,
		Different:       all.Different,
		LargestRounding: all.Largest,
		MoreDifferences: all.More,
		Build:           wire.ToBuild(s.env.Build),
	}
	for _, d := range all.Differences {
		out.Differences = append(out.Differences, contract.BatchDifference(d))
	}
	return work.JobResult(out)
}

// checkManifest makes the summary again, from the stored input, models and results, and compares it.
func (s *Service) checkManifest(ctx context.Context, r rerun) (differences []regulatory.Difference, err error) {
	differ := func(figure, stored, recomputed string) {
		if stored != recomputed {
			differences = append(differences, regulatory.Difference{
				Figure:     figure,
				Stored:     stored,
				Recomputed: recomputed,
			})
		}
	}
	differ("manifest.input_sha256", r.InputDigest, r.inputDigest)
	if r.work == nil {
		return differences, nil
	}
	was := &r.Summary
	now, err := r.work.plan.Join(r.work.models, s.storedResults(ctx, store.ResultQuery{Batch: r.ID}))
	if errors.Is(err, store.ErrUnavailable) || ctx.Err() != nil {
		return nil, errors.Join(err, ctx.Err())
	} else if err != nil {
		differ("manifest.results_sha256", was.Digest, err.Error())
		return differences, nil
	}
	differ("manifest.results_sha256", was.Digest, now.Digest)
	differ("manifest.portfolios_sha256", was.PortfoliosDigest, now.PortfoliosDigest)
	differ("manifest.data", fmt.Sprint(was.Data), fmt.Sprint(now.Data))
	for i := range min(len(was.Models), len(now.Models)) {
		differ(fmt.Sprintf("manifest.models[%d].sha256", i), was.Models[i].Digest, now.Models[i].Digest)
	}
	differ("status", string(was.Status), string(now.Status))
	differ("as_of", was.AsOf, now.AsOf)
	differ("date", was.Date, now.Date)
	differ("portfolio_count", strconv.Itoa(was.Portfolios), strconv.Itoa(now.Portfolios))
	differ("failed_count", strconv.Itoa(len(was.Failed)), strconv.Itoa(len(now.Failed)))
	differ("zones", fmt.Sprintf("%+v", was.Zones), fmt.Sprintf("%+v", now.Zones))
	differ("finding_count", strconv.Itoa(was.Findings), strconv.Itoa(now.Findings))
	return differences, nil
}

func sha256Hex(blob []byte) string { return fmt.Sprintf("%x", sha256.Sum256(blob)) }
