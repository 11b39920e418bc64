package covariance

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/riskd/riskd/internal/base/parallel"
	"github.com/riskd/riskd/internal/estimate/residuals"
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

// jackknife is an infinitesimal jackknife of the first step. It finds what that would have given, to first
// order, had one block of days counted a little more: the mean, the margins, the rows x and the targets.
type jackknife struct {
	*jointSpec
	base   *residuals.Sample
	model  *Model
	data   Data
	inputs []volatility.Data // of the margins
	blocks int

	// prepare sets the rest.

	// shifts hold, for each asset and block, the derivative of the margin's parameters in the weight.
	shifts [][][]float64
	design *design // of the vector autoregression, if there is one
}

func newJackknife(js *jointSpec, s *residuals.Sample, m *Model, data Data, inputs []volatility.Data) *jackknife {
	const fewestBlocks, blockDays = 4, 20
	most := mostBlocks
	if js.n > MaxFactored {
		most /= 2
	}
	blocks := min(most, max(s.Days/blockDays, fewestBlocks))
	return &jackknife{jointSpec: js, base: s, model: m, data: data, inputs: inputs, blocks: blocks}
}

// span returns the days of a block, without to.
func (j *jackknife) span(block int) (from, to int) {
	return block * j.base.Days / j.blocks, (block + 1) * j.base.Days / j.blocks
}

// sumOverBlock returns each daily series' sum over the days of a block.
func (j *jackknife) sumOverBlock(series [][]float64, block int) []float64 {
	from, to := j.span(block)
	sums := make([]float64, len(series))
	for k, daily := range series {
		sums[k] = sum(daily[from:to])
	}
	return sums
}

// prepare does the work that all blocks share.
func (j *jackknife) prepare(ctx context.Context) (err error) {
	if j.model.VectorAR != nil {
		j.design, err = newDesign(ctx, j.data, j.model.VectorAR.lags(), j.base.Run)
		if err != nil {
			return err
		}
	}
	j.shifts = make([][][]float64, j.n)
	return parallel.Each(ctx, j.base.Run, j.n, func(ctx context.Context, i int) (err error) {
		j.shifts[i], err = j.shift(ctx, j.model.Margins[i], j.inputs[i])
		return ofAsset(err, j.assets[i], i)
	})
}

// shift returns A⁻¹ times each block's score, for one margin. The margin reports V = A⁻¹·B·A⁻¹ and
// not A, but with V = L·L′ that is A⁻¹ = L·(L′·B·L)^(−½)·L′. Differences along the columns of L are
// a small share of a standard error, whatever the units, and keep to the margin's bounds.
func (j *jackknife) shift(ctx context.Context, margin *volatility.Model, input volatility.Data) ([][]float64, error) {
	const step = 1e-5
	shifts := zeros(j.blocks, len(margin.Params))
	directions := rootColumns(margin.ParamCovariance)
	free := len(directions)
	if free == 0 {
		return shifts, nil
	}
	here, err := dailyLogLik(ctx, margin, input)
	if err != nil {
		return nil, err
	}
	scores := make([][]float64, free)
	for d, direction := range directions {
		scores[d], err = dailyLogLik(ctx, displace(margin, step, direction), input)
		if err != nil {
			return nil, err
		}
		kernel.Mix(scores[d], 1/step, scores[d], -1/step, here)
	}
	inverseRoot := func(value float64) float64 { return 1 / math.Sqrt(max(value, 1e-8)) }
	whiten := linalg.MapEigenvalues(innerProducts(scores), free, inverseRoot)
	for block, shift := range shifts {
		blockScore := j.sumOverBlock(scores, block)
		for d, direction := range directions {
			kernel.Mix(shift, 1, shift, kernel.Dot(blockScore, whiten[d*free:]), direction)
		}
	}
	return shifts, nil
}

// rootColumns returns the columns of L that are not zero, where covariance = L·L′. Unlike
// linalg.Factor it goes on past a zero pivot, which each parameter without a standard error has.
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
	moved := *margin
	moved.Params = slices.Clone(margin.Params)
	for k := range moved.Params {
		moved.Params[k].Value += length * direction[k]
	}
	shape := margin.Spec.Distribution.Shape
	for k, bounds := range shape {
		p := &moved.Params[len(moved.Params)-len(shape)+k]
		p.Value = max(bounds.Lower, min(bounds.Upper, p.Value))
	}
	return &moved
}

// dailyLogLik returns each day's term of a margin's log-likelihood.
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

// reweighted returns the sample that the second step would have seen, had the block had extraWeight.
func (j *jackknife) reweighted(ctx context.Context, block int) (*residuals.Sample, error) {
	from, to := j.span(block)
	columns := make([][]float64, j.n)
	err := parallel.Each(ctx, j.base.Run, j.n, func(ctx context.Context, i int) error {
		input := j.inputs[i]
		if j.design != nil {
			input.Returns = j.refitted(input.Returns, from, to)
		}
		series, err := displace(j.model.Margins[i], extraWeight, j.shifts[i][block]).Filter(ctx, input)
		if err != nil {
			return ofAsset(err, j.assets[i], i)
		}
		columns[i] = slices.Clone(j.column(series)) // lets go of the rest of the series
		return nil
	})
	if err != nil {
		return nil, err
	}
	s := residuals.FromColumns(columns, j.base.Order, j.base.Run)
	usual := 1 / (1 + extraWeight*float64(to-from)/float64(s.Days))
	s.Base = j.base
	s.Weights = slices.Repeat([]float64{usual}, s.Days)
	for t := from; t < to; t++ {
		s.Weights[t] *= 1 + extraWeight
	}
	s.Targets, err = j.equation.targets(ctx, s)
	return s, err
}

// refitted returns an asset's residuals of the vector autoregression, had the days in [from, to) had extraWeight.
func (j *jackknife) refitted(column []float64, from, to int) []float64 {
	changed := slices.Clone(column)
	intercept := extraWeight * sum(column[from:to]) / float64(len(changed))
	floats.AddConst(-intercept, changed)
	for k, slope := range j.design.solve(column[from:to], from) {
		kernel.Mix(changed, 1, changed, -extraWeight*slope, j.design.columns[k])
	}
	return changed
}
