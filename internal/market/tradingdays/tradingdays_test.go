package tradingdays

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/testing/assert"
)

const days = 400

// prices returns a series that rises by 1 on each weekday from 2020-01-01, and lacks a run of rows.
func prices(name string, lacksFrom, lacksTo int) returns.NamedSeries {
	one := returns.NamedSeries{Name: name}
	for day := time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC); len(one.Dates) < days; day = day.AddDate(0, 0, 1) {
		if day.Weekday() != time.Saturday && day.Weekday() != time.Sunday {
			one.Prices = append(one.Prices, float64(100+len(one.Dates)))
			one.Dates = append(one.Dates, day.Format(time.DateOnly))
		}
	}
	one.Prices = slices.Delete(one.Prices, lacksFrom, lacksTo)
	one.Dates = slices.Delete(one.Dates, lacksFrom, lacksTo)
	return one
}

// clean takes differences of some series. All but one named "spare" are needed.
func clean(t *testing.T, rule returns.Missing, series ...returns.NamedSeries) (*Screening, *returns.Panel) {
	t.Helper()
	data := returns.Data{Series: series, Missing: rule, ReturnType: market.Difference}
	needed := func(asset string) bool { return asset != "spare" }
	s := Screen(data, Options{Missing: rule, ReturnType: market.Difference, Needed: needed})
	panel, err := returns.PrepareWithout(s.Data, s.SetAside())
	assert.NoError(t, err)
	s.MarkGaps(panel)
	return s, panel
}

func firstGap(s *returns.Series) int { return slices.IndexFunc(s.Returns, math.IsNaN) }

func TestAHolidayCostsNoOtherAssetItsDay(t *testing.T) {
	closed := prices("closed", 300, 303)
	s, panel := clean(t, "", closed, prices("open", 0, 0))
	assert.Equal(t, "the rows", panel.Rows(), days-1)
	assert.AllWithin(t, "the returns around it", panel.Series[0].Returns[298:304], []float64{1, 0, 0, 0, 4, 1}, 0)
	assert.Equal(t, "the closure", s.Closures["closed"], Closure{Days: 3, Longest: 3})
	assert.Equal(t, "the closures", len(s.Closures), 1)

	_, panel = clean(t, returns.DropMissing, closed, prices("open", 0, 0))
	assert.Equal(t, "the rows where days are dropped", panel.Rows(), days-4)
}

func TestAnAssetThatWouldSpoilTheOthersIsSetAside(t *testing.T) {
	for name, c := range map[string]struct {
		bad      returns.NamedSeries
		firstGap int
	}{
		"a short one":         {prices("bad", 0, 200), 0},
		"one that ends early": {prices("bad", 398, 400), days - 2},
		"one with a hole":     {prices("bad", 300, 311), 299},
	} {
		s, panel := clean(t, "", c.bad, prices("a", 0, 0), prices("b", 0, 0))
		if !slices.Equal(s.SetAside(), []bool{true, false, false}) || panel.Series[0].Summary.Name != "bad" {
			t.Fatalf("%s: %v of %v are set aside", name, s.SetAside(), panel.Names())
		}
		assert.Equal(t, name+": the rows", panel.Rows(), days-1)
		assert.Equal(t, name+": its first gap", firstGap(panel.Series[0]), c.firstGap)
		assert.Equal(t, name+": its last return is a gap", math.IsNaN(panel.Series[0].Returns[days-2]), true)
		assert.Equal(t, name+": another's first gap", firstGap(panel.Series[1]), -1)
	}
}

func TestFillingKeepsAnAssetThatEndsEarly(t *testing.T) {
	s, panel := clean(t, returns.FillMissing, prices("ended", 380, 400), prices("a", 0, 0))
	assert.Equal(t, "its first gap", firstGap(panel.Series[0]), -1)
	assert.Equal(t, "its closure", s.Closures["ended"], Closure{Days: 20, Longest: 20})
}

func TestFillingAddsNoDayOnWhichOnlyAnAssetThatNobodyNeedsHasAValue(t *testing.T) {
	closed := prices("closed", 0, 0)
	closed.Prices[300] = math.NaN()
	_, panel := clean(t, returns.FillMissing, closed, prices("spare", 0, 0))
	assert.AllWithin(t, "the returns around its holiday", panel.Series[0].Returns[298:301], []float64{1, 2, 1}, 0)
}

func TestAnAssetThatNobodyNeedsCostsNoRowAndKeepsItsReturns(t *testing.T) {
	s, panel := clean(t, "", prices("spare", 0, 20), prices("a", 0, 0))
	spare := panel.Series[0].Returns
	assert.Equal(t, "the rows", panel.Rows(), days-1)
	assert.Equal(t, "its first gap", firstGap(panel.Series[0]), 0)
	assert.AllWithin(t, "its returns where it starts", spare[18:22], []float64{0, 0, 1, 1}, 0)
	assert.Equal(t, "the closures", len(s.Closures), 0)
}

func TestARefusalNamesTheSeriesAsItWasGiven(t *testing.T) {
	repeated := prices("repeated", 0, 0)
	repeated.Dates[7] = repeated.Dates[6]
	data := returns.Data{Series: []returns.NamedSeries{prices("short", 0, 200), repeated}}
	s := Screen(data, Options{Needed: func(string) bool { return true }})
	_, err := returns.PrepareWithout(s.Data, s.SetAside())
	assert.Refused(t, err, returns.InvalidDates, "data.series[1].dates[7]")
}

func TestCutAfterLeavesTheDataAsTheyWere(t *testing.T) {
	data := returns.Data{Series: []returns.NamedSeries{prices("a", 0, 0)}}
	slices.Reverse(data.Series[0].Dates)
	cut := CutAfter(data, "2020-01-05")
	assert.Equal(t, "the last day", LastDay(cut), "2020-01-03")
	assert.AllWithin(t, "the prices", cut.Series[0].Prices, []float64{497, 498, 499}, 0)
	assert.Equal(t, "the days given", len(data.Series[0].Dates), days)
}
