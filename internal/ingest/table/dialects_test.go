package table

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/riskd/riskd/internal/ingest/sheet"
	"github.com/riskd/riskd/internal/testing/assert"
)

func pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

// simulated is 40 weekdays of prices, or of percent returns, with two decimals and some gaps.
func simulated(random *rand.Rand) *Table {
	t := &Table{Clock: Days}
	first := time.Date(1960+random.IntN(80), time.Month(1+random.IntN(12)), 1, 0, 0, 0, 0, time.UTC)
	for day := first; len(t.Times) < 40; day = day.AddDate(0, 0, 1) {
		if day.Weekday() != time.Saturday && day.Weekday() != time.Sunday {
			t.Times = append(t.Times, day.UnixMicro())
		}
	}
	returns := random.IntN(2) == 0
	for _, name := range []string{"Zürich", "S&P 500", `B, "pref"; A`, "X1"}[:1+random.IntN(4)] {
		c, level := Column{Name: name, Holds: "prices"}, pick(random, 20.0, 990, 45_000, 2e6)
		for row := range t.Times {
			level *= math.Exp(random.NormFloat64() / 100)
			x := level
			if returns {
				x = random.NormFloat64()
				c.Holds = "returns"
				c.Units = "percent"
			}
			if random.IntN(12) == 0 && row > 0 {
				x = math.NaN()
			}
			c.Values = append(c.Values, math.Round(100*x)/100)
		}
		t.Columns = append(t.Columns, c)
	}
	return t
}

// dialect is one way to write cells.
type dialect struct {
	decimal, thousands, negative, unit, gap, layout string
}

func randomDialect(random *rand.Rand, t *Table) dialect {
	d := dialect{
		decimal:  pick(random, ".", ","),
		negative: pick(random, "-%s", "(%s)", "−%s"),
		unit:     pick(random, "%s", "$%s", "%s €"),
		gap:      pick(random, "", ".", "NA", "N/A", "#N/A", "null", "NaN"),
		layout: pick(random, time.DateOnly, "1/2/2006", "02/01/2006", "02.01.2006", "2.1.06", "01/02/06",
			"2 Jan 2006", "02-Jan-06", "January 2, 2006",
			"20060102", "2006/01/02", "2006-01-02T00:00:00Z", time.DateTime, "serial"),
	}
	d.thousands = pick(random, "", "'", "\u00a0", map[string]string{".": ",", ",": "."}[d.decimal])
	if t.Columns[0].Holds == "returns" {
		d.unit = pick(random, "%s", "%s%%", "%s %%")
	}
	return d
}

func (d dialect) number(x float64) string {
	if math.IsNaN(x) {
		return d.gap
	}
	whole, fraction, _ := strings.Cut(strconv.FormatFloat(math.Abs(x), 'f', 2, 64), ".")
	for at := len(whole) - 3; at > 0; at -= 3 {
		whole = whole[:at] + d.thousands + whole[at:]
	}
	text := fmt.Sprintf(d.unit, whole+d.decimal+fraction)
	if x < 0 {
		return fmt.Sprintf(d.negative, text)
	}
	return text
}

func (d dialect) date(micros int64) string {
	if d.layout == "serial" {
		return strconv.FormatInt(micros/sheet.MicrosPerDay+25569, 10)
	}
	return time.UnixMicro(micros).UTC().Format(d.layout)
}

