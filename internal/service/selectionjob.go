package service

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/go-json-experiment/json"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/ingest/dataset"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/platform/jobs"
	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/backtest"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

type selectionOrder struct {
	// Request has no data.
	Request contract.SelectionRequest `json:"request"`
	Data    frozen                    `json:"data"`
}

type selectionStep = jobs.Input[selectionOrder]

func (s *Service) selectionKind() jobs.Kind[selectionOrder] {
	stages := append([]jobs.Stage[selectionOrder]{jobs.NewStage("fits", splitCandidates, fitCandidates)},
		selectionForecasts.stages()...)
	return jobs.Kind[selectionOrder]{Name: "selection", Stages: stages, Join: s.joinSelection, Need: selectionNeed}
}

func selectionNeed(ctx context.Context, in *selectionStep) (memory.Need, error) {
	l, err := lineupOf(ctx, in)
	return selectionFootprint(in.Request.Request, l.candidates, outlineOf(in.Request.Data.Account)).inJob(), err
}

// selectionForecasts has no chunks under an information criterion.
var selectionForecasts = rolling[selectionOrder]{
	first: 1,
	plans: func(ctx context.Context, in *selectionStep) ([]*backtest.Plan, error) {
		if lossOf(in.Request.Request) == "" {
			return nil, nil
		}
		list, err := shortlistOf(ctx, in)
		if err != nil {
			return nil, err
		}
		return list.contest.Plans(), nil
	},
}

// SubmitSelection is Select as a job.
func (s *Service) SubmitSelection(
	ctx context.Context, req contract.SelectionRequest, key *string,
) (contract.Job, error) {
	return s.kinds.selection.submit(ctx, key, req, func() (order selectionOrder, err error) {
		candidates, err := readCandidates(req)
		if err = cmp.Or(checkKeeping(req), err); err != nil {
			return order, err
		}
		data, err := s.clean(ctx, req.Data, dataset.Defaults{Wants: selectionWants(req)})
		if err != nil {
			return order, err
		}
		outline := returns.Outline{Series: len(data.Series), Names: data.Names()}
		if err := cmp.Or(outline.OneSeries(), checkSelectionSize(len(candidates), data.Rows())); err != nil {
			return order, data.in.Blame(err)
		}
		order.Request, order.Request.Data = req, contract.Data{}
		err = s.check(ctx, data, len(candidates), func(ctx context.Context) error {
			order.Data = freeze(data.Panel)
			_, err := newContest(req, candidates, data.Series[0])
			return cmp.Or(err, checkCandidates(ctx, candidates, data.Series[0]))
		})
		return order, err
	})
}

// checkCandidates refuses data that none of them can be fitted to, or a regressor that none uses.
func checkCandidates(ctx context.Context, candidates []volatility.Spec, clean *returns.Series) error {
	if _, err := volatility.Select(ended(ctx), candidates, clean.Data,
		volatility.SelectOptions{}); refusalOnly(err) != nil {
		return err
	}
	var first error
	for _, spec := range candidates {
		_, err := volatility.Fit(ended(ctx), spec, clean.WithRegressors(spec.Columns()).Data, volatility.FitOptions{})
		first = cmp.Or(first, err)
		if refusalOnly(err) == nil || ctx.Err() != nil {
			return ctx.Err()
		}
	}
	return first
}

// lineup is what all the steps of a selection start from.
type lineup struct {
	data       *returns.Panel
	candidates []volatility.Spec
}

func lineupOf(ctx context.Context, in *selectionStep) (lineup, error) {
	return jobs.Shared(ctx, in, "lineup", func() (l lineup, err error) {
		if l.data, err = in.Request.Data.thaw(); err == nil {
			l.candidates, err = readCandidates(in.Request.Request)
		}
		return l, err
	})
}

func splitCandidates(ctx context.Context, in *selectionStep) ([][]int, error) {
	l, err := lineupOf(ctx, in)
	cost := func(i int) time.Duration { return l.candidates[i].Cost(l.data.Rows()) }
	var total time.Duration
	places := make([]int, len(l.candidates))
	for i := range places {
		places[i], total = i, total+cost(i)
	}
	return pack(places, chunkTime(total), cost), err
}

// candidateFit has one of its members.
type candidateFit struct {
	Model  *volatility.Model `json:"model,omitzero"`
	Reason *fault.Error      `json:"reason,omitzero"`
}

func fitCandidates(ctx context.Context, in *selectionStep, places []int) ([]byte, error) {
	l, err := lineupOf(ctx, in)
	if err != nil {
		return nil, err
	}
	fits := make([]candidateFit, len(places))
	for k, i := range places {
		own := l.data.Series[0].WithRegressors(l.candidates[i].Columns())
		found, err := volatility.Select(ctx, l.candidates[i:i+1], own.Data,
			volatility.SelectOptions{Inference: volatility.NoInference})
		if err == nil {
			fits[k].Model = found.Ranked[0]
		} else if !errors.As(err, &fits[k].Reason) {
			return nil, err
		}
	}
	return json.Marshal(fits)
}

// shortlist is the fits of a selection and, if it ranks by a loss, their backtests.
type shortlist struct {
	data    *returns.Panel
	found   *volatility.Selection
	contest *backtest.Contest
}

func shortlistOf(ctx context.Context, in *selectionStep) (shortlist, error) {
	l, err := lineupOf(ctx, in)
	if err != nil {
		return shortlist{}, err
	}
	return jobs.Shared(ctx, in, "shortlist", func() (list shortlist, err error) {
		var fits []candidateFit
		if err := in.EachOutput(ctx, 0, func(chunk int, output []byte) error {
			var more []candidateFit
			if err := json.Unmarshal(output, &more); err != nil {
				return fmt.Errorf("decode the fits of chunk %d: %w", chunk, err)
			}
			fits = append(fits, more...)
			return nil
		}); err != nil {
			return list, err
		}
		list.data = l.data
		if list.found, err = rankFits(in.Request.Request, l.candidates, fits); err == nil {
			list.contest, err = newContest(in.Request.Request, specsOf(list.found.Ranked), l.data.Series[0])
		}
		return list, err
	})
}

func (s *Service) joinSelection(ctx context.Context, in *selectionStep) (jobs.Result, error) {
	list, err := shortlistOf(ctx, in)
	if err != nil {
		return jobs.Result{}, err
	}
	order := standings{Selection: list.found}
	if contest := list.contest; contest != nil {
		parts, err := selectionForecasts.parts(ctx, in, len(contest.Plans()))
		if err != nil {
			return jobs.Result{}, err
		}
		ranking, err := contest.Join(parts)
		if err != nil {
			return jobs.Result{}, err
		}
		order = byLoss(list.found, contest, ranking)
	}
	req := in.Request.Request
	best := draft{ModelContent: store.ModelContent{Name: valueOr(req.Name, "")}}
	out, err := s.crown(ctx, req, order, list.data, s.spread, &best)
	if err == nil && keepsBest(req) {
		var model contract.Model
		model, err = s.saveFromJob(ctx, in.JobID, func() (draft, error) { return best, nil })
		out.Model, out.Best = model.Identity, model.Fit
	}
	return resultOf(out, err)
}
