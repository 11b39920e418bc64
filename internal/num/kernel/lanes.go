package kernel

import (
	"math"
	"unsafe"
)

// The functions here work on many small problems of one shape, such as the correlation matrices of
// eight days. Each problem has a lane, so code written for one of them solves all at once.

// Width is the number of problems that the functions on Lanes solve at once.
const Width = 8

// Lanes holds the same entry of Width separate problems.
type Lanes = [Width]float64

// Flat returns the memory of x as numbers, for the functions that work element by element.
func Flat(x []Lanes) []float64 {
	//nolint:gosec // Lanes has no padding.
	return unsafe.Slice((*float64)(unsafe.Pointer(unsafe.SliceData(x))), Width*len(x))
}

// InvertRoots sets dst = 1/√x. x may be dst itself.
func InvertRoots(dst, x []Lanes) { Active().invertRoots(dst, x[:len(dst)]) }

func invertRootsGo(dst, x []Lanes) {
	for i := range dst {
		for l, v := range &x[i] {
			dst[i][l] = 1 / math.Sqrt(v)
		}
	}
}

// SubtractProducts sets dst[i] −= Σₖ w[k·wStride]·rows[k·stride + i] for k below count, lane by lane.
func SubtractProducts(dst, w []Lanes, wStride int, rows []Lanes, stride, count int) {
	if count > 0 && len(dst) > 0 {
		Active().subtractProducts(dst, w[:(count-1)*wStride+1], wStride,
			rows[:(count-1)*stride+len(dst)], stride, count)
	}
}

// subtractProductsGo keeps the lanes in eight variables, because an array would not stay in registers.
func subtractProductsGo(dst, w []Lanes, wStride int, rows []Lanes, stride, count int) {
	for i := range dst {
		d := &dst[i]
		s0, s1 := d[0], d[1]
		s2, s3 := d[2], d[3]
		s4, s5 := d[4], d[5]
		s6, s7 := d[6], d[7]
		for k := range count {
			a, b := &w[k*wStride], &rows[k*stride+i]
			s0 -= a[0] * b[0]
			s1 -= a[1] * b[1]
			s2 -= a[2] * b[2]
			s3 -= a[3] * b[3]
			s4 -= a[4] * b[4]
			s5 -= a[5] * b[5]
			s6 -= a[6] * b[6]
			s7 -= a[7] * b[7]
		}
		*d = Lanes{s0, s1, s2, s3, s4, s5, s6, s7}
	}
}

// ScaleLanes sets dst[i] = factor·x[i], lane by lane.
func ScaleLanes(dst, x []Lanes, factor *Lanes) { Active().scaleLanes(dst, x[:len(dst)], factor) }

func scaleLanesGo(dst, x []Lanes, factor *Lanes) {
	for i := range dst {
		for l, f := range factor {
			dst[i][l] = f * x[i][l]
		}
	}
}

// ToLanes gives each of Width rows a lane: dst[places[e]][l] = rows[l·len(places) + e]. len(places) must
// be a multiple of 4, and each place must lie inside dst: they are not checked.
func ToLanes(dst []Lanes, places []int, rows []float64) {
	Active().toLanes(dst, places[:len(places)&^3], rows[:Width*len(places)])
}

func toLanesGo(dst []Lanes, places []int, rows []float64) {
	for l := range Width {
		for e, v := range rows[l*len(places):][:len(places)] {
			dst[places[e]][l] = v
		}
	}
}

// FromLanes is the inverse of ToLanes.
func FromLanes(src []Lanes, places []int, rows []float64) {
	Active().fromLanes(src, places[:len(places)&^3], rows[:Width*len(places)])
}

func fromLanesGo(src []Lanes, places []int, rows []float64) {
	for l := range Width {
		row := rows[l*len(places):][:len(places)]
		for e, place := range places {
			row[e] = src[place][l]
		}
	}
}
