package memory

import "context"

const (
	// smallTab is the most that a request may hold and still use the reserve.
	smallTab = 256 << 10
	// reservePart divides the share into the reserve, which a flood of large requests leaves free.
	reservePart = 8
)

// Tab is what one request holds. It is not safe for concurrent use. A nil Tab admits everything.
type Tab struct {
	share *share
	held  int64
}

type tabKey struct{}

// Open starts a request's tab, and puts it in the context. Close it once the answer is sent.
func (b *Budget) Open(ctx context.Context) (context.Context, *Tab) {
	if b == nil {
		return ctx, nil
	}
	t := &Tab{share: &b.bodies}
	return context.WithValue(ctx, tabKey{}, t), t
}

// Hold adds to the tab of the request that ctx belongs to, if there is one.
func Hold(ctx context.Context, bytes int64) error {
	if bytes == 0 {
		return nil
	}
	t, _ := ctx.Value(tabKey{}).(*Tab)
	return t.Hold(bytes)
}

// Hold never waits. Its error is ErrFull or a *TooLargeError.
func (t *Tab) Hold(bytes int64) error {
	if t == nil {
		return nil
	}
	for {
		reserved := t.share.reserved.Load()
		if err := t.check(reserved, bytes); err != nil {
			return err
		}
		if t.share.reserved.CompareAndSwap(reserved, reserved+bytes) {
			t.held += bytes
			t.share.notePeak(reserved + bytes)
			return nil
		}
	}
}

// Check returns what Hold would, but holds nothing.
func (t *Tab) Check(bytes int64) error {
	if t == nil {
		return nil
	}
	return t.check(t.share.reserved.Load(), bytes)
}

func (t *Tab) check(reserved, bytes int64) error {
	room, total := t.share.size, t.held+bytes
	if total > smallTab {
		room -= room / reservePart
	}
	switch {
	case total > room:
		return &TooLargeError{Need: total, Enough: (total/(reservePart-1) + 1) * reservePart * bodiesPart}
	case reserved+bytes > room:
		return ErrFull
	}
	return nil
}

// Cover raises the tab to bytes that are already in use, even past the share.
func (t *Tab) Cover(bytes int64) {
	if t != nil && bytes > t.held {
		t.share.add(bytes - t.held)
		t.held = bytes
	}
}

// Release gives back some of what is held.
func (t *Tab) Release(bytes int64) {
	if t != nil {
		t.share.add(-bytes)
		t.held -= bytes
	}
}

// Close gives back all.
func (t *Tab) Close() {
	if t != nil {
		t.Release(t.held)
	}
}
