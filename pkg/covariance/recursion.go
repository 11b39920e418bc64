package covariance

import "github.com/riskd/riskd/internal/num/kernel"

// source is what a term of the recursion multiplies, as a deviation from its target.
type source int

const (
	news     source = iota // x·x′ − S
	downside               // n·n′ − N
	memory                 // Q − S
	sources
)

// term is a coefficient times a source of lag + 1 days before. It is one number for all entries
// of the matrix, unless entries is set.
type term struct {
	source
	lag     int
	scalar  float64
	entries []float64
}

// apply sets dst = coefficient·x + keep·rest.
func (t *term) apply(dst, x []float64, keep float64, rest []float64) {
	if t.entries == nil {
		kernel.Mix(dst, t.scalar, x, keep, rest)
	} else {
		kernel.Combine(dst, 1, t.entries, x, keep, rest)
	}
}

// recursion is Q − S = Σ terms. It acts on each entry alone, and so on any list of entries.
// What it remembers is "pending": for each day to come, today first, what the past adds to Q − S.
type recursion struct {
	// forcing are the terms of news and downside. carried has the term of memory for each lag.
	forcing, carried []term
	// inputs hold the day's sources. The caller sets news and downside.
	inputs [sources][]float64
	today  []float64
}

func newRecursion(terms []term, lags, size int) *recursion {
	r := &recursion{carried: make([]term, lags)}
	for _, t := range terms {
		if t.source == memory {
			r.carried[t.lag] = t
		} else {
			r.forcing = append(r.forcing, t)
		}
	}
	scratch := table(3, size)
	r.inputs[news], r.inputs[downside], r.today = scratch[0], scratch[1], scratch[2]
	return r
}

// push moves pending, which holds runs of size entries, past a day.
func (r *recursion) push(pending []float64, size int, forcing []term) {
	lags := len(r.carried)
	switch first := &forcing[0]; {
	case lags == 1 && first.entries == nil:
		r.carried[0].apply(pending, pending, first.scalar, r.inputs[first.source])
		forcing = forcing[1:]
	case lags == 1:
		r.carried[0].apply(pending, pending, 0, pending)
	default:
		copy(r.today, pending[:size])
		for lag := range lags - 1 {
			r.carried[lag].apply(pending[lag*size:][:size], r.today, 1, pending[(lag+1)*size:])
		}
		r.carried[lags-1].apply(pending[(lags-1)*size:], r.today, 0, r.today)
	}
	for k := range forcing {
		dst := pending[forcing[k].lag*size:][:size]
		forcing[k].apply(dst, r.inputs[forcing[k].source], 1, dst)
	}
}

// sweep is a recursion with its derivatives. That in a coefficient follows the same recursion,
// with the coefficient's own source as its only forcing.
type sweep struct {
	*recursion
	size    int
	pending []float64
	units   []term      // each term with a coefficient of 1
	slopes  [][]float64 // pending of each derivative; nil if they are not wanted
}

func newSweep(terms []term, lags, size int, derivatives bool) *sweep {
	w := &sweep{recursion: newRecursion(terms, lags, size), size: size, pending: make([]float64, max(lags, 1)*size)}
	w.inputs[memory] = w.pending[:size]
	if derivatives {
		w.slopes = table(len(terms), lags*size)
		for _, t := range terms {
			w.units = append(w.units, term{source: t.source, lag: t.lag, scalar: 1})
		}
	}
	return w
}

func (w *sweep) advance() {
	for k, slope := range w.slopes {
		w.push(slope, w.size, w.units[k:k+1])
	}
	if len(w.forcing) > 0 {
		w.push(w.pending, w.size, w.forcing)
	}
}

// deviations sets dst = x·x′ − target, for packed matrices.
func deviations(dst, x, target []float64) {
	for i, v := range x {
		// Whole vectors are faster, and what spills past a row is overwritten by the next.
		from := triangle(i)
		length := min((i+4)&^3, len(x))
		kernel.Mix(dst[from:from+length], v, x, -1, target[from:])
	}
}

// negatives sets dst = min(x, 0).
func negatives(dst, x []float64) {
	for i, v := range x {
		dst[i] = min(v, 0)
	}
}
