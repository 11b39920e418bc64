package service

import (
	"slices"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/pkg/dist"
)

// rankGrowth thins a quantile plot: a rank's gap to the next is this share of its distance from the
// nearer end. So the 50 most extreme on each side are all shown, and a million give about 550 points.
const rankGrowth = 25

// quantilePlot sets the k-th smallest residual against the law's quantile at (k − ½)/n. Where each day
// has a law of its own, its probabilities are given, and are carried over to this law.
func quantilePlot(residuals, probabilities []float64, law dist.Distribution) *contract.QuantilePlot {
	sorted := slices.Clone(residuals)
	observe := func(z float64) float64 { return z }
	if probabilities != nil {
		const edge = 1e-15 // Keeps the quantile finite.
		sorted = slices.Clone(probabilities)
		observe = func(p float64) float64 { return law.Quantile(min(max(p, edge), 1-edge)) }
	}
	slices.Sort(sorted)
	n := len(sorted)
	var ranks []int
	for k := 0; 2*k < n; k += max(1, k/rankGrowth) {
		ranks = append(ranks, k, n-1-k)
	}
	slices.Sort(ranks)
	plot := new(contract.QuantilePlot)
	for _, k := range slices.Compact(ranks) {
		plot.Expected = append(plot.Expected, law.Quantile((float64(k)+0.5)/float64(n)))
		plot.Observed = append(plot.Observed, observe(sorted[k]))
	}
	return plot
}
