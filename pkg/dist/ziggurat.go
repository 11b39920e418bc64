package dist

import (
	"math"
	"math/rand/v2"
	"sync"
)

// unimodal is a symmetric distribution whose density falls away from 0.
type unimodal interface {
	symmetric
	// widthAt returns the x ≥ 0 at which the log density is drop below its peak.
	widthAt(drop float64) float64
}

const layers = 512

// ziggurat draws from a density by covering its right half with a stack of rectangles of equal area. A
// point drawn from a random one nearly always lies under the next one up, and so under the density. The
// lowest is widened to stand for the tail as well.
//
// Marsaglia and Tsang (2000), "The ziggurat method for generating random variables", Journal of Statistical
// Software 5.
type ziggurat struct {
	density unimodal
	// Layer i has the width widths[i], and reaches from heights[i] to heights[i+1].
	widths, heights [layers + 1]float64
	tail            float64 // the probability beyond widths[1]
	grids           [layers]layerGrid
}

// layerGrid is a layer as a draw needs it. A point is an odd number of steps, below 2⁵³ either way, and it
// lies under the next layer up if they are fewer than inner.
type layerGrid struct {
	step  float64
	inner int64
}

// lazyZiggurat spares the table to the many distributions that a fit makes and never samples.
type lazyZiggurat struct {
	once  sync.Once
	table *ziggurat
}

// of returns the table, which must be of the same density at every call.
func (l *lazyZiggurat) of(density unimodal) *ziggurat {
	l.once.Do(func() { l.table = newZiggurat(density) })
	return l.table
}

// newZiggurat takes the least area of a layer, of those it tries, with which the stack reaches the peak.
func newZiggurat(density unimodal) *ziggurat {
	z := &ziggurat{density: density}
	waste := 0.006 // the share of the layers' area that is not under the density
	for !z.stack((1 + waste) / (2 * layers)) {
		waste *= 1.5
	}
	for i, width := range z.widths[:layers] {
		if width > 0 {
			z.grids[i] = layerGrid{width * 0x1p-53, int64(z.widths[i+1] / width * 0x1p53)}
		}
	}
	return z
}

// height returns the density at x.
func (z *ziggurat) height(x float64) float64 { return math.Exp(z.density.LogPDF(x)) }

// stack builds layers of about the given area, and says whether they reach the peak. Layers left
// over above it have no width, and no point in them is accepted.
func (z *ziggurat) stack(area float64) bool {
	// base is the area of a lowest layer that ends at x, with the tail beyond.
	base := func(x float64) float64 { return x*z.height(x) + math.Exp(z.density.logTail(x)) }
	edge := 1.0
	for base(edge) > area {
		edge *= 2
	}
	for step := edge / 2; step > 1e-6; step /= 2 {
		if base(edge-step) <= area {
			edge -= step
		}
	}
	area = base(edge)
	peak := z.height(0)
	z.tail = math.Exp(z.density.logTail(edge))
	z.heights[1] = z.height(edge)
	z.widths[0], z.widths[1] = area/z.heights[1], edge
	for i := 1; i < layers; i++ {
		z.heights[i+1] = z.heights[i] + area/z.widths[i]
		z.widths[i+1] = 0
		if z.heights[i+1] < peak {
			z.widths[i+1] = z.density.widthAt(math.Log(peak / z.heights[i+1]))
		}
	}
	return z.heights[layers] >= peak
}

// sample fills dst. It draws from rng only the seed of its own stream, and for the rare points that stick
// out.
func (z *ziggurat) sample(rng *rand.Rand, dst []float64) {
	stream := rng.Uint64()
	for len(dst) > 0 {
		n := z.fill(stream, dst)
		if n == len(dst) {
			return
		}
		stream += uint64(n+1) * golden
		if z.accept(rng, mix(stream)%layers, &dst[n]) {
			n++
		}
		dst = dst[n:]
	}
}

// fill draws points until one sticks out past the layer above, and returns its place. It calls
// nothing, so all that it needs stays in registers.
func (z *ziggurat) fill(stream uint64, dst []float64) int {
	for n := range dst {
		stream += golden
		bits := mix(stream)
		r := &z.grids[bits%layers]
		steps := int64(bits)>>10 | 1
		dst[n] = float64(steps) * r.step
		if uint64(steps+r.inner) >= uint64(2*r.inner) { // |steps| ≥ inner
			return n
		}
	}
	return len(dst)
}

// accept says whether to keep a point that sticks out past the layer above. In the lowest layer it moves
// the point into the tail.
func (z *ziggurat) accept(rng *rand.Rand, layer uint64, x *float64) bool {
	u := 1 - rng.Float64()
	if layer == 0 {
		*x = math.Copysign(z.density.upperQuantile(u*z.tail), *x)
		return true
	}
	return z.widths[layer] > 0 && z.heights[layer]+u*(z.heights[layer+1]-z.heights[layer]) < z.height(*x)
}

// skew moves each draw's size to the left of the mode with the probability leftMass, and else to
// the right, times that side's scale.
func skew(rng *rand.Rand, draws []float64, mode, leftMass, leftScale, rightScale float64) {
	stream := rng.Uint64()
	left := uint64(leftMass * 0x1p63)
	scales := [2]float64{rightScale, -leftScale}
	for i, w := range draws {
		stream += golden
		isLeft := (mix(stream)>>1 - left) >> 63 // 1 or 0, without a branch
		draws[i] = mode + math.Abs(w)*scales[isLeft]
	}
}

// A counter that steps by golden, passed through mix, is the generator SplitMix64. It stays in a register,
// where a call to a rand.Source would cost more than all the rest of a draw.
//
// Steele, Lea and Flood (2014), "Fast splittable pseudorandom number generators", OOPSLA.
const golden = 0x9e3779b97f4a7c15

func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
