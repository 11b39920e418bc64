package entrywise

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/riskd/riskd/internal/base/parallel"
	"github.com/riskd/riskd/internal/estimate/packed"
	"github.com/riskd/riskd/internal/estimate/residuals"
	"github.com/riskd/riskd/internal/testing/assert"
)

var firstOrderTerms = []Term{{Source: News, Scalar: 0.02}, {Source: Memory, Scalar: 0.97}}

// atOnce runs every item in a goroutine of its own.
func atOnce(ctx context.Context, n int, item parallel.Item) error {
	failures := make([]error, n)
	var group sync.WaitGroup
	for i := range n {
		group.Go(func() { failures[i] = item(ctx, i) })
	}
	group.Wait()
	return errors.Join(failures...)
}

// oneFactor returns a sample in a shuffled order, whose target S is its true correlation matrix.
func oneFactor(n, days int) *residuals.Sample {
	rng := rand.New(rand.NewPCG(1, 2))
	s := residuals.New(n, days, rng.Perm(n), atOnce)
	for t := range days {
		factor := rng.NormFloat64()
		for i := range n {
			s.Row(t)[i] = 0.6*factor + 0.8*rng.NormFloat64()
		}
	}
	s.Targets = slices.Repeat([]float64{0.36}, packed.Len(n))
	for i := range n {
		s.Targets[packed.Index(i, i)] = 1
	}
	return s
}

// stateAfter takes the recursion through the sample one day at a time.
func stateAfter(terms []Term, s *residuals.Sample) []float64 {
	process := NewProcess(terms, s.N, s.Targets)
	state := make([]float64, Lags(terms)*packed.Len(s.N))
	for t := range s.Days {
		process.Observe(state, s.Row(t))
	}
	return state
}

func sameSlopes(t *testing.T, got, want Sum) {
	t.Helper()
	assert.AllWithin(t, "the slopes", slices.Concat(got.Slopes...), slices.Concat(want.Slopes...), 1e-6)
	assert.Within(t, "the slope in nu", got.NuSlope, want.NuSlope, 1e-6)
}

// The lengths leave lanes and whole segments without days, and cover one band and several.
func TestVectorJointFollowsTheGeneralOne(t *testing.T) {
	for _, c := range []struct {
		correlation bool
		nu          float64
	}{{true, math.Inf(1)}, {true, 7}, {false, 7}} {
		for _, size := range [][2]int{{2, 1}, {3, 9}, {3, 64}, {9, 257}, {26, 513}} {
			t.Run(fmt.Sprint(c, size), func(t *testing.T) {
				checkVectorJoint(t, oneFactor(size[0], size[1]), c.correlation, c.nu)
			})
		}
	}
}

func checkVectorJoint(t *testing.T, s *residuals.Sample, correlation bool, nu float64) {
	wantDays := make([]float64, s.Days)
	want := assert.Must(generalJoint(s, correlation)(t.Context(), firstOrderTerms, nu, true, wantDays))
	vector := newVectorJoint(s, s.Targets, correlation)
	for _, derivatives := range []bool{false, true, false} { // each reuses the memory of the one before
		days := make([]float64, s.Days)
		last := make([]float64, packed.Len(s.N))
		vector.last = last
		got := assert.Must(vector.evaluate(t.Context(), firstOrderTerms, nu, derivatives, days))
		assert.Within(t, "the value", got.Value, want.Value, 1e-8)
		assert.AllWithin(t, "the days' terms", days, wantDays, 1e-10)
		assert.AllWithin(t, "the last state", last, stateAfter(firstOrderTerms, s), 1e-12)
		if derivatives {
			sameSlopes(t, got, want)
		}
	}
}

func TestTheCompositeOfOnePairIsItsJointLikelihood(t *testing.T) {
	s := oneFactor(2, 100)
	want := assert.Must(Joint(s, firstOrderTerms, true)(t.Context(), firstOrderTerms, 7, true, nil))
	composite := Composite(s, firstOrderTerms, true, [][2]int{{0, 1}})
	for _, days := range [][]float64{nil, make([]float64, s.Days)} { // by vector code, and without
		got := assert.Must(composite(t.Context(), firstOrderTerms, 7, true, days))
		assert.Within(t, "the value", got.Value, want.Value, 1e-8)
		sameSlopes(t, got, want)
	}
}

func TestSkipEndsWhereObserveDoes(t *testing.T) {
	terms := []Term{
		{Source: News, Scalar: 0.02},
		{Source: Downside, Lag: 1, Scalar: 0.03},
		{Source: Memory, Scalar: 0.5},
		{Source: Memory, Lag: 1, Scalar: 0.4},
	}
	s := oneFactor(7, 50)
	s.Targets = append(s.Targets, assert.Must(s.Downside().Moment(t.Context()))...)
	state := make([]float64, 2*packed.Len(s.N))
	assert.NoError(t, NewProcess(terms, s.N, s.Targets).Skip(t.Context(), state, s))
	assert.AllWithin(t, "the state", state, stateAfter(terms, s), 1e-13)
}
