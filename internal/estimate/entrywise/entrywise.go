// Package entrywise runs and differentiates the recursions in which each entry of a matrix moves on its
// own: those of CCC, DCC in all its forms, EWMA and scalar BEKK. With x a day's residuals and n = min(x, 0),
//
//	Q − S = Σ a·(x·x′ − S)₋ᵢ + Σ g·(n·n′ − N)₋ᵢ + Σ b·(Q − S)₋ᵢ
//
// Matrices are packed. A sample's targets are S and then, if there is any g, N.
//
// Of riskd it imports packages ellipse, packed and residuals, internal/num and internal/base.
package entrywise

import (
	"context"

	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/num/linalg"
)

// width is the number of days, or of pairs, that vector code takes at once.
const width = linalg.Width

// Source is what a term of the recursion multiplies, as a deviation from its target.
type Source int

// The sources.
const (
	News     Source = iota // x·x′ − S
	Downside               // n·n′ − N
	Memory                 // Q − S
	sourceCount
)

// Term is a coefficient times a source of Lag + 1 days before.
type Term struct {
	Source Source
	Lag    int
	// The coefficient is Scalar for all entries of the matrix, unless Entries has one for each.
	Scalar  float64
	Entries []float64
}

// apply sets dst = coefficient·x + keep·rest.
func (t *Term) apply(dst, x []float64, keep float64, rest []float64) {
	if t.Entries == nil {
		kernel.Mix(dst, t.Scalar, x, keep, rest)
	} else {
		kernel.Combine(dst, 1, t.Entries, x, keep, rest)
	}
}

// Lags counts the days that a recursion looks back. Its state is so many matrices.
func Lags(terms []Term) (lags int) {
	for _, t := range terms {
		lags = max(lags, t.Lag+1)
	}
	return lags
}

// firstOrder reports whether the recursion is Q = S + a·Z with Z = b·Z₋₁ + (x·x′ − S)₋₁, for numbers a and b.
// That has vector code of its own.
func firstOrder(terms []Term) bool {
	return len(terms) == 2 && terms[0].Entries == nil && terms[0].Source == News && terms[1].Source == Memory
}

// Likelihood evaluates a log-likelihood at the coefficients in terms, and at nu degrees of freedom, which are
// infinite for normal errors. Unless days is nil, it sets each day's part. Calls may overlap. The only errors
// are those of the context and the sample's runner.
type Likelihood func(ctx context.Context, terms []Term, nu float64, derivatives bool, days []float64) (Sum, error)

// Sum is a log-likelihood, or what some of the days or of the pairs add to one.
type Sum struct {
	// Value is NaN if some matrix is not positive definite. NuSlope is its derivative in nu.
	Value, NuSlope float64
	// Slopes hold the derivatives in each term's coefficient: one number for a scalar, else one an entry.
	Slopes [][]float64
}

func newSum(terms []Term) Sum {
	sum := Sum{Slopes: make([][]float64, len(terms))}
	for k, t := range terms {
		sum.Slopes[k] = make([]float64, max(len(t.Entries), 1))
	}
	return sum
}

// add counts one more log density, or sum of them.
func (s *Sum) add(value, nuSlope float64) {
	s.Value += value
	s.NuSlope += nuSlope
}

// total adds up the parts times a weight. It takes them in their order, so that the workers do not matter.
func total(terms []Term, parts []Sum, weight float64) Sum {
	sum := newSum(terms)
	for _, part := range parts {
		sum.add(weight*part.Value, weight*part.NuSlope)
		for k, slope := range part.Slopes {
			kernel.Mix(sum.Slopes[k], 1, sum.Slopes[k], weight, slope)
		}
	}
	return sum
}
