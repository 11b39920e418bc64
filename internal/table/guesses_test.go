package table

import (
	"fmt"
	"testing"
)

func TestTablesThatStartFurtherRight(t *testing.T) {
	const want = "2018-12-25 2018-12-26 2018-12-27 2018-12-28 | A: 10 10.5 11 11.5"
	serials := func(header string, lead func(i int) string) string {
		return lines(header, 4, func(i int) string { return fmt.Sprintf("%s,%d,%v", lead(i), 43462-i, 11.5-float64(i)/2) })
	}
	checkReads(t, []readCase{
		{name: "column B", file: serials(",COB,A", func(int) string { return "" }), want: want, warns: "assumed"},
		{name: "after text", file: serials("Desk,COB,A", func(int) string { return "x" }), want: want, warns: "assumed"},
		{name: "after row numbers", file: serials(",COB,A", func(i int) string { return fmt.Sprint(i) }), want: want, warns: "assumed"},
		{name: "workbook at B3", want: want, warns: "assumed", file: workbookOf(t, nil, sheetRows{
			{}, {}, {nil, "COB", "A"}, {nil, 43462, 11.5}, {nil, 43461, 11}, {nil, 43460, 10.5}, {nil, 43459, 10},
		})},
		{name: "row numbers", file: ",,A\n,0,10.5\n,1,11", want: "A: 10.5 11"},
		{name: "total", file: ",Note,A\n,x,10.5\n,y,11\n,Total,21.5", want: "A: 10.5 11", warns: "rows_skipped"},
	})
}
