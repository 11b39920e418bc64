// Package shrinkage estimates a large covariance matrix from few days, as in Ledoit and Wolf (2020),
// "Analytical nonlinear shrinkage of large-dimensional covariance matrices", Annals of Statistics 48(5).
//
// Of riskd it imports internal/num and internal/base.
package shrinkage

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/base/parallel"
	"github.com/riskd/riskd/internal/num/linalg"
)

// NearlySquare is the ratio of days to assets, or of assets to days, below which the sample's least
// eigenvalues lie too near zero and too far apart for the kernel.
const NearlySquare = 1.25

// Shrink returns the n × n matrix with the eigenvectors of a sample's second moment, which it overwrites, and
// shrunk eigenvalues. With no more days than assets the moment must be about the mean: residuals have means
// near zero, and about zero they would give an eigenvalue that is neither zero nor like the others.
func Shrink(ctx context.Context, run parallel.Runner, moment []float64, n, days int) ([]float64, error) {
	values, err := linalg.Eigen(ctx, run, moment, n)
	if err != nil {
		return nil, err
	}
	if days <= n {
		days-- // for the mean
	}
	return linalg.FromEigen(ctx, run, shrinkEigenvalues(values, days), moment)
}

// shrinkEigenvalues turns each eigenvalue λ into λ/[(πcλf)² + (1 − c − πcλH)²]. Here c is assets over days, f
// the density of the eigenvalues under Epanechnikov's kernel, and H its Hilbert transform. If some
// eigenvalues are zero, it follows the paper's appendix C.
func shrinkEigenvalues(values []float64, days int) []float64 {
	negligible := 1e-13 * slices.Max(values)
	positive := slices.DeleteFunc(slices.Clone(values), func(v float64) bool { return v <= negligible })
	singular := len(positive) < len(values)
	if singular { // days on which nothing moved do not count
		days = len(positive)
	}
	count := float64(len(positive))
	c := float64(len(values)) / float64(days)
	bandwidth := math.Cbrt(1 / float64(days))
	shrunk := make([]float64, len(values))
	for i, value := range values {
		if value <= negligible {
			value = 0
		}
		var f, hilbert float64
		for _, other := range positive {
			h := other * bandwidth
			x := (value - other) / h
			f += 3 / (4 * sqrt5) * max(1-x*x/5, 0) / h / count
			hilbert += kernelHilbert(x) / h / count
		}
		re, im := math.Pi*value*hilbert, math.Pi*value*f
		switch {
		case value == 0:
			shrunk[i] = 1 / (math.Pi * (c - 1) * hilbert)
		case singular:
			shrunk[i] = value / (re*re + im*im)
		default:
			shrunk[i] = value / (c*c*im*im + (1-c-c*re)*(1-c-c*re))
		}
	}
	if c > 1/NearlySquare && c < NearlySquare {
		raiseLowest(shrunk, values, negligible)
	}
	return shrunk
}

// raiseLowest mends the shrunk values that the formula can leave a hundred times too small. It takes the median
// shrunk value of the lowest quarter of the positive eigenvalues, and raises to it any below half of it.
func raiseLowest(shrunk, values []float64, negligible float64) {
	var rising []int
	for i, value := range values {
		if value > negligible {
			rising = append(rising, i)
		}
	}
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

// kernelHilbert returns the Hilbert transform of Epanechnikov's kernel,
// −3x/(10π) + 3/(4√5·π)·(1 − x²/5)·ln|(√5 − x)/(√5 + x)|. The two terms cancel for large x, where with
// u = √5/x it is −3/(√5·π)·Σ u^(2k+1)/((2k+1)(2k+3)).
func kernelHilbert(x float64) float64 {
	switch {
	case math.Abs(x) == sqrt5:
		return -3 * x / (10 * math.Pi)
	case math.Abs(x) < 4*sqrt5:
		return -3*x/(10*math.Pi) + 3/(4*sqrt5*math.Pi)*(1-x*x/5)*math.Log(math.Abs((sqrt5-x)/(sqrt5+x)))
	}
	u, sum := sqrt5/x, 0.0
	for k := 12.0; k >= 0; k-- {
		sum = sum*u*u + 1/((2*k+1)*(2*k+3))
	}
	return -3 / (sqrt5 * math.Pi) * u * sum
}
