package returns

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/testing/apitest"
)

func TestReturnsOnOtherCalendarsAlignAsTheirPricesDo(t *testing.T) {
	days := apitest.Weekdays(41)
	daily, sparse := NamedSeries{Name: "daily", Dates: days}, NamedSeries{Name: "sparse"}
	for day := range days {
		daily.Prices = append(daily.Prices, 100+9*math.Sin(float64(day)))
		if day < 2 || day%5 == 0 {
			sparse.Dates, sparse.Prices = append(sparse.Dates, days[day]), append(sparse.Prices, 50+float64(day%7))
		}
	}
	for _, kind := range []market.ReturnType{market.Log, market.Simple,
		market.Difference} {
		prepare := func(series ...NamedSeries) *Panel {
			d := data{Series: series, ReturnType: kind}
			if kind == market.Simple {
				d.Units = market.Percent
			}
			p, err := PreparePanel(d, Wants{})
			if err != nil {
				t.Fatal(err)
			}
			return p
		}
		returnsOf := func(prices NamedSeries) NamedSeries {
			s := prepare(prices).Series[0]
			return NamedSeries{Name: prices.Name, Returns: s.Returns, Dates: s.Dates}
		}
		given := returnsOf(daily)
		before := slices.Clone(given.Returns)
		got, want := prepare(given, returnsOf(sparse)), prepare(daily, sparse)
		if !floats.EqualApprox(got.Series[0].Returns, want.Series[0].Returns, 1e-12) ||
			!slices.Equal(given.Returns, before) {
			t.Errorf("%s returns align to %v, their prices to %v", kind, got.Series[0].Returns, want.Series[0].Returns)
		}
	}
}
