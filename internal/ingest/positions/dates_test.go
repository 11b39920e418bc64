package positions

import (
	"fmt"
	"strings"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
)

func TestDatedRowsAreThoseOfTheAsOfDate(t *testing.T) {
	for dates, want := range map[string]string{
		"2019-06-06 2019-06-07 2019-06-10": "[2]",
		"2019-06-09":                       "[1]",
		"2019-06-07 20190607 _":            "[1 2 3]",
		"_":                                "[1]",
		"07/06/2019":                       "[1]",
		"6/7/2019":                         "[1]",
		"5/31/2019 6/7/2019":               "[2]",
		"07-Jun-19":                        "[1]",
		"2019-06-07T17:00:00Z":             "[1]",
		"2019-06-06":                       "[1] stale_data",
		"2016-06-07":                       "stale_data",
		"2019-06-10":                       "look_ahead",
		"2019-06-06 _ 2019-06-07":          "invalid_value",
		"2019-06-07T09:00:00 2019-06-07T17:00:00": "invalid_value",
		"soon":                  "invalid_value",
		"07/06/2019 06/07/2019": "set date_order",
	} {
		file := "date,asset,amount\n"
		for i, day := range strings.Fields(dates) {
			file += fmt.Sprintf("%s,A,%d\n", strings.Trim(day, "_"), i+1)
		}
		all, warnings, err := Read(t.Context(), strings.NewReader(file), Options{
			AsOf: "2019-06-09", TradingDay: "2019-06-07",
		})
		if err != nil {
			if !strings.Contains(err.Error(), want) {
				t.Errorf("%s: %v, want %s", dates, err, want)
			}
			continue
		}
		var amounts []float64
		for _, p := range all[0].Positions {
			amounts = append(amounts, p.Amount)
		}
		got := fmt.Sprint(amounts)
		if f := all[0].Failure; f != nil {
			got = string(f.Code)
		}
		for _, w := range warnings {
			got += " " + string(w.Code)
		}
		assert.Equal(t, dates, got, want)
	}
}

func TestTwoCurrenciesAreSummedOnlyOnceConverted(t *testing.T) {
	for heading, fails := range map[string]bool{
		"amount": true, "MV (local)": true, "Amount (SEK)": false, "amount_usd": false,
	} {
		got := read(t, "portfolio,asset,"+heading+",Currency\na,A,1,USD\na,B,2,JPY\nb,A,1,usd\nb,B,2,USD\n", Options{})
		if (got[0].Failure != nil) != fails || got[1].Failure != nil {
			t.Errorf("%s: %+v", heading, got)
		}
	}
}
