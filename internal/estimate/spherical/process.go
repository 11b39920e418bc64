package spherical

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/riskd/riskd/internal/estimate/ellipse"
	"github.com/riskd/riskd/internal/num/linalg"
)

// A state holds these counts, then θ, then the window.
const (
	// repairedDays had a coordinate outside the feasible set.
	repairedDays = iota
	// singularWindows had no angles.
	singularWindows
	// nearEdge is 1 while the next day has a coordinate that is repaired, or near the edge.
	nearEdge
	countsSize
)

// A coordinate is near the edge of its range if its distance from it is below this share of the smaller of
// those of θ̄ and ξ.
const nearShare = 0.25

// StateSize is the length of a state.
func (s Spec) StateSize() int { return countsSize + s.Size() + s.windowSize() }

// Health says what went wrong on the way to a state.
type Health struct {
	RepairedDays, SingularWindows int
	NearEdge                      bool
}

// HealthOf reads a state.
func HealthOf(state []float64) Health {
	return Health{
		RepairedDays:    int(state[repairedDays]),
		SingularWindows: int(state[singularWindows]),
		NearEdge:        state[nearEdge] != 0,
	}
}

// Process runs the recursion a day at a time, on any number of states but in one goroutine.
//
// A fit keeps every coordinate feasible on its own days only. One that leaves the set later is
// repaired: it takes the window's value ξ, which is always feasible.
type Process struct {
	Spec
	a, b, target []float64
	elements     []Element
	// dayNews holds ξ − θ̄.
	dayNews, scratch []float64
	// expected holds the window's outer products, as its ring does its rows, once they are forecasts.
	expected []float64
}

// NewProcess keeps θ̄, which is target.
func NewProcess(spec Spec, params, target []float64) *Process {
	p := &Process{
		Spec:     spec,
		target:   target,
		elements: spec.Elements(),
		dayNews:  make([]float64, spec.Size()),
		scratch:  make([]float64, 2*spec.N*spec.N),
	}
	p.a, p.b = spec.spread(params)
	return p
}

// split returns the parts of a state after the counts.
func (p *Process) split(state []float64) (theta []float64, w window) {
	return state[countsSize:][:len(p.target)], p.window(state[countsSize+len(p.target):])
}

// Start sets a state of zeros to that of the first day.
func (p *Process) Start(state []float64) { copy(state[countsSize:], p.target) }

// Matrix sets h to the day's matrix, or to NaN if the state is not one that a Process made.
func (p *Process) Matrix(state, h []float64) {
	theta, _ := p.split(state)
	if !p.factor(p.scratch, nil, theta) {
		p.scratch[0] = math.NaN()
	}
	linalg.Square(h, p.scratch, p.N)
}

// Observe moves the state past a day with the given row.
func (p *Process) Observe(state, row []float64) {
	theta, w := p.split(state)
	w.push(row)
	p.update(state, theta, w)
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
		floats.Add(w.sum, product)
	}
	*w.seen++
	p.update(state, theta, w)
}

// update moves θ by the window's news, once there is a whole window, and keeps the counts.
func (p *Process) update(state, theta []float64, w window) {
	if !w.full() {
		return
	}
	if !p.news(p.dayNews, w.sum, p.target, p.scratch) {
		state[singularWindows]++
	}
	repaired := 0.0
	state[nearEdge] = 0
	for k, at := range p.elements {
		target := p.target[k]
		theta[k] = target + p.a[k]*p.dayNews[k] + p.b[k]*(theta[k]-target)
		slack := at.slack(theta[k])
		if slack < nearShare*min(at.slack(target), at.slack(target+p.dayNews[k])) {
			state[nearEdge] = 1
		}
		if slack <= 0 {
			theta[k] = target + p.dayNews[k]
			repaired = 1
		}
	}
	state[repairedDays] += repaired
}

// slack returns the distance from a coordinate's value to the edge of its range.
func (e Element) slack(value float64) float64 {
	if e.Row == e.Column {
		return value
	}
	return min(value, math.Pi-value)
}
