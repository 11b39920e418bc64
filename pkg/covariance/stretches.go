package covariance

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/base/parallel"
	"github.com/riskd/riskd/internal/estimate/ellipse"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/num/linalg"
)

// firstOrder reports whether the recursion is Q = S + a·Z with Z′ = b·Z + x·x′ − S, for numbers a and b.
func (e *entrywise) firstOrder() bool {
	terms := e.terms(make([]float64, len(e.parameters)))
	return len(terms) == 2 && terms[0].entries == nil && terms[0].source == news && terms[1].source == memory
}

// stretches is the joint likelihood of a first-order recursion, with a stretch of days in each
// vector lane. As Z is linear, a first pass from Z = 0 gives every stretch's true start. A band is
// the stretches that share vectors. Their number follows from the sample alone.
type stretches struct {
	*entrywise
	sample        *sample
	bands, length int
	// target is S, and places its entries' places in a packed matrix: both as the rows of a batch.
	target []float64
	places []int
	// x holds each band's days, in the sample's order. Days past the end are zero.
	x []func() []linalg.Lanes
	// Evaluations reuse memory.
	idleBands, idleBatches sync.Pool
}

// band is the memory of one evaluation of a band.
type band struct {
	*batch
	// state holds depth numbers for each entry: Z and, if that is 2, its derivative in b.
	state []linalg.Lanes
	depth int
}

func (e *entrywise) newStretches(s *sample, targets []float64) *stretches {
	const fewestDays = 16 // in a stretch, so that joining them costs little
	f := &stretches{entrywise: e, sample: s, bands: 1}
	if e.n >= 8 {
		f.bands = max(min(2+e.n/25*2, 8, s.days/(width*fewestDays)), 1)
	}
	f.length = (s.days + f.bands*width - 1) / (f.bands * width)
	for k, i := range s.order {
		for _, j := range s.order[k:] {
			f.places = append(f.places, at(i, j))
		}
	}
	f.target = lists.Pick(targets, f.places)
	for k := range f.bands {
		f.x = append(f.x, sync.OnceValue(func() []linalg.Lanes { return f.gather(k) }))
	}
	f.idleBands.New = func() any { return new(make([]band, f.bands)) }
	f.idleBatches.New = func() any { return e.newBatch(make([]float64, len(e.parameters)), s.order) }
	return f
}

// day returns the place in the sample of a step of a lane of band k.
func (f *stretches) day(k, lane, step int) int { return (k*width+lane)*f.length + step }

func (f *stretches) gather(k int) []linalg.Lanes {
	x := make([]linalg.Lanes, f.length*f.n)
	for step := range f.length {
		for l := 0; l < width && f.day(k, l, step) < f.sample.days; l++ {
			from := f.sample.row(f.day(k, l, step))
			to := x[step*f.n:][:f.n]
			for place, i := range f.sample.order {
				to[place][l] = from[i]
			}
		}
	}
	return x
}

// shares returns that of each band. Unless they are nil, it sets each day's term, and last to
// Q − S after the sample.
func (f *stretches) shares(
	ctx context.Context, theta []float64, derivatives bool, days, last []float64,
) ([]share, error) {
	memory := f.idleBands.Get().(*[]band)
	defer f.idleBands.Put(memory)
	bands := *memory
	terms := f.terms(theta)
	depth := 1
	if derivatives {
		depth = 2
	}
	a, b := terms[0].scalar, terms[1].scalar
	if err := parallel.Each(ctx, f.sample.run, f.bands, func(_ context.Context, k int) error {
		own, size := &bands[k], depth*len(f.target)
		defer f.lend(own)()
		own.depth = depth
		own.state = slices.Grow(own.state[:0], size)[:size]
		clear(own.state)
		for x := range slices.Chunk(f.x[k](), f.n) {
			own.step(f.target, x, a, b)
		}
		return nil
	}); err != nil {
		return nil, err
	}
	f.join(bands, b)
	parts := make([]share, f.bands)
	return parts, parallel.Each(ctx, f.sample.run, f.bands, func(ctx context.Context, k int) error {
		defer f.lend(&bands[k])()
		bands[k].density = ellipse.NewDensity(f.n, f.nu(theta))
		parts[k] = f.share(ctx, k, &bands[k], terms, days, last)
		return ctx.Err()
	})
}

// lend gives a band a batch, and returns the function that takes it back.
func (f *stretches) lend(own *band) func() {
	own.batch = f.idleBatches.Get().(*batch)
	return func() {
		f.idleBatches.Put(own.batch)
		own.batch = nil
	}
}

// join replaces each stretch's end from a start of zero by its true start. Over L days a start Z
// adds b^L·Z to the end, and its derivative likewise.
func (f *stretches) join(bands []band, b float64) {
	decay := math.Pow(b, float64(f.length))
	slope := float64(f.length) * math.Pow(b, float64(f.length-1))
	carried := make([][2]float64, len(f.target))
	for _, own := range bands {
		for e := range carried {
			z, inB := carried[e][0], carried[e][1]
			entry := own.state[e*own.depth:][:own.depth]
			for l := range width {
				if len(entry) == 2 {
					entry[1][l], inB = inB, entry[1][l]+decay*inB+slope*z
				}
				entry[0][l], z = z, entry[0][l]+decay*z
			}
			carried[e] = [2]float64{z, inB}
		}
	}
}

func (f *stretches) share(ctx context.Context, k int, own *band, terms []term, days, last []float64) share {
	part := newShare(terms)
	a := terms[0].scalar
	b := terms[1].scalar
	own.open(f.target, a)
	for step := 0; step < f.length && ctx.Err() == nil && !math.IsNaN(part.value); step++ {
		lanes := min(width, (f.sample.days-f.day(k, 0, step)+f.length-1)/f.length)
		if lanes <= 0 {
			break
		}
		own.x = f.x[k]()[step*f.n:][:f.n]
		own.evaluate(lanes)
		if own.depth == 2 {
			own.sumSlopes()
		}
		own.step(f.target, own.x, a, b)
		for l := range lanes {
			part.value, part.nuSlope = part.value+own.logLik[l], part.nuSlope+own.nuSlope[l]
			if own.depth == 2 {
				part.slopes[0][0] += own.sums[0][l]
				part.slopes[1][0] += a * own.sums[1][l]
			}
			if days != nil {
				days[f.day(k, l, step)] = own.logLik[l]
			}
		}
		if last != nil && f.day(k, lanes-1, step) == f.sample.days-1 {
			for e, place := range f.places {
				last[place] = a * own.state[e*own.depth][lanes-1]
			}
		}
	}
	return part
}

// open sets the rows to Q.
func (b *band) open(target []float64, a float64) {
	e := 0
	for k := range b.order {
		row := b.Row(k)
		for i := range row {
			for l, z := range &b.state[e*b.depth] {
				row[i][l] = target[e] + a*z
			}
			e++
		}
	}
}

// step moves the state past x, and sets the rows to the next Q.
func (b *band) step(target []float64, x []linalg.Lanes, news, memory float64) {
	e := 0
	for k := range x {
		row := b.Row(k)
		kernel.StepRow(row, b.state[e*b.depth:][:len(row)*b.depth], target[e:], x[k:], news, memory)
		e += len(row)
	}
}

// sumSlopes follows evaluate. It sets sums to the slope of logLik in a, and that in b over a.
func (b *band) sumSlopes() {
	b.slopes()
	clear(b.sums[:])
	e := 0
	for k := range b.order {
		row := b.Row(k)
		kernel.SubtractProducts(b.sums[:], row, 1, b.state[2*e:], 2, len(row))
		e += len(row)
	}
}
