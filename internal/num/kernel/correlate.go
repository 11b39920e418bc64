package kernel

import (
	"slices"

	"github.com/riskd/riskd/internal/num"
)

// Correlator slides weights along a series, as a long-memory model does with its lags. It keeps memory
// between calls, and is not safe for concurrent use.
//
// The sums are a product of a Toeplitz and a Hankel matrix, which Tile takes 48 at a time. Each is
// added up in the same order whatever the lengths are, so later values change no earlier sum.
type Correlator struct {
	weights          []float64 // the Toeplitz matrix by columns: row r is w, delayed by r·TileColumns
	windows          []float64 // the Hankel matrix by rows: row k is x[k:k+TileColumns]
	reversed, padded []float64 // Convolve's w and x
}

const (
	tileSize = TileRows * TileColumns
	slabSize = 64 * tileSize // sums whose windows are held at a time
)

// Correlate adds Σᵢ w[i]·x[t+i] to each dst[t]. Past its end, x is 0.
func (c *Correlator) Correlate(dst, x, w []float64) { c.correlate(dst, x, w, 0) }

// correlate is Correlate, for an x that begins with so many zeros. It passes over them.
func (c *Correlator) correlate(dst, x, w []float64, zeros int) {
	depth := len(w) + tileSize - TileColumns // windows that one tile reads
	c.weights = num.Zeros(c.weights, depth*TileRows)
	for row := range TileRows {
		for i, weight := range w {
			c.weights[(i+row*TileColumns)*TileRows+row] = weight
		}
	}
	for from := 0; from < min(len(dst), len(x)); from += slabSize {
		count := min(slabSize, len(dst)-from)
		rows := min(count+tileSize+depth, len(x)-from)
		first := max(zeros-from-TileColumns+1, 0) // the first window that is not all zeros
		c.fillWindows(x[from:], first, rows)
		for t := 0; t < min(count, rows); t += tileSize {
			start := max(t, first)
			end := min(t+depth, rows)
			if start >= end {
				continue
			}
			var sums [tileSize]float64
			part := dst[from+t:][:min(tileSize, count-t)]
			copy(sums[:], part)
			Tile(sums[:], TileColumns, 1, c.weights[(start-t)*TileRows:], c.windows[start*TileColumns:end*TileColumns])
			copy(part, sums[:])
		}
	}
}

// fillWindows sets the rows first ≤ k < end of the Hankel matrix of x.
func (c *Correlator) fillWindows(x []float64, first, end int) {
	c.windows = num.Resize(c.windows, end*TileColumns)
	for k := first; k < end; k++ {
		window := (*[TileColumns]float64)(c.windows[k*TileColumns:])
		if len(x)-k >= TileColumns {
			*window = [TileColumns]float64(x[k:])
		} else {
			copied := copy(window[:], x[k:])
			clear(window[copied:])
		}
	}
}

// Convolve adds Σᵢ w[i]·x[t−i] to each dst[t]. Beyond its ends, x is 0.
func (c *Correlator) Convolve(dst, x, w []float64) {
	c.reversed = append(c.reversed[:0], w...)
	slices.Reverse(c.reversed)
	c.padded = append(num.Zeros(c.padded, len(w)-1), x...)
	c.correlate(dst, c.padded, c.reversed, len(w)-1)
}
