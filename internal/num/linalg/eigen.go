package linalg

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/riskd/riskd/internal/base/parallel"
	"github.com/riskd/riskd/internal/num/kernel"
)

// errNoConvergence is returned for a matrix that is not finite.
var errNoConvergence = errors.New("the eigenvalues did not converge")

// stripWidth is the number of columns of the eigenvectors that are transformed together in the cache.
const stripWidth = 64

// Eigenvalues returns those of a symmetric matrix of n rows, in no order. It overwrites a.
func Eigenvalues(ctx context.Context, a []float64, n int) ([]float64, error) {
	values, beside, err := tridiagonalize(ctx, a, n)
	if err != nil {
		return nil, err
	}
	err = diagonalize(values, beside, func(rotation) error { return nil })
	return values, err
}

// Eigen returns the eigenvalues of a symmetric matrix of n rows, in no order, and overwrites a with
// the eigenvectors, one a row.
//
// Reflections make the matrix tridiagonal and rotations make that diagonal. The same steps turn
// the identity into the eigenvectors, and as they act on each column alone, strips of columns
// go through them separately.
func Eigen(ctx context.Context, run parallel.Runner, a []float64, n int) ([]float64, error) {
	values, beside, err := tridiagonalize(ctx, a, n)
	if err != nil {
		return nil, err
	}
	strips := make([]View, (n+stripWidth-1)/stripWidth)
	err = parallel.Ranges(ctx, run, n, stripWidth, func(_ context.Context, left, right int) error {
		strips[left/stripWidth] = reflectIdentity(a, n, left, right)
		return nil
	})
	if err != nil {
		return nil, err
	}
	// Rotations are gathered, so that a strip takes many while it is in the cache.
	pending := make([]rotation, 0, min(2*n*n, 1<<16))
	flush := func() error {
		defer func() { pending = pending[:0] }()
		return parallel.Each(ctx, run, len(strips), func(_ context.Context, k int) error {
			strip := strips[k]
			for _, r := range pending {
				kernel.Rotate(strip.Row(r.row), strip.Row(r.row+1), r.c, r.s)
			}
			return nil
		})
	}
	err = diagonalize(values, beside, func(r rotation) error {
		pending = append(pending, r)
		if len(pending) < cap(pending) {
			return nil
		}
		return flush()
	})
	if err == nil {
		err = flush()
	}
	for k, strip := range strips {
		for i := range n {
			copy(a[i*n+k*stripWidth:], strip.Row(i))
		}
	}
	return values, err
}

// FromEigen returns, by rows, the matrix with the eigenvectors that Eigen left and the given eigenvalues, none
// of which may be negative. It overwrites the vectors.
func FromEigen(ctx context.Context, run parallel.Runner, values, vectors []float64) ([]float64, error) {
	rows := Dense(vectors, len(values), len(values))
	for k, value := range values {
		floats.Scale(math.Sqrt(value), rows.Row(k))
	}
	return Gram(ctx, run, 1, rows)
}

// tridiagonalize returns the diagonal, and the entries beside it, of a tridiagonal matrix with the same
// eigenvalues as a, whose lower triangle it reads. From the last row up, the Householder reflection
// I − v·v′ clears row i left of beside[i−1], and v takes the row's place.
func tridiagonalize(ctx context.Context, a []float64, n int) (diagonal, beside []float64, err error) {
	diagonal = make([]float64, n)
	beside = make([]float64, n)
	// Each row takes the update A −= u·w′ + w·u′ of the step before just when it is next read.
	u := make([]float64, n)
	w := make([]float64, n)
	p := make([]float64, n)
	update := func(j int) []float64 {
		row := a[j*n:][:j+1]
		kernel.Mix(row, 1, row, -u[j], w)
		kernel.Mix(row, 1, row, -w[j], u)
		return row
	}
	for i := n - 1; i >= 0; i-- {
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
		row := update(i)
		v := row[:i]
		diagonal[i] = row[i]
		if i == 0 {
			break
		}
		beside[i-1] = reflector(v)
		for j := range i {
			row := update(j)
			p[j] = kernel.Dot(row, v)
			kernel.Mix(p[:j], 1, p, v[j], row)
		}
		copy(u, v)
		kernel.Mix(w[:i], 1, p, -kernel.Dot(v, p)/2, v)
	}
	return diagonal, beside, nil
}

// reflector replaces x by v such that (I − v·v′)·x is zero but for its last entry, which it returns.
func reflector(x []float64) float64 {
	last := &x[len(x)-1]
	norm := math.Copysign(math.Sqrt(kernel.Dot(x, x)), *last)
	if math.Abs(norm) < 1e-140 {
		clear(x)
		return 0
	}
	*last += norm
	kernel.Mix(x, 1/math.Sqrt(norm**last), x, 0, x)
	return -norm
}

// reflectIdentity applies the reflections in a to some columns of the identity.
func reflectIdentity(a []float64, n, left, right int) View {
	strip := Zeros(n, right-left)
	for j := left; j < right; j++ {
		strip.Row(j)[j-left] = 1
	}
	sum := make([]float64, right-left)
	for i := n - 1; i > 0; i-- {
		v := a[i*n:][:i]
		clear(sum)
		for j, weight := range v {
			kernel.Mix(sum, 1, sum, weight, strip.Row(j))
		}
		for j, weight := range v {
			row := strip.Row(j)
			kernel.Mix(row, 1, row, -weight, sum)
		}
	}
	return strip
}

// rotation is the Givens rotation of a row and the next, with cosine c and sine s.
type rotation struct {
	row  int
	c, s float64
}

// diagonalize turns the diagonal d of a tridiagonal matrix into its eigenvalues, by implicit QR steps with
// Wilkinson's shift. It overwrites e, the entries beside the diagonal, and passes each rotation to turn.
func diagonalize(d, e []float64, turn func(rotation) error) error {
	norm := 0.0
	for i := range d {
		norm = max(norm, math.Abs(d[i])+math.Abs(e[i]))
	}
	negligible := func(i int) bool { return math.Abs(e[i]) <= 0x1p-53*norm }
	for last, steps := len(d)-1, 0; last > 0; {
		if negligible(last - 1) {
			last--
			continue
		}
		steps++
		if steps > 30*len(d) {
			return errNoConvergence
		}
		first := last - 1
		for first > 0 && !negligible(first-1) {
			first--
		}
		half, off := (d[last-1]-d[last])/2, e[last-1]
		shift := d[last] - off*off/(half+math.Copysign(math.Hypot(half, off), half))
		// Each rotation clears the bulge that the one before left below the band.
		x, bulge := d[first]-shift, e[first]
		for k := first; k < last; k++ {
			r := math.Hypot(x, bulge)
			c, s := 1.0, 0.0
			if r > 0 {
				c, s = x/r, -bulge/r
			}
			if k > first {
				e[k-1] = r
			}
			gap := d[k] - d[k+1]
			move := s * (s*gap + 2*c*e[k])
			d[k] -= move
			d[k+1] += move
			e[k] = c*s*gap + (c*c-s*s)*e[k]
			x = e[k]
			if k+1 < last {
				bulge = -s * e[k+1]
				e[k+1] *= c
			}
			if err := turn(rotation{row: k, c: c, s: s}); err != nil {
				return err
			}
		}
	}
	return nil
}
