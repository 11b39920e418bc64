package table

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/riskd/riskd/internal/ingest/sheet"
	"github.com/riskd/riskd/internal/testing/assert"
)

func TestText(t *testing.T) {
	checkReads(t, []readCase{
		{name: "clean", file: clean, want: ab},
		{name: "gzip in zip", file: zipped("__MACOSX/._a", "x", "a.csv.gz", gzipped(clean)), want: ab},
		{
			name:    "chosen from zip",
			file:    zipped("a.csv", clean, "readme", "hello"),
			options: Options{Sheet: "A.csv"},
			want:    ab,
		},
		{
			name:  "code page",
			file:  "date,Z\xfcrich\n2024-01-12,10.5\n2024-01-15,11",
			want:  days + " | Zürich: 10.5 11",
			warns: "assumed",
		},
		{
			name:    "stated code page",
			file:    "date,\xc0\n2024-01-12,10.5\n2024-01-15,11",
			options: Options{Encoding: "cp1251"},
			want:    days + " | А: 10.5 11",
		},
		{name: "declared separator", file: "sep=;\ndate;A\n2024-01-12;10,5\n2024-01-15;11", want: a},
		{name: "aligned by spaces", file: "date        A\n2024-01-12  10.5 \n2024-01-15    11\n", want: a},
		{
			name: "markdown",
			file: "```\n| date | A |\n|---|---|\n| 2024-01-12 | 10.5 |\n| 2024-01-15 | 11 |\n```\n",
			want: a,
		},
		{name: "one column of decimal commas", file: "r\n0,5\n-1,25\n", want: "r: 0.5 -1.25"},
		{name: "two columns of integers", file: "A,B\n10,20\n11,21\n", want: "A: 10 11 | B: 20 21"},
		{
			name: "thousands told by another column",
			file: "date,A,B\n2024-01-12,10.5,\"1,200\"\n2024-01-15,11,\"1,210\"",
			want: a + " | B: 1200 1210",
		},
		{name: "stated decimal", file: "A\n1,234\n1,235", options: Options{Decimal: ","}, want: "A: 1.234 1.235"},
		{
			name:  "likely decimal",
			file:  "A\tB\n1.234\t2.345\n1.235\t2.346",
			want:  "A: 1.234 1.235 | B: 2.345 2.346",
			warns: "assumed",
		},
		{
			name:  "ambiguous volume",
			file:  "Close,Volume\n10,\"1,200\"\n11,\"1,300\"",
			want:  "Close: 10 11",
			warns: "column_ignored",
		},
		{
			name:    "gaps",
			file:    "A,B\n1,.\n1,NA\n1,n/a\n1,#N/A\n1,null\n1,\n1,2",
			options: prices,
			want:    "A: 1 1 1 1 1 1 1 | B: NaN NaN NaN NaN NaN NaN 2",
		},
		{name: "leading gap without dates", file: "r\nNaN\n0.5\n-1", want: "r: NaN 0.5 -1"},
		{
			name:  "bad cell without dates",
			file:  "r\n0.5\n-1\n2\n-3\noops\n1\nSource: us",
			want:  "r: 0.5 -1 2 -3 NaN 1",
			warns: "unreadable_cells",
		},
		{
			name:  "a word before a number",
			file:  "r\n0.5\n-1\n2.25\n-3.125\nabout 1\n1.5\n0.25",
			want:  "r: 0.5 -1 2.25 -3.125 NaN 1.5 0.25",
			warns: "unreadable_cells",
		},
		{
			name:  "stray byte",
			file:  "date,Zürich Société,note\n2024-01-12,10.5,\xff\n2024-01-15,11,",
			want:  days + " | Zürich Société: 10.5 11",
			warns: "assumed",
		},
		{name: "blank without dates", file: "r\n0.5\n\n-1", want: "r: 0.5 -1", warns: "rows_skipped"},
		{
			name:  "bad cell",
			file:  strings.Replace(clean, "1210", "#DIV/0!", 1),
			want:  a + " | B: 1200.25 NaN",
			warns: "unreadable_cells",
		},
		{
			name:    "bad cell not asked for",
			file:    strings.Replace(clean, "1210", "x", 1),
			options: Options{Columns: []string{"a"}},
			want:    a,
		},
		{name: "overflow", file: "A\n10\n1e999\n11", want: "A: 10 NaN 11", warns: "unreadable_cells"},
		{name: "lost percent sign", file: "r\n1%\n0.02\n0\n-2%", want: "r: 1 NaN 0 -2", warns: "unreadable_cells"},
		{
			name:    "percent as fractions",
			file:    "r\n1.1%\n-2%",
			options: Options{Units: "fraction"},
			want:    "r: 0.011 -0.02",
		},
		{name: "stray quote", file: "date,A,note\n2024-01-12,10.5,\"big\n2024-01-15,11,\"x\" y", want: a},
		{
			name:  "short row",
			file:  "date,A,B\n2024-01-12,10.5,7\n2024-01-15,11",
			want:  a + " | B: 7 NaN",
			warns: "ragged_rows",
		},
	})
}

