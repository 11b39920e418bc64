package table

import (
	"testing"

	"github.com/riskd/riskd/internal/ingest/sheet"
	"github.com/riskd/riskd/internal/testing/assert"
)

var jsonShapes = map[string]string{
	"records":      `[{"date":"2024-01-12","A":10.5,"B":1200.25},{"B":1210,"A":"11","date":"2024-01-15"}]`,
	"lines":        `{"date":"2024-01-12","A":10.5,"B":1200.25}` + "\n" + `{"date":"2024-01-15","A":11,"B":1210}`,
	"rows":         `[["date","A","B"],["2024-01-12",10.5,1200.25],["2024-01-15",11,1210]]`,
	"lists":        `{"date":["2024-01-12","2024-01-15"],"A":[10.5,11],"B":[1200.25,1210],"source":"us"}`,
	"nested lists": `{"dates":["2024-01-12","2024-01-15"],"prices":{"A":[10.5,11],"B":[1200.25,1210]}}`,
	"columns": `{"A":{"1705017600000":10.5,"1705276800000":11},
		"B":{"1705276800000":1210,"1705017600000":1200.25}}`,
	"reset columns": `{"date":{"0":1705017600000,"1":1705276800000},"A":{"0":10.5,"1":11},"B":{"0":1200.25,"1":1210}}`,
	"index":         `{"2024-01-12T00:00:00.000":{"A":10.5,"B":1200.25},"2024-01-15T00:00:00.000":{"A":11,"B":1210}}`,
	"reset index":   `{"0":{"date":"2024-01-12","A":10.5,"B":1200.25},"1":{"date":"2024-01-15","A":11,"B":1210}}`,
	"split":         `{"columns":["A","B"],"index":[1705017600000,1705276800000],"data":[[10.5,1200.25],[11,1210]]}`,
	"table": `{"schema":{"fields":[{"name":"date"}],"primaryKey":["date"]},
		"data":[{"date":"2024-01-12","A":10.5,"B":1200.25},{"date":"2024-01-15","A":11,"B":1210}]}`,
	"wrapped": `{"meta":{"note":"x \"]}"},
		"rates":{"2024-01-12":{"A":10.5,"B":1200.25},"2024-01-15":{"\u0041":11,"B":1210}}}`,
	"by ticker": `{"A":[{"date":"2024-01-12","close":10.5},{"date":"2024-01-15","close":11}],
		"B":[{"date":"2024-01-12","close":1200.25},{"date":"2024-01-15","close":1210}]}`,
	"request": `{"name":"m","data":{"series":[{"name":"A","prices":[10.5,11],"dates":["2024-01-12","2024-01-15"]},
		{"name":"B","prices":[1200.25,1210],"dates":["2024-01-12","2024-01-15"]}]}}`,
}

func TestJSON(t *testing.T) {
	cases := []readCase{
		{name: "bare list", file: `[0.1, null, NaN, -0.2, null]`, want: "column_1: 0.1 NaN NaN -0.2 NaN"},
		{name: "series", file: `{"2024-01-12":10.5,"2024-01-15":11}`, want: days + " | column_2: 10.5 11"},
		{
			name:    "numbers ignore the decimal option",
			file:    `{"A":[1.234,"1,25"]}`,
			options: Options{Decimal: "comma"},
			want:    "A: 1.234 1.25",
		},
		{
			name: "undated series",
			file: `{"series":[{"name":"A","returns":[1,2]},{"name":"B","returns":[3,4]}]}`,
			want: "A: 1 2 | B: 3 4",
		},
		{name: "filtered index", file: `{"r":{"3":1,"4":-1,"9":2}}`, want: "r: 1 -1 2"},
		{
			name:  "pairs",
			file:  `{"prices":[[1705017600000,10.5],[1705276800000,11]]}`,
			want:  days + " | column_2: 10.5 11",
			warns: "assumed",
		},
		{name: "one record", file: `{"date":"2024-01-12","price":10.5}`, want: "2024-01-12 | price: 10.5"},
		{name: "infinity", file: `{"r":[1,-Infinity,-1]}`, want: "r: 1 NaN -1", warns: "unreadable_cells"},
	}
	for name, file := range jsonShapes {
		cases = append(cases, readCase{name: name, file: file, want: ab})
	}
	checkReads(t, cases)

	table, _ := mustRead(t,
		`{"returns":[1,1.1],"dates":["2024-01-12","2024-01-15"],"units":"fraction","return_type":"simple"}`, Options{})
	assert.Equal(t, "riskd's own data", table.Columns[0].content(), "simple returns in fraction units")

	var o Options
	checkRefusals(t, []refusal{
		{"cut short", "[\n{\"a\":1},\n{\"a\":", o, sheet.MalformedFile, "", "line 3"},
		{"comment", "// exported\n[1,2]", o, sheet.MalformedFile, "", "JSON is invalid on line 1"},
		{"uneven lists", `{"dates":["2024-01-12"],"prices":[1,2]}`, o, sheet.MalformedFile, "",
			`"prices" has 2 values but "dates" has 1`},
		{"uneven rows", `[[1,2],[1]]`, o, sheet.MalformedFile, "", "record 2"},
		{"no table", `{"error":"too many requests"}`, o, sheet.MalformedFile, "", "no table"},
		{"empty", `[]`, o, sheet.MalformedFile, "", "no rows"},
		{"two tables", `{"x":[{"a":1}],"y":[{"b":1}]}`, o, sheet.Ambiguous, "sheet", `"x", "y"`},
		{"conflict", `[{"date":"2024-01-12","A":1},{"date":"2024-01-12","A":2}]`, o, Conflict, "duplicates",
			"1 on record 1 and 2 on record 2"},
	})
}
