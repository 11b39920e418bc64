package service

import (
	"context"
	"errors"
	"reflect"
	"time"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/ingest/dataset"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/platform/metrics"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// NotLatest is the code for new rows sent to a model or dataset that has a later version.
const NotLatest fault.Code = "not_latest"

// NothingEstimated is the code of the warning on a refit of a model whose parameters are all fixed.
const NothingEstimated fault.Code = "nothing_estimated"

// update is a request for a model's next version that has passed the checks which need no worker.
type update struct {
	contract.ObservationsRequest
	in dataset.Input
	// outline is the zero value if there is no new data.
	outline returns.Outline
}

// AddObservations stores the next version of a model: rolled forward over new data, or refitted.
// If key is not nil and an equal request has used it, it returns that request's model instead.
func (s *Service) AddObservations(
	ctx context.Context, ref string, req contract.ObservationsRequest, key *string,
) (contract.Model, time.Duration, error) {
	if err := checkWindow(req); err != nil {
		return contract.Model{}, 0, err
	}
	once, err := idempotency(key, "observations/"+ref, req)
	if err != nil {
		return contract.Model{}, 0, err
	}
	var took time.Duration
	model, err := s.saveOnce(ctx, once, func() (d draft, err error) {
		parent, err := s.loadLatest(ctx, ref)
		if err != nil {
			return d, err
		}
		u, err := s.planUpdate(ctx, req, parent.model)
		if err != nil {
			return d, err
		}
		d.Parent = parent.model.id
		t := u.task(parent.model)
		took, err = s.compute(ctx, t, func(ctx context.Context) error {
			return s.succeed(ctx, &d, parent, u, s.runner(t))
		})
		if err != nil {
			return d, u.in.Blame(err)
		}
		d.checks, err = s.checksFor(ctx, parent.model, d)
		return d, err
	})
	if errors.Is(err, store.ErrNotLatest) {
		err = fault.Errorf(NotLatest, "ref", "nothing was stored, because another call stored a version first and %v. "+
			"Look at what that version holds, and send it what it lacks", err)
	}
	return model, took, nameMissingModel(err, ref)
}

func checkWindow(req contract.ObservationsRequest) error {
	if req.Window != nil && !req.Refit {
		return fault.Errorf(fault.UnusedOption, "window", "applies only to a refit; set refit to true, or leave it out")
	}
	return checkPositive("window", req.Window)
}

func (s *Service) planUpdate(
	ctx context.Context, req contract.ObservationsRequest, parent *storedModel,
) (u update, err error) {
	u.ObservationsRequest = req
	if req.Refit && reflect.ValueOf(req.Data).IsZero() {
		return u, nil
	}
	if u.in, err = s.input(ctx, req.Data, parent.sequelDefaults()); err != nil {
		return u, err
	}
	u.outline, err = returns.Describe(u.in.Data)
	return u, u.in.Blame(err)
}

// sequelDefaults say what to take from a dataset of new rows.
func (r *record) sequelDefaults() dataset.Defaults {
	defaults := dataset.Defaults{Model: &r.Data}
	if r.Model != nil {
		defaults.Wants.Realized = r.Model.Spec.Volatility.Realized
	}
	return defaults
}

// loadLatest refuses a model that has been overtaken. The store checks that again, and has the last word.
func (s *Service) loadLatest(ctx context.Context, ref string) (sample, error) {
	model, err := s.loadModel(ctx, ref)
	if err != nil {
		return sample{}, err
	}
	latest, err := s.store.LatestModel(ctx, model.id)
	if err != nil {
		return sample{}, nameMissingModel(err, ref)
	}
	if latest.ID != model.id {
		return sample{}, fault.Errorf(NotLatest, "ref",
			"is version %d, and only the latest can be rolled forward: version %d, id %s",
			model.shown.Version, latest.Version, latest.ID)
	}
	return s.loadSample(ctx, model)
}

func (u update) task(parent *storedModel) task {
	model := parent.fitted()
	how := model.recipe()
	t := task{
		operation: metrics.Advance,
		model:     how.labels(),
		cost:      parent.decodingCost() + model.filterCost() + 4*cleaningCost(u.outline),
	}
	whole := outlineOf(parent.Data)
	whole.Rows = whole.Rows + u.outline.Rows
	whole.Values = whole.Values + u.outline.Values
	whole.Dates = whole.Dates + u.outline.Dates
	t.need = cleaningNeed(whole).Plus(filterNeed(whole.Series, u.outline.Rows, 0))
	t.leaves = draftBytes(whole)
	if all := whole.Rows; u.Refit {
		t.need = t.need.Plus(how.need(min(all, valueOr(u.Window, all))))
		t.operation = metrics.Fit
		t.cost = t.cost + how.cost(min(all, valueOr(u.Window, all)))
	} else if u.outline.Series > 1 { // The joint recursion runs on each new day.
		t.cost += model.filterCost() * time.Duration(u.outline.Rows/parent.Data.Rows)
	}
	return t
}

// succeed puts the next version in the draft. It runs on a worker.
func (s *Service) succeed(ctx context.Context, d *draft, parent sample, u update, run volatility.Runner) error {
	whole, err := parent.decode()
	if err != nil {
		return err
	}
	var added *returns.Panel
	if u.outline.Series > 0 {
		if added, err = u.in.Continue(whole); err != nil {
			return err
		}
		if whole, err = whole.Join(added); err != nil {
			return err
		}
	}
	before := parent.model.fitted()
	if !u.Refit {
		after, err := before.advance(ctx, added, run)
		if err != nil {
			return added.Blame(err)
		}
		return d.hold(&record{
			estimate: after,
			Data:     whole.Account(),
			Build:    parent.model.Build,
			Added:    added.Rows(),
		}, whole)
	}
	cut := whole.Last(valueOr(u.Window, whole.Rows()))
	rec, err := s.fit(ctx, before.recipe(), cut, run)
	if refusal, short := refusalOf(err, fault.TooFewObservations, ""); short && u.Window != nil {
		return fault.Errorf(refusal.Code, "window", "%s", refusal.Message)
	}
	if err != nil {
		return err
	}
	if !rec.estimatesAny() {
		rec.Notes = append(rec.Notes, fault.Warnf(NothingEstimated,
			"every parameter is in spec.fixed, so the refit estimated nothing; to estimate them, "+
				"fit the data with a spec that leaves them free"))
	}
	if added != nil {
		rec.Added = added.Rows()
	}
	return d.hold(rec, cut)
}
