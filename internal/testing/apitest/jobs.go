package apitest

import (
	"net/http"
	"testing"
	"time"

	"github.com/riskd/riskd/internal/contract"
)

// Async is the header that asks for a job.
var Async = []string{"Prefer", "respond-async"}

// Submit posts a request as a job.
func (c Client) Submit(path string, body any, header ...string) contract.Job {
	c.TB.Helper()
	answer := c.Post(path, body, append(header, Async...)...)
	return decode[contract.Job](answer, http.StatusAccepted)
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

// Eventually polls until the condition holds. Its deadline is there only to end a hung test.
func Eventually(tb testing.TB, what string, holds func() bool) {
	tb.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			tb.Fatalf("gave up waiting until %s", what)
		}
	}
}
