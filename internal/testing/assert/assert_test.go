package assert

import (
	"fmt"
	"io"
	"math"
	"testing"
)

// recorder notes a failure in place of reporting it.
type recorder struct {
	testing.TB
	failed bool
}

func (r *recorder) Errorf(string, ...any) { r.failed = true }

func TestEveryComparisonFailsOnNaNAndBeyondItsTolerance(t *testing.T) {
	checks := map[string]func(tb testing.TB, got, want float64){
		"Within":        func(tb testing.TB, got, want float64) { Within(tb, "", got, want, 0.2) },
		"Relative":      func(tb testing.TB, got, want float64) { Relative(tb, "", got, want, 0.1) },
		"RelativeAbove": func(tb testing.TB, got, want float64) { RelativeAbove(tb, "", got, want, 0.05, 4) },
		"AllWithin": func(tb testing.TB, got, want float64) {
			AllWithin(tb, "", []float64{got}, []float64{want}, 0.2)
		},
		"AllRelative": func(tb testing.TB, got, want float64) {
			AllRelative(tb, "", []float64{got}, []float64{want}, 0.1)
		},
	}
	nan, inf := math.NaN(), math.Inf(1)
	cases := []struct {
		got, want float64
		fails     bool
	}{
		{2.19, 2, false}, {inf, inf, false},
		{2.21, 2, true}, {nan, 2, true}, {2, nan, true}, {nan, nan, true}, {2, inf, true}, {inf, 2, true},
	}
	for name, check := range checks {
		for _, c := range cases {
			r := &recorder{TB: t}
			check(r, c.got, c.want)
			if r.failed != c.fails {
				t.Errorf("%s of %v against %v: failed is %v", name, c.got, c.want, r.failed)
			}
		}
	}
}

func TestErrorIsSeesThroughWrappingAndTellsNilApart(t *testing.T) {
	for _, c := range []struct {
		err, want error
		fails     bool
	}{
		{fmt.Errorf("read: %w", io.EOF), io.EOF, false}, {nil, nil, false},
		{io.ErrClosedPipe, io.EOF, true}, {nil, io.EOF, true}, {io.EOF, nil, true},
	} {
		r := &recorder{TB: t}
		ErrorIs(r, c.err, c.want)
		Equal(t, fmt.Sprintf("the failure of %v against %v", c.err, c.want), r.failed, c.fails)
	}
}
