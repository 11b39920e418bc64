package export

import (
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/xuri/excelize/v2"

	"github.com/riskd/riskd/internal/portfolio"
	"github.com/riskd/riskd/internal/regulatory"
	"github.com/riskd/riskd/internal/testing/assert"
)

const (
	formula = `=HYPERLINK("x";"y")`
	markup  = `<script>alert(1)</script>`
)

// request is simulated: 1,300 weekdays from 2019-01-01, with a stormy spell near the end.
func request() regulatory.Request {
	rng := rand.New(rand.NewPCG(5, 5))
	data := regulatory.Data{
		Assets: []string{"Index", "Bund", "Oil"}, Returns: make([]regulatory.Column, 3), Units: "percent",
	}
	var actual []regulatory.Profit
	h := []float64{1, 1, 1}
	for day := time.Date(2019, 1, 1, 0, 0, 0, 0, time.UTC); len(data.Dates) < 1300; day = day.AddDate(0, 0, 1) {
		if day.Weekday() == time.Saturday || day.Weekday() == time.Sunday {
			continue
		}
		data.Dates = append(data.Dates, day.Format(time.DateOnly))
		common, storm := rng.NormFloat64(), 1.0
		if len(data.Dates) > 1200 && len(data.Dates) < 1215 {
			storm = 1.8
		}
		for i := range h {
			e := storm * math.Sqrt(h[i]) * (0.6*common + 0.8*rng.NormFloat64())
			data.Returns[i], h[i] = append(data.Returns[i], e), 0.03+0.07*e*e+0.9*h[i]
		}
		t := len(data.Dates) - 1
		actual = append(actual, regulatory.Profit{
			Date:   data.Dates[t],
			Amount: 3e5*data.Returns[0][t] - 1e5*data.Returns[1][t] + 5e4*data.Returns[2][t] + 6e4*rng.NormFloat64(),
		})
	}
	return regulatory.Request{
		Data:     data,
		Settings: regulatory.Settings{Paths: 2000},
		Portfolios: []regulatory.Portfolio{
			{
				Name:      "Macro",
				Actual:    actual,
				NetAssets: 6e7,
				VaRLimit:  &portfolio.Limit{Amount: 5e5},
				Positions: []portfolio.Position{
					{Asset: "Index", Amount: 3e7, Class: "equity", Horizon: 10},
					{Asset: "Bund", Amount: -1e7, Class: "bonds", Horizon: 20},
					{Asset: "Oil", Amount: 5e6, Class: "commodity", Horizon: 60},
				},
			},
			{Name: formula, Positions: []portfolio.Position{{Asset: "Oil", Amount: 100, Class: "+" + markup}}},
			{Name: "@" + markup, Positions: []portfolio.Position{{Asset: "Gold", Amount: 1}}},
		},
	}
}

// batch has the results of the formula, the failure and Macro, in that order.
var batch = sync.OnceValue(func() *regulatory.Batch {
	return assert.Must(regulatory.Run(context.Background(), request(), nil, nil))
})

// records returns each row by its header.
func records(rows [][]string) (all []map[string]string) {
	for _, row := range rows[1:] {
		record := map[string]string{}
		for i, cell := range row {
			record[rows[0][i]] = cell
		}
		all = append(all, record)
	}
	return all
}

func readCSV(t *testing.T, layout Layout, results []*regulatory.Result) [][]string {
	var out bytes.Buffer
	assert.NoError(t, CSV(&out, layout, batch().Summary, regulatory.Stream(results)))
	return assert.Must(csv.NewReader(&out).ReadAll())
}

func checkCells(t *testing.T, record map[string]string, want map[string]float64) {
	t.Helper()
	for name, value := range want {
		if got, err := strconv.ParseFloat(record[name], 64); err != nil || got != value {
			t.Errorf("%s is %q, want %v", name, record[name], value)
		}
	}
}

func TestFilingsReadBack(t *testing.T) {
	macro := batch().Results[2:]
	r := macro[0].Report
	total, c := r.Total, r.Total.Capital
	corep := records(readCSV(t, COREP, macro))[1:]
	checkCells(t, corep[0], map[string]float64{
		"c0030": c.Multiplier * c.MeanVaR, "c0040": total.TenDay.Used, "c0050": c.Multiplier * c.MeanStressed,
		"c0060": total.Stressed,
		"c0120": c.Charge, "c0130": 12.5 * c.Charge, "c0140": float64(r.Backtest.Breaches),
		"c0150": c.Multiplier, "c0160": c.Multiplier,
	})
	for i, class := range map[int]regulatory.ClassFigures{1: r.Classes[0], 2: r.Classes[1], 4: r.Classes[2]} {
		checkCells(t, corep[i], map[string]float64{
			"c0030": c.Multiplier * class.Capital.MeanVaR, "c0040": class.TenDay.Used, "c0060": class.Stressed,
		})
	}
	for i, code := range []string{"r0010", "r0020", "r0050", "r0080", "r0090"} {
		if row := corep[i]; row["row"] != code || row["c0070"]+row["c0110"]+row["c0180"] != "" ||
			(row["c0120"] == "") != (i > 0) || (row["c0040"] == "") != (i == 3) {
			t.Errorf("%s: %v", code, row)
		}
	}
	for i, value := range []float64{
		total.TenDay.Used / 1000, c.MeanVaR / 1000, c.Multiplier, max(total.TenDay.Used, c.Multiplier*c.MeanVaR) / 1000,
		total.Stressed / 1000, c.Multiplier * c.MeanStressed / 1000,
		max(total.Stressed, c.Multiplier*c.MeanStressed) / 1000,
	} {
		checkCells(t, records(readCSV(t, FFIEC, macro))[i+1],
			map[string]float64{"item": float64(i + 1), "value": value})
	}
	figures := records(readCSV(t, Figures, macro))[1:]
	checkCells(t, figures[0], map[string]float64{
		"var_1d_model": total.OneDay.Model, "es_liquidity_adjusted": total.Liquidity.Used, "capital_charge": c.Charge,
		"breaches_actual": float64(r.Backtest.Actual.At99), "var_limit": 5e5,
		"fund_share_of_net_assets": r.Fund.Absolute.Value,
	})
	checkCells(t, figures[3], map[string]float64{
		"es_10d_historical": r.Classes[2].Shortfall.Historical, "breaches": float64(r.Classes[2].Breaches),
	})
}

