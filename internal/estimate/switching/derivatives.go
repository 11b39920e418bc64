package switching

import (
	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/internal/num/kernel"
)

// Parts are the derivatives of what the log-likelihood would be if the regimes were known: a sum
// over the days of a log density and of the log probability of a move.
type Parts struct {
	// Scores[k][v] is each day's derivative in the variable v of regime k's log density, or nil for 0.
	Scores [MaxRegimes][][]float64
	// LogTransitions and LogFirst are the logarithms of the chain's probabilities.
	LogTransitions [MaxRegimes][MaxRegimes]jet.Jet
	LogFirst       [MaxRegimes]jet.Jet
}

// derivatives is the memory of AddCurvature and Scores. Each column has a value a day.
type derivatives struct {
	inverse [MaxRegimes][]float64 // of Predicted
	// origins[i][j] is, from the second day on, the probability that yesterday's regime was i, given that
	// today's is j. joint[i][j] is that of both, given all days.
	origins, joint [MaxRegimes][MaxRegimes][]float64
	sums           [MaxRegimes][]float64   // of accumulate
	weighted       [MaxRegimes][][]float64 // Parts.Scores times Smoothed
	daily          [][]float64             // the derivative of each day's log-likelihood, by variable
	zeros          []float64
}

// setOrigins must follow Smooth.
func (f *Filter) setOrigins() {
	n := len(f.Filtered[0])
	f.zeros = num.Zeros(f.zeros, n)
	for i := range f.regimes {
		for j := range f.regimes {
			f.origins[i][j] = num.Resize(f.origins[i][j], n-1)
			kernel.Combine(f.origins[i][j], f.transitions[i][j], f.Filtered[i], f.inverse[j][1:], 0, f.zeros)
		}
	}
}

// slope returns the derivative in the variable v of a jet that is one number.
func slope(j *jet.Jet, v int) float64 {
	for a, own := range j.Vars {
		if int(own) == v {
			return j.First[a].Scale
		}
	}
	return 0
}

// accumulate sets sums[j][t] to the expected derivative in v of the parts up to day t, given the
// days up to t and that its regime is j.
func (f *Filter) accumulate(p *Parts, v int) {
	n := len(f.zeros)
	for j := range f.regimes { // first the parts of day t alone
		sum := num.Zeros(f.sums[j], n)
		copy(sum, p.Scores[j][v])
		sum[0] += slope(&p.LogFirst[j], v)
		for i := range f.regimes {
			move := slope(&p.LogTransitions[i][j], v)
			if move != 0 {
				kernel.Mix(sum[1:], 1, sum[1:], move, f.origins[i][j])
			}
		}
		f.sums[j] = sum
	}
	if f.regimes == 2 {
		f.carryTwo()
	} else {
		f.carryThree()
	}
}

// carryTwo adds to each day's sums those of the day before, by the origins, for two regimes.
func (f *Filter) carryTwo() {
	n := len(f.zeros) - 1
	s0, s1 := f.sums[0][1:][:n], f.sums[1][1:][:n]
	o00, o10 := f.origins[0][0][:n], f.origins[1][0][:n]
	o01, o11 := f.origins[0][1][:n], f.origins[1][1][:n]
	a, b := f.sums[0][0], f.sums[1][0]
	for t := range s0 {
		a, b = s0[t]+o00[t]*a+o10[t]*b, s1[t]+o11[t]*b+o01[t]*a
		s0[t], s1[t] = a, b
	}
}

// carryThree is carryTwo for three.
func (f *Filter) carryThree() {
	o := &f.origins
	s0, s1, s2 := split(&f.sums, len(f.zeros))
	for t := range len(s0) - 1 {
		a := s0[t]
		b := s1[t]
		c := s2[t]
		s0[t+1] = s0[t+1] + o[0][0][t]*a + o[1][0][t]*b + o[2][0][t]*c
		s1[t+1] = s1[t+1] + o[0][1][t]*a + o[1][1][t]*b + o[2][1][t]*c
		s2[t+1] = s2[t+1] + o[0][2][t]*a + o[1][2][t]*b + o[2][2][t]*c
	}
}

