package residuals

import (
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
)

func TestDerivedSamplesAndMoments(t *testing.T) {
	s := FromColumns([][]float64{{1, -3}, {2, 4}}, nil, nil)
	assert.AllWithin(t, "the other order", s.Reordered([]int{1, 0}), []float64{2, 1, 4, -3}, 0)
	assert.AllWithin(t, "the downside", s.Downside().X, []float64{0, 0, -3, 0}, 0)
	assert.AllWithin(t, "the centred rows", s.Centred().X, []float64{2, -1, -2, 1}, 0)
	assert.AllWithin(t, "the moment", assert.Must(s.Moment(t.Context())), []float64{5, -5, 10}, 0)
	s.Weights = []float64{2, 0}
	assert.AllWithin(t, "the weighted moment", assert.Must(s.Moment(t.Context())), []float64{1, 2, 4}, 1e-15)
}
