package regulatory

import (
	"slices"
	"strings"

	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/portfolio"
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
	Positions []portfolio.Position `json:"positions"`
	// Method is that of the last row. MethodSince is the date of its last change, if there was one.
	Method      Method `json:"method"`
	MethodSince string `json:"method_since,omitzero"`
}

// Method is what must stay the same for the VaR of different days to be comparable.
type Method struct {
	Basis  Basis `json:"basis"`
	Window int   `json:"window"`
	// ReturnType also says whether positions are money or, under Difference, quantities.
	ReturnType market.ReturnType `json:"return_type"`
	// Revalued says that log returns were priced as the prices move. Release 1.0.0 took amount × log return.
	Revalued bool `json:"revalued,omitzero"`
}

// method returns that of the plan's figures.
func (p *Plan) method() Method {
	return Method{Basis: p.settings.Basis, Window: p.settings.Window, ReturnType: p.ReturnType, Revalued: p.revalues}
}

func (m Method) inQuantities() bool { return m.ReturnType == market.Difference }

// isLinear says that a P&L was amount × log return.
func (m Method) isLinear() bool { return m.ReturnType == market.Log && !m.Revalued }

// ClassHistory is the part of a History that concerns one class.
type ClassHistory struct {
	Class portfolio.Class `json:"class"`
	// VaR99, for one day, and Stressed, for ten, cover the last 60 rows.
	VaR99    Column `json:"var_99"`
	Stressed Column `json:"stressed_var_10d"`
	// Breaches has a letter a row: 'b' where its P&L counts as a breach, and else '.'.
	Breaches string `json:"breaches"`
}

// The letters of Recorded and of Breaches.
const (
	markRecorded = 'r'
	markBreach   = 'b'
	markNone     = '.'
)

// IsRecorded says whether a batch ran as of the row's date.
func (h *History) IsRecorded(row int) bool { return h.Recorded[row] == markRecorded }

// StressedAt returns the stressed VaR of a row, or NaN if it is not among the last 60.
func (h *History) StressedAt(row int) float64 { return h.recent(h.Stressed, row) }

// recent reads a row from a column of the last 60.
func (h *History) recent(c Column, row int) float64 { return c.At(row - len(h.Dates) + len(c)) }

// row returns that of a date, or −1 if the history lacks it or is nil.
func (h *History) row(date string) int {
	if h == nil {
		return -1
	}
	if row, found := slices.BinarySearch(h.Dates, date); found {
		return row
	}
	return -1
}

// Date returns the as-of date, which is that of the last row.
func (h *History) Date() string { return h.Dates[len(h.Dates)-1] }

// firstVaR returns that of a row at 99% and 97.5% as it was first given, as far as that was kept. It is NaN
// for the row −1.
func (h *History) firstVaR(row int) (at99, at975 float64) {
	if len(h.First99) > 0 {
		return h.First99.At(row), h.First975.At(row)
	}
	return h.VaR99.At(row), h.VaR975.At(row)
}

// copyVaR sets the one-day VaRs of row t to those of a row of another history.
func (h *History) copyVaR(t int, from *History, row int) {
	h.VaR99[t] = from.VaR99[row]
	h.VaR975[t] = from.VaR975[row]
	h.Model[t] = from.Model[row]
	h.Historical[t] = from.Historical[row]
}

// Check refuses a History that no batch can have made.
func (h *History) Check() error {
	if !h.isSound() {
		return fault.Errorf(fault.InvalidValue, "history",
			"the history from the earlier batch is damaged: its columns do not match its dates")
	}
	return nil
}

// isSound reports whether every column has the length that the dates call for, within the limits.
func (h *History) isSound() bool {
	n := len(h.Dates)
	haveLength := func(length int, columns ...Column) bool {
		return !slices.ContainsFunc(columns, func(c Column) bool { return len(c) != length })
	}
	for _, c := range h.Classes {
		if len(c.Breaches) != n || !haveLength(MeanDays, c.VaR99, c.Stressed) {
			return false
		}
	}
	return n <= Year+1 && slices.IsSorted(h.Dates) &&
		len(h.Recorded) == n && strings.HasSuffix(h.Recorded, string(markRecorded)) &&
		haveLength(n, h.VaR99, h.VaR975, h.Model, h.Historical, h.Hypothetical) && len(h.Stressed) == MeanDays &&
		(haveLength(n, h.Actual, h.First99, h.First975) || haveLength(0, h.Actual, h.First99, h.First975)) &&
		len(h.Positions) <= MaxHoldings && len(h.Classes) <= MaxClasses*MeanDays
}
