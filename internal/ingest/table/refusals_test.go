package table

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/riskd/riskd/internal/ingest/sheet"
	"github.com/riskd/riskd/pkg/fault"
)

func TestAmbiguousFiles(t *testing.T) {
	var o Options
	checkRefusals(t, []refusal{
		{"thousands or decimals", "date,A\n2024-01-12,\"1,234\"\n2024-01-15,\"1,240\"",
			o, sheet.Ambiguous, "decimal", `"1,234" on line 2`},
		{"points beside semicolons", "date;A\n2024-01-12;1.234\n2024-01-15;1.240",
			o, sheet.Ambiguous, "decimal", `"1.234" on line 2`},
		{"one number or two", "10,5\n11,25", o, sheet.Ambiguous, "separator", "line 1"},
		{"day or month", "date,A\n01/02/2020,1\n02/02/2020,1",
			o, sheet.Ambiguous, "date_order", `"01/02/2020" on line 2`},
		{"both orders", "date,A\n13/02/2020,1\n02/14/2020,1", o, sheet.Ambiguous, "date_order",
			`line 2 has "13/02/2020", with the day first`},
		{"year first or last", "date,A\n20-01-13,1\n20-01-14,1", o, sheet.Ambiguous, "date_order", "year"},
		{"conflict", clean + "2024-01-12,9,1200.25", o, Conflict, "duplicates", "10.5 on line 2 and 9 on line 4"},
		{"which value", "date,ticker,x,y\n2024-01-12,A,1,2\n2024-01-12,B,1,2",
			o, sheet.Ambiguous, "value_column", `"x", "y"`},
		{"long without dates", "ticker,x\nA,1\nA,2\nB,1\nB,2", o, sheet.Ambiguous, "name_column", "no dates"},
		{"dates of their own", "date,A,date,B\n2024-01-12,1,2024-01-11,2\n2024-01-15,1,2024-01-12,2",
			o, sheet.Ambiguous, "date_column", "line 2"},
		{"prices or returns", "x\n1\n7\n2", o, sheet.Ambiguous, "holds", `"x"`},
		{"which file", zipped("a.csv", clean, "b.csv", clean), o, sheet.Ambiguous, "sheet", `"a.csv", "b.csv"`},
	})
}

func TestBrokenFiles(t *testing.T) {
	var o Options
	checkRefusals(t, []refusal{
		{"empty", " \n", o, sheet.MalformedFile, "", "empty"},
		{"header alone", "date,A\n", o, sheet.MalformedFile, "", "no rows"},
		{"only gaps", "date,A\n2024-01-12,NA", o, sheet.MalformedFile, "", "no rows"},
		{"only text", "date,A\n2024-01-12,1.5M", o, sheet.MalformedFile, "", `"1.5M" on line 2`},
		{"bare thousands", clean + "2024-01-16,11,1,210.5", o, sheet.MalformedFile, "separator", "line 4"},
		{"bare thousands before a gap", clean + "2024-01-16,1,210.5,", o, sheet.MalformedFile, "separator", "line 4"},
		{"bare decimal commas", "when,A\n2024-01-12,10,5\n2024-01-15,11,25",
			o, sheet.MalformedFile, "separator", "line 2"},
		{"unreadable dates", "date,A\nweek one,1\nweek two,1",
			o, sheet.MalformedFile, "date_column", `"week one" on line 2`},
		{"wrong order", "date,A\n1/13/2024,1\n1/14/2024,1",
			Options{DateOrder: "dmy"}, sheet.MalformedFile, "date_order", "line 2"},
		{"wrong decimal", clean + "2024-01-16,11.5,1", Options{Decimal: "comma"},
			fault.InvalidValue, "decimal", `"10.5"`},
		{"zones here and there", "t,A\n2024-01-12T10:00Z,1\n2024-01-12T11:00,1",
			o, sheet.MalformedFile, "date_column", "line 2"},
		{"two tables", "date,A\n2024-01-12,1\n\ndate,B\n2024-01-15,1", o, sheet.MalformedFile, "", "line 4"},
		{"transposed", "name,2024-01-12,2024-01-15,2024-01-16\nA,1,2,3", o, sheet.MalformedFile, "", "transpose"},
		{"cut gzip", gzipped(clean)[:30], o, sheet.MalformedFile, "", "cut short"},
		{"cut zip", zipped("a.csv", clean)[:60], o, sheet.MalformedFile, "", "cut short"},
		{"xls", "\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\x00\x01", o, sheet.UnsupportedFormat, "", ".xls"},
		{"ods", zipped("mimetype", "x", "content.xml", "x"), o, sheet.UnsupportedFormat, "", "OpenDocument"},
		{"web page", "<!DOCTYPE html><p>429", o, sheet.UnsupportedFormat, "", "web page"},
		{"binary", "a\x00\x00\x01\x02bcdefgh", o, sheet.UnsupportedFormat, "", "binary"},
		{"unknown column", clean, Options{Columns: []string{"C"}}, UnknownColumn, "columns", `"A", "B"`},
		{"unknown option value", clean, Options{DateOrder: "us"}, fault.InvalidValue, "date_order", `"dmy"`},
		{"unknown encoding", clean, Options{Encoding: "ansi"}, fault.InvalidValue, "encoding", "windows-1250"},
		{"sheet of a CSV", clean, Options{Sheet: "x"}, fault.UnusedOption, "sheet", "single table"},
	})
}

