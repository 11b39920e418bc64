package kernel

// StepRow moves a row of DCC's matrix Q = S + a·Z, from its diagonal on, past a day in each lane:
//
//	Z[i] = b·Z[i] + x[0]·x[i] − S[i]
//
// target is that row of S, and x holds the day's standardized residuals from the row's own asset on.
// state holds Z. If it is twice as long as q, each entry is followed by its derivative in b.
func StepRow(q, state []Lanes, target []float64, x []Lanes, a, b float64) {
	target, x = target[:len(q)], x[:max(len(q), 1)]
	if len(state) == 2*len(q) {
		Active().stepRowSloped(q, state, target, x, a, b)
	} else {
		Active().stepRow(q, state[:len(q)], target, x, a, b)
	}
}

func stepRowGo(q, state []Lanes, target []float64, x []Lanes, a, b float64) {
	for i, s := range target {
		entry, z := &q[i], &state[i]
		first, other := &x[0], &x[i]
		for l := range Width {
			z[l] = b*z[l] + (first[l]*other[l] - s)
			entry[l] = s + a*z[l]
		}
	}
}

// stepRowSlopedGo also moves each entry's slope, ∂Z/∂b.
func stepRowSlopedGo(q, state []Lanes, target []float64, x []Lanes, a, b float64) {
	for i, s := range target {
		entry := &q[i]
		z, slope := &state[2*i], &state[2*i+1]
		first, other := &x[0], &x[i]
		for l := range Width {
			z[l], slope[l] = b*z[l]+(first[l]*other[l]-s), b*slope[l]+z[l]
			entry[l] = s + a*z[l]
		}
	}
}