func TestHeaders(t *testing.T) {
	body := "2024-01-12,10.5,1200.25\n2024-01-15,11,1210\n"
	checkReads(t, []readCase{
		{
			name: "preamble",
			file: "Report\nExported,2024-02-01\n2024-02-01\nRows,2\n\n" + clean + "\nSource: us",
			want: ab,
		},
		{
			name:  "preamble without dates",
			file:  "Rows\n2\n\nA,B\n10.5,7.5\n11,7.25",
			want:  "A: 10.5 11 | B: 7.5 7.25",
			warns: "rows_skipped",
		},
		{name: "totals", file: clean + "Total,21.5,2410.25", want: ab, warns: "rows_skipped"},
		{
			name:  "totals without dates",
			file:  "A,B\n10.5,7\n11,8\nTotal,15",
			want:  "A: 10.5 11 | B: 7 8",
			warns: "rows_skipped",
		},
		{name: "units", file: "date,A,B\n,USD,EUR\n" + body, want: ab},
		{name: "units of dashes without dates", file: "A,B\n-,-\n10.5,7\n11,8", want: "A: 10.5 11 | B: 7 8"},
		{name: "groups", file: ",Oil,\ndate,A,B\n" + body, want: ab},
		{name: "repeated header", file: "date,A\n2024-01-12,10.5\nDATE,A\n2024-01-15,11", want: a},
		{name: "none", file: body, want: days + " | column_2: 10.5 11 | column_3: 1200.25 1210"},
		{name: "numeric tickers", file: ",7203,6758\n" + body, want: days + " | 7203: 10.5 11 | 6758: 1200.25 1210"},
		{
			name:    "numeric tickers without dates",
			file:    "7203\n10.5\n10.75",
			options: Options{Header: "1"},
			want:    "7203: 10.5 10.75",
		},
		{name: "doubtful first row", file: "0\n0.5\n-0.5", want: "column_1: 0 0.5 -0.5", warns: "assumed"},
		{name: "pandas defaults", file: ",0\n0,0.5\n1,-0.5\n2,1.5", want: "0: 0.5 -0.5 1.5"},
		{name: "row numbers", file: ",date,A\n0,2024-01-12,10.5\n1,2024-01-15,11", want: a},
		{name: "R's row names", file: "\"A\" \"B\"\n\"2024-01-12\" 10.5 1200.25\n\"2024-01-15\" 11 1210", want: ab},
		{
			name:  "same name twice",
			file:  "date,A,a\n" + body,
			want:  a + " | a (2): 1200.25 1210",
			warns: "column_renamed",
		},
		{
			name:  "unnamed column",
			file:  "date,A,\n" + body,
			want:  a + " | (column_3): 1200.25 1210",
			warns: "column_ignored",
		},
		{name: "dates last", file: "A,date\n10.5,2024-01-12\n11,2024-01-15", want: a},
	})
}

