package covariance

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/num/linalg"
)

// shrink keeps the eigenvectors of a sample's moment and replaces its eigenvalues. With no more
// days than assets the moment must be about the mean: residuals have means near zero, and about
// zero they would give an eigenvalue that is neither zero nor like the others.
func shrink(ctx context.Context, s *sample, moment Matrix) (Matrix, error) {
	vectors := moment.square()
	days := s.days
	values, err := linalg.Eigen(ctx, s.run, vectors, s.n)
	if err != nil {
		return nil, err
	}
	if days <= s.n {
		days--
	}
	for k, value := range shrinkEigenvalues(values, days) {
		vector := vectors[k*s.n:][:s.n]
		kernel.Mix(vector, math.Sqrt(value), vector, 0, vector)
	}
	shrunk, err := linalg.Gram(ctx, s.run, 1, linalg.Dense(vectors, s.n, s.n))
	if err != nil {
		return nil, err
	}
	return pack(shrunk, s.n), nil
}

// shrinkEigenvalues is the analytical nonlinear shrinkage of Ledoit and Wolf (2020). It estimates
// the density f of the eigenvalues, and its Hilbert transform H, with Epanechnikov's kernel.
func shrinkEigenvalues(values []float64, days int) []float64 {
	n := float64(len(values))
	least := 1e-13 * slices.Max(values)
	positive := slices.DeleteFunc(slices.Clone(values), func(v float64) bool { return v <= least })
	count, singular := float64(len(positive)), len(positive) < len(values)
	if singular { // days on which nothing moved do not count
		days = len(positive)
	}
	c := n / float64(days)
	bandwidth := math.Cbrt(1 / float64(days))
	shrunk := make([]float64, len(values))
	for i, value := range values {
		if value <= least {
			value = 0
		}
		var f, hilbert float64
		for _, other := range positive {
			h := other * bandwidth
			x := (value - other) / h
			f += 3 / (4 * sqrt5) * max(1-x*x/5, 0) / h / count
			hilbert += kernelHilbert(x) / h / count
		}
		switch re, im := math.Pi*value*hilbert, math.Pi*value*f; {
		case value == 0:
			shrunk[i] = 1 / (math.Pi * (c - 1) * hilbert)
		case singular:
			shrunk[i] = value / (re*re + im*im)
		default:
			shrunk[i] = value / (c*c*im*im + (1-c-c*re)*(1-c-c*re))
		}
	}
	if c > 1/nearlySquare && c < nearlySquare {
		mendLowest(shrunk, values, least)
	}
	return shrunk
}

// nearlySquare is the ratio of days to assets, or of assets to days, below which the sample's least
// eigenvalues lie too near zero and too far apart for the kernel.
const nearlySquare = 1.25

// mendLowest takes the median shrunk value of the lowest quarter of the positive eigenvalues, and
// raises to it any shrunk value below half of it. The formula can leave those a hundred times too small.
func mendLowest(shrunk, values []float64, least float64) {
	rising := slices.DeleteFunc(sequence(len(values)), func(i int) bool { return values[i] <= least })
	slices.SortFunc(rising, func(i, j int) int { return cmp.Compare(values[i], values[j]) })
	lowest := lists.Pick(shrunk, rising[:(len(rising)+3)/4])
	slices.Sort(lowest)
	median := lowest[len(lowest)/2]
	for i, value := range shrunk {
		if value < median/2 {
			shrunk[i] = median
		}
	}
}

const sqrt5 = 2.23606797749978969640917366873128

// kernelHilbert returns −3x/(10π) + 3/(4√5·π)·(1 − x²/5)·ln|(√5 − x)/(√5 + x)|. The two terms cancel
// for large x, where with u = √5/x it is −3/(√5·π)·Σ u^(2k+1)/((2k+1)(2k+3)).
func kernelHilbert(x float64) float64 {
	switch size := math.Abs(x); {
	case size == sqrt5:
		return -3 * x / (10 * math.Pi)
	case size < 4*sqrt5:
		return -3*x/(10*math.Pi) + 3/(4*sqrt5*math.Pi)*(1-x*x/5)*math.Log(math.Abs((sqrt5-x)/(sqrt5+x)))
	}
	u, sum := sqrt5/x, 0.0
	for k := 12.0; k >= 0; k-- {
		sum = sum*u*u + 1/((2*k+1)*(2*k+3))
	}
	return -3 / (sqrt5 * math.Pi) * u * sum
}
