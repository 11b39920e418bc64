package linalg

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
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
		if err != nil {
			t.Fatal(err)
		}
		same(t, "Gram", mat.NewDense(n, n, gram), product(a.T(), a))
	}
}

func TestGramOfFewColumns(t *testing.T) {
	for _, n := range []int{1, 29, blockRows} {
		a := random(1, 2*blockDepth+3, n)
		gram, err := Gram(t.Context(), nil, 1, view(a))
		if err != nil {
			t.Fatal(err)
		}
		same(t, "Gram", mat.NewDense(n, n, gram), product(a.T(), a))
	}
}

func TestFactor(t *testing.T) {
	for _, n := range append(slices.Clip(sizes), blockDepth+7) {
		a := positive(1, n)
		l, rank := Factor(slices.Clone(view(a).Data), n, 0)
		lower := mat.NewDense(n, n, l.Data)
		same(t, "L·L′", product(lower, lower.T()), a)
		if want, _ := mat.LogDet(a); rank != n || math.Abs(l.LogDeterminant()-want) > 1e-9 {
			t.Errorf("the rank is %d of %d, and the log determinant %v, want %v", rank, n, l.LogDeterminant(), want)
		}
		x, y := random(2, 150, n), random(3, n, 13)
		solved := mat.DenseCopyOf(x)
		multiplied := random(4, n, 13)
		back := mat.Col(nil, 0, y)
		if err := l.SolveRows(t.Context(), nil, view(solved)); err != nil {
			t.Fatal(err)
		}
		same(t, "SolveRows", product(solved, lower.T()), x)
		l.Pack().Multiply(view(multiplied), view(y))
		same(t, "Multiply", multiplied, product(lower, y))
		l.SolveTransposed(back)
		same(t, "SolveTransposed", product(lower.T(), mat.NewVecDense(n, back)), y.ColView(0))
	}
	x := random(1, 55, 70)
	if _, rank := Factor(view(product(x.T(), x)).Data, 70, 1e-8); rank != 55 {
		t.Errorf("the rank is %d, want 55", rank)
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
			if err = errors.Join(err, errAlone); err != nil || !floats.Equal(values, alone) {
				t.Fatalf("%d rows: %v, or the eigenvalues differ", n, err)
			}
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
			for e := 0; e < n*n && lane != singular; e++ {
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
			if failed := math.IsNaN(b.Diagonal[n-1][lane]); failed != (lane == singular) {
				t.Errorf("lane %d of %d rows: failed is %v", lane, n, failed)
			}
			if lane == singular {
				continue
			}
			var want, got mat.Dense
			if err := want.Inverse(a); err != nil {
				t.Fatal(err)
			}
			v := product(&want, x.ColView(lane))
			want.RankOne(&want, -weight[lane], v.ColView(0), v.ColView(0))
			got.Apply(func(k, l int, _ float64) float64 { return *entry(lane, k, l) }, a)
			same(t, "the inverse", &got, &want)
			for k := range n {
				if math.Abs(back[k][lane]-x.At(k, lane))+math.Abs(b.Vector[k][lane]-v.At(k, 0)) > 1e-10 {
					t.Errorf("lane %d of %d rows: the vectors differ at %d", lane, n, k)
				}
			}
		}
	}
}

func BenchmarkThousandRows(b *testing.B) {
	const n = 1000
	x := random(1, 2500, n)
	a := product(x.T(), x)
	for name, run := range map[string]func(){
		"gram":        func() { _, _ = Gram(b.Context(), nil, 1, view(x)) },
		"gram_gonum":  func() { new(mat.SymDense).SymOuterK(1, x.T()) },
		"factor":      func() { Factor(slices.Clone(view(a).Data), n, 0) },
		"eigen":       func() { _, _ = Eigen(b.Context(), nil, slices.Clone(view(a).Data), n) },
		"eigen_gonum": func() { new(mat.EigenSym).Factorize(mat.NewSymDense(n, view(a).Data), true) },
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				run()
			}
		})
	}
}
