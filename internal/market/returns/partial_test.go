package returns

import (
	"math"
	"reflect"
	"testing"
	"time"

	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/testing/assert"
)

func TestOfCleanIsThePanelThatPreparingGives(t *testing.T) {
	data := Data{Units: market.Fraction, Series: []NamedSeries{{Name: "calm"}, {Name: "wild"}}}
	for day := time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC); len(data.Dates) < 900; day = day.AddDate(0, 0, 1) {
		if day.Weekday() != time.Sunday {
			data.Dates = append(data.Dates, day.Format(time.DateOnly))
			r := math.Sin(float64(len(data.Dates)))
			data.Series[0].Returns = append(data.Series[0].Returns, r/100)
			data.Series[1].Returns = append(data.Series[1].Returns, r)
		}
	}
	for _, series := range [][]NamedSeries{data.Series, data.Series[1:]} {
		data.Series = series
		want := assert.Must(PreparePanel(data, Wants{}))
		got := OfClean(want.Joint(), data.Dates, market.Fraction, market.Log).Account()
		if !reflect.DeepEqual(got, want.Account()) || !assert.Warned(got.Warnings, ImplausibleUnits) {
			t.Errorf("the account is %+v, want %+v", got, want.Account())
		}
	}
}

func TestASeriesThatIsSetAsideIsNotRead(t *testing.T) {
	data := Data{
		ReturnType: market.Difference,
		Dates:      []string{"2020-01-01", "2020-01-02", "2020-01-03"},
		Series: []NamedSeries{
			{Name: "bad", Prices: []float64{math.NaN()}},
			{Name: "good", Prices: []float64{1, 3, 2}},
		},
	}
	panel := assert.Must(PrepareWithout(data, []bool{true, false}))
	assert.Equal(t, "the first name", panel.Names()[0], "bad")
	assert.AllWithin(t, "its returns", panel.Series[0].Returns, []float64{0, 0}, 0)
	assert.AllWithin(t, "the other's", panel.Series[1].Returns, []float64{2, -1}, 0)
}
