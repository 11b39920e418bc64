package optimize

import (
	"math"
	"slices"

	"github.com/riskd/riskd/internal/num"
)

// dependent is the size below which what remains of a constraint's gradient counts as zero.
const dependent = 1e-10

// face describes the directions that keep the held variables and the working constraints as they
// are. Each working constraint determines one variable, its pivot; the other free ones are independent.
type face struct {
	working, pivots, independent []int
	// reduced holds the working gradients A in reduced echelon form, and inverse the row
	// operations that led there: the inverse of A's pivot columns. Rows are n apart.
	reduced, inverse []float64
	basis            []float64 // Z: one direction an independent variable
	factor           []float64 // L below the diagonal, and Δ on it
	scratch          []float64
}

func newFace(n int) face {
	matrix := func() []float64 { return make([]float64, n*n+n) }
	return face{reduced: matrix(), inverse: matrix(), basis: matrix(), factor: matrix(), scratch: matrix()}
}

// eliminate finds the face by Gauss-Jordan elimination. It drops constraints that others imply.
func (s *Solver) eliminate() {
	n := s.n
	s.working = s.working[:0]
	s.pivots = s.pivots[:0]
	s.independent = s.independent[:0]
	for j := range s.rows {
		if r := &s.rows[j]; r.working {
			r.working = len(s.working) < n && s.addRow(j)
		}
	}
	for i, side := range s.held {
		if side != free || slices.Contains(s.pivots, i) {
			continue
		}
		direction := s.basis[len(s.independent)*n:][:n]
		clear(direction)
		direction[i] = 1
		for k, pivot := range s.pivots {
			direction[pivot] = -s.reduced[k*n+i]
		}
		s.independent = append(s.independent, i)
	}
}

// addRow adds constraint j to the echelon form, with its largest free entry for a pivot. It returns false if
// the rows before it imply it.
func (s *Solver) addRow(j int) bool {
	n, k := s.n, len(s.working)
	row, operations := s.reduced[k*n:][:n], s.inverse[k*n:][:n]
	copy(row, s.rows[j].Gradient)
	clear(operations)
	operations[k] = 1
	for l, pivot := range s.pivots {
		s.subtractRow(k, l, row[pivot])
	}
	pivot, size := -1, dependent
	for i, a := range row {
		if s.held[i] == free && math.Abs(a) > size {
			pivot = i
			size = math.Abs(a)
		}
	}
	if pivot < 0 {
		return false
	}
	scale := 1 / row[pivot]
	for i := range row {
		row[i] *= scale
		operations[i] *= scale
	}
	for l := range k {
		s.subtractRow(l, k, s.reduced[l*n+pivot])
	}
	s.working = append(s.working, j)
	s.pivots = append(s.pivots, pivot)
	return true
}

// subtractRow takes a multiple of one row from another, in the echelon form and in the inverse.
func (s *Solver) subtractRow(from, row int, times float64) {
	for i := range s.n {
		s.reduced[from*s.n+i] -= times * s.reduced[row*s.n+i]
		s.inverse[from*s.n+i] -= times * s.inverse[row*s.n+i]
	}
}

// findMultipliers solves modelGradient + A′λ = 0 on the pivots.
func (s *Solver) findMultipliers() {
	for j := range s.rows {
		s.rows[j].multiplier = 0
	}
	for l, j := range s.working {
		for k, pivot := range s.pivots {
			s.rows[j].multiplier -= s.inverse[k*s.n+l] * s.modelGradient[pivot]
		}
	}
}

// project returns z′v for the a-th direction z of the face.
func (s *Solver) project(a int, v []float64) float64 {
	sum := v[s.independent[a]]
	for _, pivot := range s.pivots {
		sum += s.basis[a*s.n+pivot] * v[pivot]
	}
	return sum
}

// newtonOnFace sets move to the top of the model on the face, by factoring Z′(B + shift·D)Z as
// LΔL′. Where that fails it returns how much the model bends upward, relative to D.
//
// It forms each row as it factors it, and needs the failed pivot, so it cannot use linalg's Cholesky factor.
func (s *Solver) newtonOnFace() (upward float64, concave bool) {
	n, m := s.n, len(s.independent)
	product, u := s.scratch[:n], s.scratch[n:][:m]
	for a := range m {
		for i := range product {
			product[i] = s.project(a, s.curvature[i*n:][:n]) + s.shift*s.diagonal[i]*s.basis[a*n+i]
		}
		row := s.factor[a*n:][:a+1]
		own := s.project(a, product)
		row[a] = own
		for b := range a {
			u[b] = s.project(b, product) - num.Dot(u[:b], s.factor[b*n:])
			row[b] = u[b] / s.factor[b*n+b]
			row[a] -= row[b] * u[b]
		}
		if !(row[a] > 1e-13*math.Abs(own)) {
			// With L′u = eₐ, the model's curvature along Zu is the failed pivot.
			clear(u)
			u[a] = 1
			s.moveAlong(u[:a+1])
			size := 0.0
			for i, p := range s.move {
				size += s.diagonal[i] * p * p
			}
			return math.Abs(row[a]) / size, false
		}
	}
	for a := range m {
		u[a] = s.project(a, s.modelGradient) - num.Dot(u[:a], s.factor[a*n:])
	}
	for a := range m {
		u[a] /= s.factor[a*n+a]
	}
	s.moveAlong(u)
	return 0, true
}

// moveAlong sets move to Z·L′⁻¹u, and overwrites u.
func (s *Solver) moveAlong(u []float64) {
	clear(s.move)
	for a, ua := range slices.Backward(u) {
		for b := range a {
			u[b] -= s.factor[a*s.n+b] * ua
		}
		s.move[s.independent[a]] = ua
		for _, pivot := range s.pivots {
			s.move[pivot] += s.basis[a*s.n+pivot] * ua
		}
	}
}
