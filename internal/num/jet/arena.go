package jet

// arena lends slices from chunks that it keeps between resets.
type arena[T any] struct {
	chunks      [][]T
	chunk, used int
}

func (a *arena[T]) reset() { a.chunk, a.used = 0, 0 }

func (a *arena[T]) take(n int) []T {
	for ; a.chunk < len(a.chunks); a.chunk, a.used = a.chunk+1, 0 {
		if chunk := a.chunks[a.chunk]; a.used+n <= len(chunk) {
			a.used += n
			return chunk[a.used-n : a.used : a.used]
		}
	}
	a.chunks = append(a.chunks, make([]T, max(16*n, 256)))
	return a.take(n)
}
