// Package chain differentiates a sum over time whose terms depend on two recursive sequences,
// a residual and a state, exactly and in time linear in its length. It gives every model of one series the
// gradient and Hessian of its log-likelihood. Of riskd it imports only num, jet and kernel.
//
// A model only says how each day's values depend on the parameters and on one earlier day, as a list of
// [Term]. GARCH(1,1) with a constant mean, whose state is the variance h, is
//
//	y − μ                 added to Residual at lag 0
//	ω + α·e² + β·h        added to State at lag 1
//	−½ (ln h + e²/h)      added to Objective
//
// A backward sweep finds each value's total effect on the sum (its adjoint), and a forward
// sweep each parameter's effect on each value (its tangent). The Hessian is then the sum over
// all terms of adjoint × the term's own curvature along the tangents, so no second derivative
// is ever carried through the recursion. For the two sweeps see Griewank and Walther (2008), "Evaluating
// Derivatives: Principles and Techniques of Algorithmic Differentiation", second edition, SIAM.
package chain

import (
	"context"
	"slices"

	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/jet"
)

// The variables of a term are the two sequences, which are negative, and the parameters, numbered from 0.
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
	// Length counts the days, Params the parameters, and MaxLag is the longest lag of any term.
	Length, Params, MaxLag int
	// HeldResiduals and HeldStates count the leading values to which no term adds.
	HeldResiduals, HeldStates int
	// Starts are added to the first states, held or not.
	Starts []jet.Jet
	// DayWeights, if set, weigh each day's Objective in Differentiate, as the probabilities of a regime do.
	DayWeights []float64
	// OnScores, if set, is shown by Differentiate the derivatives in each parameter of a block's unweighted days.
	OnScores func(from int, space *jet.Space, scores []jet.Column)
	// Terms appends the terms of the days from ≤ t < to, of which one is the Objective's.
	Terms func(terms []Term, space *jet.Space, from, to int) []Term
}

// Engine differentiates recursions. It keeps memory between calls, and is not safe for concurrent use.
type Engine struct {
	*Recursion

	// The current block of days.
	from, to    int
	space       jet.Space
	terms       []Term
	links       []link
	stages      [][]link // parts of links
	convolution convolution

	adjoints pair         // of all days
	tangents []pair       // of the block, by parameter; nil where the sequence does not depend on it
	memory   []float64    // of the tangents
	columns  []jet.Column // scratch memory of the sums
}

// pair is one column for the residual and one for the state.
type pair [2][]float64

// Places in a pair.
const (
	residuals = iota
	states
)

// sequence returns the place in a pair of Residual or State.
func sequence(v jet.Var) int { return int(v - Residual) }

// isParam tells a parameter from a sequence.
func isParam(v jet.Var) bool { return v >= 0 }

// Differentiate sets out to the sum with its gradient and Hessian.
func (e *Engine) Differentiate(ctx context.Context, r *Recursion, out *jet.Expansion) error {
	e.begin(r, out)
	if err := e.findAdjoints(ctx); err != nil {
		return err
	}
	// The starts move the sum through the first states. Only their derivatives count.
	for t, start := range r.Starts[:min(len(r.Starts), r.Length)] {
		out.Add(e.adjoints[states][t], start)
	}
	out.Value = 0
	// No term adds to a held value, so none has an effect through it.
	clear(e.adjoints[residuals][:min(r.HeldResiduals, r.Length)])
	clear(e.adjoints[states][:min(r.HeldStates, r.Length)])

	for from := 0; from < r.Length; from += BlockLength {
		if err := e.load(ctx, from); err != nil {
			return err
		}
		e.sweepForward()
		e.addCurvature(out)
		if e.convolution.Term != nil {
			e.addWeightCurvature(out)
		}
		if r.OnScores != nil {
			r.OnScores(from, &e.space, e.dailyScores())
		}
	}
	return nil
}

// findAdjoints sweeps backward over all blocks.
func (e *Engine) findAdjoints(ctx context.Context) error {
	for s := range e.adjoints {
		e.adjoints[s] = num.Zeros(e.adjoints[s], e.Length+e.MaxLag)
	}
	blocks := (e.Length + BlockLength - 1) / BlockLength
	for block := blocks - 1; block >= 0; block-- {
		if err := e.load(ctx, block*BlockLength); err != nil {
			return err
		}
		e.sweepBack()
	}
	return nil
}

// Scores sets out to the sum and its gradient, with the sum of the outer products of each day's gradient in
// place of the Hessian.
func (e *Engine) Scores(ctx context.Context, r *Recursion, out *jet.Expansion) error {
	e.begin(r, out)
	for from := 0; from < r.Length; from += BlockLength {
		if err := e.load(ctx, from); err != nil {
			return err
		}
		e.sweepForward()
		e.addScores(out)
	}
	return nil
}

// begin turns to a recursion, of which no block is loaded yet.
func (e *Engine) begin(r *Recursion, out *jet.Expansion) {
	e.Recursion = r
	e.to = 0
	out.Clear()
}

// load makes the block that starts at from the current one, unless it is already.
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
	e.findConvolution()
	e.findLinks()
	return nil
}

// objective returns the block's term of the sum.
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
