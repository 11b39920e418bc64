package handlers

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"time"

	"github.com/go-json-experiment/json"

	"github.com/riskd/riskd/internal/contract"
)

const (
	// untimedOperation has no limit on its time, since it only waits.
	untimedOperation = "FollowJob"
	// keepAlive is the longest silence on a stream, which a proxy might take for its end.
	keepAlive = 15 * time.Second
	// eventTimeout bounds the sending of one event, in place of the server's limit on a whole response.
	eventTimeout = time.Minute
)

func (s *server) FollowJob(
	ctx context.Context, req contract.FollowJobRequestObject,
) (contract.FollowJobResponseObject, error) {
	updates, err := s.Service.Activity.WatchJob(ctx, req.ID)
	return jobStream{updates: updates, stopping: s.Stopping, lastSeen: req.Params.LastEventID}, err
}

// jobStream writes each state of a job as a server-sent event.
type jobStream struct {
	updates  <-chan contract.Job
	stopping <-chan struct{}
	// lastSeen is the id of the last event that a returning client got, which is a job's revision.
	lastSeen string
}

// VisitFollowJobResponse streams until the job ends, the client leaves or the server stops.
func (s jobStream) VisitFollowJobResponse(w http.ResponseWriter) error {
	job, open := <-s.updates
	if job.FinishedAt != nil && strconv.FormatInt(job.Revision, 10) == s.lastSeen {
		w.WriteHeader(http.StatusNoContent) // Only this stops a browser from connecting again.
		return nil
	}
	w.Header().Set("Content-Type", "text/event-stream")
	w.Header().Set("Cache-Control", "no-store")
	w.Header().Set("X-Accel-Buffering", "no") // nginx would hold the events back.
	silence := time.NewTicker(keepAlive)
	defer silence.Stop()
	if !open {
		return nil
	}
	err := sendJob(w, job)
	for err == nil {
		select {
		case job, open := <-s.updates:
			if !open {
				return nil
			}
			err = sendJob(w, job)
		case <-silence.C:
			err = sendEvent(w, ":\n\n") // A comment, which clients ignore.
		case <-s.stopping:
			return nil
		}
	}
	return err
}

func sendJob(w http.ResponseWriter, job contract.Job) error {
	data, err := json.Marshal(withProblem(job))
	if err != nil {
		return err
	}
	return sendEvent(w, fmt.Sprintf("id: %d\ndata: %s\n\n", job.Revision, data))
}

// sendEvent writes text through to the client.
func sendEvent(w http.ResponseWriter, text string) error {
	control := http.NewResponseController(w)
	if err := control.SetWriteDeadline(time.Now().Add(eventTimeout)); err != nil {
		return err
	}
	if _, err := io.WriteString(w, text); err != nil {
		return err
	}
	return control.Flush()
}
