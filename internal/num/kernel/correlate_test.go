package kernel

import (
	"slices"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
)

func TestCorrelateAndConvolve(t *testing.T) {
	onEveryPath(t, func(t *testing.T) {
		var c Correlator
		for _, size := range [][3]int{
			{1, 1, 1},
			{47, 60, 22},
			{49, 5, 3},
			{100, 30, 200},
			{7000, 6990, 9},
			{300, 900, 1000},
		} {
			before := normals(1, size[0])
			x := normals(2, size[1])
			w := normals(3, size[2])
			ahead, behind := slices.Clone(before), slices.Clone(before)
			c.Correlate(ahead, x, w)
			c.Convolve(behind, x, w)
			for at, start := range before {
				wantAhead, wantBehind := start, start
				for i, weight := range w {
					if at+i < len(x) {
						wantAhead += weight * x[at+i]
					}
					if at-i >= 0 && at-i < len(x) {
						wantBehind += weight * x[at-i]
					}
				}
				if !assert.IsWithin(ahead[at], wantAhead, 1e-12) || !assert.IsWithin(behind[at], wantBehind, 1e-12) {
					t.Fatalf("%v at %d: %v and %v, want %v and %v",
						size, at, ahead[at], behind[at], wantAhead, wantBehind)
				}
			}
			half := slices.Clone(before[:min(size[0], size[1])/2])
			c.Convolve(half, x[:len(half)], w)
			if !slices.Equal(half, behind[:len(half)]) {
				t.Errorf("%v: later values changed earlier sums", size)
			}
		}
	})
}
