package selections

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/go-json-experiment/json"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/ingest/dataset"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/platform/jobs"
	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/internal/service/backtests"
	"github.com/riskd/riskd/internal/service/document"
	"github.com/riskd/riskd/internal/service/models"
	"github.com/riskd/riskd/internal/service/wire"
	"github.com/riskd/riskd/internal/service/work"
	"github.com/riskd/riskd/pkg/backtest"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// jobInput is that of a selection's job.
type jobInput struct {
	Selection selection     `json:"request"`
	Data      document.Data `json:"data"`

	// slowestFit is the forecast of the slowest candidate. It is not stored.
	slowestFit time.Duration
}

func (in jobInput) stepCost() time.Duration { return max(in.slowestFit, work.LeastChunkTime) }

type job = jobs.Input[jobInput]

// fitStage is the first. forecastStages follow it, and have no chunks under an information criterion.
const fitStage = 0

var forecastStages = backtests.Forecasts[jobInput]{
	First: fitStage + 1,
	Plans: func(ctx context.Context, job *job) ([]*backtest.Plan, error) {
		if job.Request.Selection.loss() == "" {
			return nil, nil
		}
		fitted, err := sharedFits(ctx, job)
		if err != nil {
			return nil, err
		}
		return fitted.contest.Plans(), nil
	},
}

// Submit is Select as a job.
func (s *Service) Submit(ctx context.Context, req contract.SelectionRequest, key *string) (contract.Job, error) {
	return work.Submit(ctx, s.queue, req, key, s.prepareJob)
}

// prepareJob cleans the data, and makes every check that the fits would start with.
func (s *Service) prepareJob(ctx context.Context, req contract.SelectionRequest) (jobInput, error) {
	sel := selection(wire.FromSelection(req))
	input := jobInput{Selection: sel}
	candidates, err := sel.candidates()
	if err := cmp.Or(sel.checkName(), sel.checkNoLookAhead(req.Data), err); err != nil {
		return input, err
	}
	data, err := s.datasets.Clean(ctx, req.Data, dataset.Defaults{Wants: sel.wants()})
	if err != nil {
		return input, err
	}
	outline := returns.Outline{Series: len(data.Series)}
	if err := cmp.Or(outline.OneSeries(), checkSize(len(candidates), data.Rows())); err != nil {
		return input, data.Input.Locate(err)
	}
	for _, candidate := range candidates {
		input.slowestFit = max(input.slowestFit, candidate.Cost(data.Rows()))
	}
	err = s.datasets.Check(ctx, data, len(candidates), func(ctx context.Context) error {
		input.Data = document.DataOf(data.Panel)
		if _, err := sel.newContest(candidates, data.Series[0]); err != nil {
			return err
		}
		return checkCandidates(ctx, candidates, data.Series[0])
	})
	return input, err
}

// checkCandidates refuses a regressor that none of them uses, or data that none can be fitted to.
func checkCandidates(ctx context.Context, candidates []volatility.Spec, data *returns.Series) error {
	err := work.DryRun(ctx, func(ctx context.Context) error {
		_, err := volatility.Select(ctx, candidates, data.Data, volatility.SelectOptions{})
		return err
	})
	if err != nil {
		return err
	}
	var firstRefusal error
	for _, spec := range candidates {
		refusal := work.DryRun(ctx, func(ctx context.Context) error {
			_, err := volatility.Fit(ctx, spec, data.WithRegressors(spec.Columns()).Data, volatility.FitOptions{})
			return err
		})
		if refusal == nil || ctx.Err() != nil {
			return ctx.Err()
		}
		firstRefusal = cmp.Or(firstRefusal, refusal)
	}
	return firstRefusal
}

// opened is a job's input, decoded.
type opened struct {
	data       *returns.Panel
	candidates []volatility.Spec
}

// sharedInput opens the input once for all the steps of a job on this replica.
func sharedInput(ctx context.Context, job *job) (opened, error) {
	return jobs.Shared(ctx, job, "input", func() (in opened, err error) {
		if in.data, err = job.Request.Data.Panel(); err != nil {
			return in, err
		}
		in.candidates, err = job.Request.Selection.candidates()
		return in, err
	})
}

func jobNeed(ctx context.Context, job *job) (memory.Need, error) {
	in, err := sharedInput(ctx, job)
	return job.Request.Selection.task(in.candidates, job.Request.Data.Account.Outline()).JobNeed(), err
}

