package sizes

import (
	"math"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
)

func TestProductNeitherOverflowsNorTurnsNegative(t *testing.T) {
	assert.Equal(t, "a small product", Product(2, 3, 7), 42)
	assert.Equal(t, "a huge product", Product(math.MaxInt, math.MaxInt), 1<<50)
	assert.Equal(t, "a product of negative counts", Product(-2, -3), 0)
}
