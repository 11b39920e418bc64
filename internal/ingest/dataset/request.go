package dataset

import (
	"cmp"

	"github.com/riskd/riskd/internal/market/returns"
)

// Request is data that may name datasets in place of values.
type Request struct {
	// Data has what is given inline, and the options. An entry of its Series that names a dataset has at most a name.
	returns.Data
	// Choice takes all the series from one dataset. Its From and To also serve entries that have none.
	Choice
	// Entries has the choice of each of Series, which is empty for one that is inline.
	Entries []Choice
	// Exclude lists dates whose rows are left out.
	Exclude          []string
	RegressorColumns []RegressorColumn
}

// Choice names some columns and rows of a dataset.
type Choice struct {
	// Dataset is an id, a name or name@version.
	Dataset string
	// Columns is nil for all of them.
	Columns []string
	// From and To are dates, both included. An empty one is no bound.
	From, To string
}

// RegressorColumn makes a regressor of a dataset's column.
type RegressorColumn struct {
	Column string
	// Dataset defaults to that of the request, and Name to Column.
	Dataset, Name string
	// Lag counts the values back from a return's own date.
	Lag       int
	Transform Transform
}

// RegressorName is that by which a spec knows the column.
func (c RegressorColumn) RegressorName() string { return cmp.Or(c.Name, c.Column) }

// Transform is a change of a regressor's values. It is empty for none.
type Transform string

// The transforms.
const (
	Logarithm Transform = "log"
	// ImpliedVariance turns an annual volatility in percent into a daily variance.
	ImpliedVariance Transform = "implied_variance"
)
