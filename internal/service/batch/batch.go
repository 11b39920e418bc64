// Package batch holds the use cases of the nightly regulatory run: submit, follow, list, export, verify and delete.
//
// A submission (submit.go) resolves the request's data, portfolios, files and history into one stored input. A job
// (job.go) then fits the models (fit.go), values the portfolios (valuation.go) and finishes the batch. A
// verification (verify.go) repeats the valuation from what was stored. Package regulatory computes every figure.
//
// Of the other use cases it may import datasets, portfolios, models and activity.
package batch

import (
	"github.com/riskd/riskd/internal/service/activity"
	"github.com/riskd/riskd/internal/service/datasets"
	"github.com/riskd/riskd/internal/service/document"
	"github.com/riskd/riskd/internal/service/models"
	"github.com/riskd/riskd/internal/service/work"
	"github.com/riskd/riskd/pkg/fault"
)

// Codes of errors and warnings on batches.
const (
	// NotFound: no finished batch has the id.
	NotFound fault.Code = "batch_not_found"
	// Unfinished: its job is queued or running.
	Unfinished fault.Code = "batch_unfinished"
	// InputDeleted: something that a batch was to use was deleted at the same moment.
	InputDeleted fault.Code = "input_deleted"
	// StaleHistory warns that a batch's history lacks a run for an earlier date.
	StaleHistory fault.Code = "stale_history"
)

// Service has the use cases.
type Service struct {
	env           *work.Env
	datasets      *datasets.Service
	models        *models.Service
	activity      *activity.Service
	batches       work.Queue[*document.BatchInput]
	verifications work.Queue[verificationInput]
}

// New returns them.
func New(env *work.Env, data *datasets.Service, stored *models.Service, events *activity.Service) *Service {
	s := &Service{env: env, datasets: data, models: stored, activity: events}
	s.batches = work.Register(env, s.batchKind())
	s.batches.Claim = s.openBatch
	s.verifications = work.Register(env, s.verificationKind())
	return s
}