// cells lays the table out wide or long, in any order of dates, with the header first.
func (d dialect) cells(random *rand.Rand, t *Table) [][]string {
	order := random.Perm(t.Rows())
	if way := random.IntN(3); way > 0 {
		slices.Sort(order)
		if way == 2 {
			slices.Reverse(order)
		}
	} else if !strings.Contains(d.layout, "2006") {
		slices.Sort(order) // Shuffled two-digit years are rightly ambiguous.
	}
	dateName := pick(random, "date", "DATE", "Trade Date")
	if random.IntN(3) == 0 {
		rows := [][]string{{pick(random, "Ticker", "what"), dateName, "value"}}
		for _, row := range order {
			for _, c := range t.Columns {
				rows = append(rows, []string{c.Name, d.date(t.Times[row]), d.number(c.Values[row])})
			}
		}
		if len(t.Columns) == 1 {
			rows[0][0] = "symbol"
		}
		return rows
	}
	rows := [][]string{append([]string{dateName}, t.Names()...)}
	for _, row := range order {
		cells := []string{d.date(t.Times[row])}
		for _, c := range t.Columns {
			cells = append(cells, d.number(c.Values[row]))
		}
		rows = append(rows, cells)
	}
	return rows
}

func decorated(random *rand.Rand, rows [][]string) [][]string {
	rows = slices.Insert(rows, 1+random.IntN(len(rows)),
		pick(random, nil, [][]string{{}}, [][]string{{"", ""}}, rows[:1])...)
	return slices.Concat(pick(random, nil, [][]string{{"Daily figures"}, {}},
		[][]string{{"Exported", "2024-02-01"}, {"Rows", "40"}}),
		rows, pick(random, nil, [][]string{{}, {"Source: simulated"}}, [][]string{{"Total", "", "12"}}))
}

func asCSV(random *rand.Rand, rows [][]string) string {
	separator, end := pick(random, ",", ";", "\t", "|", ", "), pick(random, "\n", "\r\n", "\r")
	trailing, quoteAll := pick(random, "", "", separator), random.IntN(4) == 0
	var text strings.Builder
	for _, row := range rows {
		row = slices.Clone(row)
		for i, cell := range row {
			if quoteAll || strings.ContainsAny(cell, separator[:1]+`"`) {
				row[i] = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
			}
		}
		text.WriteString(strings.Join(row, separator) + trailing + end)
	}
	encoded, err := pick[encoding.Encoding](random, unicode.UTF8, unicode.UTF8BOM,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), charmap.Windows1252).NewEncoder().String(text.String())
	if err != nil { // The code page has no true minus sign.
		return text.String()
	}
	return encoded
}

func asRecords(rows [][]string) string {
	quote := func(text string) string { return string(assert.Must(json.Marshal(text))) }
	var records []string
	for _, row := range rows[1:] {
		var members []string
		for i, cell := range row {
			members = append(members, quote(rows[0][i])+":"+quote(cell))
		}
		records = append(records, "{"+strings.Join(members, ",")+"}")
	}
	return "[" + strings.Join(records, ",\n") + "]"
}

// asWorkbook stores what are plain numbers as numbers, and the rest as text.
func asWorkbook(t *testing.T, rows [][]string) string {
	stored := make(sheetRows, len(rows))
	for r, row := range rows {
		for _, cell := range row {
			if x, err := strconv.ParseFloat(cell, 64); err == nil && !math.IsNaN(x) {
				stored[r] = append(stored[r], x)
			} else {
				stored[r] = append(stored[r], cell)
			}
		}
	}
	return workbookOf(t, nil, stored)
}

func TestEveryDialectGivesTheSameEncoding(t *testing.T) {
	for seed := range uint64(1500) {
		random := rand.New(rand.NewPCG(seed, 1))
		want := simulated(random)
		rows := randomDialect(random, want).cells(random, want)
		var file string
		switch seed % 10 {
		case 0:
			file = asWorkbook(t, decorated(random, rows))
		case 1:
			file = asRecords(rows)
		case 2:
			file = gzipped(asCSV(random, rows))
		default:
			file = asCSV(random, decorated(random, rows))
		}
		got, _, err := Read(t.Context(), strings.NewReader(file), Options{})
		if err != nil {
			t.Fatalf("seed %d: %v\n%.400q", seed, err, file)
		}
		if got.Hash() != want.Hash() {
			t.Fatalf("seed %d:\n%.400q\ngot  %s %s\nwant %s",
				seed, file, got.Columns[0].content(), oneLine(got), oneLine(want))
		}
	}
}
