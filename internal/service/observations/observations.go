// Package observations holds the daily use case on a stored model: it takes in new returns, with or without
// a refit, and checks the new days for breaches of the VaR and of stored portfolios' limits.
//
// Of the other use cases it may import datasets, portfolios, models, risk and activity.
package observations

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/ingest/dataset"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/platform/jobs"
	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/internal/platform/metrics"
	"github.com/riskd/riskd/internal/risk/model"
	"github.com/riskd/riskd/internal/service/activity"
	"github.com/riskd/riskd/internal/service/datasets"
	"github.com/riskd/riskd/internal/service/models"
	"github.com/riskd/riskd/internal/service/portfolios"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/internal/service/specs"
	"github.com/riskd/riskd/internal/service/work"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// NothingEstimated is the code of the warning on a refit of a model whose parameters are all fixed.
const NothingEstimated fault.Code = "nothing_estimated"

// Service has the use case.
type Service struct {
	env        *work.Env
	datasets   *datasets.Service
	portfolios *portfolios.Service
	models     *models.Service
	activity   *activity.Service
	monitoring work.Queue[monitorInput]
}

// New returns it.
func New(
	env *work.Env, data *datasets.Service, held *portfolios.Service, stored *models.Service, events *activity.Service,
) *Service {
	s := &Service{env: env, datasets: data, portfolios: held, models: stored, activity: events}
	kind := jobs.Kind[monitorInput]{Name: "monitoring", Join: s.runMonitorJob, Need: s.monitorJobNeed}
	s.monitoring = work.Register(env, kind)
	return s
}

// update is a request for a model's next version that has passed the checks which need no worker.
type update struct {
	contract.ObservationsRequest
	parent *models.Model
	// sample is the parent's data, encoded.
	sample []byte
	// added has the new data, and is the zero value if there is none.
	added datasets.Opened
}

// Add stores the next version of a model: rolled forward over new data, or refitted.
// If key is not nil and an equal request has used it, it returns that request's model instead.
func (s *Service) Add(
	ctx context.Context, ref string, req contract.ObservationsRequest, key *string,
) (reply contract.Model, took time.Duration, err error) {
	if req.Window != nil && !req.Refit {
		return reply, 0, fault.Errorf(fault.UnusedOption, "window",
			"applies only to a refit; set refit to true, or leave it out")
	}
	once, err := request.Idempotency(ctx, key, "observations/"+ref, req)
	if err := cmp.Or(request.CheckPositive("window", req.Window), err); err != nil {
		return reply, 0, err
	}
	reply, err = s.models.SaveOnce(ctx, once, func() (v models.Version, err error) {
		v, took, err = s.nextVersion(ctx, ref, req)
		return v, err
	})
	if errors.Is(err, store.ErrNotLatest) {
		err = fault.Errorf(request.NotLatest, "ref", "nothing was stored, because another call stored a version first "+
			"and %v. Look at what that version holds, and send it what it lacks", err)
	}
	return reply, took, models.ExplainMissing(err, ref)
}

// nextVersion computes the version, and attaches the checks of its new days.
func (s *Service) nextVersion(
	ctx context.Context, ref string, req contract.ObservationsRequest,
) (v models.Version, took time.Duration, err error) {
	u, err := s.planUpdate(ctx, ref, req)
	if err != nil {
		return v, 0, err
	}
	took, err = s.env.Run(ctx, u.task(), func(ctx context.Context, run volatility.Runner) (err error) {
		v, err = s.apply(ctx, u, run)
		return err
	})
	if err != nil {
		return v, took, u.added.Locate(err)
	}
	v.Parent = u.parent.ID
	err = s.attachMonitor(ctx, &v, u.parent)
	return v, took, err
}

