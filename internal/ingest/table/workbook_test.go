package table

import (
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/riskd/riskd/internal/ingest/sheet"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/fault"
)

type sheetRows = [][]any // As excelize takes them.

// workbookOf has excelize write sheets named "a", "b" and so on, and then lets edit change the file.
func workbookOf(t testing.TB, edit func(*excelize.File) error, sheets ...sheetRows) string {
	t.Helper()
	f := excelize.NewFile()
	defer f.Close()
	assert.NoError(t, f.SetSheetName("Sheet1", "a"))
	for i, rows := range sheets {
		name := string(rune('a' + i))
		_, err := f.NewSheet(name)
		assert.NoError(t, err)
		for r, row := range rows {
			cell, _ := excelize.CoordinatesToCellName(1, r+1)
			assert.NoError(t, f.SetSheetRow(name, cell, &row))
		}
	}
	if edit != nil {
		assert.NoError(t, edit(f))
	}
	content, err := f.WriteToBuffer()
	assert.NoError(t, err)
	return content.String()
}

func formatted(from, to, code string) func(*excelize.File) error {
	return func(f *excelize.File) error {
		style, err := f.NewStyle(&excelize.Style{CustomNumFmt: &code})
		if err != nil {
			return err
		}
		return f.SetCellStyle("a", from, to, style)
	}
}

// rawWorkbook has cells that excelize does not write.
func rawWorkbook(properties, cells string) string {
	const (
		relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
		main      = `xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"`
	)
	relation := func(id, kind, target string) string {
		return `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">` +
			`<Relationship Id="` + id + `" Type="` + relations + kind + `" Target="` + target + `"/></Relationships>`
	}
	return zipped(
		"_rels/.rels", relation("w", "/officeDocument", "xl/workbook.xml"),
		"xl/workbook.xml", `<workbook `+main+` xmlns:r="`+relations+`">`+properties+
			`<sheets><sheet name="s" sheetId="1" r:id="one"/></sheets></workbook>`,
		"xl/_rels/workbook.xml.rels", relation("one", "/worksheet", "/xl/worksheets/s.xml"),
		"xl/styles.xml", `<styleSheet `+main+`><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>`,
		"xl/worksheets/s.xml", "<worksheet><sheetData>"+cells)
}

const (
	rawHeader = `<row><c t="inlineStr"><is><t>date</t></is></c>` +
		`<c t="inlineStr"><is><r><t>A</t></r><rPh><t>ei</t></rPh></is></c></row>`
	rawEnd   = "</sheetData></worksheet>"
	rawCells = rawHeader + `<row><c s="1"><v>43841</v></c><c><f>21/2</f><v>10.5</v></c></row>` +
		`<row r="9"><c><v>43844</v></c><c r="B9"><v>11</v></c></row>`
)

func TestWorkbooks(t *testing.T) {
	day := func(d int) time.Time { return time.Date(2024, time.January, d, 0, 0, 0, 0, time.UTC) }
	table := sheetRows{{"date", "A", "B"}, {day(12), 10.5, 1200.25}, {day(15), 11, "1,210.00"}}
	notes := sheetRows{{"Prices"}, {"Version", 3}}
	two := workbookOf(t, nil, table, sheetRows{{"r"}, {1}, {-1}})
	eleven := 1.1
	checkReads(t, []readCase{
		{name: "date cells", file: workbookOf(t, nil, table), want: ab},
		{name: "gzipped, with a title and a margin", want: a, file: gzipped(workbookOf(t, nil,
			sheetRows{{"Prices"}, {}, {nil, "date", "A"}, {nil, day(12), 10.5}, {nil, "15 Jan 2024", 11}}))},
		{name: "cover sheet", file: workbookOf(t, nil, notes, table), want: ab},
		{
			name: "hidden sheet",
			file: workbookOf(t, func(f *excelize.File) error { return f.SetSheetVisible("b", false) }, table, table),
			want: ab,
		},
		{name: "sheet by name", file: two, options: Options{Sheet: "B"}, want: "r: 1 -1"},
		{name: "sheet by number", file: two, options: Options{Sheet: "1"}, want: ab},
		{
			name: "format hides no digits",
			file: workbookOf(t, formatted("B2", "C2", `[Red]0 "days %"`), table),
			want: ab,
		},
		{
			name: "percent",
			file: workbookOf(t, formatted("A2", "A3", "0%"), sheetRows{{"r"}, {eleven / 100}, {-0.0007}, {0.02}}),
			want: "r: 1.1 -0.07 2",
		},
		{
			name:    "percent as fractions",
			file:    workbookOf(t, formatted("A2", "A3", "0%"), sheetRows{{"r"}, {0.011}, {-0.02}}),
			options: Options{Units: "fraction"},
			want:    "r: 0.011 -0.02",
		},
		{name: "1904 and a formula", file: rawWorkbook(`<workbookPr date1904="1"/>`, rawCells+rawEnd), want: a},
		{
			name:    "errors",
			warns:   "unreadable_cells",
			options: prices,
			want:    "A: 1 1 NaN NaN",
			file: rawWorkbook("", strings.Replace(rawHeader, "<t>date</t>", "", 1)+
				`<row><c/><c><v>1</v></c></row><row><c/><c><v>1</v></c></row><row><c/><c t="e"><v>#N/A</v></c></row>`+
				`<row><c/><c t="e"><v>#REF!</v></c></row>`+rawEnd),
		},
	})
	checkRefusals(t, []refusal{
		{"two tables", two, Options{}, sheet.Ambiguous, "sheet", `"a", "b"`},
		{"no such sheet", two, Options{Sheet: "c"}, fault.InvalidValue, "sheet", `"a", "b"`},
		{"cut short", rawWorkbook("", rawCells), Options{}, sheet.MalformedFile, "", "cut short"},
		{"formulas never computed", rawWorkbook("", rawHeader+`<row><c s="1"><v>43841</v></c><c><f>1</f></c></row>`+
			rawEnd), Options{}, sheet.MalformedFile, "", "no saved value"},
		{"unpacked size", rawWorkbook("", rawCells+strings.Repeat(" ", 1<<20)+rawEnd),
			Options{Limits: sheet.Limits{Bytes: 1 << 16}}, fault.LimitExceeded, "", "unpacked"},
		{"far cells", rawWorkbook("", strings.Repeat(`<row><c r="XFD"><v>1</v></c></row>`, 9)+rawEnd),
			Options{Limits: sheet.Limits{Cells: 50_000}}, fault.LimitExceeded, "", "cells"},
		{"far row", rawWorkbook("", `<row r="2000000000"><c><v>1</v></c></row>`+rawEnd),
			Options{}, fault.LimitExceeded, "", "rows"},
	})
}
