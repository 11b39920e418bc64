package jobs

import (
	"context"
	"errors"

	"github.com/riskd/riskd/internal/memory"
	"github.com/riskd/riskd/internal/pool"
	"github.com/riskd/riskd/pkg/fault"
)

// needKey is that of a job's memory.Need among its memos.
type needKey struct{}

// admit waits a heartbeat for a step's memory, and then hands the step back: another replica may
// have some. The job's steps on this replica claim the need's Shared once, and each a Part.
func (s *source) admit(ctx context.Context, need memory.Need) (_ context.Context, release func(), err error) {
	part, err := s.claim(ctx, need)
	if tooLarge, ok := errors.AsType[*memory.TooLargeError](err); ok {
		err = fault.Errorf(fault.LimitExceeded, "", "%v", tooLarge)
	} else if errors.Is(err, memory.ErrFull) {
		err = errHandBack
	}
	if err != nil {
		return nil, nil, err
	}
	return pool.WithAllowance(ctx, s.cfg.Memory.Parts(need.Part)), part.Release, nil
}

func (s *source) claim(ctx context.Context, need memory.Need) (*memory.Claim, error) {
	s.claiming.Lock()
	defer s.claiming.Unlock()
	if s.shared != nil {
		return s.cfg.Memory.Claim(ctx, need.Part, s.cfg.heartbeat())
	}
	claim, err := s.cfg.Memory.Claim(ctx, need.Alone(), s.cfg.heartbeat())
	s.shared = claim.Split(need.Shared)
	return claim, err
}
