package kernel

// StepRow moves a row of Q = S + a·Z, from its diagonal on, past a day in each lane:
//
//	Z[i] = b·Z[i] + x[0]·x[i] − S[i]
//
// state holds Z. If it is twice as long as q, each entry is followed by its derivative in b.
func StepRow(q, state []Lanes, target []float64, x []Lanes, a, b float64) {
	if len(state) == 2*len(q) {
		Active().stepRowSloped(q, state, target[:len(q)], x[:max(len(q), 1)], a, b)
	} else {
		Active().stepRow(q, state[:len(q)], target[:len(q)], x[:max(len(q), 1)], a, b)
	}
}

func stepRowGo(q, state []Lanes, target []float64, x []Lanes, a, b float64) {
	for i, s := range target {
		entry := &q[i]
		z := &state[i]
		first := &x[0]
		other := &x[i]
		for l := range Width {
			z[l] = b*z[l] + (first[l]*other[l] - s)
			entry[l] = s + a*z[l]
		}
	}
}

func stepRowSlopedGo(q, state []Lanes, target []float64, x []Lanes, a, b float64) {
	for i, s := range target {
		entry := &q[i]
		z := &state[2*i]
		slope := &state[2*i+1]
		first := &x[0]
		other := &x[i]
		for l := range Width {
			z[l], slope[l] = b*z[l]+(first[l]*other[l]-s), b*slope[l]+z[l]
			entry[l] = s + a*z[l]
		}
	}
}