// planUpdate loads the model and the new data. It refuses a model that has been overtaken. The store checks
// that again, and has the last word.
func (s *Service) planUpdate(ctx context.Context, ref string, req contract.ObservationsRequest) (u update, err error) {
	u.ObservationsRequest = req
	if u.parent, err = s.models.Load(ctx, ref); err != nil {
		return u, err
	}
	latest, err := s.env.Store.LatestModel(ctx, u.parent.ID)
	if err != nil {
		return u, err
	}
	if latest.ID != u.parent.ID {
		return u, fault.Errorf(request.NotLatest, "ref",
			"is version %d, and only the latest can be rolled forward: version %d, id %s",
			u.parent.Reply.Version, latest.Version, latest.ID)
	}
	if u.sample, err = s.models.LoadSample(ctx, u.parent); err != nil {
		return u, err
	}
	if req.Refit && request.IsZero(req.Data) {
		return u, nil
	}
	defaults := dataset.Defaults{Model: &u.parent.Data}
	if single := u.parent.Single; single != nil {
		defaults.Wants.Realized = single.Spec.Volatility.Realized
	}
	u.added, err = s.datasets.Open(ctx, req.Data, defaults)
	return u, err
}

// task describes the work of apply.
func (u update) task() work.Task {
	spec := u.parent.Fit().Spec()
	all, added := u.parent.Data.Outline(), u.added.Outline
	all.Rows += added.Rows
	all.Values += added.Values
	all.Dates += added.Dates
	task := work.Task{
		Operation:  metrics.Advance,
		Model:      specs.Labels(spec),
		Cost:       u.parent.DecodingCost() + u.parent.Fit().FilterCost() + 4*added.CleaningCost(),
		Need:       work.Shared(all.CleaningBytes()).Plus(work.PassNeed(all.Series, added.Rows)),
		ReplyBytes: models.VersionBytes(all),
	}
	switch {
	case u.Refit:
		rows := min(all.Rows, request.ValueOr(u.Window, all.Rows))
		task.Operation = metrics.Fit
		task.Cost += spec.Cost(rows)
		task.Need = task.Need.Plus(memory.Need(spec.FitMemory(rows)))
	case added.Series > 1: // The joint recursion runs on each new day.
		task.Cost += u.parent.Fit().FilterCost() * time.Duration(added.Rows/u.parent.Data.Rows)
	}
	return task
}

// apply joins the new data to the parent's, and advances or refits the model. It runs on a worker.
func (s *Service) apply(ctx context.Context, u update, run volatility.Runner) (v models.Version, err error) {
	data, err := u.parent.DecodeSample(u.sample)
	if err != nil {
		return v, err
	}
	var added *returns.Panel
	if u.added.Outline.Series > 0 {
		if added, err = u.added.Continue(data); err != nil {
			return v, err
		}
		if data, err = data.Join(added); err != nil {
			return v, err
		}
	}
	var m *models.Model
	if u.Refit {
		data = data.Last(request.ValueOr(u.Window, data.Rows()))
		if m, err = s.refit(ctx, u, data, run); err != nil {
			return v, err
		}
	} else {
		advanced, err := u.parent.Fit().Advance(ctx, added.Joint(), run)
		if err != nil {
			return v, added.Locate(err)
		}
		m = models.NewModel(advanced, data, u.parent.Build)
	}
	if added != nil {
		m.Added = added.Rows()
	}
	return models.NewVersion("", m, data)
}

// refit estimates the parent's model again, starting from its estimates.
func (s *Service) refit(
	ctx context.Context, u update, data *returns.Panel, run volatility.Runner,
) (*models.Model, error) {
	before := u.parent.Fit()
	options := model.FitOptions{Inference: before.Inference(), Start: before, Runner: run}
	m, err := s.models.Estimate(ctx, before.Spec(), data, options)
	if u.Window != nil && faults.Is(err, fault.TooFewObservations) {
		return nil, faults.LayOn(err, fault.PathOf("window"))
	}
	if err != nil {
		return nil, err
	}
	if !estimatesAny(m) {
		m.Notes = append(m.Notes, fault.Warnf(NothingEstimated, "every parameter is in spec.fixed, so the refit "+
			"estimated nothing; to estimate them, fit the data with a spec that leaves them free"))
	}
	return m, nil
}

// estimatesAny reports whether the data decided anything. A joint model always takes its targets from them.
func estimatesAny(m *models.Model) bool {
	isFree := func(p volatility.Estimate) bool {
		return p.Status == volatility.Estimated || p.Status == volatility.AtBound
	}
	return m.Joint != nil || m.Single.Spec.Volatility.Targeting || slices.ContainsFunc(m.Single.Params, isFree)
}
