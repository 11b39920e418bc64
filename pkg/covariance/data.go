package covariance

import (
	"errors"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// largestValue bounds the size of a return or a weight.
const largestValue = 1e20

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
			return nil, fault.ErrorAt(fault.InvalidValue, faults.SeriesPath(i).Member("name"),
				"a name has 1 to %d bytes", longest)
		}
		if _, seen := places[name]; seen {
			return nil, fault.ErrorAt(fault.InvalidValue, faults.SeriesPath(i).Member("name"),
				"%q is listed twice", name)
		}
		places[name] = i
	}
	return places, nil
}

// check refuses series of different lengths or too many values, and returns the number of days.
func (d Data) check() (int, error) {
	if len(d.Assets) != len(d.Returns) || len(d.Assets) == 0 {
		return 0, fault.Errorf(fault.InvalidValue, "data.series",
			"there are %d names and %d series", len(d.Assets), len(d.Returns))
	}
	days := len(d.Returns[0])
	for i, column := range d.Returns {
		if len(column) != days {
			return 0, fault.ErrorAt(fault.InvalidValue, faults.SeriesPath(i),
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

// firstBadValue returns the place of the first value that package volatility would refuse as a return, or −1.
func firstBadValue(values []float64) int {
	return slices.IndexFunc(values, func(v float64) bool { return !(math.Abs(v) <= largestValue) })
}

// columnsOf returns the series of the model's assets, and the place of each in the data.
func (m *Model) columnsOf(data Data) (columns [][]float64, places []int, err error) {
	if _, err := data.check(); err != nil {
		return nil, nil, err
	}
	index, err := indexAssets(data.Assets)
	if err != nil {
		return nil, nil, err
	}
	for _, name := range m.Assets {
		i, found := index[name]
		if !found {
			return nil, nil, fault.Errorf(fault.InvalidValue, "data.series", "the model needs the returns of %q", name)
		}
		places = append(places, i)
		if m.VectorAR == nil { // The margins get the returns as they are, and check them.
			continue
		}
		t := firstBadValue(data.Returns[i])
		if t >= 0 {
			return nil, nil, fault.ErrorAt(fault.InvalidValue, returnsPath(i).Entry(t),
				"%s: %v is not a finite number within ±%g", name, data.Returns[i][t], largestValue)
		}
	}
	return lists.Pick(data.Returns, places), places, nil
}

// returnsPath locates the returns of the i-th series.
func returnsPath(i int) fault.Path { return faults.SeriesPath(i).Member("returns") }

// ofAsset makes a refusal from package volatility name the asset, and the column of the data that it has.
func ofAsset(err error, asset string, column int) error {
	refusal, ok := errors.AsType[*fault.Error](err)
	if !ok {
		return err
	}
	named := fault.ErrorAt(refusal.Code, refusal.Path(), "%s: %s", asset, refusal.Message)
	return faults.Move(named, fault.PathOf("data.returns"), returnsPath(column))
}

func usesRegressor(spec volatility.Spec, name string) bool {
	return slices.Contains(spec.Mean.Regressors, name) || slices.Contains(spec.Volatility.Regressors, name)
}

// regressorsOf returns the regressors that a margin names, without their first skip rows.
func regressorsOf(spec volatility.Spec, all []volatility.Regressor, skip int) (named []volatility.Regressor) {
	for _, r := range all {
		if usesRegressor(spec, r.Name) {
			named = append(named, volatility.Regressor{Name: r.Name, Values: r.Values[min(skip, len(r.Values)):]})
		}
	}
	return named
}

// checkRegressors refuses a regressor of days to come that no margin names.
func (m *Model) checkRegressors(regressors []volatility.Regressor) error {
	for _, r := range regressors {
		uses := func(margin *volatility.Model) bool { return usesRegressor(margin.Spec, r.Name) }
		if !slices.ContainsFunc(m.Margins, uses) {
			return fault.Errorf(fault.UnusedOption, "regressors", "no margin uses %.120q", r.Name)
		}
	}
	return nil
}
