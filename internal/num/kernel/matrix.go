package kernel

// The inner loops of package linalg.

// Mix sets dst = p·a + q·b. The inputs must be at least as long as dst and may be dst itself.
func Mix(dst []float64, p float64, a []float64, q float64, b []float64) {
	Active().mix(dst, p, a[:len(dst)], q, b[:len(dst)])
}

// Rotate turns each pair (x, y) in its plane: x, y = c·x − s·y, s·x + c·y, over the length of x.
func Rotate(x, y []float64, c, s float64) {
	path := Active()
	w := path.vectorized(len(x))
	path.rotate(x[:w], y[:w], c, s)
	if w < len(x) {
		rotateGo(x[w:], y[w:len(x)], c, s)
	}
}

// A tile is the part of a matrix product whose sums stay in registers.
const (
	TileRows    = 6
	TileColumns = 8
)

// Tile adds p·A·B to the tile at the start of c, whose rows are stride apart. a holds A column
// after column, and b holds B row after row.
//
// It is the inner kernel of Goto and van de Geijn (2008), "Anatomy of high-performance matrix
// multiplication", ACM Transactions on Mathematical Software 34(3).
func Tile(c []float64, stride int, p float64, a, b []float64) {
	Active().tile(c[:(TileRows-1)*stride+TileColumns], stride, p, a[:len(b)/TileColumns*TileRows], b)
}

func mixGo(dst []float64, p float64, a []float64, q float64, b []float64) {
	a, b = a[:len(dst)], b[:len(dst)]
	for i := range dst {
		dst[i] = p*a[i] + q*b[i]
	}
}

func rotateGo(x, y []float64, c, s float64) {
	y = y[:len(x)]
	for i, v := range x {
		x[i], y[i] = c*v-s*y[i], s*v+c*y[i]
	}
}

// tileGo takes one row of the tile at a time, in eight variables, because an array would not stay in registers.
func tileGo(c []float64, stride int, p float64, a, b []float64) {
	for i := range TileRows {
		var s0, s1, s2, s3, s4, s5, s6, s7 float64
		for k := range len(b) / TileColumns {
			v := a[k*TileRows+i]
			row := (*[TileColumns]float64)(b[k*TileColumns:])
			s0 += v * row[0]
			s1 += v * row[1]
			s2 += v * row[2]
			s3 += v * row[3]
			s4 += v * row[4]
			s5 += v * row[5]
			s6 += v * row[6]
			s7 += v * row[7]
		}
		for j, sum := range [TileColumns]float64{s0, s1, s2, s3, s4, s5, s6, s7} {
			c[i*stride+j] += p * sum
		}
	}
}
