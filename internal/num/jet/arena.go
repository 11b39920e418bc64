package jet

// arena lends slices from chunks that it keeps between resets.
type arena[T any] struct {
	chunks      [][]T
	chunk, used int // the current chunk, and how much of it is lent
}

func (a *arena[T]) reset() { a.chunk, a.used = 0, 0 }

// take lends n values of arbitrary content.
func (a *arena[T]) take(n int) []T {
	for ; a.chunk < len(a.chunks); a.chunk++ {
		chunk := a.chunks[a.chunk]
		if a.used+n <= len(chunk) {
			a.used += n
			return chunk[a.used-n : a.used : a.used]
		}
		a.used = 0
	}
	a.chunks = append(a.chunks, make([]T, max(16*n, 256)))
	return a.take(n)
}
