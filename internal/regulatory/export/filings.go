package export

import "github.com/riskd/riskd/internal/regulatory"

var corepForm = &form{
	layout: COREP, title: "COREP C 24.00", rows: corepRows,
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

// notComputed are the columns of incremental risk and correlation trading.
const notComputed = "Not computed"

var corepClasses = []struct {
	code, label string
	class       regulatory.Class
}{
	{"r0020", "Traded debt instruments", regulatory.Debt},
	{"r0050", "Equities", regulatory.Equity},
	{"r0080", "Foreign exchange", regulatory.ForeignExchange},
	{"r0090", "Commodities", regulatory.Commodity},
}

// corepRows leaves the row of a class that is not held empty.
func corepRows(r *regulatory.Result) [][]cell {
	measures := func(f regulatory.Figures) []cell {
		c := f.Capital
		return []cell{number(c.Multiplier * c.MeanVaR), number(f.TenDay.Used),
			number(c.Multiplier * c.MeanStressed), number(f.Stressed)}
	}
	c := r.Report.Total.Capital
	total := append([]cell{text("r0010"), text("Total positions")}, measures(r.Report.Total)...)
	rows := [][]cell{append(total, cell{}, cell{}, cell{}, cell{}, cell{},
		number(c.Charge), number(c.Exposure), number(r.Report.Backtest.Breaches),
		number(c.Multiplier), number(c.Multiplier))}
	for _, filed := range corepClasses {
		row := []cell{text(filed.code), text(filed.label)}
		for _, held := range r.Report.Classes {
			if held.Class == filed.class {
				row = append(row, measures(held.Figures)...)
			}
		}
		rows = append(rows, row)
	}
	return rows
}

var ffiecForm = &form{
	layout: FFIEC, title: "FFIEC 102", rows: ffiecRows,
	columns: []column{{"item", ""}, {"label", ""}, {"value", "In thousands, but for item 3"}},
}

func ffiecRows(r *regulatory.Result) (rows [][]cell) {
	f, c := r.Report.Total, r.Report.Total.Capital
	for i, item := range []struct {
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
	} {
		rows = append(rows, []cell{number(i + 1), text(item.label), number(item.value)})
	}
	return rows
}
