package linalg

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/riskd/riskd/internal/testing/assert"
)

// sizes lie on both sides of the edges of tiles, panels, strips and blocks.
var sizes = []int{1, 2, 3, 7, 9, 29, 49, 65, 151}

func random(seed uint64, rows, columns int) *mat.Dense {
	rng, m := rand.New(rand.NewPCG(seed, 1)), mat.NewDense(rows, columns, nil)
	m.Apply(func(int, int, float64) float64 { return rng.NormFloat64() }, m)
	return m
}

func view(m *mat.Dense) View {
	return Dense(m.RawMatrix().Data, m.RawMatrix().Rows, m.RawMatrix().Cols)
}

func product(factors ...mat.Matrix) *mat.Dense {
	var p mat.Dense
	p.Product(factors...)
	return &p
}

func positive(seed uint64, n int) *mat.Dense {
	x := random(seed, 2*n+3, n)
	return product(x.T(), x)
}

func same(t *testing.T, what string, got, want mat.Matrix) {
	t.Helper()
	if !mat.EqualApprox(got, want, 1e-10) {
		rows, _ := want.Dims()
		t.Errorf("%s differs at %d rows", what, rows)
	}
}

func TestProducts(t *testing.T) {
	for _, n := range sizes {
		a := random(1, 300, n)
		b := random(2, n+5, 300)
		c := random(3, n, n+5)
		want := product(a.T(), b.T())
		want.Sub(c, want)
		MultiplyAdd(view(c), -1, view(a).T(), view(b).T())
		same(t, "MultiplyAdd", c, want)
		gram, err := Gram(t.Context(), nil, 1, view(a))
		assert.NoError(t, err)
		same(t, "Gram", mat.NewDense(n, n, gram), product(a.T(), a))
	}
}

func TestGramOfFewColumns(t *testing.T) {
	for _, n := range []int{1, 29, blockRows} {
		a := random(1, 2*blockDepth+3, n)
		gram, err := Gram(t.Context(), nil, 1, view(a))
		assert.NoError(t, err)
		same(t, "Gram", mat.NewDense(n, n, gram), product(a.T(), a))
	}
}

func TestFactor(t *testing.T) {
	for _, n := range append(slices.Clip(sizes), blockDepth+7) {
		a := positive(1, n)
		l, rank := Factor(slices.Clone(view(a).Data), n, 0)
		lower := mat.NewDense(n, n, l.Data)
		same(t, "L·L′", product(lower, lower.T()), a)
		logDeterminant, _ := mat.LogDet(a)
		assert.Equal(t, "the rank", rank, n)
		assert.Within(t, "the log determinant", l.LogDeterminant(), logDeterminant, 1e-9)
		x, y := random(2, 150, n), random(3, n, 13)
		solved := mat.DenseCopyOf(x)
		multiplied := random(4, n, 13)
		back := mat.Col(nil, 0, y)
		assert.NoError(t, l.SolveRows(t.Context(), nil, view(solved)))
		same(t, "SolveRows", product(solved, lower.T()), x)
		l.Pack().Multiply(view(multiplied), view(y))
		same(t, "Multiply", multiplied, product(lower, y))
		l.SolveTransposed(back)
		same(t, "SolveTransposed", product(lower.T(), mat.NewVecDense(n, back)), y.ColView(0))
		forward := mat.Row(nil, 0, x)
		l.Solve(forward)
		same(t, "Solve", mat.NewVecDense(n, forward), solved.RowView(0))
	}
	x := random(1, 55, 70)
	_, rank := Factor(view(product(x.T(), x)).Data, 70, 1e-8)
	assert.Equal(t, "the rank of 55 rows", rank, 55)
}

func TestSmallMatrices(t *testing.T) {
	for _, n := range sizes[:6] {
		a, e := positive(1, n), random(2, n, 1)
		l, out := make([]float64, n*n), make([]float64, n*n)
		assert.Equal(t, "positive definite", Cholesky(l, view(a).Data, n), true)
		Square(out, l, n)
		same(t, "Square", mat.NewDense(n, n, out), a)

		var inverse mat.Dense
		assert.NoError(t, inverse.Inverse(a))
		Invert(out, l, make([]float64, n*n), n)
		Mirror(out, n)
		same(t, "Invert", mat.NewDense(n, n, out), &inverse)

		u, v := make([]float64, n), make([]float64, n)
		assert.Relative(t, "Whiten", Whiten(u, l, view(e).Data), product(e.T(), &inverse, e).At(0, 0), 1e-10)
		SolveTransposed(v, l, u)
		same(t, "SolveTransposed", mat.NewVecDense(n, v), product(&inverse, e))
	}
	for _, a := range [][]float64{{1, 1, 1, 1 + 1e-14}, {1, 2, 2, 1}, {0, 0, 0, 1}, {math.NaN(), 0, 0, 1}} {
		assert.Equal(t, fmt.Sprint(a, " is positive definite"), Cholesky(make([]float64, 4), a, 2), false)
	}
}

// columnsOf returns copies of the columns of m.
func columnsOf(m *mat.Dense) (columns [][]float64) {
	for j := range m.RawMatrix().Cols {
		columns = append(columns, mat.Col(nil, j, m))
	}
	return columns
}