func TestLayouts(t *testing.T) {
	quotes := "Date,Open,High,Low,Close,Adj Close,Volume\n" +
		"2024-01-12,20,22,19,21,10.5,100\n2024-01-15,21,23,20,22,11,bad\n"
	levels := "2024-01-12,10.5,20,7,8\n2024-01-15,11,21,9,9\n"
	long := "date,ticker,close,volume\n2024-01-12,A,10.5,7\n2024-01-12,B,20,8\n2024-01-15,a,11,9\n"
	checkReads(t, []readCase{
		{name: "ohlc", file: quotes, warns: "unreadable_cells",
			want: days + " | (Open): 20 21 | (High): 22 23 | (Low): 19 20 | (Close): 21 22 | " +
				"Adj Close: 10.5 11 | (Volume): 100 NaN"},
		{
			name:    "ohlc by name",
			file:    quotes,
			options: Options{Columns: []string{"open"}},
			want:    days + " | Open: 20 21",
		},
		{
			name: "tickers like fields",
			file: "date,C,V,LOW\n2024-01-12,10.5,20,30\n2024-01-15,11,21,31",
			want: days + " | C: 10.5 11 | V: 20 21 | LOW: 30 31",
		},
		{name: "fields after tickers", file: "date,A.Adjusted,B.Adjusted,A.Close,B.Volume\n" + levels,
			want: days + " | A.Adjusted: 10.5 11 | B.Adjusted: 20 21 | (A.Close): 7 9 | (B.Volume): 8 9"},
		{name: "fields over tickers", file: "Price,Close,Close,Volume,Volume\nTicker,A,B,A,B\nDate,,,,\n" + levels,
			want: a + " | B: 20 21 | (A Volume): 7 9 | (B Volume): 8 9"},
		{name: "merged tickers over fields", file: ",A,,B,\nDate,Close,Open,Open,Close\n" + levels,
			want: a + " | (A Open): 20 21 | (B Open): 7 9 | B: 8 9"},
		{
			name: "one ticker under fields",
			file: "Price,Close,Open\nTicker,A,A\nDate,,\n2024-01-12,10.5,7\n2024-01-15,11,8",
			want: a + " | (A Open): 7 8",
		},
		{name: "long", file: long, want: a + " | (A volume): 7 9 | B: 20 NaN | (B volume): 8 NaN"},
		{name: "long by heading", file: long, options: Options{Columns: []string{"close"}}, want: a + " | B: 20 NaN"},
		{
			name:    "long by value column",
			file:    long,
			options: Options{ValueColumn: "Volume", Columns: []string{"A"}, Holds: "prices"},
			want:    days + " | A: 7 9",
		},
		{
			name: "long without header",
			file: "A,2024-01-12,10.5\nA,2024-01-15,11\nB,2024-01-12,1200.25\nB,2024-01-15,1210",
			want: ab,
		},
		{
			name: "long with numeric names",
			file: "permno,date,prc\n14593,20240112,10.5\n14593,20240115,11\n10107,20240112,7",
			want: days + " | 14593: 10.5 11 | 10107: 7 NaN",
		},
		{
			name:  "long without a name",
			file:  "date,symbol,x\n2024-01-12,A,10.5\n2024-01-13,,3\n2024-01-15,A,11",
			want:  a,
			warns: "rows_skipped",
		},
		{name: "text beside a series", file: "date,currency,A\n2024-01-12,USD,10.5\n2024-01-15,USD,11", want: a},
	})
}

