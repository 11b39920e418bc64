package covariance

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/base/parallel"
	"github.com/riskd/riskd/internal/estimate/packed"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/num/linalg"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// Shares of a series' variance that the others leave unexplained.
const (
	// singularShare is the share at which a factorization gives up.
	singularShare        = collinearShare / 100
	collinearShare       = 1e-8
	nearlyCollinearShare = 1e-4
)

// standardize returns, one a row, each series with mean 0 and mean square 1, and the order of the assets: by
// rising kurtosis, then by name. That follows neither the columns' order nor their units.
func (d Data) standardize(ctx context.Context, run volatility.Runner) (series linalg.View, order []int, err error) {
	const perItem = 8 // series
	n, days := len(d.Returns), len(d.Returns[0])
	series = linalg.Zeros(n, days)
	kurtosis := make([]float32, n) // times days; rounded, so that noise breaks no tie
	ones := slices.Repeat([]float64{1}, days)
	err = parallel.Ranges(ctx, run, n, perItem, func(_ context.Context, from, to int) error {
		squares := make([]float64, days)
		for i := from; i < to; i++ {
			z := series.Row(i)
			mean := kernel.Dot(d.Returns[i], ones) / float64(days)
			kernel.Mix(z, 1, d.Returns[i], -mean, ones)
			kernel.Mix(z, math.Sqrt(float64(days)/kernel.Dot(z, z)), z, 0, z)
			kernel.Combine(squares, 1, z, z, 0, z)
			kurtosis[i] = float32(kernel.Dot(squares, squares))
		}
		return nil
	})
	order = lists.Range(n)
	slices.SortFunc(order, func(i, j int) int {
		return cmp.Or(cmp.Compare(kurtosis[i], kurtosis[j]), strings.Compare(d.Assets[i], d.Assets[j]))
	})
	return series, order, err
}

// examine returns the order of the assets. It refuses an asset that is a copy of another or, where
// the days are enough to tell, a combination of others.
func (d Data) examine(ctx context.Context, run volatility.Runner) (order []int, warnings []fault.Warning, err error) {
	series, order, err := d.standardize(ctx, run)
	if err != nil {
		return nil, nil, err
	}
	n, days := len(order), series.Columns
	square, err := linalg.Gram(ctx, run, 1/float64(days), series.T())
	if err != nil {
		return nil, nil, err
	}
	correlation := restrict(packed.Pack(square, n), n, order)
	involved, share := closestPair(correlation)
	if share > collinearShare && days >= n+max(10, n/10) {
		others, unexplained := closestCombination(correlation)
		if unexplained < share/2 {
			involved, share = others, unexplained
		}
	}
	involved = lists.Pick(order, involved)
	slices.Sort(involved)
	names := list(lists.Pick(d.Assets, involved))
	switch {
	case share <= collinearShare:
		return nil, nil, fault.ErrorAt(fault.Collinear, faults.SeriesPath(involved[len(involved)-1]),
			"one of %s is a copy or a linear combination of the rest, so their covariance matrix is singular: drop one",
			names)
	case share <= nearlyCollinearShare:
		warnings = append(warnings, fault.Warnf(fault.Collinear,
			"one of %s is almost a copy or a linear combination of the rest, which leave %.1g of its variance "+
				"unexplained. The fit then follows that remainder, which may be rounding: drop one", names, share))
	}
	return order, faults.Merge(warnings, d.copiedLately()), nil
}

// copiedLately looks for assets whose last returns are those of another, as when a feed fills one
// column from the next. The whole sample hides that, and the forecast follows it.
func (d Data) copiedLately() []fault.Warning {
	const days = 10
	var copies []string
	owners := map[[days]float64]string{}
	for i, column := range d.Returns {
		if len(column) < days {
			return nil
		}
		recent := [days]float64(column[len(column)-days:])
		owner, seen := owners[recent]
		if !seen {
			owners[recent] = d.Assets[i]
		} else if slices.Min(recent[:]) < slices.Max(recent[:]) { // stale prices have a warning of their own
			copies = append(copies, owner+" and "+d.Assets[i])
		}
	}
	if copies == nil {
		return nil
	}
	return []fault.Warning{fault.Warnf(fault.Collinear,
		"%s have the same returns on %d days in a row, up to the end of the data sent. "+
			"The model takes that for a near-perfect hedge: check that one column was not filled from the other",
		list(copies), days)}
}

// closestPair returns the two most correlated assets, and 1 − ρ².
func closestPair(correlation Matrix) (pair []int, share float64) {
	pair = []int{0, 1}
	share = 1
	for i := range correlation.Size() {
		for j, rho := range packed.Row(correlation, i)[:i] {
			if 1-rho*rho < share {
				pair[0], pair[1] = j, i
				share = 1 - rho*rho
			}
		}
	}
	return pair, share
}

// closestCombination returns the asset that those before it explain best, with those that take
// part, and 1 − R².
func closestCombination(correlation Matrix) (involved []int, share float64) {
	n := correlation.Size()
	l, worst := linalg.Factor(correlation.square(), n, collinearShare)
	if worst == n { // The factorization went through, so the least pivot tells. Otherwise the share stays 0.
		share = math.Inf(1)
		for i := range n {
			pivot := l.Row(i)[i] * l.Row(i)[i]
			if pivot < share {
				worst, share = i, pivot
			}
		}
	}
	slopes := slices.Clone(l.Row(worst)[:worst]) // of its regression on them
	l.SolveTransposed(slopes)
	for j, slope := range slopes {
		if math.Abs(slope) > max(1e-4, math.Sqrt(share)) {
			involved = append(involved, j)
		}
	}
	return append(involved, worst), share
}
