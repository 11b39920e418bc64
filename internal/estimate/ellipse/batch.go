package ellipse

import (
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/num/linalg"
)

var ones = [1]linalg.Lanes{{1, 1, 1, 1, 1, 1, 1, 1}}

// Batch gives the log densities of up to linalg.Width days at once, one a vector lane. Set Density, and put
// a day's matrix and x in each lane; then call Evaluate, and Differentiate if wanted.
type Batch struct {
	*linalg.Batch
	Density Density
	// X holds the days' residuals, in the batch's order.
	X []linalg.Lanes
	// LogLik is NaN where a matrix is not positive definite. NuSlope is its derivative in nu.
	LogLik, NuSlope linalg.Lanes

	order  []int
	weight linalg.Lanes // as Density.At gives it
	// correlation says that the matrix Q counts only once it is scaled to a unit diagonal. In place of
	// that, which costs more, x is multiplied by the roots of Q's diagonal to give scaled.
	correlation                   bool
	scaled, inverseRoots, scratch []linalg.Lanes
	// sums are minus the sum of the pivots' logarithms, and minus the distance.
	sums [2]linalg.Lanes
}

// NewBatch returns a batch that takes the assets in the given order.
func NewBatch(order []int, correlation bool) *Batch {
	column := func() []linalg.Lanes { return make([]linalg.Lanes, len(order)) }
	return &Batch{
		Batch:        linalg.NewBatch(order),
		X:            column(),
		order:        order,
		correlation:  correlation,
		scaled:       column(),
		inverseRoots: column(),
		scratch:      column(),
	}
}

// Load sets a lane of X from a day's residuals.
func (b *Batch) Load(lane int, x []float64) {
	for k, i := range b.order {
		b.X[k][lane] = x[i]
	}
}

// multiply sets dst = a·b, entry by entry.
func multiply(dst, a, b []linalg.Lanes) {
	kernel.Combine(kernel.Flat(dst), 1, kernel.Flat(a), kernel.Flat(b), 0, kernel.Flat(a))
}

// Evaluate sets LogLik and NuSlope of the first lanes, and leaves the decorrelated residuals in Vector.
func (b *Batch) Evaluate(lanes int) {
	n := len(b.X)
	pivots := b.Diagonal
	if b.correlation {
		for k := range n {
			b.scratch[k] = b.Row(k)[0]
		}
		kernel.InvertRoots(b.inverseRoots, b.scratch)
		multiply(b.scratch, b.scratch, b.inverseRoots)
		multiply(b.scaled, b.scratch, b.X)
		copy(b.Vector, b.scaled)
		b.Factor()
		pivots = b.scratch
		multiply(pivots, b.Diagonal, b.inverseRoots)
	} else {
		copy(b.Vector, b.X)
		b.Factor()
	}
	kernel.Log(kernel.Flat(b.scratch), kernel.Flat(pivots))
	clear(b.sums[:])
	kernel.SubtractProducts(b.sums[:1], ones[:], 0, b.scratch, 1, n)
	kernel.SubtractProducts(b.sums[1:], b.Vector, 1, b.Vector, 1, n)
	for l := range lanes {
		b.LogLik[l], b.weight[l], b.NuSlope[l] = b.Density.At(-b.sums[1][l])
		b.LogLik[l] += b.sums[0][l]
	}
}

// Differentiate follows Evaluate. It replaces the rows by minus the derivative of LogLik in their entries,
// so that a small change d of one triangle of the matrix moves LogLik by −rows·d.
func (b *Batch) Differentiate() {
	b.Inverse(&b.weight)
	if b.correlation {
		// The diagonal also scales x, which adds (weight·v·x − 1)/q.
		multiply(b.scratch, b.Vector, b.scaled)
		kernel.ScaleLanes(b.scratch, b.scratch, &b.weight)
		multiply(b.inverseRoots, b.inverseRoots, b.inverseRoots)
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
