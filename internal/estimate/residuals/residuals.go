// Package residuals holds the sample that the joint part of a covariance model is fitted to.
//
// Of riskd it imports package packed, internal/num and internal/base.
package residuals

import (
	"context"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/base/parallel"
	"github.com/riskd/riskd/internal/estimate/packed"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/num/linalg"
)

// Sample is a row x of N residuals for each day, oldest first.
type Sample struct {
	N, Days int
	// X holds the rows one after another.
	X []float64
	// Order lists the columns in the order that factorizations take them.
	Order []int
	// Targets are the moments that the model's recursion takes from the sample.
	Targets []float64
	// Run, if set, spreads the work on the sample.
	Run parallel.Runner

	// When standard errors are worked out, a sample is a small change to Base, and its moments give
	// the days Weights. These have a mean of 1.
	Base    *Sample
	Weights []float64
}

// New returns a sample of zeros.
func New(n, days int, order []int, run parallel.Runner) *Sample {
	return &Sample{N: n, Days: days, X: make([]float64, n*days), Order: order, Run: run}
}

// FromColumns gathers one column an asset into rows.
func FromColumns(columns [][]float64, order []int, run parallel.Runner) *Sample {
	s := New(len(columns), len(columns[0]), order, run)
	linalg.Gather(s.X, columns)
	return s
}

// Row returns the residuals of day t.
func (s *Sample) Row(t int) []float64 { return s.X[t*s.N:][:s.N] }

// Reordered returns a copy of X with its columns in the given order.
func (s *Sample) Reordered(order []int) []float64 {
	rows := make([]float64, len(s.X))
	for t := range s.Days {
		from, to := s.Row(t), rows[t*s.N:]
		for k, i := range order {
			to[k] = from[i]
		}
	}
	return rows
}

// Downside returns the sample of min(x, 0).
func (s *Sample) Downside() *Sample {
	downside := *s
	downside.X = make([]float64, len(s.X))
	Negatives(downside.X, s.X)
	return &downside
}

// Negatives sets dst = min(x, 0).
func Negatives(dst, x []float64) {
	for i, v := range x {
		dst[i] = min(v, 0)
	}
}

// Centred returns the sample less each column's mean.
func (s *Sample) Centred() *Sample {
	means := make([]float64, s.N)
	for t := range s.Days {
		kernel.Mix(means, 1, means, 1/float64(s.Days), s.Row(t))
	}
	centred := *s
	centred.X = slices.Clone(s.X)
	for row := range slices.Chunk(centred.X, s.N) {
		kernel.Mix(row, 1, row, -1, means)
	}
	return &centred
}

// Moment returns the mean of x·x′, under the Weights if there are any. It is packed.
func (s *Sample) Moment(ctx context.Context) ([]float64, error) {
	x := s.X
	if s.Weights != nil {
		x = make([]float64, len(s.X))
		for t, row := range lists.Cut(x, s.N) {
			kernel.Mix(row, math.Sqrt(s.Weights[t]), s.Row(t), 0, row)
		}
	}
	square, err := linalg.Gram(ctx, s.Run, 1/float64(s.Days), linalg.Dense(x, s.Days, s.N))
	if err != nil {
		return nil, err
	}
	return packed.Pack(square, s.N), nil
}
