package kernel

// vector is one vector in a frame. AVX2 uses the first half. Its methods are written out, because the
// compiler unrolls no loops.
type vector [8]float64

// fill sets every lane to x.
func (v *vector) fill(x float64) {
	v[0], v[1] = x, x
	v[2], v[3] = x, x
	v[4], v[5] = x, x
	v[6], v[7] = x, x
}

// total adds the lanes, in pairs.
func (v *vector) total() float64 {
	return (v[0] + v[1] + (v[2] + v[3])) + (v[4] + v[5] + (v[6] + v[7]))
}

// product multiplies the lanes, in pairs.
func (v *vector) product() float64 {
	return (v[0] * v[1] * (v[2] * v[3])) * (v[4] * v[5] * (v[6] * v[7]))
}
