package kernel

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
)

// agree compares whole slices, so it also finds writes past the end of a result.
func agree(t *testing.T, name string, got, want []float64) {
	t.Helper()
	if len(got)+len(want) > 0 {
		assert.AllWithin(t, name, got, want, 1e-12)
	}
}

func TestMixAndRotate(t *testing.T) {
	onEveryPath(t, func(t *testing.T) {
		for _, n := range lengths() {
			a, b := normals(1, n+9), normals(2, n+9)
			mixed := slices.Clone(a)
			x := slices.Clone(a)
			y := slices.Clone(b)
			for i := range n {
				mixed[i] = 0.3*a[i] - 2*b[i]
				x[i], y[i] = 0.6*a[i]-0.8*b[i], 0.8*a[i]+0.6*b[i]
			}
			got := slices.Clone(a)
			Mix(got[:n], 0.3, got, -2, b)
			agree(t, "Mix", got, mixed)
			Rotate(a[:n], b, 0.6, 0.8)
			agree(t, "Rotate", append(a, b...), append(x, y...))
		}
	})
}

func TestTile(t *testing.T) {
	const stride = 11
	onEveryPath(t, func(t *testing.T) {
		for _, depth := range []int{0, 1, 2, 37} {
			a := normals(1, depth*TileRows)
			b := normals(2, depth*TileColumns)
			c := normals(3, TileRows*stride)
			want := slices.Clone(c)
			for k := range depth {
				for e := range TileRows * TileColumns {
					i, j := e/TileColumns, e%TileColumns
					want[i*stride+j] -= 2 * a[k*TileRows+i] * b[k*TileColumns+j]
				}
			}
			Tile(c, stride, -2, a, b)
			agree(t, "Tile", c, want)
		}
	})
}

func randomLanes(seed uint64, n int) (all []Lanes) {
	for run := range slices.Chunk(normals(seed, n*Width), Width) {
		all = append(all, Lanes(run))
	}
	return all
}

func TestLanes(t *testing.T) {
	const wStride, stride = 3, 23
	onEveryPath(t, func(t *testing.T) {
		for n := range stride {
			count := n % 5
			dst := randomLanes(1, n+1)
			w := randomLanes(2, 5*wStride)
			rows := randomLanes(3, 5*stride)
			want, scaled := slices.Clone(dst), slices.Clone(dst)
			for e := range n * Width {
				i, l := e/Width, e%Width
				for k := range count {
					want[i][l] -= w[k*wStride][l] * rows[k*stride+i][l]
				}
				scaled[i][l] = w[0][l] * rows[i][l]
			}
			SubtractProducts(dst[:n], w, wStride, rows, stride, count)
			agree(t, "SubtractProducts", Flat(dst), Flat(want))
			ScaleLanes(dst[:n], rows, &w[0])
			agree(t, "ScaleLanes", Flat(dst), Flat(scaled))
		}
	})
}

func TestTransposes(t *testing.T) {
	onEveryPath(t, func(t *testing.T) {
		for n := 0; n <= 20; n += 4 {
			places := rand.New(rand.NewPCG(1, 2)).Perm(30)[:n]
			rows := normals(1, Width*n)
			dst := randomLanes(2, 30)
			want, back := slices.Clone(dst), make([]float64, len(rows))
			for k, v := range rows {
				want[places[k%n]][k/n] = v
			}
			ToLanes(dst, places, rows)
			agree(t, "ToLanes", Flat(dst), Flat(want))
			FromLanes(dst, places, back)
			agree(t, "FromLanes", back, rows)
		}
	})
}

func TestFlatSharesTheLanes(t *testing.T) {
	x := randomLanes(1, 3)
	assert.Equal(t, "the length", len(Flat(x)), 3*Width)
	assert.Equal(t, "the address of entry 2, lane 5", &Flat(x)[2*Width+5], &x[2][5])
}
