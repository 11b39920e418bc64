package entrywise

import (
	"github.com/riskd/riskd/internal/base/lists"
)

// recursion is Q − S = Σ terms. It acts on each entry alone, and so on any list of entries. Its state
// holds what the past adds to Q − S on each day to come, today first.
type recursion struct {
	// size counts the entries.
	size int
	// forcing are the terms of News and Downside. carried has the term of Memory for each lag.
	forcing, carried []Term
	// sources hold the day's values. The caller sets News and Downside.
	sources [sourceCount][]float64
	// today is scratch memory for Q − S.
	today []float64
}

// newRecursion returns that of so many entries. A lag without a term of Memory carries 0.
func newRecursion(terms []Term, size int) *recursion {
	r := &recursion{size: size, carried: make([]Term, Lags(terms))}
	for _, t := range terms {
		if t.Source == Memory {
			r.carried[t.Lag] = t
		} else {
			r.forcing = append(r.forcing, t)
		}
	}
	scratch := lists.Cut(make([]float64, 3*size), size)
	r.sources[News] = scratch[0]
	r.sources[Downside] = scratch[1]
	r.today = scratch[2]
	return r
}

// step moves a state past the day whose sources are set, under the given forcing terms.
func (r *recursion) step(state []float64, forcing []Term) {
	size, lags := r.size, len(r.carried)
	first := &forcing[0]
	switch {
	case lags == 1 && first.Entries == nil: // one pass serves both terms
		r.carried[0].apply(state, state, first.Scalar, r.sources[first.Source])
		forcing = forcing[1:]
	case lags == 1:
		r.carried[0].apply(state, state, 0, state)
	default: // each day to come moves up by one, and gains its share of today
		copy(r.today, state[:size])
		for lag := range lags - 1 {
			r.carried[lag].apply(state[lag*size:][:size], r.today, 1, state[(lag+1)*size:])
		}
		r.carried[lags-1].apply(state[(lags-1)*size:], r.today, 0, r.today)
	}
	for k := range forcing {
		dst := state[forcing[k].Lag*size:][:size]
		forcing[k].apply(dst, r.sources[forcing[k].Source], 1, dst)
	}
}

// pass is a recursion on its way through a sample, with its derivatives. That in a coefficient follows
// the same recursion, with the coefficient's own source as its only forcing.
type pass struct {
	*recursion
	state []float64
	// slopes hold the state's derivative in each coefficient, and unitTerms the forcing of each. Both are
	// empty if derivatives are not wanted.
	slopes    [][]float64
	unitTerms []Term
}

func newPass(terms []Term, size int, derivatives bool) *pass {
	p := &pass{recursion: newRecursion(terms, size), state: make([]float64, max(Lags(terms), 1)*size)}
	p.sources[Memory] = p.state[:size]
	if derivatives {
		p.slopes = lists.Cut(make([]float64, len(terms)*len(p.state)), len(p.state))
		for _, t := range terms {
			p.unitTerms = append(p.unitTerms, Term{Source: t.Source, Lag: t.Lag, Scalar: 1})
		}
	}
	return p
}

// advance moves the state and its derivatives past the day whose sources are set.
func (p *pass) advance() {
	for k, slope := range p.slopes {
		p.step(slope, p.unitTerms[k:k+1])
	}
	if len(p.forcing) > 0 {
		p.step(p.state, p.forcing)
	}
}
