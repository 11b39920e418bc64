package handlers

import (
	"context"
	"net/http"
	"strings"

	"github.com/riskd/riskd/internal/contract"
)

const respondAsync = "respond-async"

// prefersAsync reads a Prefer header, which RFC 7240 makes a list of names with optional parameters.
func prefersAsync(header string) bool {
	for preference := range strings.SplitSeq(header, ",") {
		if name, _, _ := strings.Cut(preference, ";"); strings.EqualFold(strings.TrimSpace(name), respondAsync) {
			return true
		}
	}
	return false
}

// accepted is the 202 of any call that has submitted a job.
func accepted(job contract.Job) contract.AcceptedJSONResponse {
	return contract.AcceptedJSONResponse{
		Body:    withProblem(job),
		Headers: contract.AcceptedResponseHeaders{Location: "/v1/jobs/" + job.ID, PreferenceApplied: respondAsync},
	}
}

// withProblem completes the problem of a failed job. The log has the cause under the job's id.
func withProblem(job contract.Job) contract.Job {
	if job.Problem.Code != "" {
		complete(&job.Problem, job.ID)
	}
	return job
}

func (s *server) ListJobs(
	ctx context.Context, req contract.ListJobsRequestObject,
) (contract.ListJobsResponseObject, error) {
	page, err := s.Service.Activity.ListJobs(ctx, req.Params)
	for i, job := range page.Jobs {
		page.Jobs[i] = withProblem(job)
	}
	return contract.ListJobs200JSONResponse(page), err
}

func (s *server) GetJob(ctx context.Context, req contract.GetJobRequestObject) (contract.GetJobResponseObject, error) {
	job, err := s.Service.Activity.Job(ctx, req.ID)
	return contract.GetJob200JSONResponse(withProblem(job)), err
}

func (s *server) CancelJob(
	ctx context.Context, req contract.CancelJobRequestObject,
) (contract.CancelJobResponseObject, error) {
	job, err := s.Service.Activity.CancelJob(ctx, req.ID)
	return contract.CancelJob200JSONResponse(withProblem(job)), err
}

func (s *server) DeleteJob(
	ctx context.Context, req contract.DeleteJobRequestObject,
) (contract.DeleteJobResponseObject, error) {
	return contract.DeleteJob204Response{}, s.Service.Activity.DeleteJob(ctx, req.ID)
}

func (s *server) GetJobResult(
	ctx context.Context, req contract.GetJobResultRequestObject,
) (contract.GetJobResultResponseObject, error) {
	result, err := s.Service.Activity.JobResult(ctx, req.ID)
	return storedJSON(result), err
}

// storedJSON is a job's result, which is written as it is.
type storedJSON []byte

func (text storedJSON) VisitGetJobResultResponse(w http.ResponseWriter) error {
	w.Header().Set("Content-Type", "application/json")
	_, err := w.Write(append(text, '\n'))
	return err
}
