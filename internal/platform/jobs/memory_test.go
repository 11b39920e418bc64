package jobs

import (
	"context"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/internal/testing/assert"
)

// hundredBytes returns sources whose budget has so much for work.
func hundredBytes() *jobCaches {
	return &jobCaches{cfg: Config{Memory: memory.New(200), Lease: 5 * patience}, limit: 3}
}

func TestJobsThatTakeTurnsKeepNoMoreThanTheBudget(t *testing.T) {
	c, builds := hundredBytes(), 0
	step := func(job byte, shared int64, done bool) error {
		s, giveBack := c.take(uuid.UUID{job})
		defer giveBack(done)
		ctx, release, err := s.admit(t.Context(), memory.Need{Shared: shared, Part: 10})
		if err != nil {
			return err
		}
		defer release()
		_, err = memoize(ctx, s, "market", func() (int, error) { builds++; return 0, nil })
		return err
	}
	const older, younger, small = 1, 2, 3
	assert.NoError(t, step(younger, 60, false))
	assert.NoError(t, step(older, 60, false))
	assert.ErrorIs(t, step(younger, 60, false), errHandBack)
	assert.NoError(t, step(small, 20, false))
	assert.NoError(t, step(older, 60, true))
	assert.Equal(t, "builds while the older job ran", builds, 3)
	assert.NoError(t, step(younger, 60, true))
	assert.Equal(t, "builds, with the one that had to go", builds, 4)
	assert.Equal(t, "reserved", c.cfg.Memory.Work().Reserved, 0)
}

func TestAStepThatWaitsBesideItsJobHoldsNobodyUp(t *testing.T) {
	c, need := hundredBytes(), memory.Need{Shared: 50, Part: 30}
	s, _ := c.take(uuid.UUID{})
	_, release, err := s.admit(t.Context(), need)
	assert.NoError(t, err)
	second, large := make(chan error, 1), make(chan error, 1)
	go func() {
		_, release, err := s.admit(t.Context(), need)
		if err == nil {
			release()
		}
		second <- err
	}()
	claim := func(ctx context.Context, bytes int64, wait time.Duration) error {
		held, err := c.cfg.Memory.Claim(ctx, bytes, wait)
		held.Release()
		return err
	}
	time.Sleep(3 * partRetry)
	assert.NoError(t, claim(t.Context(), 20, 0))
	go func() { large <- claim(t.Context(), 100, patience) }()
	eventually(t, "the large call queues", func() bool { return claim(t.Context(), 1, 0) != nil })
	release()
	assert.NoError(t, receive(t, large))
	assert.NoError(t, receive(t, second))
	assert.Equal(t, "reserved", c.cfg.Memory.Work().Reserved, 0)
}
