package kernel

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/testing/assert"
)

// elementwise is a kernel of one column with its definition.
type elementwise struct {
	name   string
	kernel func(dst, x []float64)
	define func(x float64) float64
}

var elementwiseKernels = []elementwise{
	{"log", Log, func(x float64) float64 {
		if x < 0x1p-1022 || math.IsInf(x, 0) {
			return math.NaN()
		}
		return math.Log(x)
	}},
	{"exp", func(dst, x []float64) { Exp(dst, -0.5, x) }, func(x float64) float64 {
		return math.Exp(max(-708, min(708, -0.5*x)))
	}},
	{"invert", Invert, func(x float64) float64 { return 1 / x }},
}

// check runs the kernel into a guarded slice and in place.
func (k elementwise) check(t *testing.T, x []float64) {
	t.Helper()
	const guard, relative = 7, 4 * 0x1p-52
	padded, inPlace := slices.Repeat([]float64{guard}, len(x)+2), slices.Clone(x)
	got := padded[1 : len(x)+1]
	k.kernel(got, x)
	k.kernel(inPlace, inPlace)
	for i, v := range x {
		if want := k.define(v); !matches(got[i], want, relative*math.Abs(want)) || !matches(inPlace[i], got[i], 0) {
			t.Fatalf("%s(%g) at %d of %d = %g, in place %g, want %g", k.name, v, i, len(x), got[i], inPlace[i], want)
		}
	}
	if padded[0] != guard || padded[len(x)+1] != guard {
		t.Fatalf("%s wrote outside %d values", k.name, len(x))
	}
}

func TestElementwiseAtEveryLength(t *testing.T) {
	onEveryPath(t, func(t *testing.T) {
		for _, n := range lengths() {
			for offset := range 8 {
				for _, k := range elementwiseKernels {
					k.check(t, normals(uint64(n), n+offset)[offset:])
				}
			}
		}
	})
}

func TestElementwiseOverTheRange(t *testing.T) {
	var sweep []float64
	for i, z := range normals(1, 4096) {
		sweep = append(sweep, math.Ldexp(z, i/2-1026), 1+math.Ldexp(z, -i%53), 600*z)
	}
	special := []float64{
		0, 5e-324, math.Nextafter(0x1p-1022, 0), 0x1p-1022, math.Sqrt2 / 2, 1, math.Sqrt2, 2,
		1415.9, 1416, 1416.1, 1e300, math.MaxFloat64, math.Inf(1), math.NaN(),
	}
	for _, x := range special {
		sweep = append(sweep, x, -x, 1, 1) // whole vectors, so that none is left to plain Go
	}
	sweep = append(sweep, make([]float64, 8)...)
	onEveryPath(t, func(t *testing.T) {
		for _, k := range elementwiseKernels {
			k.check(t, sweep)
		}
	})
}

func TestCombine(t *testing.T) {
	const p, q = 1.5, -0.3
	onEveryPath(t, func(t *testing.T) {
		for _, n := range lengths() {
			for into := range 4 { // a, b, c or a slice of its own
				var x [4][]float64
				for i := range x {
					x[i] = normals(uint64(i), n+1+(n+i)%8)[(n+i)%8:]
				}
				want := slices.Clone(x[into])
				for i := range n {
					want[i] = p*x[0][i]*x[1][i] + q*x[2][i]
				}
				Combine(x[into][:n], p, x[0], x[1], q, x[2])
				if !slices.EqualFunc(x[into], want, func(a, b float64) bool { return assert.IsWithin(a, b, 1e-14) }) {
					t.Fatalf("%d values into slice %d: got %v, want %v", n, into, x[into], want)
				}
			}
		}
	})
}

func TestDot(t *testing.T) {
	onEveryPath(t, func(t *testing.T) {
		for _, n := range lengths() {
			a, b := normals(1, n+n%7)[n%7:], normals(2, n+9)[n%5:]
			assert.Within(t, fmt.Sprintf("the sum of %d values", n), Dot(a, b), num.Dot(a, b), 1e-15*float64(n))
			for i := range min(n, 70) {
				poisoned := slices.Clone(a)
				poisoned[i] = math.NaN()
				if got := Dot(poisoned, b); !math.IsNaN(got) {
					t.Errorf("NaN at %d of %d gives %v", i, n, got)
				}
			}
		}
		if got := Dot([]float64{1, 2, 3, 4, 5, 6, 7, 8, 9}, []float64{1, 1, 1, 1, 1, 1, 1, 1, -1}); got != 27 {
			t.Errorf("got %v, want 27", got)
		}
	})
}
