package export

import (
	"slices"

	"github.com/riskd/riskd/internal/portfolio"
	"github.com/riskd/riskd/internal/regulatory"
)

// corepForm is COREP's template C 24.00, for market risk under internal models.
var corepForm = &form{
	layout: COREP,
	title:  "COREP C 24.00",
	rows:   corepRows,
	columns: []column{
		{"row", ""},
		{"label", ""},
		{"c0030", "Multiplier × mean VaR of 60 days"},
		{"c0040", "Last VaR"},
		{"c0050", "Multiplier × mean stressed VaR of 60 days"},
		{"c0060", "Last stressed VaR"},
		{"c0070", notComputed},
		{"c0080", notComputed},
		{"c0090", notComputed},
		{"c0100", notComputed},
		{"c0110", notComputed},
		{"c0120", "Own funds requirement"},
		{"c0130", "Risk exposure amount"},
		{"c0140", "Breaches in 250 days"},
		{"c0150", "VaR multiplier"},
		{"c0160", "Stressed VaR multiplier"},
		{"c0170", notComputed},
		{"c0180", notComputed},
	},
}

// notComputed is the caption of the columns of incremental risk and correlation trading.
const notComputed = "Not computed"

// corepClasses are the rows below the total.
var corepClasses = []struct {
	code, label string
	class       portfolio.Class
}{
	{"r0020", "Traded debt instruments", portfolio.Debt},
	{"r0050", "Equities", portfolio.Equity},
	{"r0080", "Foreign exchange", portfolio.ForeignExchange},
	{"r0090", "Commodities", portfolio.Commodity},
}

// corepRows returns the row of the total and of each class. That of a class which is not held stays empty.
func corepRows(r *regulatory.Result) [][]cell {
	c := r.Report.Total.Capital
	total := slices.Concat(
		[]cell{text("r0010"), text("Total positions")},
		corepMeasures(r.Report.Total),
		make([]cell, 5), // c0070 to c0110
		[]cell{number(c.Charge), number(c.Exposure), number(r.Report.Backtest.Breaches)},
		[]cell{number(c.Multiplier), number(c.Multiplier)},
	)
	rows := [][]cell{total}
	for _, filed := range corepClasses {
		row := []cell{text(filed.code), text(filed.label)}
		for _, held := range r.Report.Classes {
			if held.Class == filed.class {
				row = append(row, corepMeasures(held.Figures)...)
			}
		}
		rows = append(rows, row)
	}
	return rows
}

// corepMeasures returns the columns c0030 to c0060.
func corepMeasures(f regulatory.Figures) []cell {
	c := f.Capital
	return []cell{
		number(c.Multiplier * c.MeanVaR), number(f.TenDay.Used),
		number(c.Multiplier * c.MeanStressed), number(f.Stressed),
	}
}

// ffiecForm is items 1 to 7 of the report FFIEC 102.
var ffiecForm = &form{
	layout:  FFIEC,
	title:   "FFIEC 102",
	rows:    ffiecRows,
	columns: []column{{"item", ""}, {"label", ""}, {"value", "In thousands, but for item 3"}},
}

// ffiecRows returns a row for each item.
func ffiecRows(r *regulatory.Result) (rows [][]cell) {
	f := r.Report.Total
	c := f.Capital
	items := []struct {
		label string
		value float64
	}{
		{"Last VaR", f.TenDay.Used / 1000},
		{"Mean VaR of 60 days", c.MeanVaR / 1000},
		{"Multiplier", c.Multiplier},
		{"Larger of item 1 and item 2 × item 3", c.VaRCharge / 1000},
		{"Last stressed VaR", f.Stressed / 1000},
		{"Item 3 × mean stressed VaR of 12 weeks", c.Multiplier * c.MeanStressed / 1000},
		{"Larger of items 5 and 6", c.StressedCharge / 1000},
	}
	for i, item := range items {
		rows = append(rows, []cell{number(i + 1), text(item.label), number(item.value)})
	}
	return rows
}
