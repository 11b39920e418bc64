package service

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"time"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/ingest/dataset"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/platform/metrics"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/backtest"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// CandidatesFailed is the code of the warning that the best model is the best of only some.
const CandidatesFailed fault.Code = "candidates_failed"

// maxSelectionReturns bounds candidates × returns.
const maxSelectionReturns = 200_000_000

// Select fits many models and ranks them. It uses the database only for a dataset, or to store the best.
// With a key that an equal request has used, it ranks them again and names the model stored then.
func (s *Service) Select(
	ctx context.Context, req contract.SelectionRequest, key *string,
) (contract.Selection, time.Duration, error) {
	in, err := s.input(ctx, req.Data, dataset.Defaults{Wants: selectionWants(req)})
	if err != nil {
		return contract.Selection{}, 0, err
	}
	out, took, err := s.selectOn(ctx, req, in, key)
	return out, took, in.Blame(err)
}

func (s *Service) selectOn(
	ctx context.Context, req contract.SelectionRequest, in dataset.Input, key *string,
) (contract.Selection, time.Duration, error) {
	keep := keepsBest(req)
	candidates, t, err := planSelection(req, in.Data)
	if err != nil {
		return contract.Selection{}, 0, err
	}
	once, err := idempotency(key, "selections", req)
	if err != nil {
		return contract.Selection{}, 0, err
	}
	if keep { // A key that is taken is refused before the work.
		if _, err := s.savedUnder(ctx, once); err != nil && !errors.Is(err, store.ErrNotFound) {
			return contract.Selection{}, 0, err
		}
	}
	var out contract.Selection
	best := draft{ModelContent: store.ModelContent{Name: valueOr(req.Name, "")}}
	took, err := s.compute(ctx, t, func(ctx context.Context) (err error) {
		out, err = s.rank(ctx, req, in, candidates, s.runner(t), &best)
		return err
	})
	if err != nil || !keep {
		return out, took, err
	}
	model, err := s.saveOnce(ctx, once, func() (draft, error) { return best, nil })
	out.Model, out.Best = model.Identity, model.Fit
	return out, took, err
}

// selectionWants are those of all candidates, so that all see the same returns.
func selectionWants(req contract.SelectionRequest) returns.Wants {
	base := req.Spec
	if req.Grid != nil && slices.Contains(req.Grid.Volatility, contract.VolatilityTypeHar) {
		base.Volatility.Type = contract.VolatilityTypeHar
	}
	return wantsOf(append([]contract.Spec{base}, req.Candidates...)...)
}

func keepsBest(req contract.SelectionRequest) bool { return valueOr(req.Store, req.Name != nil) }

func checkKeeping(req contract.SelectionRequest) error {
	if req.Name != nil && !keepsBest(req) {
		return fault.Errorf(fault.UnusedOption, "name", "names a stored model, but store is false")
	}
	return checkName(req.Name)
}

func checkSelectionSize(candidates, rows int) error {
	if candidates*rows > maxSelectionReturns {
		return fault.Errorf(fault.LimitExceeded, "data", "%d candidates × %d returns are above the limit of %d",
			candidates, rows, maxSelectionReturns)
	}
	return nil
}

func planSelection(req contract.SelectionRequest, data returns.Data) ([]volatility.Spec, task, error) {
	outline, err := describeOne(data)
	if err = cmp.Or(err, checkKeeping(req)); err != nil {
		return nil, task{}, err
	}
	candidates, err := readCandidates(req)
	if err != nil {
		return nil, task{}, err
	}
	if err := checkSelectionSize(len(candidates), outline.Rows); err != nil {
		return nil, task{}, err
	}
	t := task{operation: metrics.Select, cost: cleaningCost(outline)}
	if lossOf(req) != "" {
		t.cost += quickLimit
	}
	for _, spec := range candidates {
		t.cost += spec.Cost(outline.Rows)
	}
	t.footprint = selectionFootprint(req, candidates, outline)
	return candidates, t, nil
}

func selectionFootprint(
	req contract.SelectionRequest, candidates []volatility.Spec, outline returns.Outline,
) footprint {
	f := footprint{cleaningNeed(outline), draftBytes(outline) + product(shownPerFit, len(candidates))}
	for _, spec := range candidates {
		f.need.Part = max(f.need.Part, fitBytes(spec, outline.Rows))
	}
	if lossOf(req) != "" {
		const perDay = 120
		f.need.Shared += product(perDay, min(outline.Rows, backtest.MaxDays),
			min(len(candidates), backtest.MaxCandidates))
		f.need.Part += scenariosBytes(valueOr(valueOr(req.Backtest, contract.SelectionBacktest{}).Paths, 0), 0)
	}
	return f
}

