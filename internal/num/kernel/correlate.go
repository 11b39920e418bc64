package kernel

import "slices"

// Correlator slides weights along a series. It keeps memory between calls, and is not safe for
// concurrent use.
//
// The sums are a product of a Toeplitz and a Hankel matrix, which Tile takes 48 at a time. Each is
// added up in the same order whatever the lengths are, so later values change no earlier sum.
type Correlator struct{ weights, windows, reversed, padded []float64 }

const tileSize = TileRows * TileColumns

// Correlate adds Σᵢ w[i]·x[t+i] to each dst[t]. Past its end, x is 0.
func (c *Correlator) Correlate(dst, x, w []float64) { c.correlate(dst, x, w, 0) }

// correlate passes over the zeros that x is said to begin with.
func (c *Correlator) correlate(dst, x, w []float64, zeros int) {
	depth := len(w) + tileSize - TileColumns
	c.weights = zeroed(c.weights, depth*TileRows)
	for row := range TileRows {
		for i, weight := range w {
			c.weights[(i+row*TileColumns)*TileRows+row] = weight
		}
	}
	const slab = 64 * tileSize
	for from := 0; from < min(len(dst), len(x)); from += slab {
		count := min(slab, len(dst)-from)
		rows := min(count+tileSize+depth, len(x)-from)
		c.windows = slices.Grow(c.windows[:0], rows*TileColumns)[:rows*TileColumns]
		first := max(zeros-from-TileColumns+1, 0)
		for k := first; k < rows; k++ {
			window := (*[TileColumns]float64)(c.windows[k*TileColumns:])
			if rest := x[from+k:]; len(rest) >= TileColumns {
				*window = [TileColumns]float64(rest)
			} else {
				clear(window[copy(window[:], rest):])
			}
		}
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

// Convolve adds Σᵢ w[i]·x[t−i] to each dst[t]. Beyond its ends, x is 0.
func (c *Correlator) Convolve(dst, x, w []float64) {
	c.reversed = append(c.reversed[:0], w...)
	slices.Reverse(c.reversed)
	c.padded = append(zeroed(c.padded, len(w)-1), x...)
	c.correlate(dst, c.padded, c.reversed, len(w)-1)
}

func zeroed(buffer []float64, n int) []float64 {
	buffer = slices.Grow(buffer[:0], n)[:n]
	clear(buffer)
	return buffer
}
