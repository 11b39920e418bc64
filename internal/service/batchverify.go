package service

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"

	"github.com/go-json-experiment/json"
	"github.com/google/uuid"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/jobs"
	"github.com/riskd/riskd/internal/regulatory"
	"github.com/riskd/riskd/internal/store"
)

// verifyRequest names the batch to recompute.
type verifyRequest struct {
	Batch string `json:"batch"`
}

type verifyStep = jobs.Input[verifyRequest]

var verificationJob = newJobKind("verification", (*Service).verificationKind)

// SubmitVerification queues the recomputation of a batch.
func (s *Service) SubmitVerification(ctx context.Context, id string) (contract.Job, error) {
	return verificationJob.submit(ctx, s, nil, id, func() (verifyRequest, error) {
		_, err := s.loadBatch(ctx, id)
		return verifyRequest{id}, err
	})
}

// VerifyBatch recomputes a batch, and says whether it matches. The work is still a job, so that it
// spreads over replicas.
func (s *Service) VerifyBatch(ctx context.Context, id string) (contract.BatchVerification, error) {
	job, err := s.SubmitVerification(ctx, id)
	if err != nil {
		return contract.BatchVerification{}, err
	}
	result, err := s.AwaitJob(ctx, job.ID)
	if err != nil {
		return contract.BatchVerification{}, err
	}
	return decodeStored[contract.BatchVerification]("verification", result)
}

// AwaitJob is JobResult once the job has finished. If ctx ends first, it cancels the job.
func (s *Service) AwaitJob(ctx context.Context, ref string) ([]byte, error) {
	err := onJob(ref, func(id uuid.UUID) error {
		_, err := s.jobs.Wait(ctx, id)
		if ctx.Err() != nil {
			_, err = s.jobs.Cancel(context.WithoutCancel(ctx), id)
		}
		return cmp.Or(ctx.Err(), err)
	})
	if err != nil {
		return nil, err
	}
	return s.JobResult(ctx, ref)
}

// The stages of a verification.
const (
	verifyPaths = iota
	verifyPortfolios
)

// verificationKind recomputes a batch from its stored input, models and earlier batches.
func (s *Service) verificationKind() jobs.Kind[verifyRequest] {
	return jobs.Kind[verifyRequest]{
		Stages: []jobs.Stage[verifyRequest]{
			verifyPaths: pathsStage(s, func(ctx context.Context, in *verifyStep) (*batchWork, error) {
				a, err := s.sharedAudit(ctx, in)
				return a.work, err
			}),
			verifyPortfolios: jobs.NewStage("portfolios", s.planVerification, s.verifyChunk),
		},
		Join: s.joinVerification, Need: s.verificationNeed,
	}
}

// audit is a finished batch, ready to be run again. It has no work if its input has changed.
type audit struct {
	*batchRecord
	work        *batchWork
	inputDigest string
}

func (s *Service) sharedAudit(ctx context.Context, in *verifyStep) (audit, error) {
	return jobs.Shared(ctx, in, "audit", func() (a audit, err error) {
		if a.batchRecord, err = s.loadBatch(ctx, in.Request.Batch); err != nil {
			return a, err
		}
		stored, err := s.store.BatchInput(ctx, a.ID)
		if a.inputDigest = sha256Hex(stored); err != nil || a.inputDigest != a.InputDigest {
			return a, s.nameMissingBatch(ctx, err, in.Request.Batch)
		}
		var input batchInput
		if err := json.Unmarshal(stored, &input); err != nil {
			return a, errUnreadable("input of batch "+a.ID.String(), err.Error())
		}
		plan, err := regulatory.NewPlan(input.Request)
		if err == nil {
			a.work, err = s.newBatchWork(ctx, plan, input.Earlier, a.Fits)
		}
		return a, err
	})
}

func (s *Service) planVerification(ctx context.Context, in *verifyStep) ([]regulatory.Chunk, error) {
	a, err := s.sharedAudit(ctx, in)
	if err != nil || a.work == nil {
		return nil, err
	}
	return a.work.plan.Chunks(), nil
}

func (s *Service) verifyChunk(ctx context.Context, in *verifyStep, chunk regulatory.Chunk) ([]byte, error) {
	a, err := s.sharedAudit(ctx, in)
	if err != nil || a.work == nil {
		return []byte("{}"), err
	}
	results, err := recompute(ctx, s, in, a.work, verifyPaths, chunk)
	if err != nil {
		return nil, err
	}
	stored, err := s.namedResults(ctx, a.ID, a.work.plan.Names(chunk))
	if err != nil {
		return nil, err
	}
	var comparison regulatory.Comparison
	for _, result := range results {
		comparison.Add(stored[result.Name], result)
	}
	return json.Marshal(comparison)
}

func (s *Service) joinVerification(ctx context.Context, in *verifyStep) (jobs.Result, error) {
	a, err := s.sharedAudit(ctx, in)
	if err != nil {
		return jobs.Result{}, err
	}
	whole, err := s.checkManifest(ctx, a)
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
		BatchID: a.ID.String(), Matches: len(whole) == 0 && all.Matches() && all.Identical+all.WithinRounding == a.Summary.Portfolios,
		Identical: all.Identical, WithinRounding: all.WithinRounding, Different: all.Different, LargestRounding: all.Largest,
		MoreDifferences: all.More, Build: s.build,
	}
	for _, d := range all.Differences {
		out.Differences = append(out.Differences, contract.BatchDifference(d))
	}
	return resultOf(out, nil)
}

// checkManifest makes the summary again, from the stored input, models and results, and compares it.
func (s *Service) checkManifest(ctx context.Context, a audit) (differences []regulatory.Difference, err error) {
	differ := func(figure, stored, recomputed string) {
		if stored != recomputed {
			differences = append(differences, regulatory.Difference{Figure: figure, Stored: stored, Recomputed: recomputed})
		}
	}
	if differ("manifest.input_sha256", a.InputDigest, a.inputDigest); a.work == nil {
		return differences, nil
	}
	was := &a.Summary
	now, err := a.work.plan.Join(a.work.models, s.storedResults(ctx, store.ResultQuery{Batch: a.ID}))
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
