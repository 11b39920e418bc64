// Package batch holds the use cases of the nightly regulatory run: submit, follow, list, export, verify and delete.
//
// Of the other use cases it may import datasets, portfolios, models and activity.
package batch

import (
	"github.com/riskd/riskd/internal/service/activity"
	"github.com/riskd/riskd/internal/service/datasets"
	"github.com/riskd/riskd/internal/service/models"
	"github.com/riskd/riskd/internal/service/work"
)

// Service has the use cases.
type Service struct {
	env           *work.Env
	datasets      *datasets.Service
	models        *models.Service
	activity      *activity.Service
	batches       work.Queue[*batchOrder]
	verifications work.Queue[verificationOrder]
}

// New returns them.
func New(env *work.Env, data *datasets.Service, stored *models.Service, events *activity.Service) *Service {
	s := &Service{env: env, datasets: data, models: stored, activity: events}
	s.batches = work.Register(env, s.batchKind())
	s.batches.Claim = s.claimBatch
	s.verifications = work.Register(env, s.verificationKind())
	return s
}
