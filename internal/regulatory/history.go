package regulatory

import (
	"slices"
	"strings"

	"github.com/riskd/riskd/pkg/fault"
	valueatrisk "github.com/riskd/riskd/pkg/var"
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
	// ActualFrom is the date of the first actual P&L that any batch was given.
	ActualFrom string `json:"actual_from,omitzero"`
	// First99 and First975 go with Actual, and are the VaR as the first batch that had the row gave it.
	// Unlike a recomputed VaR99, they do not follow later positions.
	First99  Column `json:"first_var_99,omitempty"`
	First975 Column `json:"first_var_97_5,omitempty"`
	// Stressed is the ten-day stressed VaR of the last 60 rows.
	Stressed Column         `json:"stressed_var_10d"`
	Classes  []ClassHistory `json:"classes"`
	// Positions are those of the last row, from which the next batch has its hypothetical P&L.
	Positions []Position `json:"positions"`
	// Method is that of the last row. MethodSince is the date of its last change, if there was one.
	Method      Method `json:"method"`
	MethodSince string `json:"method_since,omitzero"`
}

// Method is what must stay the same for the VaR of different days to be comparable.
type Method struct {
	Basis  Basis `json:"basis"`
	Window int   `json:"window"`
	// ReturnType also says whether positions are money or, under Difference, quantities.
	ReturnType valueatrisk.ReturnType `json:"return_type"`
}

func (m Method) inQuantities() bool { return m.ReturnType == valueatrisk.Difference }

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

func (h *History) Date() string { return h.Dates[len(h.Dates)-1] }

// first returns the VaR of a row at 99% and 97.5% as it was first given, as far as that was kept.
func (h *History) first(row int) (at99, at975 float64) {
	if len(h.First99) > 0 {
		return h.First99.At(row), h.First975.At(row)
	}
	return h.VaR99.At(row), h.VaR975.At(row)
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
		(len(h.Actual) == 0 || len(h.Actual) == n) && len(h.First99) == len(h.Actual) &&
		len(h.First975) == len(h.Actual) &&
		strings.HasSuffix(h.Recorded, string(markRecorded)) &&
		len(h.Positions) <= MaxHoldings && len(h.Classes) <= MaxClasses*MeanDays
	for _, c := range []Column{h.VaR99, h.VaR975, h.Model, h.Historical, h.Hypothetical} {
		sound = sound && len(c) == n
	}
	for _, c := range h.Classes {
		sound = sound && len(c.Breaches) == n && len(c.VaR99) == MeanDays && len(c.Stressed) == MeanDays
	}
	if !sound {
		return fault.Errorf(fault.InvalidValue, "history",
			"the history from the earlier batch is damaged: its columns do not match its dates")
	}
	return nil
}
