package apitest

import (
	"net/http"

	"github.com/riskd/riskd/internal/contract"
)

// Async is the header that asks for a job.
var Async = []string{"Prefer", "respond-async"}

// Submit posts a request as a job.
func (c Client) Submit(path string, body any, header ...string) contract.Job {
	c.TB.Helper()
	return decode[contract.Job](c.Post(path, body, append(header, Async...)...), http.StatusAccepted)
}

// Await polls until a job has finished, in whichever state.
func (c Client) Await(job contract.Job) contract.Job {
	c.TB.Helper()
	return c.AwaitThat(job, "the job has finished", func(now contract.Job) bool { return now.FinishedAt != nil })
}

// AwaitThat polls until the condition holds of a job.
func (c Client) AwaitThat(job contract.Job, what string, holds func(contract.Job) bool) contract.Job {
	c.TB.Helper()
	Eventually(c.TB, what, func() bool {
		job = c.Get("/v1/jobs/" + job.ID).Job()
		return holds(job)
	})
	return job
}

// Result waits for a job, and gets what the direct call would have answered.
func (c Client) Result(job contract.Job) Response {
	c.TB.Helper()
	return c.Get("/v1/jobs/" + c.Await(job).ID + "/result")
}

// Job reads one that is not new.
func (r Response) Job() contract.Job {
	r.tb.Helper()
	return decode[contract.Job](r, http.StatusOK)
}

// Jobs reads a list of jobs.
func (r Response) Jobs() contract.JobPage {
	r.tb.Helper()
	return decode[contract.JobPage](r, http.StatusOK)
}

// Backtest reads one, which has status 201 if it was just stored and else 200.
func (r Response) Backtest(status int) contract.Backtest {
	r.tb.Helper()
	return decode[contract.Backtest](r, status)
}

// Backtests reads a list of backtests.
func (r Response) Backtests() contract.BacktestPage {
	r.tb.Helper()
	return decode[contract.BacktestPage](r, http.StatusOK)
}

// BacktestSeries reads the days of a backtest.
func (r Response) BacktestSeries() contract.BacktestSeries {
	r.tb.Helper()
	return decode[contract.BacktestSeries](r, http.StatusOK)
}

// Evaluation reads the tests of a caller's own series.
func (r Response) Evaluation() contract.Evaluation {
	r.tb.Helper()
	return decode[contract.Evaluation](r, http.StatusOK)
}

// Events reads a list of events.
func (r Response) Events() contract.EventPage {
	r.tb.Helper()
	return decode[contract.EventPage](r, http.StatusOK)
}
