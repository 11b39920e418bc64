package jobs

import (
	"bytes"
	"context"
	"errors"
	"time"

	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/internal/platform/pool"
	"github.com/riskd/riskd/pkg/fault"
)

// needKey is that of a job's memory.Need among its memos.
type needKey struct{}

// partRetry is how often a step looks for memory beside the running steps of its job.
const partRetry = 10 * time.Millisecond

// admit waits a heartbeat for a step's memory, and then hands the step back: another replica may
// have some. The job's steps on this replica claim the need's Shared once, and each a Part.
func (s *jobCache) admit(ctx context.Context, need memory.Need) (_ context.Context, release func(), err error) {
	if err := s.cfg.Memory.CheckWork(need.Alone()); err != nil {
		return nil, nil, fault.Errorf(fault.LimitExceeded, "", "%v", err)
	}
	if !s.owner.keep(s, need) {
		return nil, nil, errHandBack
	}
	deadline := time.Now().Add(s.cfg.heartbeat())
	part, err := s.claim(ctx, need, deadline)
	for errors.Is(err, memory.ErrFull) && time.Now().Before(deadline) {
		time.Sleep(partRetry)
		part, err = s.claim(ctx, need, deadline)
	}
	if errors.Is(err, memory.ErrFull) {
		err = errHandBack
	}
	if err != nil {
		return nil, nil, err
	}
	return pool.WithAllowance(ctx, s.cfg.Memory.Parts(need.Part)), func() { s.release(part) }, nil
}

// claim takes the memory of one step. It joins the budget's queue only while the job holds nothing. Otherwise it
// would keep those behind it waiting, or keep Shared from those ahead of it, with no step running.
func (s *jobCache) claim(ctx context.Context, need memory.Need, deadline time.Time) (part *memory.Claim, err error) {
	s.claiming.Lock()
	defer s.claiming.Unlock()
	claim := s.cfg.Memory.Claim
	if pool.ForecastOf(ctx).Slow() {
		claim = s.cfg.Memory.ClaimLast
	}
	if s.running > 0 {
		part, err = claim(ctx, need.Part, 0)
	} else {
		part, err = claim(ctx, need.Alone(), time.Until(deadline))
		s.shared = part.Split(need.Shared)
	}
	if err == nil {
		s.running++
	}
	return part, err
}

// release gives back a step's memory and, after the last running step, what they shared.
func (s *jobCache) release(part *memory.Claim) {
	s.claiming.Lock()
	defer s.claiming.Unlock()
	part.Release()
	s.running--
	if s.running == 0 {
		s.shared.Release()
	}
}

// keep reports whether a job may have its memos now. They outlast each step's claim, so jobs
// that took turns would otherwise keep more than the budget between them. The older job wins.
func (c *jobCaches) keep(s *jobCache, need memory.Need) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	s.need = need
	s.evicted = !c.fits(s)
	c.evictExcess()
	return !s.evicted
}

// fits reports whether a step of s has room beside the memos of older jobs. The caller holds mu.
func (c *jobCaches) fits(s *jobCache) bool {
	total := s.need.Alone()
	for _, other := range c.all {
		if !other.evicted && bytes.Compare(other.job[:], s.job[:]) < 0 { // Ids rise with time.
			total += other.need.Shared
		}
	}
	return c.cfg.Memory.CheckWork(total) == nil
}

// evictExcess empties the idle caches that have lost their room. The caller holds mu.
func (c *jobCaches) evictExcess() {
	for _, s := range c.all {
		if s.users == 0 && !s.evicted && !c.fits(s) {
			s.evicted = true
			s.dropMemos()
		}
	}
}

// dropMemos empties the cache. It keeps the need, so that a step can be handed back without loading the request.
func (s *jobCache) dropMemos() {
	for key := range s.memos.Range {
		if key != (needKey{}) {
			s.memos.Delete(key)
		}
	}
}