func TestRegression(t *testing.T) {
	const terms = 4
	for _, rows := range []int{9, regressionBlock, 2*regressionBlock + 3} {
		x, y := random(1, rows, terms), random(2, rows, 1)
		x.SetCol(0, slices.Repeat([]float64{1}, rows))
		var coefficients, residuals, inverse mat.Dense
		assert.NoError(t, coefficients.Solve(x, y))
		assert.NoError(t, inverse.Inverse(product(x.T(), x)))
		residuals.Sub(y, product(x, &coefficients))
		residual := product(residuals.T(), &residuals).At(0, 0)
		standardError := math.Sqrt(inverse.At(2, 2) * residual / float64(rows-terms))

		observed, columns := view(y).Data, columnsOf(x)
		for _, fit := range []Regression{Regress(observed, columns, false), Regress(observed, columns[1:], true)} {
			same(t, "Coefficients", mat.NewVecDense(terms, fit.Coefficients()), &coefficients)
			same(t, "InverseGram", mat.NewDense(terms, terms, fit.InverseGram()), &inverse)
			assert.Relative(t, "Residual", fit.Residual(), residual, 1e-10)
			assert.Relative(t, "Explained", fit.Explained(0), floats.Dot(observed, observed)-residual, 1e-10)
			assert.Relative(t, "TRatio", fit.TRatio(2), coefficients.At(2, 0)/standardError, 1e-10)
			variance := fit.Unexplained(2, 1) / float64(rows)
			assert.Relative(t, "Unexplained", variance, stat.PopVariance(columns[2], nil), 1e-10)
		}
		repeated := Regress(observed, append(columns, columns[1]), false)
		assert.Within(t, "what is new in a repeated column", repeated.Unexplained(terms, terms), 0, 1e-24)
	}
}

func TestEigen(t *testing.T) {
	for _, n := range sizes {
		thin, diagonal := random(1, n/2+1, n), mat.NewDiagDense(n, slices.Repeat([]float64{2}, n))
		for _, a := range []*mat.Dense{positive(1, n), product(thin.T(), thin),
			mat.DenseCopyOf(diagonal), mat.NewDense(n, n, nil)} {
			vectors := mat.DenseCopyOf(a)
			values, err := Eigen(t.Context(), nil, view(vectors).Data, n)
			alone, errAlone := Eigenvalues(t.Context(), slices.Clone(view(a).Data), n)
			assert.NoError(t, errors.Join(err, errAlone))
			assert.AllWithin(t, "the eigenvalues alone", alone, values, 0)
			same(t, "V′·Λ·V", product(vectors.T(), mat.NewDiagDense(n, values), vectors), a)
			same(t, "V·V′", product(vectors, diagonal, vectors.T()), diagonal)
		}
	}
	if _, err := Eigenvalues(t.Context(), []float64{1, 0, math.NaN(), 1}, 2); !errors.Is(err, errNoConvergence) {
		t.Errorf("NaN gives %v", err)
	}
}

func TestBatch(t *testing.T) {
	const singular = 5 // a lane that must not spoil the others
	for _, n := range sizes[:6] {
		order := rand.New(rand.NewPCG(1, 2)).Perm(n)
		b := NewBatch(order)
		x := random(9, n, Width)
		weight := Lanes{1, 2, 3, 4, 5, 6, 7, 8}
		var matrices [Width]*mat.Dense // in the batch's order
		entry := func(lane, k, l int) *float64 {
			i, j := max(order[k], order[l]), min(order[k], order[l])
			return &b.Packed[lane][i*(i+1)/2+j]
		}
		for lane := range matrices {
			matrices[lane] = positive(uint64(lane), n)
			if lane == singular {
				continue
			}
			for e := range n * n {
				*entry(lane, e/n, e%n) = matrices[lane].At(e/n, e%n)
			}
		}
		for k := range n {
			b.Vector[k] = Lanes(x.RawRowView(k))
		}
		b.Unpack()
		b.Factor()
		back := make([]Lanes, n)
		b.Multiply(back, b.Vector)
		b.Inverse(&weight)
		b.Pack()
		for lane, a := range matrices {
			failed := math.IsNaN(b.Diagonal[n-1][lane])
			assert.Equal(t, fmt.Sprintf("the failure of lane %d of %d rows", lane, n), failed, lane == singular)
			if lane == singular {
				continue
			}
			var want, got mat.Dense
			assert.NoError(t, want.Inverse(a))
			v := product(&want, x.ColView(lane))
			want.RankOne(&want, -weight[lane], v.ColView(0), v.ColView(0))
			got.Apply(func(k, l int, _ float64) float64 { return *entry(lane, k, l) }, a)
			same(t, "the inverse", &got, &want)
			for k := range n {
				gap := math.Abs(back[k][lane]-x.At(k, lane)) + math.Abs(b.Vector[k][lane]-v.At(k, 0))
				assert.Within(t, fmt.Sprintf("the error in lane %d of %d rows at %d", lane, n, k), gap, 0, 1e-10)
			}
		}
	}
}