// AddCurvature must follow Forward and Smooth. It completes the gradient and the Hessian in out, which must
// hold those of each regime's log densities weighted by Smoothed. The Hessian is the expected one of the
// parts, plus the variance of their gradient.
//
// Louis (1982), "Finding the observed information matrix when using the EM algorithm", Journal of the Royal
// Statistical Society B 44.
func (f *Filter) AddCurvature(p *Parts, out *jet.Expansion) {
	f.setOrigins()
	k := len(out.Gradient)
	counts := f.addChain(p, out)

	// E[gradient·gradient′] is M + M′. M pairs each part with those before it and half of itself.
	for b := range k {
		add := func(a int, x float64) {
			out.Hessian[a*k+b] += x
			out.Hessian[b*k+a] += x
		}
		addAlong := func(part *jet.Jet, x float64) {
			for a, v := range part.Vars {
				add(int(v), part.First[a].Scale*x)
			}
		}
		f.accumulate(p, b)
		for j := range f.regimes {
			addAlong(&p.LogFirst[j], f.Smoothed[j][0]*slope(&p.LogFirst[j], b)/2)
			for i := range f.regimes {
				addAlong(&p.LogTransitions[i][j],
					kernel.Dot(f.joint[i][j], f.sums[i])+counts[i][j]*slope(&p.LogTransitions[i][j], b)/2)
			}
		}
		for j := range f.regimes {
			if own := p.Scores[j][b]; own != nil {
				kernel.Mix(f.sums[j], 1, f.sums[j], -0.5, own)
			}
			for a, score := range p.Scores[j] {
				if score != nil {
					add(a, kernel.Dot(f.weighted[j][a], f.sums[j]))
				}
			}
		}
		for a, g := range out.Gradient {
			out.Hessian[a*k+b] -= g * out.Gradient[b]
		}
	}
}

// addChain adds the expected derivatives of the chain's own parts, weights the scores, and returns
// the expected number of each move.
func (f *Filter) addChain(p *Parts, out *jet.Expansion) (counts Matrix) {
	n := len(f.zeros)
	k := len(out.Gradient)
	value := out.Value
	for j := range f.regimes {
		out.Add(f.Smoothed[j][0], p.LogFirst[j])
		for i := range f.regimes {
			f.joint[i][j] = num.Resize(f.joint[i][j], n-1)
			kernel.Combine(f.joint[i][j], 1, f.origins[i][j], f.Smoothed[j][1:], 0, f.zeros)
			counts[i][j] = kernel.Dot(f.origins[i][j], f.Smoothed[j][1:])
			out.Add(counts[i][j], p.LogTransitions[i][j])
		}
		f.weighted[j] = columns(f.weighted[j], k, n)
		for v, score := range p.Scores[j] {
			if score != nil {
				kernel.Combine(f.weighted[j][v], 1, score, f.Smoothed[j], 0, f.zeros)
			}
		}
	}
	out.Value = value
	return counts
}

// Scores must follow Forward and Smooth. It sets the gradient and, in place of the Hessian, the sum of the
// outer products of each day's gradient.
func (f *Filter) Scores(p *Parts, out *jet.Expansion) {
	f.setOrigins()
	n, k := len(f.zeros), len(out.Gradient)
	f.daily = columns(f.daily, k, n)
	for a, daily := range f.daily {
		f.accumulate(p, a)
		clear(daily) // It takes the derivative of the days up to each, and then its differences.
		for j := range f.regimes {
			kernel.Combine(daily, 1, f.Filtered[j], f.sums[j], 1, daily)
		}
		out.Gradient[a] = daily[n-1]
		for t := n - 1; t > 0; t-- {
			daily[t] -= daily[t-1]
		}
		for b := range a + 1 {
			sum := kernel.Dot(daily, f.daily[b])
			out.Hessian[a*k+b], out.Hessian[b*k+a] = sum, sum
		}
	}
}

// columns returns so many columns of any content, in the memory of all as far as that goes.
func columns(all [][]float64, count, length int) [][]float64 {
	for len(all) < count {
		all = append(all, nil)
	}
	for i := range count {
		all[i] = num.Resize(all[i], length)
	}
	return all[:count]
}
