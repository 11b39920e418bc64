package positions

import (
	"bytes"
	"compress/gzip"
	"errors"
	"reflect"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/riskd/riskd/internal/ingest/table"
	"github.com/riskd/riskd/internal/portfolio"
	"github.com/riskd/riskd/internal/regulatory"
	"github.com/riskd/riskd/internal/regulatory/funds"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/fault"
)

func read(t *testing.T, content string, options Options) []regulatory.Portfolio {
	t.Helper()
	portfolios, _, err := Read(t.Context(), strings.NewReader(content), options)
	assert.NoError(t, err)
	return portfolios
}

const plain = "portfolio,asset,amount,class,liquidity_horizon\n" +
	"Zürich,WTI,1234567.5,commodity,20\nrates,Bund,-2000,debt,\nZürich,EUR,500000,fx,10\n"

func gzipped(text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	assert.Must(w.Write([]byte(text)))
	assert.Must(0, w.Close())
	return packed.String()
}

func workbook(sheets ...[][]any) string {
	f := excelize.NewFile()
	for i, rows := range sheets {
		name := "S" + string(rune('1'+i))
		assert.Must(f.NewSheet(name))
		for r, row := range rows {
			assert.Must(0, f.SetSheetRow(name, assert.Must(excelize.CoordinatesToCellName(2, r+2)), &row))
		}
	}
	return assert.Must(f.WriteToBuffer()).String()
}

var plainSheet = [][]any{
	{"Positions"},
	{},
	{"Book", "Ticker", "Market Value", "Asset Class", "LH"},
	{"Zürich", "WTI", 1234567.5, "commodity", 20},
	{"rates", "Bund", "(2,000.00)", "debt"},
	{"Zürich", "EUR", 500000, "fx", 10},
}

func TestDialectsGiveTheSamePortfolios(t *testing.T) {
	want := []regulatory.Portfolio{
		{Name: "Zürich", Positions: []portfolio.Position{
			{Asset: "WTI", Amount: 1234567.5, Class: "commodity", Horizon: 20},
			{Asset: "EUR", Amount: 500000, Class: "fx", Horizon: 10},
		}},
		{Name: "rates", Positions: []portfolio.Position{{Asset: "Bund", Amount: -2000, Class: "debt"}}},
	}
	for name, content := range map[string]string{
		"plain": plain, "gzip": gzipped(plain), "xlsx": workbook(plainSheet),
		"bom and crlf":  "\ufeff" + strings.ReplaceAll(plain, "\n", "\r\n"),
		"cr and tabs":   strings.NewReplacer("\n", "\r", ",", "\t").Replace(plain),
		"padded pipes":  strings.ReplaceAll(plain, ",", " | "),
		"utf-16":        assert.Must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(plain)),
		"bare utf-16be": assert.Must(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewEncoder().String(plain)),
		"windows-1252":  assert.Must(charmap.Windows1252.NewEncoder().String(plain)),
		"german": "sep=;\nBestand am 30.06.\n\nDesk;Symbol;Exposure (EUR);Risk class;Horizon;\n" +
			"Zürich;WTI;1.234.567,50 €;commodity;20d;\nrates;Bund;2.000-;debt;;\n;;;;;\n" +
			"Zürich;EUR;500.000;fx;10 days;\nTotal;;1.732.567,50;;;\nSource: ledger\n",
		"accounting": "Fund,Name,Security,Quantity,Market_Value,Class,LH\n" +
			"Zürich,Oil,WTI,3,\"$1,234,567.50\",commodity,20\n" +
			"rates,Ten-year,Bund,4,\"($2,000)\",debt,\nZürich,Euro,EUR,5,5E+05,fx,10.0\n",
		"sides": "book;asset;side;amount;class;lh\nZürich;WTI;Long;1'234'567.5;commodity;20\n" +
			"rates;Bund;SHORT;2 000;debt;\nZürich;EUR;;+500000;fx;10\n",
	} {
		t.Run(name, func(t *testing.T) {
			if got := read(t, content, Options{}); !reflect.DeepEqual(got, want) {
				t.Errorf("got %+v", got)
			}
		})
	}
}

func TestColumnsOfAWholePortfolio(t *testing.T) {
	got := read(t, "portfolio,asset,amount,NAV,VaR limit,benchmark,fund rule,stress from,stress to\n"+
		"fund,A,5,100,7,index,SEC 18f-4,15.09.2008,40071\nfund,B,6,100,,,,,\nindex,A,1,,,,,,\n", Options{})[0]
	want := regulatory.Portfolio{
		Name: "fund", Positions: []portfolio.Position{{Asset: "A", Amount: 5}, {Asset: "B", Amount: 6}},
		NetAssets: 100, VaRLimit: &portfolio.Limit{Amount: 7},
		Reference: []portfolio.Position{{Asset: "A", Amount: 1}},
		FundRule:  funds.SEC18f4, StressPeriod: &regulatory.Period{From: "2008-09-15", To: "2009-09-15"},
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}
}

