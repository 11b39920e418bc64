package kernel

// The inner loops of package linalg.

// Mix sets dst = p·a + q·b. The inputs must be at least as long as dst and may be dst itself.
func Mix(dst []float64, p float64, a []float64, q float64, b []float64) {
	Active().mix(dst, p, a[:len(dst)], q, b[:len(dst)])
}

// Rotate sets x, y = c·x − s·y, s·x + c·y over the length of x.
func Rotate(x, y []float64, c, s float64) {
	path := Active()
	w := path.whole(len(x))
	path.rotate(x[:w], y[:w], c, s)
	if w < len(x) {
		rotateGo(x[w:], y[w:len(x)], c, s)
	}
}

// The size of a tile.
const (
	TileRows    = 6
	TileColumns = 8
)

// Tile adds p·A·B to the tile at the start of c, whose rows are stride apart. a holds A column
// after column, and b holds B row after row.
func Tile(c []float64, stride int, p float64, a, b []float64) {
	Active().tile(c[:(TileRows-1)*stride+TileColumns], stride, p, a[:len(b)/TileColumns*TileRows], b)
}

// Width is the number of problems that the functions on Lanes solve at once.
const Width = 8

// Lanes holds the same entry of Width separate problems.
type Lanes = [Width]float64

// SubtractProducts sets dst[i] −= Σₖ w[k·wStride]·rows[k·stride + i] for k below count, lane by lane.
func SubtractProducts(dst, w []Lanes, wStride int, rows []Lanes, stride, count int) {
	if count > 0 && len(dst) > 0 {
		Active().subtractProducts(dst, w[:(count-1)*wStride+1], wStride,
			rows[:(count-1)*stride+len(dst)], stride, count)
	}
}

// ScaleLanes sets dst[i] = factor·x[i], lane by lane.
func ScaleLanes(dst, x []Lanes, factor *Lanes) { Active().scaleLanes(dst, x[:len(dst)], factor) }

// ToLanes sets dst[places[e]][l] = rows[l·len(places) + e]. len(places) must be a multiple of 4,
// and each place must lie inside dst: they are not checked.
func ToLanes(dst []Lanes, places []int, rows []float64) {
	Active().toLanes(dst, places[:len(places)&^3], rows[:Width*len(places)])
}

// FromLanes is the inverse of ToLanes.
func FromLanes(src []Lanes, places []int, rows []float64) {
	Active().fromLanes(src, places[:len(places)&^3], rows[:Width*len(places)])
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

func tileGo(c []float64, stride int, p float64, a, b []float64) {
	for i := range TileRows {
		var s0, s1, s2, s3, s4, s5, s6, s7 float64
		for k := range len(b) / TileColumns {
			v := a[k*TileRows+i]
			row := (*[TileColumns]float64)(b[k*TileColumns:])
			s0 = s0 + v*row[0]
			s1 = s1 + v*row[1]
			s2 = s2 + v*row[2]
			s3 = s3 + v*row[3]
			s4 = s4 + v*row[4]
			s5 = s5 + v*row[5]
			s6 = s6 + v*row[6]
			s7 = s7 + v*row[7]
		}
		for j, sum := range [TileColumns]float64{s0, s1, s2, s3, s4, s5, s6, s7} {
			c[i*stride+j] += p * sum
		}
	}
}

func subtractProductsGo(dst, w []Lanes, wStride int, rows []Lanes, stride, count int) {
	for i := range dst {
		d := &dst[i]
		s0 := d[0]
		s1 := d[1]
		s2 := d[2]
		s3 := d[3]
		s4 := d[4]
		s5 := d[5]
		s6 := d[6]
		s7 := d[7]
		for k := range count {
			a, b := &w[k*wStride], &rows[k*stride+i]
			s0 = s0 - a[0]*b[0]
			s1 = s1 - a[1]*b[1]
			s2 = s2 - a[2]*b[2]
			s3 = s3 - a[3]*b[3]
			s4 = s4 - a[4]*b[4]
			s5 = s5 - a[5]*b[5]
			s6 = s6 - a[6]*b[6]
			s7 = s7 - a[7]*b[7]
		}
		*d = Lanes{s0, s1, s2, s3, s4, s5, s6, s7}
	}
}

func scaleLanesGo(dst, x []Lanes, factor *Lanes) {
	for i := range dst {
		for l, f := range factor {
			dst[i][l] = f * x[i][l]
		}
	}
}

func toLanesGo(dst []Lanes, places []int, rows []float64) {
	for l := range Width {
		for e, v := range rows[l*len(places):][:len(places)] {
			dst[places[e]][l] = v
		}
	}
}

func fromLanesGo(src []Lanes, places []int, rows []float64) {
	for l := range Width {
		row := rows[l*len(places):][:len(places)]
		for e, place := range places {
			row[e] = src[place][l]
		}
	}
}
