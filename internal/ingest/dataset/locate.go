package dataset

import (
	"fmt"
	"slices"
	"strings"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/pkg/fault"
)

// origin is the entry of a request that gave a series.
type origin struct {
	path        fault.Path
	fromDataset bool
	// excluded counts the rows that the request left out of it.
	excluded int
}

// The paths of a request's data.
var (
	dataPath   = fault.PathOf("data")
	seriesPath = fault.PathOf("data.series")
)

func regressorPath(k int) fault.Path { return dataPath.Member("regressor_columns").Entry(k) }

// isData reports whether a path is that of the data as a whole, as it is where one dataset gives all the series.
func isData(path fault.Path) bool { return slices.Equal(path, dataPath) }

// Locate lays a refusal of the data as written out on the field that the request gave, with the column and date
// in its message. It returns any other error as it is.
func (in Input) Locate(err error) error {
	if err == nil || in.origins == nil {
		return err
	}
	refusal, rest, found := faults.Under(err, seriesPath)
	switch {
	case found && len(rest) > 0 && rest[0].IsEntry && rest[0].Index < len(in.origins):
		return in.locateInSeries(refusal, rest[0].Index, rest[1:])
	case found && len(rest) == 0 && isData(in.origins[0].path):
		names := make([]string, len(in.Data.Series))
		for i, one := range in.Data.Series {
			names[i] = one.Name
		}
		return fault.Errorf(refusal.Code, "data.columns", "%s. The columns taken were %s",
			refusal.Message, faults.List(names))
	}
	for k, column := range in.regressors {
		name := column.RegressorName()
		if refusal, _, found := faults.Under(err, dataPath.Member("regressors").Member(name)); found {
			message := strings.Replace(refusal.Message, "is null", "has a gap", 1)
			return fault.ErrorAt(refusal.Code, regressorPath(k), "%s %s", faults.Quote(name), message)
		}
	}
	return err
}

// locateInSeries is Locate for a refusal of series i, or of the part of it that rest leads to.
func (in Input) locateInSeries(refusal *fault.Error, i int, rest fault.Path) error {
	from, one := in.origins[i], in.Data.Series[i]
	name := faults.Quote(one.Name)
	at := from.path.Member("dataset")
	ofName := len(rest) > 0 && rest[0].Name == "name"
	switch {
	case !from.fromDataset:
		return faults.LayOn(refusal, slices.Concat(from.path, rest))
	case ofName && isData(from.path):
		return fault.Errorf(refusal.Code, "data.columns",
			"the column %s; to rename it, put the dataset in an entry of data.series", refusal.Message)
	case ofName:
		return fault.ErrorAt(refusal.Code, from.path.Member("name"),
			"%s; give the entry a name that fits", refusal.Message)
	case len(rest) == 0 || !rest[len(rest)-1].IsEntry:
		return fault.ErrorAt(refusal.Code, at, "%s: %s", name, refusal.Message)
	}

	row := rest[len(rest)-1].Index
	place := fmt.Sprintf("in row %d", row+1)
	toDrop := "empty that cell"
	if one.Dates != nil {
		place = "on " + one.Dates[row]
		toDrop = fmt.Sprintf("set data.exclude to [%q]", one.Dates[row])
	}
	switch refusal.Code {
	case returns.NonPositivePrice:
		return fault.ErrorAt(refusal.Code, at, `%s is %v %s, but log and simple returns need prices above zero. `+
			`To use differences, set data.return_type to "difference"; to drop the row, %s`,
			name, one.Prices[row], place, toDrop)
	case returns.MissingValue:
		return fault.ErrorAt(refusal.Code, at, `%s has no value %s; set data.missing to "drop" or "fill"`, name, place)
	default:
		return fault.ErrorAt(refusal.Code, at, "%s %s: %s", name, place, refusal.Message)
	}
}
