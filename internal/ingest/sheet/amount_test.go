package sheet

import "testing"

func TestAmounts(t *testing.T) {
	for _, c := range []struct {
		cell, currency string
		mark           Mark
		want           float64
	}{
		{"-1234.5", "", '.', -1234.5},
		{"(US$1,234.50)", "US$", '.', -1234.5},
		{"1.234,5 €", "€", ',', 1234.5},
		{"THB 12,34,567", "THB", '.', 1234567},
		{"2.000-", "", ',', -2000},
		{`="-5"`, "", '.', -5},
		{"５０ 円", "円", '.', 50},
		{"5E+03 USD", "USD", '.', 5000},
	} {
		a := ParseAmount(c.cell, false)
		if got, ok := a.Value(c.mark, 0); !ok || got != c.want || a.Currency != c.currency {
			t.Errorf("%s = %v %q, %t; want %v %q", c.cell, got, a.Currency, ok, c.want, c.currency)
		}
	}
	for _, cell := range []string{"", "USD", "5 MIO", "1.5m", "12%", "$5 €", "(-5)", "1e999", "1,23,4", "1-2"} {
		a := ParseAmount(cell, false)
		if got, ok := a.Value(Point, 0); ok {
			t.Errorf("%q was read as %v", cell, got)
		}
	}
	for inWorkbook, want := range map[bool]float64{true: 1.234, false: 1234} {
		a := ParseAmount("1.234", inWorkbook)
		if got, _ := a.Value(Comma, 0); got != want || (a.Evidence() == UnclearPoint) == inWorkbook {
			t.Errorf("from a workbook %t: %v with evidence %d; want %v", inWorkbook, got, a.Evidence(), want)
		}
	}
}
