package linalg

import (
	"context"
	"sync"

	"github.com/riskd/riskd/internal/base/parallel"
	"github.com/riskd/riskd/internal/num/kernel"
)

// A product A·B is cut up so that a block of A stays in the second-level cache, and a panel of B in the first.
const (
	blockRows  = 24 * kernel.TileRows
	blockDepth = 256
)

// panels is the working memory of one product: a block of A and a panel of B, each packed in the order
// that kernel.Tile reads, and a tile for where the result ends short of a whole one.
type panels struct {
	a    [blockRows * blockDepth]float64
	b    [blockDepth * kernel.TileColumns]float64
	edge [kernel.TileRows * kernel.TileColumns]float64
}

var panelPool = sync.Pool{New: func() any { return new(panels) }}

// MultiplyAdd adds p·a·b to c, whose Across must be 1.
func MultiplyAdd(c View, p float64, a, b View) {
	memory := panelPool.Get().(*panels)
	defer panelPool.Put(memory)
	for k := 0; k < a.Columns; k += blockDepth {
		depth := min(blockDepth, a.Columns-k)
		for top := 0; top < c.Rows; top += blockRows {
			bottom := min(top+blockRows, c.Rows)
			a.Part(top, bottom, k, k+depth).packBlock(memory.a[:])
			memory.addBlock(c.Part(top, bottom, 0, c.Columns), p, memory.a[:], b.Part(k, k+depth, 0, c.Columns))
		}
	}
}

// packBlock copies v in runs of kernel.TileRows rows, each by columns.
func (v View) packBlock(dst []float64) {
	for i := 0; i < v.Rows; i += kernel.TileRows {
		v.Part(i, min(i+kernel.TileRows, v.Rows), 0, v.Columns).T().pack(dst[i*v.Columns:], kernel.TileRows)
	}
}

// addBlock adds p·block·b to c.
func (m *panels) addBlock(c View, p float64, block []float64, b View) {
	for j := 0; j < c.Columns; j += kernel.TileColumns {
		right := min(j+kernel.TileColumns, c.Columns)
		b.Part(0, b.Rows, j, right).pack(m.b[:], kernel.TileColumns)
		m.addTiles(c.Part(0, c.Rows, j, right), p, block, b.Rows)
	}
}

// pack copies v by rows, each padded with zeros to the width.
func (v View) pack(dst []float64, width int) {
	if v.Columns < width {
		clear(dst[:v.Rows*width])
	}
	switch {
	case v.Across == 1 && v.Columns == kernel.TileColumns:
		for i := range v.Rows {
			row := [kernel.TileColumns]float64(v.Data[i*v.Down:])
			*(*[kernel.TileColumns]float64)(dst[i*width:]) = row
		}
	case v.Across == 1 && v.Columns == kernel.TileRows:
		for i := range v.Rows {
			row := [kernel.TileRows]float64(v.Data[i*v.Down:])
			*(*[kernel.TileRows]float64)(dst[i*width:]) = row
		}
	default:
		for j := range v.Columns {
			for i := range v.Rows {
				dst[i*width+j] = v.Data[i*v.Down+j*v.Across]
			}
		}
	}
}

// addTiles adds the product of the packed block and panel to a column of tiles.
func (m *panels) addTiles(c View, p float64, block []float64, depth int) {
	b := m.b[:depth*kernel.TileColumns]
	for i := 0; i < c.Rows; i += kernel.TileRows {
		rows := min(kernel.TileRows, c.Rows-i)
		a := block[i*depth:]
		if rows == kernel.TileRows && c.Columns == kernel.TileColumns {
			kernel.Tile(c.Data[i*c.Down:], c.Down, p, a, b)
			continue
		}
		clear(m.edge[:])
		kernel.Tile(m.edge[:], kernel.TileColumns, p, a, b)
		for r := range rows {
			row := c.Row(i + r)
			kernel.Mix(row, 1, row, 1, m.edge[r*kernel.TileColumns:])
		}
	}
}

// Gram returns p·x′·x by rows: the cross-products of the columns of x.
func Gram(ctx context.Context, run parallel.Runner, p float64, x View) ([]float64, error) {
	n := x.Columns
	if n <= blockRows && x.Rows > 2*blockDepth {
		return narrowGram(ctx, run, p, x)
	}
	c := Zeros(n, n)
	blocks := (n + blockRows - 1) / blockRows
	return c.Data, parallel.Each(ctx, run, blocks, func(_ context.Context, i int) error {
		top := (blocks - 1 - i) * blockRows // the longest first
		bottom := min(top+blockRows, n)
		MultiplyAdd(c.Part(top, bottom, 0, bottom), p, x.Part(0, x.Rows, top, bottom).T(), x.Part(0, x.Rows, 0, bottom))
		mirrorRows(c.Data, n, top, bottom)
		return nil
	})
}

// narrowGram is Gram for columns too few to share out. It shares out the rows.
func narrowGram(ctx context.Context, run parallel.Runner, p float64, x View) ([]float64, error) {
	const parts = 4
	n := x.Columns
	sums := Zeros(parts, n*n)
	err := parallel.Each(ctx, run, parts, func(_ context.Context, k int) error {
		some := x.Part(k*x.Rows/parts, (k+1)*x.Rows/parts, 0, n)
		MultiplyAdd(Dense(sums.Row(k), n, n), p, some.T(), some)
		return nil
	})
	c := sums.Row(0)
	for k := 1; k < parts; k++ {
		kernel.Mix(c, 1, c, 1, sums.Row(k))
	}
	Mirror(c, n)
	return c, err
}
