package covariance

import (
	"context"
	"math"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/num/linalg"
	"github.com/riskd/riskd/pkg/volatility"
)

// sample is what the second step sees.
type sample struct {
	n, days int
	x       []float64 // by days
	// order is Model.Order.
	order   []int
	targets []float64
	run     volatility.Runner

	// When standard errors are worked out, a sample is a small change to base, and its moments
	// weight the days. The weights have a mean of 1.
	base    *sample
	weights []float64
}

func emptySample(n, days int, order []int, run volatility.Runner) *sample {
	return &sample{n: n, days: days, x: make([]float64, n*days), order: order, run: run}
}

// newSample gathers one column an asset into rows.
func newSample(columns [][]float64, order []int, run volatility.Runner) *sample {
	s := emptySample(len(columns), len(columns[0]), order, run)
	linalg.Gather(s.x, columns)
	return s
}

func (s *sample) row(t int) []float64 { return s.x[t*s.n:][:s.n] }

// with returns the sample with f applied to each value.
func (s *sample) with(f func(x float64) float64) *sample {
	changed := *s
	changed.x = make([]float64, len(s.x))
	for k, x := range s.x {
		changed.x[k] = f(x)
	}
	return &changed
}

// moment returns the mean of x·x′.
func (s *sample) moment(ctx context.Context) (Matrix, error) {
	x := s.x
	if s.weights != nil {
		x = make([]float64, len(s.x))
		for t, row := range lists.Cut(x, s.n) {
			kernel.Mix(row, math.Sqrt(s.weights[t]), s.row(t), 0, row)
		}
	}
	square, err := linalg.Gram(ctx, s.run, 1/float64(s.days), linalg.Dense(x, s.days, s.n))
	if err != nil {
		return nil, err
	}
	return pack(square, s.n), nil
}
