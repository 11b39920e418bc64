package table

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/riskd/riskd/internal/ingest/sheet"
	"github.com/riskd/riskd/pkg/fault"
)

// FuzzRead checks that any file is either refused with a fault, or gives a sound table.
func FuzzRead(f *testing.F) {
	for _, file := range []string{
		clean, gzipped(clean), zipped("a.csv", clean), "\xff\xfer\x00\n\x001\x00", rawCells + rawEnd,
		"Title\n\nDatum;A;B\n13.01.24;1.234,5 €;(2%)\n14.01.24;\"1,5\";N/A\nSumme;1;2",
		"Price,Close,Close,Volume\nTicker,A,B,A\nDate,,,\n2024-01-12 09:00:00-05:00,1,2,3\n2024-01-12 4:00 PM,1,2,3",
		"date,time,ticker,close,open\n20240112,093000,A,1,2\n20240112,093000,B,1,2\n45303,,a,1,2",
		",0,1\n0,1.5,2\n1,-1,2\n2,1.5,3", "year month day x\n2024 1 12 1.5\n2024 1 15 -1",
	} {
		f.Add(file, uint8(0))
	}
	for _, file := range jsonShapes {
		f.Add(file, uint8(1))
	}
	choices := []Options{
		{},
		prices,
		{Header: "2"},
		{Header: none, DateColumn: "1"},
		{NameColumn: "2", Duplicates: "last"},
		{Columns: []string{"A"}, Decimal: "comma"},
		{DateColumn: none, Separator: "space"},
		{ValueColumn: "close", DateOrder: "ymd"},
	}
	f.Fuzz(func(t *testing.T, file string, choice uint8) {
		if strings.HasPrefix(file, "<row") { // Mutations of a whole workbook would only break its checksums.
			file = rawWorkbook("", file)
		}
		options := choices[int(choice)%len(choices)]
		options.Limits = sheet.Limits{Bytes: 1 << 20, Rows: 10_000, Columns: 100, Cells: 100_000}
		_, _ = Decode([]byte(encodingMagic + file))
		table, account, err := Read(t.Context(), strings.NewReader(file), options)
		if err != nil {
			if _, ok := errors.AsType[*fault.Error](err); !ok || len(err.Error()) > 5000 {
				t.Fatalf("%T: %v", err, err)
			}
			return
		}
		if len(table.index()) != len(table.Columns) || len(account.Columns) != len(table.Columns) {
			t.Fatalf("the names are %q", table.Names())
		}
		for _, c := range table.Columns {
			if len(c.Values) != account.Rows || slices.ContainsFunc(c.Values, func(x float64) bool {
				return math.IsInf(x, 0)
			}) {
				t.Fatalf("unsound: %s", oneLine(table))
			}
		}
		if again, err := Decode(encode(table)); err != nil || again.Hash() != table.Hash() {
			t.Fatalf("%v: %s", err, oneLine(table))
		}
	})
}
