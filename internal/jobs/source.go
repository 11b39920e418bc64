package jobs

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/google/uuid"

	"github.com/riskd/riskd/internal/memory"
)

// source is what the steps of one job share on a replica.
type source struct {
	job   uuid.UUID
	cfg   *Config
	memos sync.Map // of *memo[T]

	// shared is the memory of the memos, claimed while any step runs.
	claiming sync.Mutex
	shared   *memory.Claim

	// These belong to the mutex of sources.
	users     int
	idleSince time.Time
}

type memo[T any] struct {
	// turn is a lock for which the wait can be cancelled.
	turn  chan struct{}
	built bool
	value T
}

func memoize[T any, K comparable](ctx context.Context, s *source, key K, build func() (T, error)) (value T, err error) {
	entry, _ := s.memos.LoadOrStore(key, &memo[T]{turn: make(chan struct{}, 1)})
	m := entry.(*memo[T])
	select {
	case m.turn <- struct{}{}:
		defer func() { <-m.turn }()
	case <-ctx.Done():
		return value, ctx.Err()
	}
	if !m.built {
		if value, err = build(); err != nil {
			return value, err
		}
		m.value, m.built = value, true
	}
	return m.value, nil
}

// sources keeps the source of each job in hand, and a few between their steps.
type sources struct {
	cfg Config
	// limit is how many are kept; it is above the number that can be in use.
	limit int

	mu  sync.Mutex
	all []*source // least recently taken first
}

// take returns a job's source, and the function that gives it back.
func (c *sources) take(job uuid.UUID) (*source, func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	s := &source{job: job, cfg: &c.cfg}
	if i := slices.IndexFunc(c.all, func(s *source) bool { return s.job == job }); i >= 0 {
		s = c.all[i]
		c.all = slices.Delete(c.all, i, i+1)
	}
	if i := slices.IndexFunc(c.all, func(s *source) bool { return s.users == 0 }); i >= 0 && len(c.all) >= c.limit {
		c.all = slices.Delete(c.all, i, i+1)
	}
	c.all = append(c.all, s)
	s.users++
	return s, func() {
		c.mu.Lock()
		defer c.mu.Unlock()
		if s.users--; s.users == 0 {
			s.shared.Release()
			s.shared = nil
		}
		s.idleSince = time.Now()
	}
}

// dropIdle frees the sources that no step has used for a while.
func (c *sources) dropIdle(age time.Duration) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.all = slices.DeleteFunc(c.all, func(s *source) bool { return s.users == 0 && time.Since(s.idleSince) > age })
}
