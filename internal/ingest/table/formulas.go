package table

import (
	"errors"

	"github.com/riskd/riskd/internal/ingest/sheet"
	"github.com/riskd/riskd/pkg/fault"
)

// checkFormulas refuses a workbook in which a formula that was never calculated stands for a date, a name or
// a value. One in a title, a total or a column that was not asked for does no harm.
func (r *reader) checkFormulas() error {
	if r.grid.FirstUncalculated == "" {
		return nil
	}
	asked := map[int]bool{r.assets.column: true}
	for _, o := range r.outputs {
		asked[o.column] = true
	}
	bodyRow := 0
	for row := range r.grid.Rows(r.grid.Start) {
		inBody := row.Offset >= r.header.body.Offset
		isData := inBody && r.isData[bodyRow]
		if inBody {
			bodyRow++
		} else if r.dates.exists() { // First rows without a number pass for titles.
			_, isData = r.dates.parse(row)
		}
		for c, cell := range row.Cells {
			isValue := isData && (asked[c] || len(r.options.Columns) == 0)
			isDate := inBody && r.dates.uses(c)
			if sheet.IsUncalculated(cell) && (isValue || isDate) {
				return sheet.Uncalculated(cell)
			}
		}
	}
	return r.grid.Err()
}

// blameFormulas gives the likely cause in place of a refusal to make out a table, if the workbook has formulas
// that were never calculated. It returns any other error as it is.
func (r *reader) blameFormulas(err error) error {
	refusal, ok := errors.AsType[*fault.Error](err)
	if !ok || refusal.Code != sheet.MalformedFile || r.grid.FirstUncalculated == "" {
		return err
	}
	return sheet.Uncalculated(r.grid.FirstUncalculated)
}
