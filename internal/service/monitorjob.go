package service

import (
	"context"
	"fmt"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/platform/jobs"
	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/internal/store"
)

// monitorOrder asks for the checks on a model that took in new observations.
type monitorOrder struct {
	Model string `json:"model"`
	// Books are the stored portfolios that hold only assets of the model.
	Books []contract.Portfolio `json:"books"`
}

func (s *Service) monitoringKind() jobs.Kind[monitorOrder] {
	return jobs.Kind[monitorOrder]{Name: "monitoring", Join: s.joinMonitoring, Need: s.monitoringNeed}
}

func (s *Service) joinMonitoring(ctx context.Context, in *jobs.Input[monitorOrder]) (jobs.Result, error) {
	m, err := jobs.Persist(ctx, func() (monitor, error) { return s.loadMonitor(ctx, in.Request) })
	if err != nil {
		return jobs.Result{}, err
	}
	found, err := m.run(ctx, s.spread)
	if err != nil {
		return jobs.Result{}, err
	}
	return jobs.Result{
		Body: fmt.Appendf(nil, `{"finding_count":%d}`, len(found)),
		Commit: func(ctx context.Context, tx *store.Tx) error {
			return s.recordFindings(ctx, tx, attribute(found, m.model.shown.Identity))
		},
	}, nil
}

func (s *Service) monitoringNeed(ctx context.Context, in *jobs.Input[monitorOrder]) (memory.Need, error) {
	m, err := s.loadMonitor(ctx, in.Request)
	if err != nil {
		return memory.Need{}, err
	}
	return m.need(ctx), nil
}

func (m monitor) checkLater(ctx context.Context, tx *store.Tx, row store.Model) error {
	_, err := m.kinds.monitoring.enqueue(tx.Enclose(ctx), monitorOrder{Model: row.ID.String(), Books: m.portfolios},
		store.Idempotency{})
	return err
}

func (s *Service) loadMonitor(ctx context.Context, order monitorOrder) (m monitor, err error) {
	model, err := s.loadModel(ctx, order.Model)
	if err != nil {
		return m, err
	}
	parent, err := s.loadModel(ctx, model.shown.ParentID)
	if err != nil {
		return m, err
	}
	data, err := s.loadSample(ctx, model)
	return s.newMonitor(parent, data, order.Books), err
}
