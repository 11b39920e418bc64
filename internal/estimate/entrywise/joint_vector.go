package entrywise

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/base/parallel"
	"github.com/riskd/riskd/internal/estimate/ellipse"
	"github.com/riskd/riskd/internal/estimate/packed"
	"github.com/riskd/riskd/internal/estimate/residuals"
	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/kernel"
)

// vectorJoint is the joint likelihood of a first-order recursion, with a segment of the days in each vector
// lane. As Z is linear, a first pass from Z = 0 gives every segment's true start. A band is the segments that
// share vectors, and goes to one worker. The number of bands follows from the sample alone.
type vectorJoint struct {
	*residuals.Sample
	// length counts the days of a segment.
	length int
	// target is S, and places its entries' places in a packed matrix: both as the rows of a batch.
	target []float64
	places []int
	// bandRows give each band's residuals step by step, in the sample's order. Days past the end are zero.
	bandRows []func() []kernel.Lanes
	// last, if set, gets Q − S after the sample. Evaluations must then not overlap.
	last []float64
	// Evaluations reuse memory: a *[]band for all, and an *ellipse.Batch for each worker.
	idleBands, idleBatches sync.Pool
}

// band is the memory of one evaluation of a band.
type band struct {
	// state holds depth numbers for each entry: Z and, if depth is 2, its derivative in b.
	state []kernel.Lanes
	depth int
	// slopes are the derivative of a step's log densities in a, and that in b over a.
	slopes [2]kernel.Lanes
}

// newVectorJoint cuts the sample into segments. targets start with S.
func newVectorJoint(s *residuals.Sample, targets []float64, correlation bool) *vectorJoint {
	const fewestDays = 16 // in a segment, so that joining them costs little
	bands := 1
	if s.N >= fewAssets {
		bands = max(min(2+s.N/25*2, 8, s.Days/(width*fewestDays)), 1)
	}
	v := &vectorJoint{Sample: s, length: (s.Days + bands*width - 1) / (bands * width)}
	for k, i := range s.Order {
		for _, j := range s.Order[k:] {
			v.places = append(v.places, packed.Index(i, j))
		}
	}
	v.target = lists.Pick(targets, v.places)
	for k := range bands {
		v.bandRows = append(v.bandRows, sync.OnceValue(func() []kernel.Lanes { return v.gather(k) }))
	}
	v.idleBands.New = func() any { return new(make([]band, bands)) }
	v.idleBatches.New = func() any { return ellipse.NewBatch(s.Order, correlation) }
	return v
}

// day returns the place in the sample of a step of a lane of band k.
func (v *vectorJoint) day(k, lane, step int) int { return (k*width+lane)*v.length + step }

// lanesAt counts the lanes of band k whose step lies within the sample. It may be negative.
func (v *vectorJoint) lanesAt(k, step int) int {
	return min(width, (v.Days-v.day(k, 0, step)+v.length-1)/v.length)
}

// gather returns the rows of band k.
func (v *vectorJoint) gather(k int) []kernel.Lanes {
	x := make([]kernel.Lanes, v.length*v.N)
	for step := range v.length {
		to := x[step*v.N:][:v.N]
		for l := range v.lanesAt(k, step) {
			from := v.Row(v.day(k, l, step))
			for place, i := range v.Order {
				to[place][l] = from[i]
			}
		}
	}
	return x
}

// evaluate is the Likelihood.
func (v *vectorJoint) evaluate(
	ctx context.Context, terms []Term, nu float64, derivatives bool, days []float64,
) (Sum, error) {
	memory := v.idleBands.Get().(*[]band)
	defer v.idleBands.Put(memory)
	bands := *memory
	a, b := terms[0].Scalar, terms[1].Scalar
	depth := 1
	if derivatives {
		depth = 2
	}
	err := parallel.Each(ctx, v.Run, len(bands), func(_ context.Context, k int) error {
		batch := v.idleBatches.Get().(*ellipse.Batch)
		defer v.idleBatches.Put(batch)
		own := &bands[k]
		own.depth = depth
		own.state = num.Zeros(own.state, depth*len(v.target))
		for x := range slices.Chunk(v.bandRows[k](), v.N) {
			own.step(batch, v.target, x, a, b)
		}
		return nil
	})
	if err != nil {
		return newSum(terms), err
	}
	v.join(bands, b)
	parts := make([]Sum, len(bands))
	err = parallel.Each(ctx, v.Run, len(bands), func(ctx context.Context, k int) error {
		parts[k] = v.sumBand(ctx, k, &bands[k], terms, nu, days)
		return ctx.Err()
	})
	return total(terms, parts, 1), err
}

