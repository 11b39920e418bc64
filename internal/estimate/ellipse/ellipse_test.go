package ellipse

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"
)

func TestAgainstGonum(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for n := 1; n <= 7; n++ {
		rows := make([]float64, 3*n*n)
		for i := range rows {
			rows[i] = rng.NormFloat64()
		}
		h, e := SecondMoment(rows, n), rows[:n]
		l := make([]float64, n*n)
		inverse := make([]float64, n*n)
		u := make([]float64, n)
		if !Factor(l, h, n) {
			t.Fatal("not positive definite")
		}
		Invert(inverse, l, make([]float64, n*n), n)
		Mirror(inverse, n)
		var want mat.Dense
		if err := want.Inverse(mat.NewDense(n, n, h)); err != nil ||
			!mat.EqualApprox(&want, mat.NewDense(n, n, inverse), 1e-10) {
			t.Errorf("n = %d: inverse %v, want %v (%v)", n, inverse, want.RawMatrix().Data, err)
		}

		// A t vector is a normal one whose covariance is multiplied by (nu − 2)/χ².
		q := mat.Inner(mat.NewVecDense(n, e), &want, mat.NewVecDense(n, e))
		normal := func(scale float64) float64 {
			return math.Exp(-q/scale/2) / math.Sqrt(
				math.Pow(2*math.Pi*scale, float64(n))*mat.Det(mat.NewDense(n, n, h)))
		}
		mixture := func(w float64) float64 { return normal(4/w) * distuv.ChiSquared{K: 6}.Prob(w) }
		for nu, want := range map[float64]float64{
			math.Inf(1): math.Log(normal(1)), 6: math.Log(quad.Fixed(mixture, 0, 100, 400, nil, 0)),
		} {
			density := NewDensity(n, nu)
			value, _, _ := density.At(Whiten(u, l, e))
			if got := value - LogDiagonal(l, n); math.Abs(got-want) > 1e-10 {
				t.Errorf("n = %d, nu = %v: log density %v, want %v", n, nu, got, want)
			}
		}
	}
}

func TestSingularMatricesAreRefused(t *testing.T) {
	for _, h := range [][]float64{{0, 0, 0, 1}, {0.1, 0.3, 0.3, 0.9}, {1, 2, 2, 1}, {1, math.NaN(), math.NaN(), 1}} {
		if Factor(make([]float64, 4), h, 2) {
			t.Errorf("factored %v", h)
		}
	}
}
