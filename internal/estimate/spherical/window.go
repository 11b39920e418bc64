package spherical

import (
	"slices"

	"github.com/riskd/riskd/internal/estimate/ellipse"
)

// window is a view of memory that keeps the latest rows, and the sum of their outer products.
// Memory of zeros has seen no row.
type window struct {
	// seen counts all rows so far.
	seen *float64
	// peaks are the largest diagonal that sum has had since it was last added up afresh.
	peaks []float64
	// sum has only its lower triangle set.
	sum []float64
	// ring holds row t at t modulo the window's length.
	ring []float64
}

// windowSize is the length of a window's memory.
func (s Spec) windowSize() int { return 1 + s.N + s.N*s.N + s.Window*s.N }

func (s Spec) window(memory []float64) window {
	n := s.N
	return window{
		seen:  &memory[0],
		peaks: memory[1:][:n],
		sum:   memory[1+n:][:n*n],
		ring:  memory[1+n+n*n:][:s.Window*n],
	}
}

func (w window) length() int { return len(w.ring) / len(w.peaks) }

func (w window) full() bool { return *w.seen >= float64(w.length()) }

// oldest returns the place in the ring of the next row to be dropped.
func (w window) oldest() int { return max(int(*w.seen), 0) % w.length() }

// push adds a row, and drops the oldest.
func (w window) push(row []float64) {
	n := len(row)
	place := w.oldest()
	ellipse.AddOuter(w.sum, 1, row)
	for i := range n {
		w.peaks[i] = max(w.peaks[i], w.sum[i*n+i])
	}
	ellipse.AddOuter(w.sum, -1, w.ring[place*n:][:n])
	copy(w.ring[place*n:], row)
	*w.seen++
	// Subtracting a large row leaves its rounding error behind. So the sum is added up afresh once a lap, and
	// whenever it has fallen far.
	stale := place == 0
	for i, peak := range w.peaks {
		stale = stale || w.sum[i*n+i] < peak/16
	}
	if !stale {
		return
	}
	clear(w.sum)
	for row := range slices.Chunk(w.ring, n) {
		ellipse.AddOuter(w.sum, 1, row)
	}
	for i := range n {
		w.peaks[i] = w.sum[i*n+i]
	}
}

// nearlySingular is the share of a variance in the window, left unexplained by the rows above,
// below which the angles are mostly rounding error.
const nearlySingular = 1e-10

// news sets dst to ξ − θ̄, where ξ are the coordinates of sum/Window. A singular window has no
// angles: their news is then zero, as is that of a zero deviation, and news returns false.
// scratch holds two matrices.
func (s Spec) news(dst, sum, target, scratch []float64) bool {
	n := s.N
	moment, l := scratch[:n*n], scratch[n*n:]
	for k, x := range sum {
		moment[k] = x / float64(s.Window)
	}
	copy(dst, target)
	regular := s.Coordinates(dst, moment, l)
	for i := range n {
		regular = regular && l[i*n+i]*l[i*n+i] > nearlySingular*moment[i*n+i]
	}
	for k := range dst {
		dst[k] -= target[k]
	}
	if !regular {
		for i := range n {
			_, angles := s.row(dst, i)
			clear(angles)
		}
	}
	return regular
}
