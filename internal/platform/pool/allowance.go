package pool

import "context"

// Allowance is something that each borrowed worker needs, such as memory. It must be safe for concurrent use.
type Allowance interface {
	// Take does not wait.
	Take() bool
	GiveBack()
}

type allowanceKey struct{}

// WithAllowance lets Each, under the context, borrow only the workers that a can provide for.
func WithAllowance(ctx context.Context, a Allowance) context.Context {
	return context.WithValue(ctx, allowanceKey{}, a)
}

func allowanceOf(ctx context.Context) Allowance {
	if a, given := ctx.Value(allowanceKey{}).(Allowance); given {
		return a
	}
	return unlimited{}
}

// unlimited is the allowance of a context without one.
type unlimited struct{}

func (unlimited) Take() bool { return true }
func (unlimited) GiveBack()  {}
