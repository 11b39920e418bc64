// Package chain differentiates a sum over time whose terms depend on two recursive sequences,
// a residual and a state, exactly and in time linear in its length.
//
// A model only says how each day's values depend on the parameters and on one earlier day.
// A backward sweep finds each value's total effect on the sum (its adjoint), and a forward
// sweep each parameter's effect on each value (its tangent). The Hessian is then the sum over
// all terms of adjoint × the term's own curvature along the tangents, so no second derivative
// is ever carried through the recursion.
package chain

import (
	"context"
	"slices"

	"github.com/riskd/riskd/internal/num/jet"
)

// The variables of a term are these two sequences and the parameters, numbered from 0.
// A term adds to one of the sequences or to Objective.
const (
	Objective jet.Var = iota - 3
	Residual
	State
)

// BlockLength is the most observations that are worked on at once. It bounds the memory.
const BlockLength = 4096

// Term is a function of the parameters and of day t's residual and state that is added to
// Target on day t + Lag. At lag 0 the state comes first: it may not depend on the residual,
// and neither depends on itself.
type Term struct {
	Target jet.Var
	Lag    int
	jet.Jet
	// Weights, if set, is a column in the parameters with an entry for each lag from 1, and takes the
	// place of Lag. One term may have them. It adds to the state and depends on the residual alone,
	// and nothing but the Objective may then depend on the state.
	Weights *jet.Jet
}

// Recursion describes the sum, at one value of the parameters.
type Recursion struct {
	Length, Params, MaxLag int
	// HeldResiduals and HeldStates count the leading values to which no term adds.
	HeldResiduals, HeldStates int
	// Starts are added to the first states, held or not.
	Starts []jet.Jet
	// Shares, if set, weigh each day's Objective in Differentiate, which then also shows Daily the
	// derivatives in each parameter of a block's unweighted days.
	Shares []float64
	Daily  func(from int, space *jet.Space, scores []jet.Column)
	// Terms appends the terms of the days from ≤ t < to, of which one is the Objective's.
	Terms func(terms []Term, space *jet.Space, from, to int) []Term
}

// Engine keeps memory between calls. It is not safe for concurrent use.
type Engine struct {
	*Recursion
	space    jet.Space
	from, to int // the block that terms and stages describe
	terms    []Term
	stages   [][]link
	links    []link
	spread   spread

	adjoints pair
	tangents []pair    // by parameter; nil where the sequence does not depend on it
	memory   []float64 // of the tangents
	weights  []jet.Column
}

// pair is one column for the residual and one for the state.
type pair [2][]float64

func sequence(v jet.Var) int { return int(v - Residual) }

// Differentiate sets out to the sum with its gradient and Hessian.
func (e *Engine) Differentiate(ctx context.Context, r *Recursion, out *jet.Expansion) error {
	e.Recursion, e.to = r, 0
	out.Clear()
	for s := range e.adjoints {
		e.adjoints[s] = zeros(e.adjoints[s], r.Length+r.MaxLag)
	}
	for block := (r.Length+BlockLength-1)/BlockLength - 1; block >= 0; block-- {
		if err := e.load(ctx, block*BlockLength); err != nil {
			return err
		}
		e.sweepBack()
	}
	for t, start := range r.Starts[:min(len(r.Starts), r.Length)] {
		out.Add(e.adjoints[sequence(State)][t], start)
	}
	out.Value = 0
	clear(e.adjoints[sequence(Residual)][:min(r.HeldResiduals, r.Length)])
	clear(e.adjoints[sequence(State)][:min(r.HeldStates, r.Length)])

	for from := 0; from < r.Length; from += BlockLength {
		if err := e.load(ctx, from); err != nil {
			return err
		}
		e.sweepForward()
		e.addCurvature(out)
		if e.spread.Term != nil {
			e.addSpreadCurvature(out)
		}
		if r.Daily != nil {
			r.Daily(from, &e.space, e.dailyScores())
		}
	}
	return nil
}

// Scores sets out's Hessian to the sum of the outer products of each day's gradient.
func (e *Engine) Scores(ctx context.Context, r *Recursion, out *jet.Expansion) error {
	e.Recursion, e.to = r, 0
	out.Clear()
	for from := 0; from < r.Length; from += BlockLength {
		if err := e.load(ctx, from); err != nil {
			return err
		}
		e.sweepForward()
		e.addScores(out)
	}
	return nil
}

// load makes the block that starts at from the current one.
func (e *Engine) load(ctx context.Context, from int) error {
	if e.from == from && e.to > from {
		return nil
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	e.from = from
	e.to = min(from+BlockLength, e.Length)
	e.space.Reset(e.to - e.from)
	e.terms = e.Terms(e.terms[:0], &e.space, e.from, e.to)
	e.findSpread()
	e.findLinks()
	return nil
}

func (e *Engine) objective() jet.Jet {
	return e.terms[slices.IndexFunc(e.terms, func(t Term) bool { return t.Target == Objective })].Jet
}

// skipped returns how many of the block's days feed a held value through the term.
func (e *Engine) skipped(t *Term) int {
	held := e.HeldStates
	if t.Target == Residual {
		held = e.HeldResiduals
	}
	return min(max(held-t.Lag-e.from, 0), e.to-e.from)
}

func zeros[T any](buffer []T, n int) []T {
	buffer = slices.Grow(buffer[:0], n)[:n]
	clear(buffer)
	return buffer
}