// join replaces each segment's end from a start of zero by its true start. Over L days a start Z
// adds b^L·Z to the end, and its derivative likewise.
func (v *vectorJoint) join(bands []band, b float64) {
	decay := math.Pow(b, float64(v.length))
	decaySlope := float64(v.length) * math.Pow(b, float64(v.length-1))
	carried := make([][2]float64, len(v.target)) // from one band to the next
	for _, own := range bands {
		for e := range carried {
			z, zSlope := carried[e][0], carried[e][1]
			entry := own.state[e*own.depth:][:own.depth]
			for l := range width {
				if len(entry) == 2 {
					entry[1][l], zSlope = zSlope, entry[1][l]+decay*zSlope+decaySlope*z
				}
				entry[0][l], z = z, entry[0][l]+decay*z
			}
			carried[e] = [2]float64{z, zSlope}
		}
	}
}

// sumBand returns what band k adds to the likelihood, from the true starts of its segments.
func (v *vectorJoint) sumBand(ctx context.Context, k int, own *band, terms []Term, nu float64, days []float64) Sum {
	batch := v.idleBatches.Get().(*ellipse.Batch)
	defer v.idleBatches.Put(batch)
	batch.Density = ellipse.NewDensity(v.N, nu)
	a, b := terms[0].Scalar, terms[1].Scalar
	derivatives := own.depth == 2
	sum := newSum(terms)
	own.setRows(batch, v.target, a)
	for step := range v.length {
		lanes := v.lanesAt(k, step)
		if lanes <= 0 || ctx.Err() != nil || math.IsNaN(sum.Value) {
			break
		}
		batch.X = v.bandRows[k]()[step*v.N:][:v.N]
		batch.Evaluate(lanes)
		if derivatives {
			own.differentiate(batch)
		}
		own.step(batch, v.target, batch.X, a, b)
		for l := range lanes {
			sum.add(batch.LogLik[l], batch.NuSlope[l])
			if derivatives {
				sum.Slopes[0][0] += own.slopes[0][l]
				sum.Slopes[1][0] += a * own.slopes[1][l]
			}
			if days != nil {
				days[v.day(k, l, step)] = batch.LogLik[l]
			}
		}
		if v.last != nil && v.day(k, lanes-1, step) == v.Days-1 {
			for e, place := range v.places {
				v.last[place] = a * own.state[e*own.depth][lanes-1]
			}
		}
	}
	return sum
}

// setRows sets the batch's rows to Q = S + a·Z.
func (own *band) setRows(batch *ellipse.Batch, target []float64, a float64) {
	e := 0
	for k := range batch.X {
		row := batch.Row(k)
		for i := range row {
			for l, z := range &own.state[e*own.depth] {
				row[i][l] = target[e] + a*z
			}
			e++
		}
	}
}

// step moves the state past x, and sets the batch's rows to the next Q.
func (own *band) step(batch *ellipse.Batch, target []float64, x []kernel.Lanes, a, b float64) {
	e := 0
	for k := range x {
		row := batch.Row(k)
		kernel.StepRow(row, own.state[e*own.depth:][:len(row)*own.depth], target[e:], x[k:], a, b)
		e += len(row)
	}
}

// differentiate sets the slopes, once the batch has been evaluated.
func (own *band) differentiate(batch *ellipse.Batch) {
	batch.Differentiate()
	clear(own.slopes[:])
	e := 0
	for k := range batch.X {
		row := batch.Row(k)
		kernel.SubtractProducts(own.slopes[:], row, 1, own.state[2*e:], 2, len(row))
		e += len(row)
	}
}
