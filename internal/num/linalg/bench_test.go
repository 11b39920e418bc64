package linalg

import (
	"fmt"
	"testing"

	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
)

// besideGonum runs the same work here and in gonum. The package comment has the outcome.
func besideGonum(b *testing.B, size string, own, gonum func()) {
	b.Helper()
	for i, run := range []func(){own, gonum} {
		b.Run(size+[]string{"/own", "/gonum"}[i], func(b *testing.B) {
			for b.Loop() {
				run()
			}
		})
	}
}

// BenchmarkCholesky gives gonum its fastest form: LAPACK's routine in place, with no estimate of the condition.
func BenchmarkCholesky(b *testing.B) {
	for _, n := range []int{3, 29, 1000} {
		a, l := view(positive(1, n)).Data, make([]float64, n*n)
		own := func() { Cholesky(l, a, n) }
		if n > panelWidth {
			own = func() {
				copy(l, a)
				Factor(l, n, 0)
			}
		}
		symmetric := mat.NewSymDense(n, l).RawSymmetric()
		besideGonum(b, fmt.Sprint(n), own, func() {
			copy(l, a)
			lapack64.Potrf(symmetric)
		})
	}
}

func BenchmarkRegress(b *testing.B) {
	for _, terms := range []int{2, 30} {
		x, y := random(1, 2000, terms), random(2, 2000, 1)
		columns := columnsOf(x)
		besideGonum(b, fmt.Sprint(terms),
			func() { Regress(view(y).Data, columns, false).Coefficients() },
			func() { _ = new(mat.Dense).Solve(x, y) })
	}
}

func BenchmarkGram(b *testing.B) {
	x := random(1, 2500, 1000)
	besideGonum(b, "1000",
		func() { _, _ = Gram(b.Context(), nil, 1, view(x)) },
		func() { new(mat.SymDense).SymOuterK(1, x.T()) })
}

func BenchmarkEigen(b *testing.B) {
	const n = 1000
	a := positive(1, n)
	besideGonum(b, "1000",
		func() { _, _ = Eigen(b.Context(), nil, view(mat.DenseCopyOf(a)).Data, n) },
		func() { new(mat.EigenSym).Factorize(mat.NewSymDense(n, view(a).Data), true) })
}
