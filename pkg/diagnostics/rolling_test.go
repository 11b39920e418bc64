package diagnostics_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/diagnostics"
)

func TestRollingVolatilityIsEachWindowsDeviation(t *testing.T) {
	x := student5(seeded(1), 200)
	x[50] = 1e12
	for _, window := range []int{2, 7, 22, 200} {
		got, err := diagnostics.RollingVolatility(x, window)
		assert.NoError(t, err)
		for end, deviation := range got {
			what := fmt.Sprintf("window %d, day %d", window, end)
			if end+1 < window {
				assert.Equal(t, what+": NaN", math.IsNaN(deviation), true)
				continue
			}
			assert.Relative(t, what, deviation, stat.StdDev(x[end+1-window:end+1], nil), 1e-12)
		}
	}
}
