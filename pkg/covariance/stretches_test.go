package covariance

import (
	"fmt"
	"testing"
)

// The lengths leave lanes and whole stretches without days, and cover one band and several.
func TestStretchesFollowTheGeneralRecursion(t *testing.T) {
	for _, members := range []string{``, `"distribution": "t"`, `"type": "ewma", "distribution": "t"`} {
		for _, size := range [][2]int{{2, 1}, {3, 9}, {3, 64}, {9, 257}, {26, 513}} {
			t.Run(fmt.Sprint(members, size), func(t *testing.T) { testStretches(t, members, size[0], size[1]) })
		}
	}
}

func testStretches(t *testing.T, members string, n, days int) {
	data := market(2, n, 600)
	l := must(fit(t, gaussian(t, members), data, quick).load())
	e, s := l.equation.(*entrywise), newSample(data.Returns, l.model.Order, nil)
	s.days = days
	s.x = s.x[:n*days]
	s.targets = l.model.Targets
	s.run = workers(3)
	theta := l.theta
	theta[0] = 0.97
	if e.correlation {
		theta[0], theta[1] = 0.02, 0.97
	}

	wantDays := make([]float64, days)
	wantGradient := make([]float64, len(theta))
	w := e.newWalk(theta, s.targets)
	general := e.stretch(t.Context(), s, e.newBatch(theta, s.order), theta, 0, days, true, wantDays)
	want := e.total([]share{general}, 1, theta, wantGradient)
	for day := range days {
		w.observe(w.state, s.row(day))
	}
	fused := e.newStretches(s, s.targets)
	for _, derivatives := range []bool{false, true, false} {
		terms := make([]float64, days)
		gradient := make([]float64, len(theta))
		last := make([]float64, triangle(n))
		parts := must(fused.shares(t.Context(), theta, derivatives, terms, last))
		within(t, "the value", e.total(parts, 1, theta, gradient), want, 1e-8)
		for k := 0; derivatives && k < len(gradient); k++ {
			within(t, "a slope", gradient[k], wantGradient[k], 1e-6)
		}
		for day, term := range terms {
			within(t, "a day's term", term, wantDays[day], 1e-10)
		}
		for k, entry := range last {
			within(t, "the last state", entry, w.state[k], 1e-12)
		}
	}
}
