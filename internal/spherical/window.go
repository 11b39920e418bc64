package spherical

import (
	"slices"

	"github.com/riskd/riskd/internal/ellipse"
)

// Window keeps the latest rows, and the sum of their outer products.
type Window struct {
	Shape
	length int
	// ring holds up to length rows. Once it is full, the oldest starts at oldest.
	ring   []float64
	oldest int
	// peaks are the largest diagonal that sum has had since it was last added up afresh.
	sum, peaks, scratch []float64
}

// NewWindow returns a window of the given number of rows, after it has seen rows.
func NewWindow(shape Shape, length int, rows []float64) *Window {
	n := shape.N
	w := &Window{
		Shape: shape, length: length, ring: make([]float64, 0, length*n),
		sum: make([]float64, n*n), peaks: make([]float64, n), scratch: make([]float64, 2*n*n),
	}
	w.ring = append(w.ring, rows[max(0, len(rows)-length*n):]...)
	w.refresh()
	return w
}

// Rows returns a copy of the rows, oldest first.
func (w *Window) Rows() []float64 { return slices.Concat(w.ring[w.oldest:], w.ring[:w.oldest]) }

// Push adds a row, and drops the oldest if the window is full.
func (w *Window) Push(row []float64) {
	n := w.N
	ellipse.AddOuter(w.sum, 1, row)
	stale := false
	for i := range n {
		w.peaks[i] = max(w.peaks[i], w.sum[i*n+i])
	}
	if len(w.ring) < w.length*n {
		w.ring = append(w.ring, row...)
		return
	}
	ellipse.AddOuter(w.sum, -1, w.ring[w.oldest:][:n])
	copy(w.ring[w.oldest:], row)
	w.oldest = (w.oldest + n) % len(w.ring)
	// Subtracting a large row leaves its rounding error behind.
	for i, peak := range w.peaks {
		stale = stale || w.sum[i*n+i] < peak/16
	}
	if stale || w.oldest == 0 {
		w.refresh()
	}
}

func (w *Window) refresh() {
	clear(w.sum)
	for row := range slices.Chunk(w.ring, w.N) {
		ellipse.AddOuter(w.sum, 1, row)
	}
	for i := range w.peaks {
		w.peaks[i] = w.sum[i*w.N+i]
	}
}

// nearlySingular is the share of a variance in the window, left unexplained by the rows above,
// below which the angles are mostly rounding error.
const nearlySingular = 1e-10

// News sets news to ξ − θ̄, where ξ are the coordinates of X′X/length. Where ξ does not exist the
// news is zero: until the window is full, and for the angles of a singular window, for which News
// returns false.
func (w *Window) News(news, target []float64) bool {
	n := w.N
	if len(w.ring) < w.length*n {
		clear(news)
		return true
	}
	moment, l := w.scratch[:n*n], w.scratch[n*n:]
	for k, sum := range w.sum {
		moment[k] = sum / float64(w.length)
	}
	copy(news, target)
	regular := w.Coordinates(news, moment, l)
	for i := range n {
		regular = regular && l[i*n+i]*l[i*n+i] > nearlySingular*moment[i*n+i]
	}
	for k := range news {
		news[k] -= target[k]
	}
	for i := 0; !regular && i < n; i++ {
		_, angles := w.row(news, i)
		clear(angles)
	}
	return regular
}
