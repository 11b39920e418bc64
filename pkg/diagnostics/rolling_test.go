package diagnostics_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/riskd/riskd/pkg/diagnostics"
)

func TestRollingVolatilityIsEachWindowsDeviation(t *testing.T) {
	x := student5(seeded(1), 200)
	x[50] = 1e12
	for _, window := range []int{2, 7, 22, 200} {
		got, err := diagnostics.RollingVolatility(x, window)
		if err != nil {
			t.Fatal(err)
		}
		for end, deviation := range got {
			want := math.NaN()
			if end+1 >= window {
				want = stat.StdDev(x[end+1-window:end+1], nil)
			}
			if math.IsNaN(want) != math.IsNaN(deviation) || math.Abs(deviation-want) > 1e-12*want {
				t.Errorf("window %d, day %d: got %v, want %v", window, end, deviation, want)
			}
		}
	}
}
