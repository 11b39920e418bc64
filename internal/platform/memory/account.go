package memory

import "context"

const (
	// smallAccount is the most that a request may hold and still use the reserve.
	smallAccount = 256 << 10
	// reservePart divides the share into the reserve, which a flood of large requests leaves free.
	reservePart = 8
)

// Account is what one request holds. It is not safe for concurrent use. A nil Tab admits everything.
type Account struct {
	share *share
	held  int64
}

type accountKey struct{}

// Open starts a request's account, and puts it in the context. Close it once the answer is sent.
func (b *Budget) Open(ctx context.Context) (context.Context, *Account) {
	if b == nil {
		return ctx, nil
	}
	a := &Account{share: &b.bodies}
	return context.WithValue(ctx, accountKey{}, a), a
}

// Hold adds to the account of the request that ctx belongs to, if there is one.
func Hold(ctx context.Context, bytes int64) error {
	if bytes == 0 {
		return nil
	}
	a, _ := ctx.Value(accountKey{}).(*Account)
	return a.Hold(bytes)
}

// Hold adds to the account, and never waits. Its error is ErrFull or a *TooLargeError.
func (a *Account) Hold(bytes int64) error {
	if a == nil {
		return nil
	}
	for {
		reserved := a.share.reserved.Load()
		if err := a.check(reserved, bytes); err != nil {
			return err
		}
		if a.share.reserved.CompareAndSwap(reserved, reserved+bytes) {
			a.held += bytes
			a.share.notePeak(reserved + bytes)
			return nil
		}
	}
}

// Check returns what Hold would, but holds nothing.
func (a *Account) Check(bytes int64) error {
	if a == nil {
		return nil
	}
	return a.check(a.share.reserved.Load(), bytes)
}

// check refuses to add bytes to the account while so many are reserved in all.
func (a *Account) check(reserved, bytes int64) error {
	room := a.share.size
	total := a.held + bytes
	if total > smallAccount {
		room -= room / reservePart
	}
	switch {
	case total > room: // Enough undoes the two divisions that lead from a budget to room.
		return &TooLargeError{Need: total, Enough: (total/(reservePart-1) + 1) * reservePart * bodiesPart}
	case reserved+bytes > room:
		return ErrFull
	}
	return nil
}

// Cover raises the account to bytes that are already in use, even past the share.
func (a *Account) Cover(bytes int64) {
	if a != nil && bytes > a.held {
		a.share.add(bytes - a.held)
		a.held = bytes
	}
}

// Release gives back some of what is held.
func (a *Account) Release(bytes int64) {
	if a != nil {
		a.share.add(-bytes)
		a.held -= bytes
	}
}

// Close gives back all.
func (a *Account) Close() {
	if a != nil {
		a.Release(a.held)
	}
}