func TestDates(t *testing.T) {
	file := func(header, first, second string) string {
		return header + ",A\n" + first + ",10.5\n" + second + ",11\n"
	}
	checkReads(t, []readCase{
		{name: "month first", file: file("d", "1/12/2024", "1/15/2024"), want: a},
		{name: "day first", file: file("d", "12.01.2024", "15.01.2024"), want: a},
		{name: "stated order", file: file("d", "24-01-12", "24-01-15"), options: Options{DateOrder: "YMD"}, want: a},
		{name: "serials", file: file("Datum", "45303", "45306"), want: a},
		{name: "compact", file: file("", "20240112", "20240115"), want: a, warns: "assumed"},
		{name: "seconds", file: file("timestamp", "1705017600", "1705276800"), want: a},
		{name: "nanoseconds", file: file("time", "1705017600000000000", "1705276800000000000"), want: a},
		{name: "months", file: file("month", "202312", "202401"), want: "2023-12-01 2024-01-01 | A: 10.5 11"},
		{name: "years after months", file: ",A\n202311,10\n202312,10.5\n202401,11\n\nAnnual\n,A\n2023,5",
			want: "2023-11-01 2023-12-01 2024-01-01 | A: 10 10.5 11", warns: "assumed rows_skipped"},
		{name: "parts", file: file("Year,Month,Day", "2024,1,12", "2024,1,15"), want: a},
		{
			name: "local midnights",
			file: file("date", "2024-01-12 00:00:00+09:00", "2024-01-15 00:00:00+09:00"),
			want: a,
		},
		{name: "closing times", file: file("date", "2024-01-12 16:00", "2024-01-15 13:00"), want: a},
		{
			name: "intraday",
			file: file("date,time", "2024-01-12,9:30", "2024-01-12,9:35"),
			want: "2024-01-12T09:30:00 2024-01-12T09:35:00 | A: 10.5 11",
		},
		{
			name: "clocks go back",
			file: file("t", "2024-10-27T02:30+02:00", "2024-10-27T02:30+01:00"),
			want: "2024-10-27T00:30:00Z 2024-10-27T01:30:00Z | A: 10.5 11",
		},
		{name: "counted days", file: file("day", "1", "2"), want: "A: 10.5 11"},
		{
			name: "an index level is no serial",
			file: "Index,A\n38000,1\n38100,1\n38450,1\n38470,1",
			want: "Index: 38000 38100 38450 38470 | A: 1 1 1 1",
		},
		{
			name:  "unsorted",
			file:  "date,A\n2024-01-15,11\n2024-01-16,12\n2024-01-12,10.5",
			want:  days + " 2024-01-16 | A: 10.5 11 12",
			warns: "rows_sorted",
		},
		{
			name:  "impossible date",
			file:  "date,A\n2024-01-12,10.5\n2024-02-30,7\n2024-01-15,11",
			want:  a,
			warns: "rows_skipped",
		},
		{name: "identical duplicate", file: clean + "2024-01-15,11.0,1210", want: ab, warns: "duplicate_dates"},
		{
			name:    "first duplicate",
			file:    clean + "2024-01-15,12,1210",
			options: Options{Duplicates: "first"},
			want:    ab,
			warns:   "duplicate_dates duplicate_dates",
		},
		{
			name:    "last duplicate",
			file:    file("d", "2024-01-12", "2024-01-12"),
			options: Options{Duplicates: "last", Holds: "prices"},
			want:    "2024-01-12 | A: 11",
			warns:   "duplicate_dates duplicate_dates",
		},
		{
			name:    "conflict not asked for",
			file:    clean + "2024-01-15,11,9",
			options: Options{Columns: []string{"A"}},
			want:    a,
			warns:   "duplicate_dates",
		},
		{
			name:  "conflict in a volume",
			file:  "date,A,Volume\n2024-01-12,10.5,1\n2024-01-15,11,2\n2024-01-15,11,3\n2024-01-15,11,4",
			want:  a + " | (Volume): 1 NaN",
			warns: "duplicate_dates duplicate_dates",
		},
	})
}

func TestOrderIsDecidedByTheWholeColumn(t *testing.T) {
	start := time.Date(1990, time.January, 1, 0, 0, 0, 0, time.UTC)
	for layout, order := range map[string]string{"01/02/2006": "mdy", "02/01/2006": "dmy"} {
		early := lines("date,A", 2*sampleRows, func(i int) string {
			return start.AddDate(0, i/12, i%12).Format(layout) + ",1"
		})
		thirteenth := time.Date(2200, 1, 13, 0, 0, 0, 0, time.UTC).Format(layout)
		_, account := mustRead(t, early+thirteenth+",1", prices)
		assert.Equal(t, "the order after a late 13th", account.DateOrder, order)
		_, account = mustRead(t, lines("date,A", 24, func(i int) string {
			return start.AddDate(0, i, 0).Format(layout) + ",1"
		}), prices)
		if account.DateOrder != order || account.Frequency != "monthly" || codes(account.Warnings) != "assumed" {
			t.Errorf("firsts of months give %+v", account)
		}
	}
}

func TestEverySkippedRowIsCounted(t *testing.T) {
	file := "Title\n\ndate,A\n,USD\n2024-01-12,10.5\nsoon,3\n2024-01-12,10.5\n2024-01-15,11\n" +
		strings.Repeat("note\n", 100)
	_, account := mustRead(t, file, Options{})
	want := []SkippedRow{{1, "title", "Title"}, {2, "blank", ""}, {4, "header", ", USD"}, {6, "no_date", "soon, 3"},
		{7, "duplicate", "2024-01-12, 10.5"}, {9, "footer", "note"}}
	if len(account.Skipped) != maxListed || account.SkippedCount != 105 || !slices.Equal(account.Skipped[:6], want) {
		t.Errorf("%d skipped: %v", account.SkippedCount, account.Skipped)
	}
}

