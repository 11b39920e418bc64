package metrics

import (
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/riskd/riskd/internal/store"
)

// background holds the series of jobs, events and the webhook.
type background struct {
	submitted, finished, steps, events, attempts *prometheus.CounterVec
	jobTime, stepTime                            *prometheus.HistogramVec
	rescued, abandoned                           prometheus.Counter
	webhookTime                                  prometheus.Observer
}

// newBackground registers the series, and starts those with known labels at 0.
func newBackground(r registrar) *background {
	buckets := []float64{0.01, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300, 900, 3600}
	rescued := r.counter("riskd_job_steps_rescued_total", "Steps taken from silent workers.")
	abandoned := r.counter("riskd_webhooks_abandoned_total", "Events that were given up undelivered.")
	webhookTime := r.histogram("riskd_webhook_duration_seconds", "Time of a post to the webhook.", buckets)
	b := &background{
		submitted: r.counter("riskd_jobs_submitted_total", "Jobs accepted.", "kind"),
		finished:  r.counter("riskd_jobs_finished_total", "Jobs that this replica finished.", "kind", "status"),
		steps:     r.counter("riskd_job_steps_total", "Steps of jobs that were run.", "kind", "step", "outcome"),
		events:    r.counter("riskd_events_total", "Events stored.", "type"),
		attempts:  r.counter("riskd_webhook_attempts_total", "Posts to the webhook.", "delivered"),

		jobTime: r.histogram("riskd_job_duration_seconds", "Time from submit to finish.", buckets, "kind"),
		stepTime: r.histogram("riskd_job_step_duration_seconds", "Time of a step on a worker.",
			buckets, "kind", "step"),

		rescued:     rescued.WithLabelValues(),
		abandoned:   abandoned.WithLabelValues(),
		webhookTime: webhookTime.WithLabelValues(),
	}
	b.events.WithLabelValues(string(store.EventVaRBreach))
	b.events.WithLabelValues(string(store.EventLimitBreach))
	b.attempts.WithLabelValues("true")
	b.attempts.WithLabelValues("false")
	return b
}

// ExpectJobs starts the counts of a kind at 0.
func (b *background) ExpectJobs(kind string) {
	b.submitted.WithLabelValues(kind)
	for _, state := range []store.JobState{store.JobSucceeded, store.JobFailed, store.JobCanceled} {
		b.finished.WithLabelValues(kind, string(state))
	}
	for _, step := range []string{"plan", "chunk", "join"} {
		for _, outcome := range []Outcome{OK, Failed, Panicked, TimedOut} {
			b.steps.WithLabelValues(kind, step, string(outcome))
		}
	}
}

// JobSubmitted records a new job.
func (b *background) JobSubmitted(kind string) { b.submitted.WithLabelValues(kind).Inc() }

// JobFinished records the end of a job.
func (b *background) JobFinished(kind string, state store.JobState, age time.Duration) {
	b.finished.WithLabelValues(kind, string(state)).Inc()
	b.jobTime.WithLabelValues(kind).Observe(age.Seconds())
}

// StepRan records an attempt at a step.
func (b *background) StepRan(kind, step, outcome string, took time.Duration) {
	b.steps.WithLabelValues(kind, step, outcome).Inc()
	b.stepTime.WithLabelValues(kind, step).Observe(took.Seconds())
}

// StepsRescued records steps whose leases ran out.
func (b *background) StepsRescued(n int) { b.rescued.Add(float64(n)) }

// EventRecorded records a new event.
func (b *background) EventRecorded(kind store.EventType) {
	b.events.WithLabelValues(string(kind)).Inc()
}

// WebhookAttempted records a post.
func (b *background) WebhookAttempted(delivered bool, took time.Duration) {
	b.attempts.WithLabelValues(strconv.FormatBool(delivered)).Inc()
	b.webhookTime.Observe(took.Seconds())
}

// WebhooksAbandoned records events that grew too old to send.
func (b *background) WebhooksAbandoned(n int) { b.abandoned.Add(float64(n)) }
