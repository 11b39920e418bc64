package ellipse

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/riskd/riskd/internal/num/linalg"
	"github.com/riskd/riskd/internal/testing/assert"
)

func TestDensityAgainstGonum(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for n := 1; n <= 7; n++ {
		rows := make([]float64, 3*n*n)
		for i := range rows {
			rows[i] = rng.NormFloat64()
		}
		h, e := SecondMoment(rows, n), rows[:n]
		l := make([]float64, n*n)
		u := make([]float64, n)
		if !linalg.Cholesky(l, h, n) {
			t.Fatal("not positive definite")
		}
		var inverse mat.Dense
		assert.NoError(t, inverse.Inverse(mat.NewDense(n, n, h)))

		// A t vector is a normal one whose covariance is multiplied by (nu − 2)/χ².
		q := mat.Inner(mat.NewVecDense(n, e), &inverse, mat.NewVecDense(n, e))
		normal := func(scale float64) float64 {
			determinant := math.Pow(2*math.Pi*scale, float64(n)) * mat.Det(mat.NewDense(n, n, h))
			return math.Exp(-q/scale/2) / math.Sqrt(determinant)
		}
		mixture := func(w float64) float64 { return normal(4/w) * distuv.ChiSquared{K: 6}.Prob(w) }
		for nu, want := range map[float64]float64{
			math.Inf(1): math.Log(normal(1)), 6: math.Log(quad.Fixed(mixture, 0, 100, 400, nil, 0)),
		} {
			density := NewDensity(n, nu)
			value, _, _ := density.At(linalg.Whiten(u, l, e))
			what := fmt.Sprintf("the log density of %d values with nu = %v", n, nu)
			assert.Within(t, what, value-linalg.LogDiagonal(l, n), want, 1e-10)
		}
	}
}
