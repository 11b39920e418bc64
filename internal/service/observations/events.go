package observations

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/riskd/riskd/internal/platform/jobs"
	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/internal/service/activity"
	"github.com/riskd/riskd/internal/service/document"
	"github.com/riskd/riskd/internal/service/models"
	"github.com/riskd/riskd/internal/service/wire"
	"github.com/riskd/riskd/internal/service/work"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/volatility"
)

// monitorLimit is the most that the checks may be expected to take and not become a job.
const monitorLimit = time.Second

// monitorInput is that of a job that checks a model which took in new observations.
type monitorInput struct {
	Model string `json:"model"`
	// Portfolios are the stored ones that hold only assets of the model, in units that suit it.
	Portfolios []document.Portfolio `json:"books"`
}

// attachMonitor has a version stored in one transaction with the events of its new days, or with the job that
// will find them. A version with nothing to check is left as it is.
func (s *Service) attachMonitor(ctx context.Context, v *models.Version, parent *models.Model) (err error) {
	if v.Model.Added == 0 {
		return nil
	}
	var stored []document.Portfolio
	if assets := v.Model.Fit().Assets(); assets[0] != "" {
		if stored, err = s.portfolios.Within(ctx, assets, v.Model.Data.Summary.ReturnType); err != nil {
			return err
		}
	}
	if mon := s.newMonitor(parent, v.Model, v.Sample, stored); len(mon.holdings) > 0 {
		v.Save = func(ctx context.Context, v models.Version, once store.Idempotency) (store.Model, error) {
			return s.saveMonitored(ctx, v, once, mon, stored)
		}
	}
	return nil
}

// saveMonitored makes quick checks at once and slow ones in a job. Where there is no room for the one way it takes
// the other, and where there is none for either it stores nothing.
func (s *Service) saveMonitored(
	ctx context.Context, v models.Version, once store.Idempotency, mon monitor, stored []document.Portfolio,
) (store.Model, error) {
	saveWith := func(also store.Companion) (store.Model, error) {
		row, _, err := s.env.Store.SaveModel(ctx, v.ModelContent, v.Sample, once, also)
		return row, err
	}
	task := mon.task()
	now := func() (store.Model, error) {
		events, err := s.checkNow(ctx, mon, task)
		if err != nil {
			return store.Model{}, err
		}
		return saveWith(events)
	}
	later := func() (store.Model, error) {
		return saveWith(func(ctx context.Context, tx *store.Tx, row store.Model) error {
			input := monitorInput{Model: row.ID.String(), Portfolios: stored}
			_, err := s.monitoring.Add(tx.Enclose(ctx), input, store.Idempotency{})
			return err
		})
	}
	preferred, other := now, later
	if task.Cost > monitorLimit {
		preferred, other = later, now
	}
	row, err := preferred()
	if work.IsFull(err) {
		return other()
	}
	return row, err
}

// checkNow runs the checks on a worker, and returns what stores their events. That is nil if they find nothing.
func (s *Service) checkNow(ctx context.Context, mon monitor, task work.Task) (store.Companion, error) {
	var found []activity.Finding
	_, err := s.env.Run(ctx, task, func(ctx context.Context, run volatility.Runner) (err error) {
		found, err = mon.run(ctx, run)
		return err
	})
	if err != nil || len(found) == 0 {
		return nil, err
	}
	return func(ctx context.Context, tx *store.Tx, row store.Model) error {
		return s.record(ctx, tx, found, wire.IdentityOf(row))
	}, nil
}

// record stores findings under the identity that their model got when it was stored.
func (s *Service) record(ctx context.Context, tx *store.Tx, found []activity.Finding, m document.ModelIdentity) error {
	for i := range found {
		f := &found[i]
		f.Event.Model = m
		f.Subject = cmp.Or(f.Event.Portfolio.Name, m.Name, m.ID)
		f.Occasion = fmt.Sprintf("model %s row %d", m.ID, *f.Event.Index)
		if f.Event.Portfolio.Name != "" {
			f.Occasion = "portfolio on " + f.Occasion
		}
	}
	return s.activity.Record(ctx, tx, found)
}

// loadMonitor reads the model of a job, its parent and its data.
func (s *Service) loadMonitor(ctx context.Context, input monitorInput) (monitor, error) {
	m, err := s.models.Load(ctx, input.Model)
	if err != nil {
		return monitor{}, err
	}
	parent, err := s.models.Load(ctx, m.Reply.ParentID)
	if err != nil {
		return monitor{}, err
	}
	sample, err := s.models.LoadSample(ctx, m)
	return s.newMonitor(parent, m, sample, input.Portfolios), err
}

func (s *Service) monitorJobNeed(ctx context.Context, job *jobs.Input[monitorInput]) (memory.Need, error) {
	mon, err := s.loadMonitor(ctx, job.Request)
	if err != nil {
		return memory.Need{}, err
	}
	return mon.task().Need, nil
}

// runMonitorJob is the job's only step.
func (s *Service) runMonitorJob(ctx context.Context, job *jobs.Input[monitorInput]) (jobs.Result, error) {
	mon, err := jobs.Persist(ctx, func() (monitor, error) { return s.loadMonitor(ctx, job.Request) })
	if err != nil {
		return jobs.Result{}, err
	}
	found, err := mon.run(ctx, s.env.Spread)
	if err != nil {
		return jobs.Result{}, err
	}
	return jobs.Result{
		Body: fmt.Appendf(nil, `{"finding_count":%d}`, len(found)),
		Commit: func(ctx context.Context, tx *store.Tx) error {
			return s.record(ctx, tx, found, wire.FromIdentity(mon.model.Reply.Identity))
		},
	}, nil
}
