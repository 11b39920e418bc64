package chain_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/riskd/riskd/internal/num/chain"
	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/internal/testing/assert"
)

// difference returns the derivative of each value of f in θₖ, by five points.
func difference(f func(theta []float64) []float64, theta []float64, k int) []float64 {
	const step = 2e-4
	at := func(offset float64) []float64 {
		moved := append([]float64(nil), theta...)
		moved[k] += offset * step
		return f(moved)
	}
	sum := at(-2)
	floats.AddScaled(sum, -8, at(-1))
	floats.AddScaled(sum, 8, at(1))
	floats.AddScaled(sum, -1, at(2))
	floats.Scale(1/(12*step), sum)
	return sum
}

// differences returns what Differentiate and Scores should, from the plain recursion alone.
func (m model) differences(y []float64) (curvature, scores jet.Expansion) {
	k := len(m.theta)
	shares := func(theta []float64) []float64 { _, _, s := m.run(theta, y); return s }
	curvature = jet.NewExpansion(k)
	curvature.Value = floats.Sum(shares(m.theta))
	daily := make([][]float64, k)
	for i := range k {
		daily[i] = difference(shares, m.theta, i)
		curvature.Gradient[i] = floats.Sum(daily[i])
	}
	scores = curvature.Clone()
	for i := range k {
		for j := range i + 1 {
			second := floats.Sum(difference(func(theta []float64) []float64 {
				return difference(shares, theta, i)
			}, m.theta, j))
			outer := floats.Dot(daily[i], daily[j])
			curvature.Hessian[i*k+j], curvature.Hessian[j*k+i] = second, second
			scores.Hessian[i*k+j], scores.Hessian[j*k+i] = outer, outer
		}
	}
	return curvature, scores
}

// compare allows each entry an error that is far below the share of one day.
func compare(t *testing.T, what string, days int, got, want jet.Expansion) {
	t.Helper()
	check := func(part string, got, want []float64, tolerance float64) {
		for i := range want {
			if !assert.IsWithin(got[i], want[i], tolerance*(float64(days)+math.Abs(want[i]))) {
				t.Errorf("%s of %d days: %s[%d] = %v, want %v", what, days, part, i, got[i], want[i])
			}
		}
	}
	check("value", []float64{got.Value}, []float64{want.Value}, 1e-12)
	check("gradient", got.Gradient, want.Gradient, 1e-9)
	check("matrix", got.Hessian, want.Hessian, 1e-7)
}

func (m model) check(t *testing.T, engine *chain.Engine, y []float64, r *chain.Recursion) {
	t.Helper()
	curvature, scores := m.differences(y)
	got := jet.NewExpansion(len(m.theta))
	assert.NoError(t, engine.Differentiate(t.Context(), r, &got))
	compare(t, "Differentiate", len(y), got, curvature)
	assert.NoError(t, engine.Scores(t.Context(), r, &got))
	compare(t, "Scores", len(y), got, scores)
}

func TestAgainstDifferences(t *testing.T) {
	const block = chain.BlockLength
	for _, m := range models {
		t.Run(m.name, func(t *testing.T) {
			for _, n := range []int{0, 1, 2, 3, 4, 5, 6, 9, 50, block - 1, block, block + 1, 2*block + 3} {
				y := simulated(n)
				m.check(t, new(chain.Engine), y, m.recursion(y))
			}
		})
	}
}

// A term may be left out of the blocks in which it is zero.
func TestTermsThatDifferByBlock(t *testing.T) {
	y := simulated(chain.BlockLength + 40)
	clear(y[:chain.BlockLength])
	m := model{theta: []float64{0.2, 0.5, 0.4}, rules: []rule{datum, mean, omega, normal, ar(2, 1)}}
	r := m.recursion(y)
	all := r.Terms
	r.Terms = func(terms []chain.Term, s *jet.Space, from, to int) []chain.Term {
		terms = all(terms, s, from, to)
		if from == 0 {
			return terms[:len(terms)-1]
		}
		return terms
	}
	m.check(t, new(chain.Engine), y, r)
}

func TestUsedEngineAnswersLikeANewOne(t *testing.T) {
	var used chain.Engine
	for _, n := range []int{50, 2*chain.BlockLength + 3, 2, chain.BlockLength + 1, 50} {
		for _, m := range models {
			r := m.recursion(simulated(n))
			for _, call := range []func(*chain.Engine, context.Context, *chain.Recursion, *jet.Expansion) error{
				(*chain.Engine).Scores, (*chain.Engine).Differentiate,
			} {
				got, want := jet.NewExpansion(r.Params), jet.NewExpansion(r.Params)
				assert.NoError(t, call(&used, t.Context(), r, &got))
				assert.NoError(t, call(new(chain.Engine), t.Context(), r, &want))
				if !reflect.DeepEqual(got, want) {
					t.Errorf("%s of %d days: got %v, want %v", m.name, n, got, want)
				}
			}
		}
	}
}

func TestCancellation(t *testing.T) {
	var engine chain.Engine
	m, y := models[0], simulated(2*chain.BlockLength+3)
	for _, call := range []func(context.Context, *chain.Recursion, *jet.Expansion) error{
		engine.Differentiate, engine.Scores,
	} {
		for allowed := range 3 {
			ctx, cancel := context.WithCancel(t.Context())
			r := m.recursion(y)
			blocks := 0
			out := jet.NewExpansion(len(m.theta))
			all := r.Terms
			r.Terms = func(terms []chain.Term, s *jet.Space, from, to int) []chain.Term {
				blocks++
				if blocks == allowed {
					cancel()
				}
				return all(terms, s, from, to)
			}
			if allowed == 0 {
				cancel()
			}
			if err := call(ctx, r, &out); !errors.Is(err, context.Canceled) || blocks != allowed {
				t.Errorf("cancelled in block %d: ran %d and returned %v", allowed, blocks, err)
			}
			cancel()
		}
	}
	m.check(t, &engine, y[:50], m.recursion(y[:50]))
}

func BenchmarkDifferentiate(b *testing.B) {
	const days = 1974
	for _, m := range models[:9] {
		b.Run(fmt.Sprintf("%s/%d", m.name, days), func(b *testing.B) {
			var engine chain.Engine
			r, out := m.recursion(simulated(days)), jet.NewExpansion(len(m.theta))
			b.ReportAllocs()
			for b.Loop() {
				if err := engine.Differentiate(b.Context(), r, &out); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
