package covariance

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/riskd/riskd/internal/linalg"
)

// density is the multivariate normal or t whose covariance matrix is the model's.
type density struct {
	n, nu                   float64 // nu is infinite for the normal
	constant, constantSlope float64 // the latter in nu
}

func newDensity(assets int, nu float64) density {
	d := density{n: float64(assets), nu: nu}
	if math.IsInf(nu, 1) {
		d.constant = -d.n / 2 * math.Log(2*math.Pi)
		return d
	}
	above, _ := math.Lgamma((nu + d.n) / 2)
	below, _ := math.Lgamma(nu / 2)
	d.constant = above - below - d.n/2*math.Log(math.Pi*(nu-2))
	d.constantSlope = (mathext.Digamma((nu+d.n)/2) - mathext.Digamma(nu/2) - d.n/(nu-2)) / 2
	return d
}

// at returns the log density, given ln|H| and the distance m = x′H⁻¹x. Its slope in m is −weight/2.
func (d density) at(logDeterminant, m float64) (value, weight, nuSlope float64) {
	if math.IsInf(d.nu, 1) {
		return d.constant - (logDeterminant+m)/2, 1, 0
	}
	log := math.Log1p(m / (d.nu - 2))
	weight = (d.nu + d.n) / (d.nu - 2 + m)
	return d.constant - (logDeterminant+(d.nu+d.n)*log)/2, weight, d.constantSlope + (weight*m/(d.nu-2)-log)/2
}

// width is the number of days, or of paths, that a batch takes at once.
const width = linalg.Width

// batch gives the log densities of several days at once. Fill Packed[l] with a day's matrix and
// pass its row to load, for as many lanes l as there are days; then call evaluate, and slopes if wanted.
type batch struct {
	*linalg.Batch
	density
	correlation bool
	order       []int
	// logLik is NaN where a matrix is not positive definite. nuSlope is its slope in nu.
	logLik, nuSlope, weight linalg.Lanes
	// For correlations x is multiplied by the roots of Q's diagonal, which saves scaling Q.
	scaled, roots []linalg.Lanes
}

func (f *form) newBatch(theta []float64, order []int) *batch {
	return &batch{
		Batch: linalg.NewBatch(order), density: newDensity(f.n, f.nu(theta)), correlation: f.correlation, order: order,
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
		b.logLik[l], b.weight[l], b.nuSlope[l] = b.at(2*(logs+math.Log(above/below)), distance)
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
