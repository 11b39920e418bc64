package reference

import (
	"bytes"
	"encoding/csv"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
)

// Columns returns the names of the series in a file of data/, without its date column.
func Columns(tb testing.TB, file string) []string {
	tb.Helper()
	return slices.DeleteFunc(records(tb, file)[0], func(name string) bool {
		return name == "" || isDateColumn(name)
	})
}

// Series returns a column of a file of data/ as it is written (raw prices, for a file of
// prices), oldest first and without the rows in which it is missing. The dates are
// YYYY-MM-DD, or nil if the file has none.
func Series(tb testing.TB, file, column string) (dates []string, values []float64) {
	tb.Helper()
	rows := records(tb, file)
	header := rows[0]
	index := slices.Index(header, column)
	if index < 0 {
		tb.Fatalf("%s has no column %q, only %q", file, column, header)
	}
	for i, row := range rows[1:] {
		cell := row[index]
		if cell == "" || cell == "." || cell == "N/A" {
			continue
		}
		value, err := strconv.ParseFloat(cell, 64)
		if err != nil {
			tb.Fatalf("%s, line %d: %v", file, i+2, err)
		}
		values = append(values, value)
		if isDateColumn(header[0]) {
			dates = append(dates, isoDate(tb, file, row[0]))
		}
	}
	if len(dates) > 1 && dates[0] > dates[len(dates)-1] {
		slices.Reverse(dates)
		slices.Reverse(values)
	}
	if !slices.IsSorted(dates) {
		tb.Fatalf("%s: the dates are out of order", file)
	}
	return dates, values
}

// Returns returns a column of a file of data/ as returns, oldest first. If the column holds
// prices, they become 100 × the log difference; a price that has no logarithm (WTI was
// negative on 2020-04-20) is dropped like a missing one.
func Returns(tb testing.TB, file, column string, prices bool) []float64 {
	tb.Helper()
	_, values := Series(tb, file, column)
	if !prices {
		return values
	}
	values = slices.DeleteFunc(values, func(price float64) bool { return price <= 0 })
	var returns []float64
	for t := 1; t < len(values); t++ {
		returns = append(returns, 100*(math.Log(values[t])-math.Log(values[t-1])))
	}
	return returns
}

// records reads a file of data/, which must have a header at least.
func records(tb testing.TB, file string) [][]string {
	tb.Helper()
	rows, err := csv.NewReader(bytes.NewReader(read(tb, "data/"+file))).ReadAll()
	if err != nil {
		tb.Fatalf("%s: %v", file, err)
	}
	if len(rows) == 0 {
		tb.Fatalf("%s is empty", file)
	}
	return rows
}

func isDateColumn(name string) bool { return strings.EqualFold(name, "date") }

// isoDate takes a date as YYYY-MM-DD or as month/day/year, and returns it as the former.
func isoDate(tb testing.TB, file, cell string) string {
	tb.Helper()
	layout := time.DateOnly
	if strings.Contains(cell, "/") {
		layout = "1/2/2006"
	}
	day, err := time.Parse(layout, cell)
	if err != nil {
		tb.Fatalf("%s: %v", file, err)
	}
	return day.Format(time.DateOnly)
}
