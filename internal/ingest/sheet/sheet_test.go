package sheet

import (
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/riskd/riskd/internal/testing/assert"
)

// The tests of packages table and positions try many more files, from end to end.

// bothWays writes the cells of a file's grid, and of its first records, with | between cells and / after a row.
func bothWays(t *testing.T, file string) (grid, records string) {
	t.Helper()
	options := Options{Separator: "comma", Memory: func(int) int64 { return 0 }}
	g, _, err := ReadGrid(t.Context(), strings.NewReader(file), options)
	assert.NoError(t, err)
	for row := range g.Rows(g.Start) {
		grid += strings.ReplaceAll(strings.Join(row.Cells, "|"), storedNumber, "#") + "/"
	}
	assert.NoError(t, g.Err())

	all, _, err := ReadRecords(t.Context(), strings.NewReader(file), options)
	assert.NoError(t, err)
	for row, err := range all[0].Rows {
		assert.NoError(t, err)
		records += strings.Join(row.Cells, "|") + "/"
	}
	return grid, records
}

func TestWhereAGridAndRecordsDiffer(t *testing.T) {
	book := excelize.NewFile()
	cells := []any{" a\nb", 1.5, time.Date(2024, 3, 5, 0, 0, 0, 0, time.UTC), true}
	assert.NoError(t, book.SetSheetRow("Sheet1", "B2", &cells))
	workbook := assert.Must(book.WriteToBuffer()).String()

	for _, c := range []struct{ name, file, grid, records string }{
		{"nowhere", "a,\"b,\"\"c\"\r\n1,2\r", `a|b,"c/1|2/`, `a|b,"c/1|2/`},
		{"blanks", "a ,1\n\nb,2", "a|1//b|2/", "a |1/b|2/"},
		{"stray quote", "a,\"b\nc,d", `a|"b/c|d/`, "a|b\nc,d/"},
		{"mixed encodings", "ü,\xfc", "Ã¼|ü/", "ü|\ufffd/"},
		{"workbook", workbook, "/|a b|#1.5|2024-03-05|true/", "| a\nb|1.5|2024-03-05|true/"},
	} {
		grid, records := bothWays(t, c.file)
		assert.Equal(t, c.name+" in a grid", grid, c.grid)
		assert.Equal(t, c.name+" in records", records, c.records)
	}
}
