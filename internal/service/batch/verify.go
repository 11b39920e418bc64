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

// verificationInput names the batch to recompute. Its JSON is stored with the job.
type verificationInput struct {
	Batch string `json:"batch"`
}

// verificationStep is what each step of a verification's job reads.
type verificationStep = jobs.Input[verificationInput]

// SubmitVerification queues the recomputation of a batch.
func (s *Service) SubmitVerification(ctx context.Context, id string) (contract.Job, error) {
	if _, err := s.load(ctx, id); err != nil {
		return contract.Job{}, err
	}
	return s.verifications.Add(ctx, verificationInput{Batch: id}, store.Idempotency{})
}

// Verify recomputes a batch, and says whether it matches. The work is still a job, so that it
// spreads over replicas.
func (s *Service) Verify(ctx context.Context, id string) (contract.BatchVerification, error) {
	job, err := s.SubmitVerification(ctx, id)
	if err != nil {
		return contract.BatchVerification{}, err
	}
	reply, err := s.activity.AwaitJob(ctx, job.ID)
	if err != nil {
		return contract.BatchVerification{}, err
	}
	return document.Decode[contract.BatchVerification]("verification", reply)
}

// The stages of a verification.
const (
	verifyPathsStage = iota
	verifyPortfolioStage
)

// verificationKind recomputes a batch from its stored input, models and earlier batches.
func (s *Service) verificationKind() jobs.Kind[verificationInput] {
	valuationOf := func(ctx context.Context, in *verificationStep) (*valuation, error) {
		r, err := s.sharedRerun(ctx, in)
		return r.valuation, err
	}
	return jobs.Kind[verificationInput]{
		Name: "verification",
		Stages: []jobs.Stage[verificationInput]{
			verifyPathsStage:     pathsStage(s, valuationOf),
			verifyPortfolioStage: jobs.NewStage("portfolios", s.planVerification, s.verifyChunk),
		},
		Join: s.finishVerification,
		Need: s.verificationNeed,
	}
}

// rerun is a finished batch, ready to be valued again.
type rerun struct {
	batch *document.Batch
	// inputDigest is that of its input as it is stored now.
	inputDigest string
	// valuation is nil if the input has changed, and so cannot be trusted.
	valuation *valuation
}

// sharedRerun loads the batch under verification once on each replica.
func (s *Service) sharedRerun(ctx context.Context, in *verificationStep) (rerun, error) {
	return jobs.Shared(ctx, in, "rerun", func() (rerun, error) { return s.loadRerun(ctx, in.Request.Batch) })
}

// loadRerun reads a batch and its input and, if that is unchanged, its models.
func (s *Service) loadRerun(ctx context.Context, id string) (r rerun, err error) {
	r.batch, err = s.load(ctx, id)
	if err != nil {
		return r, err
	}
	text, err := s.env.Store.BatchInput(ctx, r.batch.ID)
	if err != nil {
		return r, s.explainMissing(ctx, err, id)
	}
	r.inputDigest = fmt.Sprintf("%x", sha256.Sum256(text))
	if r.inputDigest != r.batch.InputDigest {
		return r, nil
	}
	input, err := document.Decode[document.BatchInput]("input of batch "+r.batch.ID.String(), text)
	if err != nil {
		return r, err
	}
	plan, err := regulatory.NewPlan(input.Request)
	if err != nil {
		return r, err
	}
	r.valuation, err = s.newValuation(ctx, plan, r.batch.Fits, input.Earlier)
	return r, err
}

// planVerification gives the chunks of the batch itself, or none if its input has changed.
func (s *Service) planVerification(ctx context.Context, in *verificationStep) ([]regulatory.Chunk, error) {
	r, err := s.sharedRerun(ctx, in)
	if err != nil || r.valuation == nil {
		return nil, err
	}
	return r.valuation.plan.Chunks(), nil
}

