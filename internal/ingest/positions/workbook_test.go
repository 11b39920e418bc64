package positions

import (
	"archive/zip"
	"bytes"
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/riskd/riskd/internal/ingest/sheet"
	"github.com/riskd/riskd/internal/ingest/table"
	"github.com/riskd/riskd/internal/regulatory"
	"github.com/riskd/riskd/internal/testing/assert"
)

// rawWorkbook has a sheet of this XML, and empty parts of the other names.
// Style 1 is a date, 2 a percentage and 3 money.
func rawWorkbook(properties, cells string, others ...string) string {
	const (
		relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
		main      = `xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"`
	)
	relation := func(kind, target string) string {
		return `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">` +
			`<Relationship Id="r" Type="` + relations + kind + `" Target="` + target + `"/></Relationships>`
	}
	parts := map[string]string{
		"_rels/.rels": relation("/officeDocument", "xl/workbook.xml"),
		"xl/workbook.xml": `<workbook ` + main + ` xmlns:r="` + relations + `">` + properties +
			`<sheets><sheet name="s" sheetId="1" r:id="r"/></sheets></workbook>`,
		"xl/_rels/workbook.xml.rels": relation("/worksheet", "s.xml"),
		"xl/styles.xml": `<styleSheet ` + main + `><numFmts><numFmt numFmtId="164" formatCode="#,##0 USD"/>` +
			`</numFmts><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/><xf numFmtId="9"/><xf numFmtId="164"/>` +
			`</cellXfs></styleSheet>`,
		"xl/s.xml": "<worksheet><sheetData>" + cells,
	}
	for _, name := range others {
		parts[name] = ""
	}
	var packed bytes.Buffer
	w := zip.NewWriter(&packed)
	for name, content := range parts {
		part := assert.Must(w.CreateHeader(&zip.FileHeader{Name: name}))
		assert.Must(part.Write([]byte(content)))
	}
	assert.Must(0, w.Close())
	return packed.String()
}

// rawRow has a text for each cell that is not XML already.
func rawRow(cells ...string) string {
	for i, cell := range cells {
		if !strings.HasPrefix(cell, "<") {
			cells[i] = `<c t="inlineStr"><is><t>` + cell + `</t></is></c>`
		}
	}
	return "<row>" + strings.Join(cells, "") + "</row>"
}

const (
	rawEnd      = "</sheetData></worksheet>"
	markedEnd   = `</sheetData><sheetCalcPr fullCalcOnLoad="true"/></worksheet>`
	recalculate = `<calcPr calcId="124519" fullCalcOnLoad="1"/>`
	manual      = `<calcPr calcId="124519" calcMode="manual" calcOnSave="0"/>`
	zeroFormula = "<c><f>X1*Y1</f><v>0</v></c>"
	seven       = "<c><v>7</v></c>"
)

func TestAFormulaThatWasNeverCalculatedIsNoZero(t *testing.T) {
	for name, c := range map[string]struct {
		properties, cell, end string
		parts                 []string
		calculated            bool
	}{
		"XlsxWriter":             {properties: recalculate, cell: zeroFormula},
		"XlsxWriter, manual":     {properties: manual, cell: zeroFormula},
		"openpyxl":               {properties: recalculate, cell: "<c><f>X1</f><v></v></c>"},
		"excelize":               {cell: `<c t="str"><f>X1</f></c>`},
		"a shared formula":       {properties: recalculate, cell: `<c><f t="shared" si="0"/><v>0.0</v></c>`},
		"a mark on the sheet":    {cell: zeroFormula, end: markedEnd},
		"Excel":                  {properties: `<calcPr calcId="191029"/>`, cell: zeroFormula, calculated: true},
		"a zero that is written": {properties: recalculate, cell: "<c><v>0</v></c>", calculated: true},
		"Excel, manual": {
			properties: manual, cell: zeroFormula, parts: []string{"xl/calcChain.xml"}, calculated: true,
		},
	} {
		t.Run(name, func(t *testing.T) {
			file := func(header, first, second string) string {
				cells := rawRow(header, "amount") + rawRow(first, seven) + rawRow(second, c.cell)
				return rawWorkbook(c.properties, cells+cmp.Or(c.end, rawEnd), c.parts...)
			}
			held := outcome(t, file("asset", "A", "B"), Options{})
			books := []regulatory.Portfolio{{Name: "x"}}
			_, err := ReadActual(t.Context(), strings.NewReader(file("date", "2024-01-15", "2024-01-16")),
				table.Options{}, books)
			if c.calculated {
				assert.NoError(t, err)
				assert.Equal(t, "positions", held, "portfolio: A=7 B=0")
				assert.Equal(t, "P&L", fmt.Sprint(books[0].Actual), "[{2024-01-15 7} {2024-01-16 0}]")
				return
			}
			const want = "cell B3 was never calculated"
			if !strings.Contains(held, want) || !strings.Contains(fmt.Sprint(err), want) {
				t.Errorf("positions: %s; P&L: %v", held, err)
			}
		})
	}
}