// readCandidates returns the grid's models and then the listed ones, each model once.
func readCandidates(req contract.SelectionRequest) (specs []volatility.Spec, err error) {
	if err := checkKnownBefore(req.Data, selectionWants(req)); err != nil && lossOf(req) != "" {
		return nil, err
	}
	switch {
	case req.Candidates != nil && len(req.Candidates) == 0:
		err = fault.Errorf(fault.InvalidValue, "candidates", "is empty; give a spec, or leave it out")
	case req.Grid != nil || req.Candidates == nil:
		specs, err = expandGrid(valueOr(req.Grid, UsualGrid(req.Spec)), req.Spec)
	case !reflect.ValueOf(req.Spec).IsZero():
		err = fault.Errorf(fault.UnusedOption, "spec",
			"is what a grid varies, and candidates take nothing from it; add a grid, or leave it out")
	}
	if err != nil {
		return nil, err
	}
	for i, in := range req.Candidates {
		spec, err := readSpec(in)
		if err != nil {
			return nil, renameField(err, "spec", fmt.Sprintf("candidates[%d]", i))
		}
		specs = append(specs, spec)
	}
	seen := make(map[string]bool, len(specs))
	return slices.DeleteFunc(specs, func(spec volatility.Spec) (repeat bool) {
		model := specKey(spec)
		repeat, seen[model] = seen[model], true
		return repeat
	}), nil
}

// rank runs on a worker. It leaves the winner in best.
func (s *Service) rank(
	ctx context.Context,
	req contract.SelectionRequest,
	in dataset.Input,
	candidates []volatility.Spec,
	run volatility.Runner,
	best *draft,
) (contract.Selection, error) {
	data, err := in.Prepare(ctx)
	if err != nil {
		return contract.Selection{}, err
	}
	found, err := contend(ctx, req, candidates, data.Series[0], run)
	if err != nil {
		return contract.Selection{}, data.Blame(err)
	}
	return s.crown(ctx, req, found, data, run, best)
}

// crown fits the winner again, with its standard errors, and leaves it in best.
func (s *Service) crown(
	ctx context.Context,
	req contract.SelectionRequest,
	found standings,
	all *returns.Panel,
	run volatility.Runner,
	best *draft,
) (contract.Selection, error) {
	winner := found.Ranked[0].Spec
	data := new(*all)
	data.Series = []*returns.Series{all.Series[0].WithRegressors(winner.Columns())}
	rec, err := s.fit(ctx, singleRecipe{spec: winner, inference: volatility.Inference(req.Inference)}, data, run)
	if err != nil {
		return contract.Selection{}, err
	}
	out, err := showSelection(found.Selection, rec)
	if err != nil {
		return out, err
	}
	found.showLosses(&out)
	return out, best.hold(rec, data)
}

func showSelection(found *volatility.Selection, best *record) (out contract.Selection, err error) {
	out = contract.Selection{Criterion: contract.Criterion(found.Criterion), Warnings: best.warnings()}
	for i, m := range found.Ranked {
		out.Ranking = append(out.Ranking, contract.RankedCandidate{
			Rank:        i + 1,
			Spec:        showSpec(m.Spec),
			Params:      showParams(m.Params),
			Loglik:      m.LogLik,
			Aic:         m.AIC(),
			Bic:         m.BIC(),
			HannanQuinn: m.HannanQuinn(),
			Delta:       found.Criterion.Of(m) - found.Criterion.Of(found.Ranked[0]),
			Persistence: m.Persistence,
			Warnings:    m.Warnings,
		})
	}
	for _, failure := range found.Failed {
		out.Failed = append(out.Failed, contract.FailedCandidate{
			Spec:   showSpec(failure.Spec),
			Reason: showReason(failure.Reason),
		})
	}
	if failed := len(found.Failed); failed > 0 {
		out.Warnings = append(out.Warnings, fault.Warnf(CandidatesFailed,
			"%d of %d candidates have no fit and were not ranked; failed gives the reasons",
			failed, failed+len(found.Ranked)))
	}
	out.Best, err = best.show()
	return out, err
}
