package jobs

import (
	"context"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/riskd/riskd/internal/platform/memory"
)

// hundredBytes returns sources whose budget has so much for work.
func hundredBytes() *sources {
	return &sources{cfg: Config{Memory: memory.New(200), Lease: 5 * patience}, limit: 3}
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
	must(t, step(younger, 60, false))
	must(t, step(older, 60, false))
	wantError(t, step(younger, 60, false), errHandBack)
	must(t, step(small, 20, false))
	must(t, step(older, 60, true))
	wantEqual(t, "builds while the older job ran", builds, 3)
	must(t, step(younger, 60, true))
	wantEqual(t, "builds, with the one that had to go", builds, 4)
	wantEqual(t, "reserved", c.cfg.Memory.Work().Reserved, 0)
}

func TestAStepThatWaitsBesideItsJobHoldsNobodyUp(t *testing.T) {
	c, need := hundredBytes(), memory.Need{Shared: 50, Part: 30}
	s, _ := c.take(uuid.UUID{})
	_, release, err := s.admit(t.Context(), need)
	must(t, err)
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
	must(t, claim(t.Context(), 20, 0))
	go func() { large <- claim(t.Context(), 100, patience) }()
	eventually(t, "the large call queues", func() bool { return claim(t.Context(), 1, 0) != nil })
	release()
	must(t, receive(t, large))
	must(t, receive(t, second))
	wantEqual(t, "reserved", c.cfg.Memory.Work().Reserved, 0)
}
