package jobs

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/google/uuid"

	"github.com/riskd/riskd/internal/platform/memory"
)

// source is what the steps of one job share on a replica.
type source struct {
	job   uuid.UUID
	cfg   *Config
	memos sync.Map // of *memo[T]
	// among is where it is kept.
	among *sources

	// shared is the memory of the memos, claimed while any step runs.
	claiming sync.Mutex
	shared   *memory.Claim
	running  int

	// These belong to the mutex of sources.
	users     int
	idleSince time.Time
	need      memory.Need
	// shelved says that older jobs leave no room for its memos.
	shelved bool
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
	// limit is how many are kept with their memos; it is above the number that can be in use.
	limit int

	mu  sync.Mutex
	all []*source // least recently taken first
}

// take returns a job's source, and the function that gives it back and says whether the job is done with it.
func (c *sources) take(job uuid.UUID) (*source, func(done bool)) {
	c.mu.Lock()
	defer c.mu.Unlock()
	s := &source{job: job, cfg: &c.cfg, among: c}
	if i := slices.IndexFunc(c.all, func(s *source) bool { return s.job == job }); i >= 0 {
		s = c.all[i]
		c.all = slices.Delete(c.all, i, i+1)
	}
	if i := slices.IndexFunc(c.all, func(s *source) bool {
		return s.users == 0 && !s.shelved
	}); i >= 0 && c.filled() >= c.limit {
		c.all = slices.Delete(c.all, i, i+1)
	}
	c.all = append(c.all, s)
	s.users++
	return s, func(done bool) { c.giveBack(s, done) }
}

// filled counts the sources that are not shelved. The caller holds mu.
func (c *sources) filled() (n int) {
	for _, s := range c.all {
		if !s.shelved {
			n++
		}
	}
	return n
}

func (c *sources) giveBack(s *source, done bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	s.users--
	s.idleSince = time.Now()
	switch {
	case s.users > 0:
	case done:
		c.all = slices.DeleteFunc(c.all, func(other *source) bool { return other == s })
	case s.shelved:
		s.dropMemos()
	default:
		c.shelveExcess()
	}
}

// dropIdle frees the sources that no step has used for a while.
func (c *sources) dropIdle(age time.Duration) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.all = slices.DeleteFunc(c.all, func(s *source) bool { return s.users == 0 && time.Since(s.idleSince) > age })
}
