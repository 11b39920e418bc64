package switching

import (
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

type derivatives struct {
	inverse [MaxRegimes][]float64 // of Predicted
	// came[i][j] is the probability that yesterday's regime was i, given that today's is j.
	came, both [MaxRegimes][MaxRegimes][]float64
	sums       [MaxRegimes][]float64
	weighted   [MaxRegimes][][]float64
	daily      [][]float64
	zeros      []float64
}

// findOrigins follows Smooth.
func (f *Filter) findOrigins() {
	n := len(f.Filtered[0])
	f.zeros = sized(f.zeros, n)
	clear(f.zeros)
	for i := range f.regimes {
		for j := range f.regimes {
			f.came[i][j] = sized(f.came[i][j], n-1)
			kernel.Combine(f.came[i][j], f.moves[i][j], f.Filtered[i], f.inverse[j][1:], 0, f.zeros)
		}
	}
}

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
	for j := range f.regimes {
		sum := sized(f.sums[j], n)
		copy(sum, f.zeros)
		if p.Scores[j][v] != nil {
			copy(sum, p.Scores[j][v])
		}
		sum[0] += slope(&p.LogFirst[j], v)
		for i := range f.regimes {
			if move := slope(&p.LogTransitions[i][j], v); move != 0 {
				kernel.Mix(sum[1:], 1, sum[1:], move, f.came[i][j])
			}
		}
		f.sums[j] = sum
	}
	c := &f.came
	s0 := f.sums[0][1:]
	s1 := f.sums[1][1:n]
	a, b := f.sums[0][0], f.sums[1][0]
	if f.regimes == 2 {
		c00 := c[0][0][:len(s0)]
		c10 := c[1][0][:len(s0)]
		c01 := c[0][1][:len(s0)]
		c11 := c[1][1][:len(s0)]
		for t := range s0 {
			a, b = s0[t]+c00[t]*a+c10[t]*b, s1[t]+c11[t]*b+c01[t]*a
			s0[t], s1[t] = a, b
		}
		return
	}
	s2, d := f.sums[2][1:], f.sums[2][0]
	for t := range s0 {
		a, b, d = s0[t]+c[0][0][t]*a+c[1][0][t]*b+c[2][0][t]*d, s1[t]+c[0][1][t]*a+c[1][1][t]*b+c[2][1][t]*d,
			s2[t]+c[0][2][t]*a+c[1][2][t]*b+c[2][2][t]*d
		s0[t] = a
		s1[t] = b
		s2[t] = d
	}
}

// AddCurvature follows Smooth. It completes the gradient and the Hessian in out, which must hold
// those of each regime's log densities weighted by Smoothed. By Louis's (1982) identity the Hessian
// is the expected one of the parts, plus the variance of their gradient.
func (f *Filter) AddCurvature(p *Parts, out *jet.Expansion) {
	f.findOrigins()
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
					kernel.Dot(f.both[i][j], f.sums[i])+counts[i][j]*slope(&p.LogTransitions[i][j], b)/2)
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
			f.both[i][j] = sized(f.both[i][j], n-1)
			kernel.Combine(f.both[i][j], 1, f.came[i][j], f.Smoothed[j][1:], 0, f.zeros)
			counts[i][j] = kernel.Dot(f.came[i][j], f.Smoothed[j][1:])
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

// Scores follows Smooth. It sets the gradient and, in place of the Hessian, the sum of the outer
// products of each day's gradient.
func (f *Filter) Scores(p *Parts, out *jet.Expansion) {
	f.findOrigins()
	n, k := len(f.zeros), len(out.Gradient)
	f.daily = columns(f.daily, k, n)
	for a, daily := range f.daily {
		f.accumulate(p, a)
		clear(daily)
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

func columns(all [][]float64, count, length int) [][]float64 {
	for len(all) < count {
		all = append(all, nil)
	}
	for i := range count {
		all[i] = sized(all[i], length)
	}
	return all[:count]
}