func TestOptions(t *testing.T) {
	got := read(t, "ticker;qty;value\nWTI;1.500;99\n", Options{Portfolio: "oil", Quantities: true, Decimal: "comma"})
	want := []regulatory.Portfolio{{Name: "oil", Positions: []portfolio.Position{{Asset: "WTI", Amount: 1500}}}}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}
	if got := read(t, workbook(plainSheet, plainSheet[:4]), Options{Sheet: "s2"}); len(got) != 1 {
		t.Errorf("got %+v", got)
	}
}

func TestABadRowFailsItsPortfolioAlone(t *testing.T) {
	for row, want := range map[string]string{
		"bad,A,,,,,":            "line 4: the amount is empty",
		"bad,A,#N/A,,,,":        `line 4: the amount "#N/A" is not a number`,
		"bad,A,NaN,,,,":         "is not a number",
		"bad,A,1e999,,,,":       "is not a number",
		"bad,A,1.5m,,,,":        "is not a number",
		"bad,A,12%,,,,":         "is not a number",
		"bad,A,(-5),,,,":        "is not a number",
		"bad,,5,,,,":            "names no asset",
		"bad":                   "names no asset",
		"bad,A,1,000,,,,x":      "more cells than the header",
		"bad,A,€5,,,,":          "one currency",
		"bad,A,-5,long,,,":      "long and the amount negative",
		"bad,A,5,flat,,,":       "neither long nor short",
		"bad,A,5,,soon,,":       "not a number of days",
		"bad,A,5,,,2024-01-03,": `date is "2024-01-03" here and "2024-01-02" before`,
		"bad,A,5,,,,ghost":      `no sound portfolio "ghost"`,
	} {
		got := read(t, "portfolio,asset,amount,side,lh,date,benchmark\ngood,A,1.5,,,,\nbad,B,$2,,,2024-01-02,\n"+row+
			"\ngood,B,2,,,,\n", Options{})
		if len(got) != 2 || got[0].Failure != nil || len(got[0].Positions) != 2 || got[1].Failure == nil ||
			!strings.Contains(got[1].Failure.Message, want) {
			t.Errorf("%s: got %+v, %+v", row, got, got[len(got)-1].Failure)
		}
	}
}

func TestRefusals(t *testing.T) {
	for content, want := range map[string]string{
		"":                                           "is a header",
		"asset,quantity\nA,5\n":                      "a quantity or a weight will not do",
		"asset,amount\n":                             "no position",
		"asset;amount\nA;1.234\n":                    `decimal: "1.234" on line 2`,
		"asset\tamount\nA\t1,234\n":                  "could have decimals or thousands",
		"asset,amount (EUR m)\nA,5\n":                "thousands, millions or percent",
		"asset,amount_usd,amount_eur\nA,5,4\n":       "keep one",
		"book,asset,amount\nx,A,5\n,B,6\n":           "line 3 names no portfolio",
		"book,asset,amount\nx,\"A,5\ny,B,6\nz,C,1\n": "line 2 opens a quote",
		gzipped(plain)[:40]:                          "damaged",
		workbook(plainSheet)[:900]:                   "no xlsx workbook",
		workbook(plainSheet, plainSheet):             "name one in sheet",
	} {
		_, _, err := Read(t.Context(), strings.NewReader(content), Options{})
		if _, refused := errors.AsType[*fault.Error](err); !refused || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %q", content, err, want)
		}
	}
}

func TestActualProfits(t *testing.T) {
	want := []regulatory.Profit{{Date: "2024-01-15", Amount: -1200.5}, {Date: "2024-01-16", Amount: 300}}
	for name, content := range map[string]string{
		"wide": "Date;Rates;other\n16.01.2024;300;1\n15.01.2024;-1.200,50;2\n17.01.2024;;3\n",
		"long": "date,portfolio,pnl\n2024-01-15,rates,-1200.5\n2024-01-15,other,2\n" +
			"2024-01-16,rates,300\n2024-01-16,other,1\n",
	} {
		portfolios := []regulatory.Portfolio{{Name: "fx"}, {Name: "rates"}}
		warnings, err := ReadActual(t.Context(), strings.NewReader(content), table.Options{}, portfolios)
		if err != nil || portfolios[0].Actual != nil || !reflect.DeepEqual(portfolios[1].Actual, want) ||
			warnings[len(warnings)-1].Code != regulatory.UnmatchedActual {
			t.Errorf("%s: got %+v, %v, %v", name, portfolios, warnings, err)
		}
	}
	for _, content := range []string{"date,pnl\n2024-01-15,-1200.5\n", "date,book,pnl\n2024-01-15,rates,-1200.5\n",
		"date,portfolio,pnl\n2024-01-15,rates,-1200.5\n"} {
		lone := []regulatory.Portfolio{{Name: "rates"}}
		_, err := ReadActual(t.Context(), strings.NewReader(content), table.Options{}, lone)
		if err != nil || !reflect.DeepEqual(lone[0].Actual, want[:1]) {
			t.Errorf("%q: got %+v, %v", content, lone, err)
		}
	}
	for _, content := range []string{"date,a,b\n2024-01-15,1,2\n", "date,portfolio,pnl\n2024-01-15,other,5\n"} {
		lone := []regulatory.Portfolio{{Name: "rates"}}
		if _, err := ReadActual(t.Context(), strings.NewReader(content), table.Options{}, lone); err == nil {
			t.Errorf("%q: the P&L of no portfolio was accepted", content)
		}
	}
}
