package covariance

import (
	"math"

	"github.com/riskd/riskd/internal/ellipse"
	"github.com/riskd/riskd/internal/linalg"
)

// width is the number of days, or of paths, that a batch takes at once.
const width = linalg.Width

// batch gives the log densities of several days at once. Fill Packed[l] with a day's matrix and
// pass its row to load, for as many lanes l as there are days; then call evaluate, and slopes if wanted.
type batch struct {
	*linalg.Batch
	density     ellipse.Density
	correlation bool
	order       []int
	// logLik is NaN where a matrix is not positive definite. nuSlope is its slope in nu.
	logLik, nuSlope, weight linalg.Lanes
	// For correlations x is multiplied by the roots of Q's diagonal, which saves scaling Q.
	scaled, roots []linalg.Lanes
}

func (f *form) newBatch(theta []float64, order []int) *batch {
	return &batch{
		Batch: linalg.NewBatch(order), density: ellipse.NewDensity(f.n, f.nu(theta)), correlation: f.correlation, order: order,
		scaled: make([]linalg.Lanes, f.n), roots: make([]linalg.Lanes, f.n),
	}
}

func (b *batch) load(lane int, x []float64) {
	for k, i := range b.order {
		root := 1.0
		if b.correlation {
			root = math.Sqrt(b.Packed[lane][triangle(i)+i])
		}
		b.roots[k][lane], b.scaled[k][lane] = root, root*x[i]
	}
}

// evaluate sets logLik and nuSlope of the first lanes, and leaves the decorrelated rows in Vector.
func (b *batch) evaluate(lanes int) {
	copy(b.Vector, b.scaled)
	b.Factor()
	for l := range lanes {
		logs, above, below, distance := 0.0, 1.0, 1.0, 0.0
		for k := range b.Vector {
			above, below = above*b.Diagonal[k][l], below*b.roots[k][l]
			distance += b.Vector[k][l] * b.Vector[k][l]
			if above > 1e100 || above < 1e-100 || below > 1e100 || below < 1e-100 {
				logs, above, below = logs+math.Log(above/below), 1, 1
			}
		}
		b.logLik[l], b.weight[l], b.nuSlope[l] = b.density.At(distance)
		b.logLik[l] -= logs + math.Log(above/below)
	}
}

// slopes follows evaluate. It replaces each packed matrix by minus the slope of logLik in its
// entries, so that a small change d of the packed matrix moves logLik by −Packed·d.
func (b *batch) slopes(lanes int) {
	b.Inverse(&b.weight)
	for l := range lanes {
		for k, i := range b.order {
			entry := &b.Packed[l][triangle(i)+i]
			if root := b.roots[k][l]; b.correlation {
				*entry += (b.weight[l]*b.Vector[k][l]*b.scaled[k][l] - 1) / (root * root)
			}
			*entry /= 2
		}
	}
}
