package reference

import (
	"encoding/json"
	"testing"
)

// JointFit is a row of reference/multivariate.json: the optimum of one model on several series.
type JointFit struct {
	Data struct {
		File string `json:"file"`
		// Columns is empty for all of the file's.
		Columns []string `json:"columns"`
		Holds   string   `json:"holds"`
	} `json:"data"`
	// RawSpec is the spec as the REST API takes it.
	RawSpec json.RawMessage    `json:"spec"`
	Params  map[string]float64 `json:"params"`
	// A row has either LogLik or LogLikAtLeast, and the other is 0.
	LogLik        float64 `json:"loglik"`
	LogLikAtLeast float64 `json:"loglik_at_least"`
	// EqualWeightVaR is the next day's normal 99% VaR, or 0 in the rows that list none.
	EqualWeightVaR float64 `json:"equal_weight_normal_var_99"`
}

// Multivariate returns the rows of reference/multivariate.json.
func Multivariate(tb testing.TB) []JointFit {
	tb.Helper()
	return decode[[]JointFit](tb, read(tb, "reference/multivariate.json"))
}

// Returns returns the names and the series that the row was fitted to.
func (f JointFit) Returns(tb testing.TB) (names []string, returns [][]float64) {
	tb.Helper()
	names = f.Data.Columns
	if len(names) == 0 {
		names = Columns(tb, f.Data.File)
	}
	for _, name := range names {
		returns = append(returns, Returns(tb, f.Data.File, name, f.Data.Holds == "prices"))
	}
	return names, returns
}
