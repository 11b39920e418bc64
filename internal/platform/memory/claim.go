package memory

import (
	"cmp"
	"context"
	"time"
)

// Need is the memory of a computation at its peak, in bytes.
type Need struct {
	// Shared is taken once, and Part again by each worker that runs a part.
	Shared, Part int64
}

// Alone is the need on one worker.
func (n Need) Alone() int64 { return n.Shared + n.Part }

// Plus is the need of two steps that both keep what they take, but run their parts in turn.
func (n Need) Plus(m Need) Need { return Need{n.Shared + m.Shared, max(n.Part, m.Part)} }

// Claim is the memory that one computation has been granted. It is not safe for concurrent use. A nil Claim
// admits everything.
type Claim struct {
	budget *Budget
	held   int64
}

// CheckWork returns a *TooLargeError if no claim of this size could ever be granted.
func (b *Budget) CheckWork(bytes int64) error {
	if b != nil && bytes > b.work.size {
		return &TooLargeError{Need: bytes, Enough: bytes * workPart}
	}
	return nil
}

// Claim waits its turn, and gives ErrFull if that takes longer than patience. Its other errors
// are a *TooLargeError and that of ctx.
func (b *Budget) Claim(ctx context.Context, bytes int64, patience time.Duration) (*Claim, error) {
	if err := b.CheckWork(bytes); err != nil || b == nil {
		return nil, err
	}
	granted := bytes <= 0 || b.turns.TryAcquire(bytes)
	if !granted {
		waiting, cancel := context.WithTimeout(ctx, patience)
		defer cancel()
		if err := b.turns.Acquire(waiting, bytes); err != nil {
			return nil, cmp.Or(ctx.Err(), ErrFull)
		}
	}
	b.work.add(bytes)
	return &Claim{b, bytes}, nil
}

// ClaimLast is Claim for slow work. It does not join the queue, where it would hold up those behind it until other
// slow work ends. And beside other large claims it leaves a part of the share free, for short work.
func (b *Budget) ClaimLast(ctx context.Context, bytes int64, patience time.Duration) (*Claim, error) {
	if err := b.CheckWork(bytes); err != nil || b == nil {
		return nil, err
	}
	const sparePart, retry = 8, 10 * time.Millisecond
	spare := b.work.size / sparePart
	timeout := time.After(patience)
	for {
		reserved := b.work.reserved.Load()
		leavesRoom := reserved <= spare || reserved+bytes <= b.work.size-spare
		if leavesRoom && b.Parts(bytes).Take() {
			return &Claim{b, bytes}, nil
		}
		select {
		case <-time.After(retry):
		case <-timeout:
			return nil, ErrFull
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

type claimKey struct{}

// In returns a context in which Raise finds the claim.
func (c *Claim) In(ctx context.Context) context.Context { return context.WithValue(ctx, claimKey{}, c) }

// Raise makes the claim in ctx, if there is one, at least so large. It is for work that learns its
// size as it goes, and never waits. The error is ErrFull or a *TooLargeError.
func Raise(ctx context.Context, bytes int64) error {
	c, _ := ctx.Value(claimKey{}).(*Claim)
	if c == nil || bytes <= c.held {
		return nil
	}
	if err := c.budget.CheckWork(bytes); err != nil {
		return err
	}
	if !c.budget.Parts(bytes - c.held).Take() {
		return ErrFull
	}
	c.held = bytes
	return nil
}

// Split moves some of the claim to a new one.
func (c *Claim) Split(bytes int64) *Claim {
	if c == nil {
		return nil
	}
	c.held -= bytes
	return &Claim{c.budget, bytes}
}

// Release gives back all.
func (c *Claim) Release() {
	if c != nil {
		c.budget.Parts(c.held).GiveBack()
		c.held = 0
	}
}

// Parts provides for the workers that a computation borrows. It is safe for concurrent use.
type Parts struct {
	budget *Budget
	each   int64
}

// Parts returns those of so many bytes each.
func (b *Budget) Parts(each int64) Parts { return Parts{b, each} }

// Take reports whether a part was free. None is while a claim waits.
func (p Parts) Take() bool {
	if p.budget == nil || p.each == 0 {
		return true
	}
	taken := p.budget.turns.TryAcquire(p.each)
	if taken {
		p.budget.work.add(p.each)
	}
	return taken
}

// GiveBack undoes a Take.
func (p Parts) GiveBack() {
	if p.budget != nil && p.each > 0 {
		p.budget.work.add(-p.each)
		p.budget.turns.Release(p.each)
	}
}