func TestHoldsAndUnits(t *testing.T) {
	column := func(name, format string, values ...float64) string {
		return lines(name, 40, func(i int) string { return fmt.Sprintf(format, values[i%len(values)]) })
	}
	for _, c := range []struct {
		file        string
		options     Options
		want, warns string
	}{
		{column("x", "%v", 100, 101, 99), Options{}, "prices", ""},
		{column("Close", "%v", 1, -1.2, 0.3), Options{}, "returns in percent units", "assumed"},
		{column("x", "%v", 0.01, -0.012, 0.003), Options{}, "returns in fraction units", "assumed"},
		{column("x", "%v", 0.08, -0.07), Options{}, "returns", ""},
		{column("x", "%v%%", 0.01, -0.012), Options{}, "returns in percent units", ""},
		{column("x (%)", "%v", 0.01, -0.012), Options{}, "returns in percent units", ""},
		{column("x", "%v", 1, -1), Options{Units: "fraction", ReturnType: "simple"},
			"simple returns in fraction units", ""},
		{column("x", "%v", 100, 101, 99), Options{Holds: "returns", Units: "percent"},
			"returns in percent units", "doubtful_holds"},
		{lines("Total Return", 40, func(i int) string { return fmt.Sprint(100 + i) }), Options{}, "prices", ""},
	} {
		table, account := mustRead(t, c.file, c.options)
		got, warns := table.Columns[0].content(), codes(account.WarningsFor(table))
		if got != c.want || warns != c.warns {
			t.Errorf("%.30q holds %s with warnings %q, want %s with %q", c.file, got, warns, c.want, c.warns)
		}
	}
	checkRefusals(t, []refusal{
		{"gross returns", column("x", "%v", 1.01, 0.99), Options{}, sheet.Ambiguous, "holds", `"x"`},
	})
}

func TestSuspects(t *testing.T) {
	for file, want := range map[string]string{
		"A\n100\n101\n50.2\n50\n51\n52": `possible_split "A" has 1 jump like a split or a change of units, ` +
			`first from 101 to 50.2 at observation 3`,
		"price\n10\n0\n11\n-1": `non_positive_price "price" has 2 prices of zero or less, first 0 at observation 2`,
		"A\n7\n" + strings.Repeat("8\n", 12) + "9": "stale_run \"A\" has 1 run of 10 or more equal values, " +
			"which lower the volatility; the longest is 12, from observation 2 to observation 13",
		"r\n1\n-99.99\n-1": `possible_gap_code "r" has 1 value such as -99.99 at observation 2`,
		"A\n7\n" + strings.Repeat("8\n", 9) + "9\n10.5": "",
	} {
		table, account := mustRead(t, file, Options{})
		got := ""
		for _, w := range account.WarningsFor(table) {
			got += string(w.Code) + " " + w.Message
		}
		if !strings.HasPrefix(got, want) || (want == "" && got != "") {
			t.Errorf("%q warns %q, want %q", file, got, want)
		}
	}
}

func TestSelect(t *testing.T) {
	table, account := mustRead(t, "date,Price,Return,Volume\n2024-01-12,10.5,1,5\n2024-01-15,11,x,900", Options{})
	chosen, err := table.Select("PRICE")
	if err != nil || oneLine(chosen) != days+" | Price: 10.5 11" ||
		codes(account.WarningsFor(chosen)) != "doubtful_holds" {
		t.Errorf("got %v, %v, %v", chosen, err, account.WarningsFor(chosen))
	}
	_, err = table.Select()
	wantFault(t, err, sheet.Ambiguous, "columns", `"Price" holds prices but "Return" holds returns`)
	_, err = table.Select("Volume")
	wantFault(t, err, sheet.Ambiguous, "holds", `"Volume"`)
	_, err = table.Select("Prise")
	wantFault(t, err, UnknownColumn, "columns", `"Price", "Return"`)
}
