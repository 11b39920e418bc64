package activity_test

import (
	"testing"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/service/activity"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/servicetest"
)

func TestAFinishedJobCanBeReadUntilItIsDeleted(t *testing.T) {
	s := servicetest.New(t)
	request := servicetest.Request[contract.ModelRequest](t, `{"name": "desk", "data": %s}`,
		servicetest.Market(t, 1, 300))
	job := assert.Must(s.Models.Submit(t.Context(), request, nil))
	model := servicetest.Await[contract.Model](t, s, job)

	assert.Equal(t, "a cancel too late", assert.Must(s.Activity.CancelJob(t.Context(), job.ID)).
		Status, contract.JobStatusSucceeded)
	assert.NoError(t, s.Activity.DeleteJob(t.Context(), job.ID))
	_, err := s.Activity.JobResult(t.Context(), job.ID)
	assert.Refused(t, err, activity.JobNotFound, "id")
	assert.Equal(t, "what it stored", assert.Must(s.Models.Get(t.Context(), "desk")).ID, model.ID)
}