// splitFits packs the places of the candidates into chunks of about equal cost.
func splitFits(ctx context.Context, job *job) ([][]int, error) {
	in, err := sharedInput(ctx, job)
	if err != nil {
		return nil, err
	}
	cost := func(i int) time.Duration { return in.candidates[i].Cost(in.data.Rows()) }
	var total time.Duration
	for i := range in.candidates {
		total += cost(i)
	}
	return work.Pack(lists.Range(len(in.candidates)), work.ChunkTime(total), cost), nil
}

// candidateFit is a fit, or the reason why there is none. Its JSON is stored.
type candidateFit struct {
	Model  *volatility.Model `json:"model,omitzero"`
	Reason *fault.Error      `json:"reason,omitzero"`
}

// runFits fits the candidates at some places.
func runFits(ctx context.Context, job *job, places []int) ([]byte, error) {
	in, err := sharedInput(ctx, job)
	if err != nil {
		return nil, err
	}
	fits := make([]candidateFit, len(places))
	for k, i := range places {
		data := in.data.Series[0].WithRegressors(in.candidates[i].Columns()).Data
		options := volatility.SelectOptions{Inference: volatility.NoInference}
		alone, err := volatility.Select(ctx, in.candidates[i:i+1], data, options)
		if err == nil {
			fits[k].Model = alone.Ranked[0]
		} else if !errors.As(err, &fits[k].Reason) {
			return nil, err
		}
	}
	return json.Marshal(fits)
}

// fitted is the fits of a selection and, if it ranks by a loss, their backtests.
type fitted struct {
	data    *returns.Panel
	fits    *volatility.Selection
	contest *backtest.Contest
}

// sharedFits reads the outputs of the first stage once for all the later steps on this replica.
func sharedFits(ctx context.Context, job *job) (fitted, error) {
	in, err := sharedInput(ctx, job)
	if err != nil {
		return fitted{}, err
	}
	sel := job.Request.Selection
	return jobs.Shared(ctx, job, "fits", func() (f fitted, err error) {
		outputs, err := work.Outputs[candidateFit](ctx, job, fitStage)
		if err != nil {
			return f, err
		}
		f.data = in.data
		if f.fits, err = orderFits(outputs, in.candidates, sel.criterion()); err != nil {
			return f, err
		}
		f.contest, err = sel.newContest(fittedSpecs(f.fits), in.data.Series[0])
		return f, err
	})
}

// orderFits puts the outputs for the candidates in the order that volatility.Select gives.
func orderFits(
	outputs []candidateFit, candidates []volatility.Spec, by volatility.Criterion,
) (*volatility.Selection, error) {
	fits := &volatility.Selection{Criterion: by}
	for i, output := range outputs {
		if output.Model != nil {
			fits.Ranked = append(fits.Ranked, output.Model)
		} else {
			fits.Failed = append(fits.Failed, volatility.FailedCandidate{Spec: candidates[i], Reason: output.Reason})
		}
	}
	if len(fits.Ranked) == 0 {
		return nil, outputs[0].Reason
	}
	slices.SortStableFunc(fits.Ranked, func(a, b *volatility.Model) int { return cmp.Compare(by.Of(a), by.Of(b)) })
	return fits, nil
}

// joinJob ranks the candidates, fits the winner again, and stores it if the request asks for that.
func (s *Service) joinJob(ctx context.Context, job *job) (jobs.Result, error) {
	f, err := sharedFits(ctx, job)
	if err != nil {
		return jobs.Result{}, err
	}
	ranked := ranking{fits: f.fits}
	if f.contest != nil {
		parts, err := forecastStages.Parts(ctx, job, len(f.contest.Plans()))
		if err != nil {
			return jobs.Result{}, err
		}
		losses, err := f.contest.Join(parts)
		if err != nil {
			return jobs.Result{}, err
		}
		ranked = rankByLoss(f.fits, f.contest, losses)
	}
	sel := job.Request.Selection
	reply, best, err := s.finish(ctx, sel, ranked, f.data, s.env.Spread)
	if err != nil {
		return jobs.Result{}, err
	}
	if sel.storesBest() {
		stored, err := s.models.SaveFromJob(ctx, job.JobID, func() (models.Version, error) { return best, nil })
		if err != nil {
			return jobs.Result{}, err
		}
		reply.Model, reply.Best = stored.Identity, stored.Fit
	}
	return work.JobResult(reply)
}
