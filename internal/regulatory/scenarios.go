package regulatory

import (
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// PathRange is the simulated paths from From up to To.
type PathRange struct {
	From int `json:"from"`
	To   int `json:"to"`
}

// Paths holds the simulated returns of a PathRange.
type Paths struct {
	PathRange
	// tenDay and twentyDay have a row for each asset held, the latter only if there is a fund. The rows are parts
	// of values.
	tenDay, twentyDay [][]float64
	values            []float64
	warnings          []fault.Warning
}

// PathRanges splits the simulation into pieces of a quarter of a second or more. No figure depends on
// the split. It gives none where the paths' matrices move, since their warnings count over all paths.
func (p *Plan) PathRanges() (ranges []PathRange) {
	if len(p.modelled) <= mostMoving || len(p.pairs.held) == 0 {
		return nil
	}
	const draws = 5_000_000
	size := volatility.BlockPaths * max(1, draws/(len(p.modelled)*p.pathDays()*volatility.BlockPaths))
	for from := 0; from < p.settings.Paths; from += size {
		ranges = append(ranges, PathRange{from, min(from+size, p.settings.Paths)})
	}
	return ranges
}

func (p *Plan) pathDays() int {
	if p.count(func(b *book) bool { return b.fundWindow > 0 }) > 0 {
		return fundDays
	}
	return baseDays
}

func (p *Plan) newPaths(r PathRange) *Paths {
	count := r.To - r.From
	tables := p.pathDays() / baseDays
	paths := &Paths{PathRange: r, values: make([]float64, tables*len(p.pairs.held)*count)}
	rest := paths.values
	for _, table := range []*[][]float64{&paths.tenDay, &paths.twentyDay}[:tables] {
		*table = make([][]float64, len(p.Assets))
		for _, asset := range p.pairs.held {
			(*table)[asset], rest = rest[:count], rest[count:]
		}
	}
	return paths
}

// Simulate takes the result of each Fit, and one of PathRanges. It runs today's whole model, so that a
// portfolio's paths do not depend on what others hold.
func (p *Plan) Simulate(ctx context.Context, models []*Model, r PathRange, run volatility.Runner) (*Paths, error) {
	if err := p.checkModels(models); err != nil {
		return nil, err
	}
	model := models[len(models)-1]
	paths := p.newPaths(r)
	assets := model.assets()
	warnings, err := model.simulate(ctx, r, p.settings.Seed, p.pathDays(), run,
		func(path, step int, returns [][]float64) {
			for i, row := range returns {
				asset := p.places[assets[i]]
				if paths.tenDay[asset] == nil {
					continue
				}
				totals := paths.tenDay[asset][path-r.From:][:len(row)]
				if step >= baseDays {
					first := totals
					totals = paths.twentyDay[asset][path-r.From:][:len(row)]
					if step == baseDays {
						copy(totals, first)
					}
				}
				for k, value := range row {
					totals[k] = p.extend(totals[k], value)
				}
			}
		})
	// The summary says once that the matrix is held.
	paths.warnings = slices.DeleteFunc(warnings, func(w fault.Warning) bool { return w.Code == covariance.HeldMatrix })
	return paths, err
}

// Encode returns the little-endian IEEE 754 bits of the returns.
func (paths *Paths) Encode() []byte {
	return Column(paths.values).appendBits(make([]byte, 0, 8*len(paths.values)))
}

// DecodePaths reads what Encode gave for one of PathRanges.
func (p *Plan) DecodePaths(r PathRange, encoded []byte) (*Paths, error) {
	paths := p.newPaths(r)
	if len(encoded) != 8*len(paths.values) {
		return nil, fmt.Errorf("regulatory: %d bytes are not the paths %v", len(encoded), r)
	}
	for i := range paths.values {
		paths.values[i] = math.Float64frombits(binary.LittleEndian.Uint64(encoded[8*i:]))
	}
	return paths, nil
}

// checkPaths refuses pieces that are not those of PathRanges, in order.
func (p *Plan) checkPaths(pieces []*Paths) error {
	if len(pieces) > 0 && !slices.EqualFunc(pieces, p.PathRanges(), func(piece *Paths, r PathRange) bool {
		return piece.PathRange == r
	}) {
		return fmt.Errorf("regulatory: the %d pieces of paths are not those of the plan", len(pieces))
	}
	return nil
}
