package diagnostics_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/diagnostics"
)

func breaksOf(t *testing.T, x []float64, search diagnostics.BaiPerronOptions) (starts []int) {
	t.Helper()
	p, err := diagnostics.BaiPerron(t.Context(), x, search)
	assert.NoError(t, err)
	for _, segment := range p.Segments[1:] {
		starts = append(starts, segment.Start)
	}
	return starts
}

func TestBaiPerronFindsTheBestOfAllPartitions(t *testing.T) {
	const n, least = 150, 20
	for seed := range uint64(5) {
		x := regimes(normal, 1, 6, 1)(seeded(seed), n)
		mean := stat.Mean(x, nil)
		cost := func(from, to int) float64 {
			return float64(to-from) * math.Log(stat.Mean(generate(to-from, func(t int) float64 {
				return math.Abs(x[from+t] - mean)
			}), nil))
		}
		want, lowest := []int{}, math.Inf(1)
		for a := least; a < n; a++ {
			for b := a + least; b <= n-least; b++ {
				total := cost(0, a) + cost(a, b) + cost(b, n)
				if total < lowest {
					want, lowest = []int{a, b}, total
				}
			}
		}
		if got := breaksOf(t, scaled(x, 1e-5), diagnostics.BaiPerronOptions{MaxBreaks: 2}); !slices.Equal(got, want) {
			t.Errorf("seed %d: the breaks are %v, want %v", seed, got, want)
		}
	}
}

func TestBaiPerronCountsAndLocatesBreaks(t *testing.T) {
	t.Parallel()
	const trials = 40
	for _, c := range []struct {
		name         string
		process      process
		volatilities []float64
		stretch      int
		least        int // of the trials that must be right
	}{
		{"none", normal, []float64{1}, 1000, 38},
		{"none under t", student5, []float64{1}, 1000, 38},
		{"none amid clustering", gjr(0.1, 0, 0.8), []float64{1}, 1000, 34},
		{"three", student5, []float64{1, 3, 1, 0.4}, 300, 34},
		{"one amid clustering", gjr(0.1, 0, 0.8), []float64{1, 2.5}, 500, 30},
		{"two in a long series", normal, []float64{1, 2, 1}, 7001, 38},
	} {
		rng, right := seeded(7), 0
		for range trials {
			got := breaksOf(t, regimes(c.process, c.volatilities...)(rng, c.stretch*len(c.volatilities)),
				diagnostics.BaiPerronOptions{})
			for k := range got {
				got[k] -= (k + 1) * c.stretch
			}
			misplaced := slices.ContainsFunc(got, func(miss int) bool { return miss < -30 || miss > 30 })
			if len(got) == len(c.volatilities)-1 && !misplaced {
				right++
			}
		}
		t.Logf("%s: %d of %d", c.name, right, trials)
		if right < c.least {
			t.Errorf("%s: want %d or more right", c.name, c.least)
		}
	}
}
