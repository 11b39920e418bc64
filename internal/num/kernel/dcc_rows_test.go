package kernel

import (
	"math"
	"slices"
	"testing"
)

func TestInvertRoots(t *testing.T) {
	onEveryPath(t, func(t *testing.T) {
		for n := range 5 {
			x := randomLanes(1, n+1)
			want := slices.Clone(Flat(x))
			for e := range n * Width {
				want[e] = 1 / math.Sqrt(want[e])
			}
			InvertRoots(x[:n], x)
			for e, got := range Flat(x) {
				if !matches(got, want[e], 1e-12) { // NaN below zero
					t.Fatalf("entry %d of %d is %v, want %v", e, len(want), got, want[e])
				}
			}
		}
	})
}

func TestStepRow(t *testing.T) {
	const a, b = 0.07, 0.9
	onEveryPath(t, func(t *testing.T) {
		for k := range 12 {
			n, depth := k/2, 1+k%2
			q := randomLanes(1, n+1)
			state := randomLanes(2, depth*n+1)
			x := randomLanes(3, n+1)
			target := normals(4, n)
			wantQ, wantState := slices.Clone(q), slices.Clone(state)
			for e := range n * Width {
				i, l := e/Width, e%Width
				z := b*state[depth*i][l] + x[0][l]*x[i][l] - target[i]
				wantQ[i][l], wantState[depth*i][l] = target[i]+a*z, z
				if depth == 2 {
					wantState[2*i+1][l] = b*state[2*i+1][l] + state[2*i][l]
				}
			}
			StepRow(q[:n], state[:depth*n], target, x, a, b)
			agree(t, "Q", Flat(q), Flat(wantQ))
			agree(t, "the state", Flat(state), Flat(wantState))
		}
	})
}
