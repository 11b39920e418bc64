package covariance

import (
	"context"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/base/parallel"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/num/linalg"
	"github.com/riskd/riskd/pkg/volatility"
)

const (
	// mostBlocks bounds the runs of days whose effect on the first step is worked out.
	mostBlocks = 32
	// extraWeight is what a block's weight is raised by, to take a derivative.
	extraWeight = 1e-4
)

// jackknife finds what the first step would have given, to first order, had one block of days
// counted a little more: the mean, the margins, the rows x and the targets.
type jackknife struct {
	*form
	base   *sample
	model  *Model
	data   Data
	inputs []volatility.Data // of the margins
	blocks int
	// shifts hold, for each asset and block, the derivative of the margin's parameters in the weight.
	shifts [][][]float64
	design *design // of the vector autoregression
}

func newJackknife(f *form, s *sample, m *Model, data Data, inputs []volatility.Data) *jackknife {
	most := mostBlocks
	if f.n > MaxFactored {
		most /= 2
	}
	return &jackknife{form: f, base: s, model: m, data: data, inputs: inputs, blocks: min(most, max(s.days/20, 4))}
}

func (j *jackknife) days(block int) (from, to int) {
	return block * j.base.days / j.blocks, (block + 1) * j.base.days / j.blocks
}

func (j *jackknife) prepare(ctx context.Context) (err error) {
	if lags := j.model.VectorAR.lags(); lags > 0 {
		if j.design, err = newDesign(ctx, j.data, lags, j.base.run); err != nil {
			return err
		}
	}
	j.shifts = make([][][]float64, j.n)
	return parallel.Each(ctx, j.base.run, j.n, func(ctx context.Context, i int) (err error) {
		j.shifts[i], err = j.shift(ctx, j.model.Margins[i], j.inputs[i])
		return blame(err, j.assets[i], i)
	})
}

// shift returns A⁻¹ times each block's score, for one margin. The margin reports V = A⁻¹·B·A⁻¹ and
// not A, but with V = L·L′ that is A⁻¹ = L·(L′·B·L)^(−½)·L′. Differences along the columns of L are
// a small share of a standard error, whatever the units, and keep to the margin's bounds.
func (j *jackknife) shift(ctx context.Context, margin *volatility.Model, input volatility.Data) ([][]float64, error) {
	const step = 1e-5
	shifts := table(j.blocks, len(margin.Params))
	directions := rootColumns(margin.ParamCovariance)
	free := len(directions)
	if free == 0 {
		return shifts, nil
	}
	here, err := dailyLogLik(ctx, margin, input)
	scores := make([][]float64, free)
	outer := make([]float64, free*free)
	for d := 0; d < free && err == nil; d++ {
		if scores[d], err = dailyLogLik(ctx, displace(margin, step, directions[d]), input); err == nil {
			kernel.Mix(scores[d], 1/step, scores[d], -1/step, here)
		}
	}
	if err != nil {
		return nil, err
	}
	for d := range outer {
		outer[d] = kernel.Dot(scores[d/free], scores[d%free])
	}
	whiten := linalg.MapEigenvalues(outer, free, func(value float64) float64 { return 1 / math.Sqrt(max(value, 1e-8)) })
	sums := make([]float64, free)
	for block, shift := range shifts {
		from, to := j.days(block)
		for d, score := range scores {
			sums[d] = kernel.Describe(score[from:to], 0).Sum
		}
		for d, direction := range directions {
			kernel.Mix(shift, 1, shift, kernel.Dot(sums, whiten[d*free:]), direction)
		}
	}
	return shifts, nil
}

// rootColumns returns the columns of L that are not zero, where covariance = L·L′.
func rootColumns(covariance [][]float64) (columns [][]float64) {
	for i, row := range covariance {
		rest := slices.Clone(row)
		for _, column := range columns {
			kernel.Mix(rest, 1, rest, -column[i], column)
		}
		if rest[i] > 1e-9*row[i] {
			kernel.Mix(rest, 1/math.Sqrt(rest[i]), rest, 0, rest)
			columns = append(columns, rest)
		}
	}
	return columns
}

// displace returns a margin whose parameters have moved, those of the distribution within bounds.
func displace(margin *volatility.Model, length float64, direction []float64) *volatility.Model {
	other, shape := *margin, margin.Spec.Distribution.Shape
	other.Params = slices.Clone(margin.Params)
	for k := range other.Params {
		p := &other.Params[k]
		p.Value += length * direction[k]
		if k >= len(direction)-len(shape) {
			bounds := shape[k-len(direction)+len(shape)]
			p.Value = max(bounds.Lower, min(bounds.Upper, p.Value))
		}
	}
	return &other
}

func dailyLogLik(ctx context.Context, margin *volatility.Model, input volatility.Data) ([]float64, error) {
	series, err := margin.Filter(ctx, input)
	if err != nil {
		return nil, err
	}
	z, err := margin.Innovation()
	if err != nil {
		return nil, err
	}
	terms := series.Variances
	kernel.Log(terms, terms)
	for t, value := range series.Standardized {
		terms[t] = z.LogPDF(value) - terms[t]/2
	}
	return terms, nil
}

// reweighted returns the sample that the second step would have seen.
func (j *jackknife) reweighted(ctx context.Context, block int) (*sample, error) {
	from, to := j.days(block)
	columns := make([][]float64, j.n)
	if err := parallel.Each(ctx, j.base.run, j.n, func(ctx context.Context, i int) error {
		input := j.inputs[i]
		if j.design != nil {
			input.Returns = j.refitted(input.Returns, from, to)
		}
		series, err := displace(j.model.Margins[i], extraWeight, j.shifts[i][block]).Filter(ctx, input)
		if err != nil {
			return blame(err, j.assets[i], i)
		}
		columns[i] = slices.Clone(j.input(series)) // lets go of the rest of the series
		return nil
	}); err != nil {
		return nil, err
	}
	s := newSample(columns, j.base.order, j.base.run)
	usual := 1 / (1 + extraWeight*float64(to-from)/float64(s.days))
	s.base = j.base
	s.weights = slices.Repeat([]float64{usual}, s.days)
	for t := from; t < to; t++ {
		s.weights[t] *= 1 + extraWeight
	}
	var err error
	s.targets, err = j.equation.targets(ctx, s)
	return s, err
}

// refitted returns the residuals of the vector autoregression with some days counting more.
func (j *jackknife) refitted(residuals []float64, from, to int) []float64 {
	changed := slices.Clone(residuals)
	intercept := extraWeight * kernel.Describe(residuals[from:to], 0).Sum / float64(len(changed))
	for t := range changed {
		changed[t] -= intercept
	}
	for k, slope := range j.design.solve(residuals[from:to], from) {
		kernel.Mix(changed, 1, changed, -extraWeight*slope, j.design.columns[k])
	}
	return changed
}
