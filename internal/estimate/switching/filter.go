// Package switching is the hidden Markov chain of a model with regimes: Hamilton's filter, Kim's
// smoother, and the exact derivatives of the likelihood. It takes each regime's log densities as
// given, and so knows nothing of variances. Of riskd it imports only internal/num.
//
// Hamilton (1989), "A new approach to the economic analysis of nonstationary time series and the business
// cycle", Econometrica 57. Kim (1994), "Dynamic linear models with Markov-switching", Journal of
// Econometrics 60.
package switching

import (
	"github.com/riskd/riskd/internal/num"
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

	regimes     int
	transitions Matrix
	totals      []float64 // a column for Forward
	derivatives
}

// Forward returns the log-likelihood, given each regime's log density of each day and the first
// day's probabilities. It fills Predicted and Filtered. There are 2 or 3 regimes, and at least one day.
func (f *Filter) Forward(logDensities [][]float64, transitions *Matrix, first Vector) float64 {
	n := len(logDensities[0])
	f.regimes = len(logDensities)
	f.transitions = *transitions
	logLik := f.setDensities(logDensities)
	f0, f1, f2 := split(&f.Filtered, n)
	p0, p1, p2 := split(&f.Predicted, n)
	m := &f.transitions
	// The day's predicted probabilities are three variables, not a Vector, so that they stay in registers.
	a := first[0]
	b := first[1]
	c := first[2]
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
		logLik += v
	}
	return logLik
}

// setDensities sizes the columns, and puts into Filtered each day's densities over the largest of them,
// so that none overflows. It returns the sum of the logarithms of those largest.
func (f *Filter) setDensities(logDensities [][]float64) (sum float64) {
	n := len(logDensities[0])
	f.totals = append(f.totals[:0], logDensities[0]...)
	largest := f.totals
	for _, column := range logDensities[1:] {
		for t, v := range column[:n] {
			largest[t] = max(largest[t], v)
		}
	}
	for _, v := range largest {
		sum += v
	}
	for k := range MaxRegimes {
		f.Predicted[k] = num.Resize(f.Predicted[k], n)
		f.Filtered[k] = num.Resize(f.Filtered[k], n)
		if k >= f.regimes {
			clear(f.Filtered[k])
			continue
		}
		kernel.Mix(f.Filtered[k], 1, logDensities[k], -1, largest)
		kernel.Exp(f.Filtered[k], 1, f.Filtered[k])
	}
	return sum
}

// Smooth fills Smoothed from Predicted and Filtered, which the caller may also have set.
func (f *Filter) Smooth(m *Matrix) {
	n := len(f.Filtered[0])
	for k := range MaxRegimes {
		f.Smoothed[k] = num.Resize(f.Smoothed[k], n)
		f.inverse[k] = num.Resize(f.inverse[k], n)
		for t, p := range f.Predicted[k] {
			f.inverse[k][t] = p + 1e-250 // an absent regime has 0
		}
		kernel.Invert(f.inverse[k], f.inverse[k])
	}
	f0, f1, f2 := split(&f.Filtered, n)
	i0, i1, i2 := split(&f.inverse, n)
	s0, s1, s2 := split(&f.Smoothed, n)
	// These are the day's smoothed probabilities over its filtered ones.
	a := 1.0
	b := 1.0
	c := 1.0
	for t := n - 1; t >= 0; t-- {
		s0[t] = f0[t] * a
		s1[t] = f1[t] * b
		s2[t] = f2[t] * c
		x := f0[t] * i0[t] * a
		y := f1[t] * i1[t] * b
		z := f2[t] * i2[t] * c
		a = m[0][0]*x + m[0][1]*y + m[0][2]*z
		b = m[1][0]*x + m[1][1]*y + m[1][2]*z
		c = m[2][0]*x + m[2][1]*y + m[2][2]*z
	}
}

// split returns the first n days of each column, so that a loop over them needs no checks of bounds.
func split(columns *[MaxRegimes][]float64, n int) (first, second, third []float64) {
	return columns[0][:n], columns[1][:n], columns[2][:n]
}
