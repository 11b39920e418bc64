package covariance

import (
	"github.com/riskd/riskd/internal/estimate/ellipse"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/num/linalg"
)

// width is the number of days, or of paths, that a batch takes at once.
const width = linalg.Width

var laneOnes = [1]linalg.Lanes{{1, 1, 1, 1, 1, 1, 1, 1}}

// batch gives the log densities of several days at once. Put a day's matrix and x in each of as
// many lanes as there are days; then call evaluate, and slopes if wanted.
type batch struct {
	*linalg.Batch
	density     ellipse.Density
	correlation bool
	order       []int
	// x is in the batch's order.
	x []linalg.Lanes
	// logLik is NaN where a matrix is not positive definite. nuSlope is its slope in nu.
	logLik, nuSlope, weight linalg.Lanes
	// For correlations x is multiplied by the roots of Q's diagonal, which saves scaling Q.
	scaled, inverseRoots, scratch []linalg.Lanes
	sums                          [2]linalg.Lanes
}

func (f *form) newBatch(theta []float64, order []int) *batch {
	column := func() []linalg.Lanes { return make([]linalg.Lanes, f.n) }
	return &batch{
		Batch:        linalg.NewBatch(order),
		density:      ellipse.NewDensity(f.n, f.nu(theta)),
		correlation:  f.correlation,
		order:        order,
		x:            column(),
		scaled:       column(),
		inverseRoots: column(),
		scratch:      column(),
	}
}

// load sets a lane of x from a row of the sample.
func (b *batch) load(lane int, x []float64) {
	for k, i := range b.order {
		b.x[k][lane] = x[i]
	}
}

// multiplyLanes sets dst = a·b, entry by entry.
func multiplyLanes(dst, a, b []linalg.Lanes) {
	kernel.Combine(kernel.Flat(dst), 1, kernel.Flat(a), kernel.Flat(b), 0, kernel.Flat(a))
}

// evaluate sets logLik and nuSlope of the first lanes, and leaves the decorrelated rows in Vector.
func (b *batch) evaluate(lanes int) {
	n, pivots := len(b.x), b.Diagonal
	copy(b.Vector, b.x)
	if b.correlation {
		for k := range n {
			b.scratch[k] = b.Row(k)[0]
		}
		kernel.InvertRoots(b.inverseRoots, b.scratch)
		multiplyLanes(b.scratch, b.scratch, b.inverseRoots)
		multiplyLanes(b.scaled, b.scratch, b.x)
		copy(b.Vector, b.scaled)
	}
	b.Factor()
	if b.correlation {
		pivots = b.scratch
		multiplyLanes(pivots, b.Diagonal, b.inverseRoots)
	}
	kernel.Log(kernel.Flat(b.scratch), kernel.Flat(pivots))
	clear(b.sums[:]) // minus the logarithms, and minus the distance
	kernel.SubtractProducts(b.sums[:1], laneOnes[:], 0, b.scratch, 1, n)
	kernel.SubtractProducts(b.sums[1:], b.Vector, 1, b.Vector, 1, n)
	for l := range lanes {
		b.logLik[l], b.weight[l], b.nuSlope[l] = b.density.At(-b.sums[1][l])
		b.logLik[l] += b.sums[0][l]
	}
}

// slopes follows evaluate. It replaces the rows by minus the slope of logLik in their entries, so
// that a small change d of one triangle of the matrix moves logLik by −rows·d.
func (b *batch) slopes() {
	b.Inverse(&b.weight)
	if b.correlation {
		// The diagonal also scales x, which adds (weight·v·x − 1)/q.
		multiplyLanes(b.scratch, b.Vector, b.scaled)
		kernel.ScaleLanes(b.scratch, b.scratch, &b.weight)
		multiplyLanes(b.inverseRoots, b.inverseRoots, b.inverseRoots)
		added := kernel.Flat(b.scratch)
		inverses := kernel.Flat(b.inverseRoots)
		kernel.Combine(added, 1, added, inverses, -1, inverses)
	} else {
		clear(b.scratch)
	}
	for k := range b.scratch {
		diagonal := b.Row(k)[0][:]
		kernel.Mix(diagonal, 0.5, diagonal, 0.5, b.scratch[k][:])
	}
}
