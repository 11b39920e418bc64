// Package switching is the hidden Markov chain of a model with regimes: Hamilton's filter, Kim's
// smoother, and the exact derivatives of the likelihood.
package switching

import (
	"slices"

	"github.com/riskd/riskd/internal/num/kernel"
)

// MaxRegimes bounds the states of a chain.
const MaxRegimes = 3

// Vector has an entry for each regime, and zeros after them.
type Vector = [MaxRegimes]float64

// Matrix holds the probability of moving from the regime of the row to that of the column.
type Matrix [MaxRegimes]Vector

// Step returns tomorrow's probabilities, given today's.
func (m *Matrix) Step(p Vector) Vector {
	return Vector{
		p[0]*m[0][0] + p[1]*m[1][0] + p[2]*m[2][0],
		p[0]*m[0][1] + p[1]*m[1][1] + p[2]*m[2][1],
		p[0]*m[0][2] + p[1]*m[1][2] + p[2]*m[2][2],
	}
}

// Filter holds, for each regime, a column of probabilities with one a day. It keeps memory between
// calls, and is not safe for concurrent use.
type Filter struct {
	// Predicted are given the days before, Filtered also the day itself, and Smoothed all days.
	Predicted, Filtered, Smoothed [MaxRegimes][]float64

	regimes int
	moves   Matrix
	totals  []float64
	derivatives
}

// Forward returns the log-likelihood, given each regime's log density of each day and the first
// day's probabilities. It fills Predicted and Filtered.
func (f *Filter) Forward(logDensities [][]float64, moves *Matrix, first Vector) float64 {
	n := len(logDensities[0])
	f.regimes = len(logDensities)
	f.moves = *moves
	f.totals = append(f.totals[:0], logDensities[0]...)
	// Each day's densities are taken relative to its largest, so that none of them overflows.
	largest, sum := f.totals, 0.0
	for _, column := range logDensities[1:] {
		for t, v := range column[:n] {
			largest[t] = max(largest[t], v)
		}
	}
	for _, v := range largest {
		sum += v
	}
	for k := range MaxRegimes {
		f.Predicted[k], f.Filtered[k] = sized(f.Predicted[k], n), sized(f.Filtered[k], n)
		if k >= f.regimes {
			clear(f.Filtered[k])
			continue
		}
		kernel.Mix(f.Filtered[k], 1, logDensities[k], -1, largest)
		kernel.Exp(f.Filtered[k], 1, f.Filtered[k])
	}
	f0 := f.Filtered[0][:n]
	f1 := f.Filtered[1][:n]
	f2 := f.Filtered[2][:n]
	p0 := f.Predicted[0][:n]
	p1 := f.Predicted[1][:n]
	p2 := f.Predicted[2][:n]
	a := first[0]
	b := first[1]
	c := first[2]
	m := &f.moves
	for t := range f.totals[:n] {
		p0[t] = a
		p1[t] = b
		p2[t] = c
		x := a * f0[t]
		y := b * f1[t]
		z := c * f2[t]
		f.totals[t] = x + y + z
		scale := 1 / (x + y + z)
		f0[t] = x * scale
		f1[t] = y * scale
		f2[t] = z * scale
		a = (x*m[0][0] + y*m[1][0] + z*m[2][0]) * scale
		b = (x*m[0][1] + y*m[1][1] + z*m[2][1]) * scale
		c = (x*m[0][2] + y*m[1][2] + z*m[2][2]) * scale
	}
	kernel.Log(f.totals, f.totals)
	for _, v := range f.totals {
		sum += v
	}
	return sum
}

// Smooth fills Smoothed from Predicted and Filtered, which the caller may also have set.
func (f *Filter) Smooth(moves *Matrix) {
	n := len(f.Filtered[0])
	for k := range MaxRegimes {
		f.Smoothed[k], f.inverse[k] = sized(f.Smoothed[k], n), sized(f.inverse[k], n)
		for t, p := range f.Predicted[k] {
			f.inverse[k][t] = p + 1e-250 // an absent regime has 0
		}
		kernel.Invert(f.inverse[k], f.inverse[k])
	}
	f0 := f.Filtered[0][:n]
	f1 := f.Filtered[1][:n]
	f2 := f.Filtered[2][:n]
	i0 := f.inverse[0][:n]
	i1 := f.inverse[1][:n]
	i2 := f.inverse[2][:n]
	s0 := f.Smoothed[0][:n]
	s1 := f.Smoothed[1][:n]
	s2 := f.Smoothed[2][:n]
	m := moves
	// smoothed over filtered
	a := 1.0
	b := 1.0
	c := 1.0
	for t := n - 1; t >= 0; t-- {
		s0[t], s1[t], s2[t] = f0[t]*a, f1[t]*b, f2[t]*c
		x := f0[t] * i0[t] * a
		y := f1[t] * i1[t] * b
		z := f2[t] * i2[t] * c
		a = m[0][0]*x + m[0][1]*y + m[0][2]*z
		b = m[1][0]*x + m[1][1]*y + m[1][2]*z
		c = m[2][0]*x + m[2][1]*y + m[2][2]*z
	}
}

func sized(buffer []float64, n int) []float64 { return slices.Grow(buffer[:0], n)[:n] }
