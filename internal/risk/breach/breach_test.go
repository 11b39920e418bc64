package breach

import (
	"fmt"
	"math"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
)

func TestLightFor(t *testing.T) {
	for breaches, want := range map[int]Light{
		0: {"green", 0, 1.5}, 4: {"green", 0, 1.5},
		5: {"yellow", 0.4, 1.7}, 6: {"yellow", 0.5, 1.76}, 7: {"yellow", 0.65, 1.83},
		8: {"yellow", 0.75, 1.88}, 9: {"yellow", 0.85, 1.92},
		10: {"red", 1, 2}, 250: {"red", 1, 2},
	} {
		assert.Equal(t, fmt.Sprint("the light for ", breaches), LightFor(breaches), want)
	}
}

func TestCounts(t *testing.T) {
	assert.Equal(t, "a loss equal to the VaR", Counts(-2, 2), false)
	assert.Equal(t, "a greater loss", Counts(-2.01, 2), true)
	assert.Equal(t, "no P&L", Counts(math.NaN(), 2), true)
	assert.Equal(t, "no VaR", Counts(1, math.NaN()), true)
}

func TestDeskPasses(t *testing.T) {
	assert.Equal(t, "at both limits", DeskPasses(12, 30), true)
	assert.Equal(t, "past that at 99%", DeskPasses(13, 30), false)
	assert.Equal(t, "past that at 97.5%", DeskPasses(12, 31), false)
}
