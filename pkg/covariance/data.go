package covariance

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/base/parallel"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/num/linalg"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// Data holds the returns of named assets on the same days.
type Data struct {
	// Assets are the names of the Returns. No two may be equal.
	Assets []string
	// Returns hold one series an asset, oldest first and finite. Results are in their units.
	Returns [][]float64
	// Regressors are shared: each margin takes those that it names.
	Regressors []volatility.Regressor
}

// indexAssets checks the names and returns the place of each.
func indexAssets(assets []string) (map[string]int, error) {
	const longest = 100
	if len(assets) > MaxAssets {
		return nil, fault.Errorf(fault.LimitExceeded, "data.series",
			"%d assets are above the limit of %d", len(assets), MaxAssets)
	}
	places := make(map[string]int, len(assets))
	for i, name := range assets {
		if name == "" || len(name) > longest {
			return nil, fault.Errorf(fault.InvalidValue, faults.SeriesField(i)+".name",
				"a name has 1 to %d bytes", longest)
		}
		if _, seen := places[name]; seen {
			return nil, fault.Errorf(fault.InvalidValue, faults.SeriesField(i)+".name", "%q is listed twice", name)
		}
		places[name] = i
	}
	return places, nil
}

// check returns the number of days.
func (d Data) check() (int, error) {
	if len(d.Assets) != len(d.Returns) || len(d.Assets) == 0 {
		return 0, fault.Errorf(fault.InvalidValue, "data.series",
			"there are %d names and %d series", len(d.Assets), len(d.Returns))
	}
	days := len(d.Returns[0])
	for i, column := range d.Returns {
		if len(column) != days {
			return 0, fault.Errorf(fault.InvalidValue, faults.SeriesField(i),
				"%.100s has %d returns and %.100s has %d: align them on the same days",
				d.Assets[i], len(column), d.Assets[0], days)
		}
	}
	if days*len(d.Assets) > MaxValues {
		return 0, fault.Errorf(fault.LimitExceeded, "data.series", "%d assets × %d days are above the limit of %d",
			len(d.Assets), days, MaxValues)
	}
	return days, nil
}

// checkValues refuses what package volatility would, where returns do not go to it as they are.
func checkValues(returns []float64) error {
	const largest = 1e20
	if t := slices.IndexFunc(returns, func(r float64) bool { return !(math.Abs(r) <= largest) }); t >= 0 {
		return fault.Errorf(fault.InvalidValue, fmt.Sprintf("data.returns[%d]", t),
			"%v is not a finite number within ±%g", returns[t], largest)
	}
	return nil
}

// standardize returns, one a row, each series with mean 0 and mean square 1, and the order of the assets: by
// rising kurtosis, then by name. That follows neither the columns' order nor their units.
func (d Data) standardize(ctx context.Context, run volatility.Runner) (series linalg.View, order []int, err error) {
	days := len(d.Returns[0])
	series = linalg.Dense(make([]float64, len(d.Returns)*days), len(d.Returns), days)
	order = make([]int, len(d.Returns))
	kurtosis := make([]float32, len(order))
	ones := slices.Repeat([]float64{1}, days)
	err = parallel.Ranges(ctx, run, len(order), width, func(_ context.Context, from, to int) error {
		squares := make([]float64, days)
		for i := from; i < to; i++ {
			z := series.Row(i)
			kernel.Mix(z, 1, d.Returns[i], -kernel.Dot(d.Returns[i], ones)/float64(days), ones)
			kernel.Mix(z, math.Sqrt(float64(days)/kernel.Dot(z, z)), z, 0, z)
			kernel.Combine(squares, 1, z, z, 0, z)
			order[i], kurtosis[i] = i, float32(kernel.Dot(squares, squares)) // rounded, so that noise breaks no tie
		}
		return nil
	})
	slices.SortFunc(order, func(i, j int) int {
		return cmp.Or(cmp.Compare(kurtosis[i], kurtosis[j]), strings.Compare(d.Assets[i], d.Assets[j]))
	})
	return series, order, err
}

// sequence returns 0 to n−1.
func sequence(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}

// regressorsOf returns the regressors that a margin names, without their first rows.
func regressorsOf(spec volatility.Spec, all []volatility.Regressor, skip int) (named []volatility.Regressor) {
	for _, r := range all {
		if slices.Contains(spec.Mean.Regressors, r.Name) || slices.Contains(spec.Volatility.Regressors, r.Name) {
			named = append(named, volatility.Regressor{Name: r.Name, Values: r.Values[min(skip, len(r.Values)):]})
		}
	}
	return named
}
