package sheet

import (
	"cmp"
	"encoding/xml"
	"image"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/riskd/riskd/pkg/fault"
)

// uncalculated starts the text of a cell whose formula has no result. The cell's address follows.
const uncalculated = "#formula with no saved value in "

// IsUncalculated reports whether a cell is a workbook's formula that no spreadsheet has calculated.
func IsUncalculated(cell string) bool { return strings.HasPrefix(cell, uncalculated) }

// Uncalculated refuses a file for such a cell.
func Uncalculated(cell string) error {
	return Malformed("the formula in cell %s was never calculated, so it has no saved value, or only a placeholder "+
		"of 0. Open the workbook in a spreadsheet, recalculate it in full and save it, or write values in place of "+
		"formulas", strings.TrimPrefix(cell, uncalculated))
}

// HasUncalculated reports whether one of the row's cells IsUncalculated.
func (r Row) HasUncalculated() bool { return slices.ContainsFunc(r.Cells, IsUncalculated) }

// awaitsCalculation reports whether a workbook says that its formulas are still to be calculated. Libraries that
// cannot calculate say so, and a spreadsheet takes the mark off when it saves.
func awaitsCalculation(index *excelize.File, files archive) bool {
	calc := index.WorkBook.CalcPr
	if calc == nil {
		return false
	}
	is := func(flag *bool, value bool) bool { return flag != nil && *flag == value }
	// In manual mode XlsxWriter asks for no calculation. Unlike Excel, it writes no chain of calculations.
	neverCalculated := is(calc.CalcOnSave, false) && files["xl/calcchain.xml"] == nil
	return is(calc.FullCalcOnLoad, true) || is(calc.CalcCompleted, false) || neverCalculated
}

// formulaAudit tells the results of a worksheet's formulas from the placeholders that libraries store.
type formulaAudit struct {
	// pending says that the workbook awaitsCalculation.
	pending bool
	// arrays spans the array formulas without a result, whose other cells hold a bare placeholder.
	arrays image.Rectangle
	// firstZero and firstResult are the addresses of the first formulas that were taken to give 0, and anything else.
	firstZero, firstResult string
}

// lacksResult reports whether the value of the next cell should come from a formula, and does not.
func (a *formulaAudit) lacksResult(c *storedCell) bool {
	if !c.formula && !image.Pt(c.column, c.row).In(a.arrays) {
		return false
	}
	value := strings.TrimSpace(string(c.value.text))
	number, err := strconv.ParseFloat(value, 64)
	isZero := err == nil && number == 0 && c.valueType != sharedTextType
	isEmptyText := value == "" && c.hasValue && c.valueType == formulaTextType && !a.pending
	switch {
	case value == "" && !isEmptyText, isZero && a.pending:
		a.arrays = a.arrays.Union(rangeOf(c.arrayRange))
		return true
	case isZero && a.firstZero == "":
		a.firstZero = c.address()
	case !isZero && a.firstResult == "":
		a.firstResult = c.address()
	}
	return false
}

// finish reads what follows the cells, up to the end of the part, where the zip package checks its checksum.
// There a sheet may say of itself alone that it awaits calculation.
func (a *formulaAudit) finish(d *xml.Decoder) error {
	for {
		token, err := d.RawToken()
		if err != nil {
			return err
		}
		element, ok := token.(xml.StartElement)
		if !ok || element.Name.Local != "sheetCalcPr" {
			continue
		}
		pending, _ := strconv.ParseBool(attribute(element, "fullCalcOnLoad"))
		a.pending = a.pending || pending
		if pending && a.firstZero != "" {
			return Uncalculated(a.firstZero)
		}
	}
}

// warnings doubts the results that were read from a sheet which awaits calculation.
func (a *formulaAudit) warnings() []fault.Warning {
	if !a.pending || a.firstResult == "" {
		return nil
	}
	return []fault.Warning{fault.Warnf(Assumed, "the workbook is marked for recalculation, so the saved values of its "+
		"formulas, first in cell %s, may be out of date; to be sure, save it from a spreadsheet", a.firstResult)}
}

// rangeOf returns the columns and rows of a range such as C2:C9. It is empty for any other text.
func rangeOf(reference string) image.Rectangle {
	first, last, _ := strings.Cut(reference, ":")
	left, top, firstErr := excelize.CellNameToCoordinates(first)
	right, bottom, lastErr := excelize.CellNameToCoordinates(last)
	if cmp.Or(firstErr, lastErr) != nil {
		return image.Rectangle{}
	}
	return image.Rect(left, top, right+1, bottom+1)
}
