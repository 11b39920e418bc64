package kernel

import (
	"math"
	"slices"
	"testing"
)

func textbookSummary(x []float64, center float64) Summary {
	s := Summary{Min: slices.Min(x), Max: slices.Max(x)}
	for i, v := range x {
		d := v - center
		s.Sum += d
		s.Squares += d * d
		if d < 0 {
			s.Negatives++
			s.NegativeSum += d
			s.NegativeSquares += d * d
		}
		if i > 0 {
			s.Steps += (v - x[i-1]) * (v - x[i-1])
			if v == x[i-1] {
				s.Repeats++
			}
		}
	}
	return s
}

func TestDescribe(t *testing.T) {
	fields := func(s Summary) []float64 {
		return []float64{s.Sum, s.Squares, s.Negatives, s.NegativeSum, s.NegativeSquares,
			s.Steps, float64(s.Repeats), s.Min, s.Max}
	}
	onEveryPath(t, func(t *testing.T) {
		for _, n := range lengths() {
			for _, level := range []float64{-100, 0, 100} { // no lane may bring a zero to Min or Max
				x := normals(uint64(n), n+1+n%8)[n%8:]
				for i := range x {
					x[i] = level + math.Round(2*x[i])/2 // halves add exactly, repeat, and hit the center
				}
				got, want := Describe(x, level+0.5), textbookSummary(x, level+0.5)
				if !slices.Equal(fields(got), fields(want)) {
					t.Fatalf("%d values: got %+v, want %+v", len(x), got, want)
				}
			}
		}
	})
}

func TestDescribeShowsValuesThatAreNotFinite(t *testing.T) {
	onEveryPath(t, func(t *testing.T) {
		for _, bad := range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
			for i := range 21 {
				x := normals(1, 21)
				x[i] = bad
				if s := Describe(x, 0); !matches(s.Sum, bad, 0) || !matches(s.Squares, bad*bad, 0) {
					t.Errorf("%v at %d gives %+v", bad, i, s)
				}
			}
		}
	})
}
