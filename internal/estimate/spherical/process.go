package spherical

import (
	"math"
	"slices"

	"github.com/riskd/riskd/internal/estimate/ellipse"
)

// A state holds these counts, then θ, then the window.
const (
	// repairedDays had a coordinate outside the feasible set.
	repairedDays = iota
	singularWindows
	// nearEdge is 1 while the next day has a coordinate that is repaired, or near the edge.
	nearEdge
	counts
)

// nearness is a distance to the edge, as a share of the smaller of those of θ̄ and ξ.
const nearness = 0.25

// StateSize is the length of a state.
func (s Spec) StateSize() int { return counts + s.Size() + s.windowSize() }

// Health says what went wrong on the way to a state.
type Health struct {
	RepairedDays, SingularWindows int
	NearEdge                      bool
}

// HealthOf reads a state.
func HealthOf(state []float64) Health {
	return Health{int(state[repairedDays]), int(state[singularWindows]), state[nearEdge] != 0}
}

// Process runs the recursion a day at a time, on any number of states but in one goroutine.
//
// A fit keeps every coordinate feasible on its own days only. One that leaves the set later is
// repaired: it takes the window's value ξ, which is always feasible.
type Process struct {
	Spec
	a, b, target []float64
	elements     []Element
	// fresh holds the day's news.
	fresh, scratch []float64
	// expected holds the window's outer products, as its ring does its rows, once they are forecasts.
	expected []float64
}

// NewProcess keeps θ̄, which is target.
func NewProcess(spec Spec, params, target []float64) *Process {
	p := &Process{
		Spec: spec, target: target, elements: spec.Elements(),
		fresh: make([]float64, spec.Size()), scratch: make([]float64, 2*spec.N*spec.N),
	}
	p.a, p.b = spec.Spread(params)
	return p
}

func (p *Process) split(state []float64) (theta []float64, w window) {
	return state[counts:][:len(p.target)], p.window(state[counts+len(p.target):])
}

// Start sets a state of zeros to that of the first day.
func (p *Process) Start(state []float64) { copy(state[counts:], p.target) }

// Matrix sets h to the day's matrix, or to NaN if the state is not one that a Process made.
func (p *Process) Matrix(state, h []float64) {
	theta, _ := p.split(state)
	if !p.Factor(p.scratch, theta) {
		p.scratch[0] = math.NaN()
	}
	ellipse.Square(h, p.scratch, p.N)
}

// Observe moves the state past a day with the given row.
func (p *Process) Observe(state, row []float64) {
	theta, w := p.split(state)
	w.push(row)
	if w.full() {
		p.update(state, theta, w.sum)
	}
}

// Expect moves the state past a day whose outer product is taken to be moment. From then on the
// process serves that state alone, and only Matrix and Expect.
func (p *Process) Expect(state, moment []float64) {
	theta, w := p.split(state)
	size := p.N * p.N
	if p.expected == nil {
		p.expected = make([]float64, p.Window*size)
		for i := range p.Window {
			ellipse.AddOuter(p.expected[i*size:], 1, w.ring[i*p.N:][:p.N])
		}
	}
	copy(p.expected[w.oldest()*size:][:size], moment)
	clear(w.sum)
	for product := range slices.Chunk(p.expected, size) {
		for k, x := range product {
			w.sum[k] += x
		}
	}
	*w.seen++
	if w.full() {
		p.update(state, theta, w.sum)
	}
}

func (p *Process) update(state, theta, sum []float64) {
	if !p.news(p.fresh, sum, p.target, p.scratch) {
		state[singularWindows]++
	}
	repaired := 0.0
	state[nearEdge] = 0
	for k, at := range p.elements {
		target := p.target[k]
		theta[k] = target + p.a[k]*p.fresh[k] + p.b[k]*(theta[k]-target)
		room := at.room(theta[k])
		if room < nearness*min(at.room(target), at.room(target+p.fresh[k])) {
			state[nearEdge] = 1
		}
		if room <= 0 {
			theta[k], repaired = target+p.fresh[k], 1
		}
	}
	state[repairedDays] += repaired
}

// room returns the distance from a coordinate's value to the edge of its range.
func (e Element) room(value float64) float64 {
	if e.Row == e.Column {
		return value
	}
	return min(value, math.Pi-value)
}

// Persistence returns the rate at which a small gap between θ and θ̄ fades in a long forecast. There
// ξ is the mean of the window's θ, so this is the largest root, over the coordinates, of
// zʷ = b·zʷ⁻¹ + (a/w)(zʷ⁻¹ + … + 1).
func (s Spec) Persistence(params []float64) (largest float64) {
	k := s.Coefficients()
	for i, a := range params[:k] {
		b := params[k+i]
		if a == 0 {
			largest = max(largest, math.Abs(b))
			continue
		}
		if largest > 0 && s.rootsWithin(largest, a, b) {
			continue
		}
		below := largest
		above := max(1, math.Abs(a)+math.Abs(b))
		for range 50 {
			if middle := (below + above) / 2; s.rootsWithin(middle, a, b) {
				above = middle
			} else {
				below = middle
			}
		}
		largest = above
	}
	return largest
}

// rootsWithin is the Schur-Cohn test: the roots are within the radius just if the autoregression,
// rescaled by it, has all its partial autocorrelations in (−1, 1).
func (s Spec) rootsWithin(radius, a, b float64) bool {
	lags := make([]float64, s.Window)
	shorter := make([]float64, s.Window)
	for j := range lags {
		lags[j] = a / float64(s.Window) * math.Pow(radius, -float64(j+1))
	}
	lags[0] += b / radius
	for last := s.Window - 1; last >= 0; last-- {
		partial := lags[last]
		if !(math.Abs(partial) < 1) {
			return false
		}
		for j := range last {
			shorter[j] = (lags[j] + partial*lags[last-1-j]) / (1 - partial*partial)
		}
		lags, shorter = shorter, lags
	}
	return true
}