func TestTheDailyRowsGiveTheBacktest(t *testing.T) {
	macro := batch().Results[2:]
	days, breaches := records(readCSV(t, Daily, macro))[1:], 0
	for _, d := range days {
		if -assert.Must(strconv.ParseFloat(d["actual"], 64)) > assert.Must(strconv.ParseFloat(d["var_99"], 64)) &&
			d["var_made_on"] < d["day"] {
			breaches++
		}
	}
	if want := macro[0].Report.Backtest.Actual.At99; len(days) != 250 || breaches != want || want == 0 {
		t.Errorf("%d days with %d breaches, want %d", len(days), breaches, want)
	}
}

func TestEveryTableShowsTheFailureAndKeepsTextAsText(t *testing.T) {
	var out bytes.Buffer
	assert.NoError(t,
		XLSX(&out, batch().Summary, regulatory.Stream(batch().Results), Figures, COREP, FFIEC, Findings, Daily))
	book := assert.Must(excelize.OpenReader(&out, excelize.Options{RawCellValue: true}))
	status := assert.Must(book.GetCellValue(book.GetSheetName(0), "B1"))
	assert.Equal(t, "what the workbook opens on", status, "INCOMPLETE: 1 of 3 portfolios failed")
	for _, f := range forms {
		rows := readCSV(t, f.layout, batch().Results)
		all := records(rows)
		if first := all[0]; first["status"] != "failed" || first["portfolio"] != "'@"+markup ||
			!strings.Contains(first["failure"], `"Gold"`) ||
			slices.ContainsFunc(all, func(r map[string]string) bool { return r["batch_status"] != "incomplete" }) {
			t.Errorf("%s begins with %v", f.layout, first)
		}
		sheet := assert.Must(book.GetRows(f.title, excelize.Options{RawCellValue: true}))
		captions := len(sheet) - len(rows)
		for y, row := range rows[1:] {
			for x, text := range row {
				stored := append(sheet[y+1+captions], make([]string, len(row))...)[x]
				number, err := strconv.ParseFloat(text, 64)
				// A workbook holds 15 significant digits.
				if err == nil &&
					!assert.IsWithin(assert.Must(strconv.ParseFloat(stored, 64)), number, 1e-14*math.Abs(number)) ||
					err != nil && strings.ReplaceAll(text, "'", "") != strings.ReplaceAll(stored, "'", "") {
					t.Fatalf("%s, row %d: %q in CSV and %q in the workbook", f.layout, y, text, stored)
				}
				if err != nil && strings.IndexAny(text, "=+-@") == 0 {
					t.Fatalf("%s: %q could be a formula", f.layout, text)
				}
			}
		}
	}
	if assert.Must(book.GetCellValue("Figures", "C3")) != formula ||
		assert.Must(book.GetCellFormula("Figures", "C3")) != "" ||
		assert.Must(book.GetCellType("Figures", "C3")) != excelize.CellTypeInlineString {
		t.Error("a name is not stored as text")
	}
}

func TestJSONReadsBack(t *testing.T) {
	var out bytes.Buffer
	assert.NoError(t, JSON(&out, batch().Summary, regulatory.Stream(batch().Results)))
	var got struct {
		Summary regulatory.Summary   `json:"summary"`
		Results []*regulatory.Result `json:"results"`
	}
	assert.NoError(t, json.Unmarshal(out.Bytes(), &got, json.RejectUnknownMembers(true)))
	if got.Summary.Status != regulatory.Incomplete || got.Results[1].Failure == nil ||
		!reflect.DeepEqual(got.Results[2].Report, batch().Results[2].Report) {
		t.Errorf("%+v", got)
	}
}

func TestABrokenStreamIsAnError(t *testing.T) {
	lost, s := errors.New("lost"), batch().Summary
	results := func(yield func(*regulatory.Result, error) bool) {
		_ = yield(batch().Results[0], nil) && yield(nil, lost)
	}
	for _, err := range []error{
		JSON(io.Discard, s, results), CSV(io.Discard, COREP, s, results), XLSX(io.Discard, s, results),
		Review(t.Context(), io.Discard, s, results, ReviewOptions{}),
	} {
		if !errors.Is(err, lost) {
			t.Errorf("got %v", err)
		}
	}
	bare := *batch().Results[0]
	bare.History = nil
	if CSV(io.Discard, Daily, s, regulatory.Stream([]*regulatory.Result{&bare})) == nil ||
		CSV(io.Discard, "xbrl", s, results) == nil {
		t.Error("days without a history, or an unknown layout, were written")
	}
}