func TestLimits(t *testing.T) {
	within := func(l sheet.Limits) Options { return Options{Limits: l} }
	sparse := lines("date,ticker,x", 60, func(i int) string { return fmt.Sprintf("%d-01-01,T%d,1", 1900+i/2, i%30) })
	checkRefusals(t, []refusal{
		{"bytes", clean, within(sheet.Limits{Bytes: len(clean) - 1}), fault.LimitExceeded, "", "bytes"},
		{"rows", clean, within(sheet.Limits{Rows: 1}), fault.LimitExceeded, "", "1 rows"},
		{"columns", clean, within(sheet.Limits{Columns: 1}), fault.LimitExceeded, "", "1 columns"},
		{"cells", clean, within(sheet.Limits{Cells: 3}), fault.LimitExceeded, "", "3 cells"},
		{"long table", sparse, within(sheet.Limits{Cells: 500}), fault.LimitExceeded, "", "30 rows by 30 columns"},
		{"names", sparse, within(sheet.Limits{Columns: 10}), fault.LimitExceeded, "name_column", "more series"},
		{"zip", zipped("a", strings.Repeat("1\n", 5000)), within(sheet.Limits{Bytes: 5000}),
			fault.LimitExceeded, "", "unpacked"},
		{"nesting", gzipped(gzipped(gzipped(gzipped(clean)))), Options{}, fault.LimitExceeded, "", "archives"},
		{"sparse JSON", "[" + lines("", 99, func(i int) string {
			return fmt.Sprintf(`{"k%d":1},`, i)
		}) + "{}]", within(sheet.Limits{Cells: 500}), fault.LimitExceeded, "", "cells"},
	})
	mustRead(t, clean, within(sheet.Limits{Bytes: len(clean), Rows: 2, Columns: 2, Cells: 4}))
}

// allocated is the number of bytes that work allocates, freed or not.
func allocated(work func()) int {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return int(after.TotalAlloc - before.TotalAlloc)
}

func TestBombIsRefusedWithoutBeingHeld(t *testing.T) {
	bomb := strings.Repeat(gzipped(strings.Repeat("1\n", 1<<19)), 40)
	var err error
	size := allocated(func() {
		_, _, err = Read(t.Context(), strings.NewReader(bomb), Options{Limits: sheet.Limits{Bytes: 32 << 20}})
	})
	wantFault(t, err, fault.LimitExceeded, "", "unpacked")
	if size > 4<<20 {
		t.Errorf("allocated %d bytes", size)
	}
}

func TestMemoryIsWithinFiveTimesTheFile(t *testing.T) {
	// The sample costs a few megabytes whatever the size, so compare two sizes.
	for name, files := range map[string][2]string{
		"narrow": {wideFile(60_000, 1), wideFile(120_000, 1)},
		"wide":   {wideFile(1000, 200), wideFile(2000, 200)},
		"long":   {longFile(500, 100), longFile(1000, 100)},
	} {
		small := allocated(func() { mustRead(t, files[0], Options{}) })
		large := allocated(func() { mustRead(t, files[1], Options{}) })
		ratio := float64(large-small) / float64(len(files[1])-len(files[0]))
		if !(ratio <= 5) {
			t.Errorf("%s: allocated %.1f bytes for each further byte of the file", name, ratio)
		}
	}
}

func TestOtherErrorsPassThrough(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, _, err := Read(ctx, strings.NewReader(clean), Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	failing := iotest.ErrReader(iotest.ErrTimeout)
	if _, _, err := Read(t.Context(), failing, Options{}); !errors.Is(err, iotest.ErrTimeout) {
		t.Errorf("got %v", err)
	}
}
