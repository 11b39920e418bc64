package packed

import (
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
)

func TestLayout(t *testing.T) {
	m := Pack([]float64{1, 9, 9, 2, 3, 9, 4, 5, 6}, 3)
	assert.AllWithin(t, "the triangle", m, []float64{1, 2, 3, 4, 5, 6}, 0)
	assert.AllWithin(t, "the square", Lower(m, 3), []float64{1, 0, 0, 2, 3, 0, 4, 5, 6}, 0)
	assert.AllWithin(t, "an entry and its mirror image", []float64{m[Index(2, 1)], m[Index(1, 2)]}, []float64{5, 5}, 0)
	assert.AllWithin(t, "two rows in another order", Square(m, []int{2, 0}), []float64{6, 4, 4, 1}, 0)
	assert.AllWithin(t, "one built by entries", Build(3, func(i, j int) float64 { return m[Index(i, j)] }), m, 0)
}
