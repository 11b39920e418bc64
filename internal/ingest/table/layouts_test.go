package table

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/htmlindex"

	"github.com/riskd/riskd/internal/ingest/sheet"
	"github.com/riskd/riskd/internal/testing/assert"
)

// quoteRows has a row for each working day, with the fields that the letters name: open, high, low, close,
// adjusted close, return, volume, and x, which is near the close but tells nothing of the day before.
func quoteRows(fields string) (rows []string) {
	random := rand.New(rand.NewPCG(1, 2))
	last := 100.0
	for i, date := range workingDays {
		open := last + 0.3*random.NormFloat64()
		next := open + random.NormFloat64()
		near := next + 0.7*random.NormFloat64()
		values := map[rune]float64{
			'o': open,
			'h': max(open, next, near) + random.Float64(),
			'l': min(open, next, near) - random.Float64(),
			'c': next,
			'a': next * (0.96 + 0.02*float64(i/20)),
			'r': 100 * (next/last - 1),
			'v': 1e6 * (1 + random.Float64()),
			'x': near,
		}
		row := date
		for _, field := range fields {
			row += fmt.Sprintf(",%.2f", values[field])
		}
		rows = append(rows, row)
		last = next
	}
	return rows
}

func seriesNames(t *Table) string { return strings.Join(assert.Must(t.Select()).Names(), ", ") }

func TestTheNumbersShowTheCloseInAnyLanguage(t *testing.T) {
	for _, c := range []struct{ header, fields, want string }{
		{"Datum,Öppning,Högst,Lägst,Stängning,Antal", "ohlcv", "Stängning"},
		{"Tarih,Şimdi,Açılış,Yüksek,Düşük,Hac.,Fark", "cohlvr", "Şimdi"},
		{"Pvm,Ylin,Alin,Päätös,Avaus", "hlco", "Päätös"},
		{"Data,Apertura,Massimo,Minimo,Chiusura,Rettificata,Scambi", "ohlcav", "Rettificata"},
		{"", "ohlcv", "column_5"},
	} {
		rows := quoteRows(c.fields)
		for range 2 { // Oldest first, then newest first.
			table, account := mustRead(t, c.header+"\n"+strings.Join(rows, "\n"), Options{})
			assert.Equal(t, "the series", seriesNames(table), c.want)
			assert.Equal(t, "the layout", account.Layout, "ohlc")
			later, _ := mustRead(t, c.header+"\n"+rows[0], Options{Extends: table, ExtendsAccount: account})
			assert.Equal(t, "the series of one added row", seriesNames(later), c.want)
			slices.Reverse(rows)
		}
	}
	checkRefusals(t, []refusal{{"no open", "Date,P,Q,R,S\n" + strings.Join(quoteRows("hlcx"), "\n"), Options{},
		sheet.Ambiguous, "value_column", "is the close"}})
}

func TestSeriesThatKeepTheirOrderAreNoBar(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	level := 4.0
	table, _ := mustRead(t, lines("Date,Y2,Y5,Y7,Y10", len(workingDays), func(i int) string {
		level += 0.06 * random.NormFloat64()
		twist := 0.002 * float64(i-25) // The two in the middle cross.
		return fmt.Sprintf("%s,%.3f,%.3f,%.3f,%.3f", workingDays[i], level-0.08, level+twist, level-twist, level+0.08)
	}), prices)
	assert.Equal(t, "the series", seriesNames(table), "Y2, Y5, Y7, Y10")
}

func TestTheNamesAreFoundInATallOrShortHeader(t *testing.T) {
	const one, two = "2024-01-12,10.5\n2024-01-15,11\n", "2024-01-12,10.5,1200.25\n2024-01-15,11,1210\n"
	const codes = "Date,K,Value\n2024-01-11,%[1]s,1.5\n2024-01-11,%[2]s,2.5\n2024-01-12,%[1]s,1.6\n" +
		"2024-01-12,%[2]s,2.6\n2024-01-15,%[1]s,1.7\n2024-01-15,%[2]s,2.7\n"
	const coded = "2024-01-11 " + days + " | %s: 1.5 1.6 1.7 | %s: 2.5 2.6 2.7"
	checkReads(t, []readCase{
		{"metadata", ",A\n,A rate\nDecimals,2\nunit,USD\nlast update,yesterday\n" + one, prices, a, ""},
		{"metadata in unknown words", ",A\nYksikkö,euroa\nLähde,pankki\n" + one, prices, a, ""},
		{"metadata under a label", "Reihe,A\nQuelle,Börse\n" + one, prices, a, ""},
		{"a title above an unknown heading", ",Kurssit\nPäivä,A\n" + one, prices, a, ""},
		{"tickers above two rows of fields", ",A,B\n,Last Price,Last Price\nDates,PX_LAST,PX_LAST\n" + two,
			prices, ab, ""},
		{"one ticker above them", ",A\n,Last Price\nDates,PX_LAST\n" + one, prices, a, ""},
		{"tickers above units", ",A,B\n,USD,EUR\nDate,Close,Close\n" + two, prices, ab, ""},
		{"no cell over compact dates", "A,B\n20240112,10.5,1200.25\n20240115,11,1210\n", prices, ab, "assumed"},
		{"codes like amounts", fmt.Sprintf(codes, "GBP1", "JPY100"), prices,
			fmt.Sprintf(coded, "GBP1", "JPY100"), "assumed"},
		{"codes like numbers", fmt.Sprintf(codes, "7203", "6758"), prices,
			fmt.Sprintf(coded, "7203", "6758"), "assumed"},
		{"one code", "Date,K,Value\n2024-01-12,EUR1,10.5\n2024-01-15,EUR1,11\n", prices,
			days + " | EUR1: 10.5 11", "assumed"},
	})
}

func TestHeadingsShowTheirEncoding(t *testing.T) {
	encode := func(label, header string) string {
		charset := assert.Must(htmlindex.Get(label))
		return assert.Must(charset.NewEncoder().String(header + "\n2024-01-12,10.5\n2024-01-15,11\n"))
	}
	for label, header := range map[string]string{
		"shift_jis":    "年月日,基準価額",
		"euc-jp":       "日付,終値",
		"gbk":          "日期,收盘价",
		"big5":         "日期,收盤價",
		"euc-kr":       "일자,종가",
		"windows-1251": "Дата,Цена",
		"windows-1252": "Date,Clôture",
	} {
		table, account := mustRead(t, encode(label, header), prices)
		assert.Equal(t, "the encoding", account.Encoding, label)
		assert.Equal(t, "the name", seriesNames(table), strings.Split(header, ",")[1])
	}
	checkRefusals(t, []refusal{{"no known heading", encode("shift_jis", "Date,トヨタ"),
		Options{Columns: []string{"トヨタ"}}, UnknownColumn, "columns", "set encoding"}})
}
