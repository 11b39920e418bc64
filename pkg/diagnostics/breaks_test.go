package diagnostics_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/diagnostics"
	"github.com/riskd/riskd/pkg/fault"
)

func breakTest(t *testing.T) func([]float64) (diagnostics.Test, error) {
	return func(x []float64) (diagnostics.Test, error) {
		breaks, err := diagnostics.ICSS(t.Context(), x)
		return breaks.Test, err
	}
}

func TestBreaksAmidHeavyTailsAndClustering(t *testing.T) {
	for _, c := range []struct {
		name            string
		process         process
		lowest, highest float64
	}{
		{"t", student5, 0.02, 0.065},
		{"persistence 0.9", gjr(0.1, 0, 0.8), 0.02, 0.1},
		{"persistence 0.98", gjr(0.08, 0, 0.9), 0.02, 0.2},
		{"persistence 0.9, volatility doubles", regimes(gjr(0.1, 0, 0.8), 1, 2), 0.9, 1},
		{"tenfold in the last tenth", regimes(normal, 1, 1, 1, 1, 1, 1, 1, 1, 1, 10), 0.9, 1},
		{"tripled in the middle fifth", regimes(normal, 1, 1, 3, 1, 1), 0.8, 1},
	} {
		rate := rejectionRate(c.process, 2000, breakTest(t))
		t.Logf("%s: %.1f%%", c.name, 100*rate)
		if rate < c.lowest || rate > c.highest {
			t.Errorf("%s: want a rate from %g to %g", c.name, c.lowest, c.highest)
		}
	}
}

func TestBreaksAreLocated(t *testing.T) {
	const stretch, slack, trials = 500, 25, 200
	for _, volatilities := range [][]float64{{1, 2}, {1, 3, 1}, {1, 3, 1, 0.4}} {
		rng, located := seeded(2), 0
		for range trials {
			x := regimes(normal, volatilities...)(rng, stretch*len(volatilities))
			segments := assert.Must(diagnostics.ICSS(t.Context(), x)).Segments
			if len(segments) != len(volatilities) {
				continue
			}
			right := true
			for i, segment := range segments {
				right = right && math.Abs(float64(segment.Start-i*stretch)) <= slack &&
					math.Abs(segment.Volatility/volatilities[i]-1) < 0.2
			}
			if right {
				located++
			}
		}
		t.Logf("%v: %d of %d", volatilities, located, trials)
		if located < trials*7/10 {
			t.Errorf("%v: want every break located, and no other, in 70%% of the trials", volatilities)
		}
	}
}

func TestSegmentStartsAtTheFirstChangedValue(t *testing.T) {
	x := generate(400, func(t int) float64 {
		if t < 150 {
			return float64(1 - t%2*2)
		}
		return float64(3 - t%2*6)
	})
	segments := assert.Must(diagnostics.ICSS(t.Context(), x)).Segments
	if len(segments) != 2 || segments[1].Start != 150 {
		t.Fatalf("got %v, want one break at 150", segments)
	}
	assert.Relative(t, "volatility before", segments[0].Volatility, 1, 1e-12)
	assert.Relative(t, "volatility after", segments[1].Volatility, 3, 1e-12)
}

func TestBreakWarnings(t *testing.T) {
	warnings := func(p process, n int) []fault.Warning {
		return assert.Must(diagnostics.ICSS(t.Context(), p(seeded(3), n))).Warnings
	}
	if got := warnings(regimes(normal, 1, 2), 2000); got != nil {
		t.Errorf("a clean break: got %v", got)
	}
	if got := warnings(regimes(gjr(0.15, 0, 0.7), 1, 2), 2000); !assert.Warned(got, diagnostics.BreaksAmidClustering) {
		t.Errorf("a break in GARCH: got %v", got)
	}
	staircase := generate(200, func(i int) float64 { return 200 + float64(i) })
	signs := func(_ *rand.Rand, n int) []float64 { return slices.Repeat([]float64{1, -1}, n/2) }
	if got := warnings(regimes(signs, staircase...), 20_000); !assert.Warned(got, diagnostics.BreaksUnsettled) {
		t.Errorf("199 breaks: got %v", got)
	}
}
