package kernel

import "math"

// Rows of a Pairs. The caller sets those up to PairSpread, and each of the others starts at 0 or,
// for a product, at 1.
const (
	// PairA and PairB are the coefficients, and PairTarget the long-run correlation S.
	PairA = iota
	PairB
	PairTarget
	// PairSpread is 1/(ν − 2), or 0 for normal errors.
	PairSpread
	// PairState + k is Z = (Q − S)/a for the entries 11, 22 and 12, then its derivatives in b.
	PairState
	// PairDeterminants is the product of d = 1 − ρ², and PairTails that of 1 + spread·m, where m is
	// the distance (x² + y² − 2ρxy)/d. Both must be taken and reset every few dozen days.
	PairDeterminants = iota + 5
	PairTails
	// PairDistances is Σ w·m, with the weight w = (1 + 4·spread)/(1 + spread·m).
	PairDistances
	// PairSlopes + k is the derivative of the log-likelihood in a, and that in b over a.
	PairSlopes
	pairRows = PairSlopes + 2
)

// Pairs is a bivariate DCC(1,1) in each lane, with the sums that give its likelihood. A composite
// likelihood adds these up over pairs of assets. For the standardized residuals v = (x, y),
//
//	Q = S + a·Z    Z ← b·Z + v·v′ − S    ρ = q₁₂/√(q₁₁·q₂₂)
//
// The model is that of Engle (2002), "Dynamic conditional correlation", Journal of Business and Economic
// Statistics 20(3).
type Pairs [pairRows]Lanes

// PairScratch is the scratch memory that Scan needs for each day.
const PairScratch = 5

// Scan takes the pairs through some days. x and y are the standardized residuals of each pair's two assets.
func (p *Pairs) Scan(x, y, scratch []Lanes) {
	y, scratch = y[:len(x)], scratch[:PairScratch*len(x)]
	if p[PairSpread] == (Lanes{}) {
		Active().scanNormalPairs(x, y, scratch, p)
	} else {
		Active().scanPairs(x, y, scratch, p)
	}
}

// scanPairsGo takes one lane after the other, with normal or t errors.
func scanPairsGo(xs, ys, _ []Lanes, p *Pairs) {
	for l := range Width {
		var r [pairRows]float64
		for k := range r {
			r[k] = p[k][l]
		}
		a, b := r[PairA], r[PairB]
		target, spread := r[PairTarget], r[PairSpread]
		state := (*[6]float64)(r[PairState:])
		for t := range xs {
			x, y := xs[t][l], ys[t][l]
			q11 := 1 + a*state[0]
			q22 := 1 + a*state[1]
			q12 := target + a*state[2]
			scale := 1 / math.Sqrt(q11*q22)
			rho := q12 * scale
			d := 1 - rho*rho
			m := (x*x + y*y - 2*rho*x*y) / d
			tail := 1 + spread*m
			weight := (1 + 4*spread) / tail
			r[PairDeterminants] *= d
			r[PairTails] *= tail
			r[PairDistances] += weight * m
			// The slope in ρ, times dρ = scale·(dq₁₂ − ρ·scale·(q₂₂·dq₁₁ + q₁₁·dq₂₂)/2).
			slope := scale * (rho + weight*(x*y-rho*m)) / d
			diagonal := rho * scale / 2
			r[PairSlopes] += slope * (state[2] - diagonal*(q22*state[0]+q11*state[1]))
			r[PairSlopes+1] += slope * (state[5] - diagonal*(q22*state[3]+q11*state[4]))
			for k, news := range [3]float64{x*x - 1, y*y - 1, x*y - target} {
				state[k], state[3+k] = news+b*state[k], state[k]+b*state[3+k]
			}
		}
		for k, v := range r {
			p[k][l] = v
		}
	}
}
