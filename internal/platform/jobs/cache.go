package jobs

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/google/uuid"

	"github.com/riskd/riskd/internal/platform/memory"
)

// jobCache is what the steps of one job share on a replica: its decoded request, and the values of Shared.
type jobCache struct {
	job   uuid.UUID
	cfg   *Config
	memos sync.Map // of *memo[T]
	owner *jobCaches

	// shared is the memory of the memos, claimed while any step runs.
	claiming sync.Mutex
	shared   *memory.Claim
	running  int

	// These belong to the owner's mutex.
	users     int
	idleSince time.Time
	need      memory.Need
	// evicted says that older jobs leave no room for its memos.
	evicted bool
}

// memo is a value that is built once.
type memo[T any] struct {
	// turn is a lock for which the wait can be cancelled.
	turn  chan struct{}
	built bool
	value T
}

// memoize returns the job's value for a key. One caller at a time tries to build it, until one succeeds.
func memoize[T any, K comparable](ctx context.Context, c *jobCache, key K, build func() (T, error)) (T, error) {
	entry, _ := c.memos.LoadOrStore(key, &memo[T]{turn: make(chan struct{}, 1)})
	m := entry.(*memo[T])
	select {
	case m.turn <- struct{}{}:
		defer func() { <-m.turn }()
	case <-ctx.Done():
		var none T
		return none, ctx.Err()
	}
	if !m.built {
		value, err := build()
		if err != nil {
			return value, err
		}
		m.value, m.built = value, true
	}
	return m.value, nil
}

// jobCaches keeps the cache of each job in hand, and a few between their steps.
type jobCaches struct {
	cfg Config
	// limit is how many are kept with their memos; it is above the number that can be in use.
	limit int

	mu  sync.Mutex
	all []*jobCache // least recently taken first
}

// take returns a job's cache, and the function that gives it back and says whether the job is done with it.
func (c *jobCaches) take(job uuid.UUID) (*jobCache, func(done bool)) {
	c.mu.Lock()
	defer c.mu.Unlock()
	s := &jobCache{job: job, cfg: &c.cfg, owner: c}
	if i := slices.IndexFunc(c.all, func(s *jobCache) bool { return s.job == job }); i >= 0 {
		s = c.all[i]
		c.all = slices.Delete(c.all, i, i+1)
	}
	idlest := slices.IndexFunc(c.all, func(s *jobCache) bool { return s.users == 0 && !s.evicted })
	if idlest >= 0 && c.filled() >= c.limit {
		c.all = slices.Delete(c.all, idlest, idlest+1)
	}
	c.all = append(c.all, s)
	s.users++
	return s, func(done bool) { c.giveBack(s, done) }
}

// filled counts the caches that are not evicted. The caller holds mu.
func (c *jobCaches) filled() (n int) {
	for _, s := range c.all {
		if !s.evicted {
			n++
		}
	}
	return n
}

// giveBack ends a step's use of a cache. After its last user the cache is dropped if the job is done, emptied
// if it has been evicted, and otherwise kept as long as it fits.
func (c *jobCaches) giveBack(s *jobCache, done bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	s.users--
	s.idleSince = time.Now()
	switch {
	case s.users > 0:
	case done:
		c.all = slices.DeleteFunc(c.all, func(other *jobCache) bool { return other == s })
	case s.evicted:
		s.dropMemos()
	default:
		c.evictExcess()
	}
}

// dropIdle frees the caches that no step has used for a while.
func (c *jobCaches) dropIdle(age time.Duration) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.all = slices.DeleteFunc(c.all, func(s *jobCache) bool { return s.users == 0 && time.Since(s.idleSince) > age })
}
