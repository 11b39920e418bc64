package regulatory

import (
	"slices"
	"strings"

	"github.com/riskd/riskd/pkg/fault"
)

// History is a portfolio's daily series up to the as-of date. It carries on what earlier batches
// recorded, so the next batch needs only the History of the latest one before it.
//
// A row's VaR was made at the close of its date, for the next. Its P&L is that of its date.
type History struct {
	// Dates are the as-of date and the 250 trading days before it, as far as the data go.
	Dates []string `json:"dates"`
	// Recorded has a letter a row: 'r' where a batch ran as of that date, and '.' where the VaR is recomputed.
	Recorded string `json:"recorded"`
	// VaR99 and VaR975 are the one-day figures that were used, and Model and Historical those behind VaR99.
	VaR99      Column `json:"var_99"`
	VaR975     Column `json:"var_97_5"`
	Model      Column `json:"model_var_99"`
	Historical Column `json:"historical_var_99"`
	// Hypothetical is the P&L of the positions of the row before. Actual may be empty.
	Hypothetical Column `json:"hypothetical"`
	Actual       Column `json:"actual,omitempty"`
	// Stressed is the ten-day stressed VaR of the last 60 rows.
	Stressed Column         `json:"stressed_var_10d"`
	Classes  []ClassHistory `json:"classes"`
	// Positions are those of the last row, from which the next batch has its hypothetical P&L.
	Positions []Position `json:"positions"`
}

// ClassHistory is the part of a History that concerns one class.
type ClassHistory struct {
	Class Class `json:"class"`
	// VaR99, for one day, and Stressed, for ten, cover the last 60 rows.
	VaR99    Column `json:"var_99"`
	Stressed Column `json:"stressed_var_10d"`
	// Breaches has a letter a row: 'b' where its P&L counts as a breach, and else '.'.
	Breaches string `json:"breaches"`
}

const (
	markRecorded = 'r'
	markBreach   = 'b'
	markNone     = '.'
)

// IsRecorded says whether a batch ran as of the row's date.
func (h *History) IsRecorded(row int) bool { return h.Recorded[row] == markRecorded }

// StressedAt returns the stressed VaR of a row, or NaN if it is not among the last 60.
func (h *History) StressedAt(row int) float64 { return h.recent(h.Stressed, row) }

// recent reads a column that ends with the last row.
func (h *History) recent(c Column, row int) float64 { return c.At(row - len(h.Dates) + len(c)) }

// row returns −1 for a date that the history does not have, or if there is no history.
func (h *History) row(date string) int {
	if h == nil {
		return -1
	}
	if row, found := slices.BinarySearch(h.Dates, date); found {
		return row
	}
	return -1
}

func (h *History) class(class Class) *ClassHistory {
	for i := range h.Classes {
		if h.Classes[i].Class == class {
			return &h.Classes[i]
		}
	}
	return nil
}

// Check refuses a History that no batch can have made.
func (h *History) Check() error {
	n := len(h.Dates)
	sound := n > 0 && n <= Year+1 && len(h.Recorded) == n && len(h.Stressed) == MeanDays && slices.IsSorted(h.Dates) &&
		(len(h.Actual) == 0 || len(h.Actual) == n) && strings.HasSuffix(h.Recorded, string(markRecorded)) &&
		len(h.Positions) <= MaxHoldings && len(h.Classes) <= MaxClasses*MeanDays
	for _, c := range []Column{h.VaR99, h.VaR975, h.Model, h.Historical, h.Hypothetical} {
		sound = sound && len(c) == n
	}
	for _, c := range h.Classes {
		sound = sound && len(c.Breaches) == n && len(c.VaR99) == MeanDays && len(c.Stressed) == MeanDays
	}
	if !sound {
		return fault.Errorf(fault.InvalidValue, "history", "the history from the earlier batch is damaged: its columns do not match its dates")
	}
	return nil
}
