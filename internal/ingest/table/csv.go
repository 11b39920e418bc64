package table

import (
	"cmp"
	"io"

	"github.com/riskd/riskd/internal/base/safecsv"
)

// WriteCSV writes the table wide and oldest first, with NA for a gap if there are no dates to keep its row.
func (t *Table) WriteCSV(to io.Writer) error {
	header := t.Names()
	gap := safecsv.Text("NA")
	if t.Clock != Undated {
		header = append([]string{"date"}, header...)
		gap = safecsv.Cell{}
	}
	w := safecsv.NewWriter(to, header...)
	var cells []safecsv.Cell
	for row := range t.Rows() {
		cells = cells[:0]
		if t.Clock != Undated {
			cells = append(cells, safecsv.Text(t.Date(row)))
		}
		for _, c := range t.Columns {
			cells = append(cells, cmp.Or(safecsv.Number(c.Values[row]), gap))
		}
		w.Row(cells...)
	}
	return w.Flush()
}