func TestOnlyFormulasThatAreReadMatter(t *testing.T) {
	file := rawWorkbook(recalculate, rawRow("asset", "amount", "weight")+rawRow("A", seven, zeroFormula)+
		rawRow("Total", zeroFormula)+rawEnd)
	assert.Equal(t, "positions", outcome(t, file, Options{}), "portfolio: A=7")

	prices := rawWorkbook(recalculate, rawRow("date", "A", "twice")+rawRow("2024-01-15", seven, zeroFormula)+
		rawRow("2024-01-16", seven, zeroFormula)+rawRow("Total", zeroFormula)+rawEnd)
	options := table.Options{Holds: "prices", Columns: []string{"A"}}
	_, _, err := table.Read(t.Context(), strings.NewReader(prices), options)
	assert.NoError(t, err)

	spilled := rawWorkbook(recalculate, rawRow("weight", "asset", "amount")+
		rawRow(`<c><f t="array" ref="A2:C2">X1:Z1</f><v>0</v></c>`, "A", "<c><v>0</v></c>")+rawEnd)
	checkOutcomeHas(t, spilled, Options{}, "cell C2 was never calculated")
}

func TestSavedResultsThatAwaitCalculationGetAWarning(t *testing.T) {
	file := rawWorkbook(recalculate, rawRow("asset", "amount")+rawRow("A", "<c><f>X1</f><v>7</v></c>")+rawEnd)
	_, warnings, err := Read(t.Context(), strings.NewReader(file), Options{})
	if err != nil || len(warnings) != 1 || warnings[0].Code != sheet.Assumed {
		t.Errorf("got %v, %v", warnings, err)
	}
}

func TestCellsOfAWorkbook(t *testing.T) {
	const from1904 = `<workbookPr date1904="1"/>`
	day := Options{AsOf: "2024-03-05", TradingDay: "2024-03-05"}
	for _, c := range []struct{ properties, amount, date, want string }{
		{"", seven, `<c s="1"><v>45356.75</v></c>`, "A=7"},
		{"", seven, `<c><v>45356.75</v></c>`, "A=7"},
		{from1904, seven, `<c s="1"><v>43894</v></c>`, "A=7"},
		{from1904, seven, `<c><v>43894</v></c>`, "A=7"},
		{"", `<c s="3"><v>7</v></c>`, "", "A=7"},
		{"", `<c s="2"><v>0.07</v></c>`, "", `the amount "7%" is not a number`},
		{"", `<c t="b"><v>1</v></c>`, "", `the amount "true" is not a number`},
		{"", `<c t="s"><v>4</v></c>`, "", "a text that is missing"},
	} {
		cells := rawRow("asset", "amount", "date") + rawRow("A", c.amount, c.date) + rawEnd
		checkOutcomeHas(t, rawWorkbook(c.properties, cells), day, c.want)
	}
}

func TestDamagedWorkbooksLoseNoRows(t *testing.T) {
	top := rawRow("asset", "amount") + rawRow("A", seven) + rawRow("A", seven)
	for _, rest := range []string{"", `<row><c t="inl`, "<row><<</row>" + rawRow("B", seven) + rawEnd} {
		checkOutcomeHas(t, rawWorkbook("", top+rest), Options{}, "damaged or cut short")
	}
	many := make([]string, 10_000)
	for i := range many {
		many[i] = strconv.Itoa(i)
	}
	checkOutcomeHas(t, rawWorkbook("", top+rawEnd, many...), Options{}, "10000 files in an archive")
}
