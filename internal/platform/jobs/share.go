package jobs

import (
	"time"

	"github.com/riskd/riskd/internal/platform/pool"
	"github.com/riskd/riskd/internal/store"
)

// River gives each of its queues so many slots, and a step keeps its slot until it ends. So jobs that must not
// wait for one another are in different queues, and the pool decides which of their steps run. A job stays in
// the queue that it is given when it is submitted. The names are stored.
const (
	usualQueue  = "riskd"
	slowQueue   = "riskd_slow"
	urgentQueue = "riskd_urgent"
	// spareSuffix names the twin of the usual or slow queue, for callers who have fewer jobs than another.
	spareSuffix = "_spare"
)

var queues = []string{usualQueue, usualQueue + spareSuffix, slowQueue, slowQueue + spareSuffix, urgentQueue}

const (
	// usualStep is the forecast of a step whose kind gives none.
	usualStep = time.Second
	// reservePart is the part of the backlog that is added to it for other callers, and again for urgent jobs.
	reservePart = 10
)

// route is how the steps of a job are scheduled. Each ticket hands it on to the next.
type route struct {
	// Queue is empty in the tickets of earlier releases.
	Queue string `json:"queue,omitzero"`
	// StepMicros is the forecast of the job's longest step, or 0.
	StepMicros int64 `json:"step_us,omitzero"`
}

func (r route) queue() string {
	if r.Queue == "" {
		return usualQueue
	}
	return r.Queue
}

// forecast describes a step to the pool.
func (r route) forecast() pool.Forecast {
	f := pool.Forecast{Cost: usualStep, Urgent: r.Queue == urgentQueue}
	if r.StepMicros > 0 {
		f.Cost = time.Duration(r.StepMicros) * time.Microsecond
	}
	return f
}

// standing is where a new job's caller stands among the unfinished jobs, the new one included.
type standing struct {
	// own counts the jobs of the caller, and ofKind those of them that are of the new one's kind.
	own, ofKind int
	// rival counts those of the other caller who has most.
	rival int
}

// standingOf finds the standing of a job that is among the counts.
func standingOf(job store.Job, counts []store.JobCount) (s standing) {
	others := map[string]int{}
	for _, c := range counts {
		if c.Caller != job.Submitter.Caller {
			others[c.Caller] += c.Jobs
			s.rival = max(s.rival, others[c.Caller])
			continue
		}
		s.own += c.Jobs
		if c.Kind == job.Kind {
			s.ofKind = c.Jobs
		}
	}
	return s
}

// route chooses the queue of a job whose steps have this forecast.
func (s standing) route(steps pool.Forecast) route {
	r := route{Queue: usualQueue, StepMicros: steps.Cost.Microseconds()}
	if steps.Urgent {
		r.Queue = urgentQueue
		return r
	}
	if steps.Slow() {
		r.Queue = slowQueue
	}
	if s.own <= s.rival {
		r.Queue += spareSuffix
	}
	return r
}

// backlog returns the most jobs that may be unfinished with the new one. There is a reserve beyond the limit, so
// that a caller who has filled the backlog shuts out neither the others nor an urgent job of its own.
func (s standing) backlog(limit int, urgent bool) int {
	reserve := max(limit/reservePart, 1)
	switch {
	case urgent && s.ofKind <= reserve:
		return limit + 2*reserve
	case s.own <= reserve && s.own <= s.rival:
		return limit + reserve
	}
	return limit
}