// verifyChunk values some portfolios again. Its output is their regulatory.Comparison with the stored results.
func (s *Service) verifyChunk(ctx context.Context, in *verificationStep, chunk regulatory.Chunk) ([]byte, error) {
	r, err := s.sharedRerun(ctx, in)
	if err != nil || r.valuation == nil {
		return []byte("{}"), err
	}
	results, err := value(ctx, s, in, r.valuation, verifyPathsStage, chunk)
	if err != nil {
		return nil, err
	}
	stored, err := s.namedResults(ctx, r.batch.ID, r.valuation.plan.Names(chunk))
	if err != nil {
		return nil, err
	}
	var comparison regulatory.Comparison
	for _, result := range results {
		comparison.Add(stored[result.Name], result)
	}
	return json.Marshal(comparison)
}

// finishVerification checks the batch as a whole, and adds the comparisons of its chunks.
func (s *Service) finishVerification(ctx context.Context, in *verificationStep) (jobs.Result, error) {
	r, err := s.sharedRerun(ctx, in)
	if err != nil {
		return jobs.Result{}, err
	}
	inManifest, err := s.checkManifest(ctx, r)
	if err != nil {
		return jobs.Result{}, err
	}
	chunks, err := outputsOf[regulatory.Comparison](ctx, in, verifyPortfolioStage)
	if err != nil {
		return jobs.Result{}, err
	}
	all := regulatory.Comparison{Differences: inManifest}
	for _, chunk := range chunks {
		all.Merge(chunk)
	}
	coversAll := all.Identical+all.WithinRounding == r.batch.Summary.Portfolios
	reply := wire.ToBatchVerification(all)
	reply.BatchID = r.batch.ID.String()
	reply.Matches = len(inManifest) == 0 && all.Matches() && coversAll
	reply.Build = wire.ToBuild(s.env.Build)
	return work.JobResult(reply)
}

// checkManifest makes the summary again, from the stored input, models and results, and lists where it differs.
func (s *Service) checkManifest(ctx context.Context, r rerun) (differences []regulatory.Difference, err error) {
	compare := func(figure, stored, recomputed string) {
		if stored != recomputed {
			d := regulatory.Difference{Figure: figure, Stored: stored, Recomputed: recomputed}
			differences = append(differences, d)
		}
	}
	compare("manifest.input_sha256", r.batch.InputDigest, r.inputDigest)
	if r.valuation == nil {
		return differences, nil
	}
	was := &r.batch.Summary
	now, err := r.valuation.plan.Join(r.valuation.models, s.storedResults(ctx, store.ResultQuery{Batch: r.batch.ID}))
	if errors.Is(err, store.ErrUnavailable) || ctx.Err() != nil {
		return nil, errors.Join(err, ctx.Err())
	}
	if err != nil { // Results are absent or damaged.
		compare("manifest.results_sha256", was.Digest, err.Error())
		return differences, nil
	}
	compare("manifest.results_sha256", was.Digest, now.Digest)
	compare("manifest.portfolios_sha256", was.PortfoliosDigest, now.PortfoliosDigest)
	compare("manifest.data", fmt.Sprint(was.Data), fmt.Sprint(now.Data))
	for i := range min(len(was.Models), len(now.Models)) {
		compare(fmt.Sprintf("manifest.models[%d].sha256", i), was.Models[i].Digest, now.Models[i].Digest)
	}
	compare("status", string(was.Status), string(now.Status))
	compare("as_of", was.AsOf, now.AsOf)
	compare("date", was.Date, now.Date)
	compare("portfolio_count", strconv.Itoa(was.Portfolios), strconv.Itoa(now.Portfolios))
	compare("failed_count", strconv.Itoa(len(was.Failed)), strconv.Itoa(len(now.Failed)))
	compare("zones", fmt.Sprintf("%+v", was.Zones), fmt.Sprintf("%+v", now.Zones))
	compare("finding_count", strconv.Itoa(was.Findings), strconv.Itoa(now.Findings))
	return differences, nil
}
