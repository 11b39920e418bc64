package table

import (
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/riskd/riskd/internal/testing/assert"
)

func TestTablesThatStartFurtherRight(t *testing.T) {
	const want = "2018-12-25 2018-12-26 2018-12-27 2018-12-28 | A: 10 10.5 11 11.5"
	serials := func(header string, lead func(i int) string) string {
		return lines(header, 4, func(i int) string {
			return fmt.Sprintf("%s,%d,%v", lead(i), 43462-i, 11.5-float64(i)/2)
		})
	}
	checkReads(t, []readCase{
		{name: "column B", file: serials(",COB,A", func(int) string { return "" }), want: want, warns: "assumed"},
		{
			name:  "after text",
			file:  serials("Desk,COB,A", func(int) string { return "x" }),
			want:  want,
			warns: "assumed",
		},
		{
			name:  "after row numbers",
			file:  serials(",COB,A", func(i int) string { return fmt.Sprint(i) }),
			want:  want,
			warns: "assumed",
		},
		{name: "workbook at B3", want: want, warns: "assumed", file: workbookOf(t, nil, sheetRows{
			{}, {}, {nil, "COB", "A"}, {nil, 43462, 11.5}, {nil, 43461, 11}, {nil, 43460, 10.5}, {nil, 43459, 10},
		})},
		{name: "row numbers", file: ",,A\n,0,10.5\n,1,11", want: "A: 10.5 11"},
		{name: "total", file: ",Note,A\n,x,10.5\n,y,11\n,Total,21.5", want: "A: 10.5 11", warns: "rows_skipped"},
	})
}

func TestRowNumbersThatCountDown(t *testing.T) {
	const down = "\n3,11\n2,10.5\n1,10"
	checkReads(t, []readCase{
		{name: "named", file: "Obs,A" + down, want: "A: 10 10.5 11", warns: "assumed"},
		{name: "unnamed, with holes", file: ",A\n7,11\n4,10.5\n3,10", want: "A: 10 10.5 11", warns: "assumed"},
		{name: "order kept", file: "Obs,A" + down, options: Options{DateColumn: "none"}, want: "A: 11 10.5 10"},
		{name: "dates decide", file: "Obs,date,A\n2,2024-01-12,10.5\n1,2024-01-15,11", want: a},
		{
			name:  "days ago",
			file:  lines("Days ago,A", 10, func(i int) string { return fmt.Sprintf("%d,%d.0", 9-i, 20+i) }),
			want:  "A: 20 21 22 23 24 25 26 27 28 29",
			warns: "assumed",
		},
	})
}

func nthDay(i int) string {
	return time.Date(2024, 1, 1+i, 0, 0, 0, 0, time.UTC).Format(time.DateOnly)
}

func wave(i int) float64 { return math.Sin(float64(i)) }

func TestValuesOutweighTheHeadingOfAnExtra(t *testing.T) {
	price := func(i int) float64 { return 100 + wave(i) }
	jumpy := func(i int) float64 { return math.Round(1000 + 900*wave(i)) }
	for _, c := range []struct {
		heading     string
		first, next func(int) float64
		extra       bool
		warns       string
	}{
		{"Min Variance", price, price, false, ""},
		{"High Dividend", wave, wave, false, "assumed"},
		{"DAY", price, price, false, ""},
		{"TIME", price, price, false, ""},
		{"Day", price, func(i int) float64 { return float64(1 + i%31) }, true, ""},
		{"Volume", price, jumpy, true, ""},
		{"Min Variance", price, jumpy, true, "column_ignored"},
		{"Time", price, func(i int) float64 { return 2024 + float64(i)/366 }, true, "column_ignored"},
	} {
		header := "Date,A," + c.heading
		row := func(i int) string { return fmt.Sprintf("%s,%v,%v", nthDay(i), c.first(i), c.next(i)) }
		table, account := mustRead(t, lines(header, 60, row), Options{})
		if got := table.Columns[1].Extra; got != c.extra || codes(account.Warnings) != c.warns {
			t.Errorf("%s: extra is %v with warnings %v, want %v with %q",
				c.heading, got, account.Warnings, c.extra, c.warns)
		}
		if later, _ := mustRead(t, header+"\n"+row(61), Options{Extends: table}); later.Columns[1].Extra != c.extra {
			t.Errorf("%s changes its role in one more row", c.heading)
		}
	}
}

func TestAnExtensionInheritsTheDateOrder(t *testing.T) {
	base, account := mustRead(t, "date,A\n12/28/2018,10\n12/31/2018,10.5", Options{})
	_, iso := mustRead(t, "date,A\n2018-12-31,10.5", Options{Extends: base})
	extends := Options{Extends: base, ExtendsAccount: account.Extended(iso, base, nil)}
	stated := extends
	stated.DateOrder = "dmy"
	checkReads(t, []readCase{
		{name: "open", file: "date,A\n1/2/2019,11", options: extends, want: "2019-01-02 | A: 11", warns: "assumed"},
		{name: "plain", file: "date,A\n1/14/2019,11", options: extends, want: "2019-01-14 | A: 11"},
		{name: "contradicted", file: "date,A\n14/1/2019,11", options: extends, want: "2019-01-14 | A: 11"},
		{name: "stated", file: "date,A\n1/2/2019,11", options: stated, want: "2019-02-01 | A: 11"},
	})
}

func TestUnitsThatAFileStates(t *testing.T) {
	for _, c := range []struct {
		heading, format string
		options         Options
		want            string
	}{
		{"Return (bp)", "%v", Options{}, "percent 0.02 assumed"},
		{"ret_bps", "%v", Options{}, "percent 0.02 assumed"},
		{"Return (bp)", "%v", Options{Units: "absolute"}, "absolute 2 "},
		{"BP Return", "%v", Options{}, "percent 2 assumed"},
		{"Change", "$%v", Options{}, "absolute 2 "},
		{"Change", "%v EUR", Options{}, "absolute 2 "},
	} {
		table, account := mustRead(t, lines("Date,"+c.heading, 30, func(i int) string {
			return nthDay(i) + "," + fmt.Sprintf(c.format, 2-4*(i%2))
		}), c.options)
		got := fmt.Sprintf("%s %v %s", account.Units, table.Columns[0].Values[0], codes(account.Warnings))
		assert.Equal(t, c.heading+" with "+c.format, got, c.want)
	}
}

func TestTheDateOfAReportIsPassedOver(t *testing.T) {
	const header = "Report Date,Trade Date,A\n"
	const file = header + "2024-06-03,2024-01-12,10.5\n2024-06-03,2024-01-15,11"
	base, account := mustRead(t, file, Options{})
	checkReads(t, []readCase{
		{name: "constant", file: file, want: a, warns: "assumed"},
		{name: "both change", file: header + "2024-01-12,2024-01-10,10.5\n2024-01-15,2024-01-11,11", want: a},
		{
			name:    "one more row",
			file:    header + "2024-06-04,2024-01-16,12",
			options: Options{Extends: base, ExtendsAccount: account},
			want:    "2024-01-16 | A: 12",
		},
	})
}

func TestATickerWithoutValuesIsPointedOut(t *testing.T) {
	checkReads(t, []readCase{{
		name: "no adjusted close", warns: "column_ignored",
		file: "date,ticker,close,adj close\n2024-01-12,A,21,10.5\n2024-01-15,A,22,11\n2024-01-12,B,7,\n2024-01-15,B,8,",
		want: days + " | (A close): 21 22 | A: 10.5 11 | (B close): 7 8 | B: NaN NaN",
	}})
}
