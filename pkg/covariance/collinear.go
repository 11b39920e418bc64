package covariance

import (
	"context"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/num/linalg"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// Shares of an asset's variance that the others leave unexplained.
const (
	collinearShare       = 1e-8
	nearlyCollinearShare = 1e-4
)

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
	moment := Matrix(restrict(pack(square, n), n, order))
	involved, share := closestPair(moment)
	if share > collinearShare && days >= n+max(10, n/10) {
		if others, unexplained := closestCombination(moment); unexplained < share/2 {
			involved, share = others, unexplained
		}
	}
	involved = lists.Pick(order, involved)
	slices.Sort(involved)
	names := list(lists.Pick(d.Assets, involved))
	switch {
	case share <= collinearShare:
		return nil, nil, fault.Errorf(fault.Collinear, faults.SeriesField(involved[len(involved)-1]),
			"one of %s is a copy or a linear combination of the rest, so their covariance matrix is singular: drop one",
			names)
	case share <= nearlyCollinearShare:
		warnings = append(warnings,
			fault.Warnf(fault.Collinear, "one of %s is almost a copy or a linear combination of the rest, "+
				"which leave %.1g of its variance unexplained. The fit then follows that remainder, "+
				"which may be rounding: drop one", names, share))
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
		if owner, seen := owners[recent]; !seen {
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
		for j, rho := range correlation.row(i)[:i] {
			if 1-rho*rho < share {
				pair[0] = j
				pair[1] = i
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
	if worst == n {
		share = math.Inf(1)
		for i := range n {
			if pivot := l.Row(i)[i] * l.Row(i)[i]; pivot < share {
				worst, share = i, pivot
			}
		}
	}
	slopes := slices.Clone(l.Row(worst)[:worst])
	l.SolveTransposed(slopes)
	for j, slope := range slopes {
		if math.Abs(slope) > max(1e-4, math.Sqrt(share)) {
			involved = append(involved, j)
		}
	}
	return append(involved, worst), share
}
