package kernel

// lanes is one vector. AVX2 uses the first half.
type lanes [8]float64

func (v *lanes) fill(x float64) {
	v[0] = x
	v[1] = x
	v[2] = x
	v[3] = x
	v[4] = x
	v[5] = x
	v[6] = x
	v[7] = x
}

func (v *lanes) product() float64 {
	return (v[0] * v[1] * (v[2] * v[3])) * (v[4] * v[5] * (v[6] * v[7]))
}

func (v *lanes) total() float64 {
	return (v[0] + v[1] + (v[2] + v[3])) + (v[4] + v[5] + (v[6] + v[7]))
}
