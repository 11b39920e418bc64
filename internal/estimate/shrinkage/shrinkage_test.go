package shrinkage

import (
	"math"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
)

func TestHilbertSeriesMeetsItsFormula(t *testing.T) {
	for _, x := range []float64{-30, 9, 12} {
		want := -3*x/(10*math.Pi) + 3/(4*sqrt5*math.Pi)*(1-x*x/5)*math.Log(math.Abs((sqrt5-x)/(sqrt5+x)))
		assert.Within(t, "the transform", kernelHilbert(x), want, 1e-13)
	}
	assert.Within(t, "the far tail", kernelHilbert(1e9)*1e9, -1/math.Pi, 1e-14)
	assert.Within(t, "the transform at √5", kernelHilbert(sqrt5), kernelHilbert(sqrt5+1e-12), 1e-9)
}

// The values are those of the formulas in docs/covariance.md, worked out to 50 digits.
func TestShrunkEigenvalues(t *testing.T) {
	assert.AllRelative(t, "with 40 days", shrinkEigenvalues([]float64{0.001, 0.5, 0.7, 1.2, 2.6}, 40),
		[]float64{0.0012927976376907943, 0.7008977963784625, 0.7625893998141445,
			1.2088530774566077, 2.5012783100902105}, 1e-12)
	assert.AllRelative(t, "with 3 days", shrinkEigenvalues([]float64{0, 0, 0.7, 1.7, 2.6}, 3),
		[]float64{1.7725078080863381, 1.7725078080863381, 1.0680931771735167,
			1.009854593830708, 1.2489022769584628}, 1e-12)
}
