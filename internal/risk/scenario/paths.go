package scenario

import (
	"fmt"
	"slices"

	"github.com/riskd/riskd/internal/num/floatbytes"
	"github.com/riskd/riskd/pkg/fault"
)

// PathRange is the simulated paths from From up to To. A path depends only on the seed and its own number, so
// ranges can be simulated apart.
type PathRange struct {
	From int `json:"from"`
	To   int `json:"to"`
}

// Layout says what is kept of each simulated path.
type Layout struct {
	// Horizons are the numbers of days over which returns are kept, in rising order.
	Horizons []int
	// Factors is the number of rows in each Set, and Kept lists those that are filled.
	Factors int
	Kept    []int
	// Rule joins the days.
	Rule Compounding
}

// Paths holds the simulated scenarios of a PathRange, over each horizon of a Layout.
type Paths struct {
	PathRange
	// Warnings are those of the simulation. They are not encoded.
	Warnings []fault.Warning

	layout Layout
	// sets has one for each horizon. Their rows are parts of values.
	sets   []Set
	values []float64
}

// NewPaths returns paths on which nothing has moved yet.
func NewPaths(layout Layout, r PathRange) *Paths {
	count := r.To - r.From
	p := &Paths{PathRange: r, layout: layout, values: make([]float64, len(layout.Horizons)*len(layout.Kept)*count)}
	rest := p.values
	for range layout.Horizons {
		set := make(Set, layout.Factors)
		for _, factor := range layout.Kept {
			set[factor], rest = rest[:count], rest[count:]
		}
		p.sets = append(p.sets, set)
	}
	return p
}

// Over returns the scenarios over one of the horizons. The first is that of path From.
func (p *Paths) Over(days int) Set { return p.sets[slices.Index(p.layout.Horizons, days)] }

// Record takes a factor's returns on one day, counted from 0, of the paths from firstPath on. It ignores a
// factor that is not kept. A path's days must come in order; different paths may be recorded at the same time.
func (p *Paths) Record(factor, firstPath, day int, returns []float64) {
	if p.sets[0][factor] == nil {
		return
	}
	h, _ := slices.BinarySearch(p.layout.Horizons, day+1) // the shortest horizon that has the day
	totals := p.sets[h][factor][firstPath-p.From:][:len(returns)]
	if h > 0 && day == p.layout.Horizons[h-1] {
		copy(totals, p.sets[h-1][factor][firstPath-p.From:])
	}
	p.layout.Rule.Extend(totals, returns)
}

// Encode returns the bits of the returns, by horizon, kept factor and path.
func (p *Paths) Encode() []byte {
	return floatbytes.Append(make([]byte, 0, floatbytes.Size*len(p.values)), p.values...)
}

// DecodePaths reads what Encode gave for paths of that layout and range.
func DecodePaths(layout Layout, r PathRange, encoded []byte) (*Paths, error) {
	p := NewPaths(layout, r)
	if len(encoded) != floatbytes.Size*len(p.values) {
		return nil, fmt.Errorf("scenario: %d bytes are not the paths %v", len(encoded), r)
	}
	for i := range p.values {
		p.values[i] = floatbytes.At(encoded, i)
	}
	return p, nil
}
