package sheet

import (
	"strings"
	"testing"
	"time"

	"github.com/riskd/riskd/internal/testing/assert"
)

func TestNumbers(t *testing.T) {
	for mark, cases := range map[Mark]map[string]float64{
		'.': {
			"12": 12, "-0.5": -0.5, "+.5": 0.5, "5.": 5, "1.5e-3": 0.0015, "1E+2": 100,
			"1,234.5": 1234.5, "1,234,567": 1234567,
			"12,34,567.8": 1234567.8, "1'234.5": 1234.5, "1 234.5": 1234.5, "(1.5)": -1.5,
			"($1,200)": -1200, "$(3)": -3, "-$3": -3,
			"$-3": -3, "−2.5": -2.5, "–2.5": -2.5, "2.5-": -2.5, "US$ 4": 4, "4 EUR": 4,
			"£4": 4, "1.5%": 1.5, "(1.5%)": -1.5,
			"１２．５": 12.5, `="1.5"`: 1.5, "'1.5": 1.5,
		},
		',': {
			"1,5":            1.5,
			"1.234,5":        1234.5,
			"1\u00a0234,5 €": 1234.5,
			"1\u202f234":     1234,
			"1.234":          1234,
			"-1,5E-1":        -0.15,
			"R$ 2,5":         2.5,
			",5":             0.5,
		},
	} {
		for cell, want := range cases {
			n, ok := ParseNumber(cell)
			if got, fits := n.Value(mark, 0); !ok || !fits || got != want {
				t.Errorf("%q with %c is %v (%v, %v), want %v", cell, mark, got, ok, fits, want)
			}
		}
	}
	const others = "|-|1.2.3|1,23,4|12 34|--1|(-1)|(1|1)|0x10|1_000|1e|e5|about 12|12 apples|" +
		"1.5M|<5|1²|1/2|2024-01-12|0,123.5|1,234e5.5|5%%|inf"
	for cell := range strings.SplitSeq(others, "|") {
		if _, ok := ParseNumber(cell); ok {
			t.Errorf("%q counts as a number", cell)
		}
	}
}

func TestDateSpellings(t *testing.T) {
	for want, cells := range map[string]string{
		"2024-03-05T00:00:00": "2024-03-05|2024/3/5|2024.03.05|05/03/2024|5.3.24|05-03-2024|5 March 2024|05-Mar-24|" +
			"Mar 5, 2024|MARCH 5TH, 2024|Tuesday, March 5, 2024|5. März 2024|5 de marzo de 2024|05MAR2024|" +
			"2024-Mar-05|2024年3月5日|05MAR2024:00:00:00|2024-03-05 12:00 AM|5 mars 2024",
		"2024-03-05T16:30:00": "2024-03-05T16:30:00|2024-03-05 16:30|5/3/2024 4:30:00 PM|2024-03-05 4:30 p.m.|" +
			"20240305 16:30:00|20240305T163000|2024-03-05T16:30:00.000Z|2024-03-05 11:30:00-05:00|" +
			"2024-03-05T22:00+0530|Tue, 05 Mar 2024 16:30:00 GMT|2024-03-05 16:30:00 EST|" +
			"Tue Mar 05 2024 17:30:00 GMT+0100 (Central European Time)|2024-03-05 16:30:00+00",
		"2024-04-01T00:00:00": "2024-04|04/2024|Apr 2024|Apr-24|2024M04|2024Q2|Q2 2024",
		"1999-12-31T00:00:00": "31/12/99",
		"invalid": "2024-02-30|2023-02-29|2024-13-01|31/04/2024|2024-03-05 25:00|" +
			"2024-03-05 10:61|2024Q5|0024-03-05|Mar 5|12:30|total 2024|1.2.3",
	} {
		for cell := range strings.SplitSeq(cells, "|") {
			s, ok := ParseDate(cell)
			got := "invalid"
			if local, exists := s.Local(DayFirst); ok && exists {
				got = time.UnixMicro(local - int64(s.Zone)*60e6).UTC().Format("2006-01-02T15:04:05.999")
			}
			if got != want {
				t.Errorf("%q is %s, want %s", cell, got, want)
			}
		}
	}
}

func TestNumbersAsDates(t *testing.T) {
	for style, cell := range map[DateStyle]string{
		YearStyle: "2024", SerialStyle: "45292", YearMonthStyle: "202401", CompactStyle: "20240101",
		SecondsStyle: "1704067200", NanosStyle: "1704067200000000000",
	} {
		date, ok := style.Parse(cell, false)
		if !ok || date.Parts != [3]int{2024, 1, 1} {
			t.Errorf("%s is %v, %t", cell, date, ok)
		}
	}
}

func TestDaysOfRecords(t *testing.T) {
	for want, cells := range map[string]string{
		"2024-03-05": "2024-03-05|20240305|3/5/24|5.3.2024|05-Mar-24|March 5, 2024|2024-03-05T17:00:00Z",
		"2060-03-05": "3/5/60",
		"":           "2024-03|2024Q1|2024-02-30|soon",
	} {
		for cell := range strings.SplitSeq(cells, "|") {
			assert.Equal(t, cell, ParseDay(cell, MonthFirst), want)
		}
	}
}
